import pytest

from solver.models import Cutting
from solver.services.common.errors import Refusal
from solver.services.common.reservations import live
from solver.services.records import cutting, stock
from solver.services.records.cut_codes import code_of
from solver.services.records.cut_sheets import cut_sheet
from solver.services.records.marks import Marks, Span
from tests.company import fresh


def reserved(company, **marks):
    """1,000 and 500 ft on a reel of 3,000. A cut loses 6."""
    reel = company.reel(3000, **marks)
    company.subitem(1000), company.subitem(500)
    company.approved()
    return reel, *live().order_by("-length")


def marks(row):
    row = fresh(row)
    return (row.start_mark, row.end_mark) if hasattr(row, "end_mark") else (row.outer_mark, row.inner_mark)


@pytest.mark.parametrize(
    ("outer", "inner", "pieces", "after"),
    [
        (3000, 0, [(3000, 2000), (1994, 1494)], 1488),
        (0, 3000, [(0, 1000), (1006, 1506)], 1512),
        (7000, None, [(7000, None), (None, None)], None),
        (None, 7000, [(None, None)] * 2, None),
        (914, 0, [(None, None)] * 2, None),  # metres
    ],
)
def test_a_sheet_gives_the_marks_that_a_cut_records_and_an_undo_takes_back(
    company, outer, inner, pieces, after
):
    reel, *both = reserved(company, outer_mark=outer, inner_mark=inner)
    assert [(it.start_mark, it.end_mark) for it in cut_sheet(live())[0].pieces] == pieces
    cutting.record_cuts(both, actor=None)
    assert ([*map(marks, both)], marks(reel)) == (pieces, (after, inner))
    cutting.undo_cut(Cutting.objects.get(), actor=None, reason="Mistake")
    assert ([*map(marks, both)], marks(reel)) == ([(None, None)] * 2, (outer, inner))


def test_marks_that_are_read_give_the_length_and_the_direction(company):
    reel, long, _ = reserved(company, outer_mark=7000)
    cutting.record_cuts([long], spans={long: Span(7000, 8004)}, actor=None)
    assert (fresh(long).ship_length, fresh(reel).length, marks(reel)) == (1004, 1990, (8010, 10_000))


def test_a_start_that_is_not_the_outer_mark_leaves_a_disagreement(company):
    reel, long, _ = reserved(company, outer_mark=3000, inner_mark=0)
    cutting.record_cuts([long], spans={long: Span(2950, 1950)}, actor=None)
    warning = "The marks 1,944 and 0 are 1,944 ft apart, but the books have 1,994 ft."
    assert Marks.of(fresh(reel)).warning("ft") == warning


@pytest.mark.parametrize(
    ("first", "second", "length", "why"),
    [
        ((3000, 2000), (1994, 1494), 1008, "1,000 apart, but its length is 1,008"),
        ((9000, 8000), (1994, 1494), None, "not on reel R1"),
        ((2000, 3000), (1994, 1494), None, "not on reel R1"),
        ((3000, 2000), (2400, 1900), None, "cannot both be"),
        ((3000, 3000), (1994, 1494), None, "cannot run from"),
        ((3000, 2010), (1994, 1494), None, "record a miscut"),
        ((3000, 2000), None, None, "every piece"),
    ],
)
def test_marks_that_cannot_be_right_record_nothing(company, first, second, length, why):
    _, long, short = reserved(company, outer_mark=3000, inner_mark=0)
    spans = {piece: Span(*span) for piece, span in ((long, first), (short, second)) if span}
    with pytest.raises(Refusal, match=why):
        cutting.record_cuts([long, short], spans=spans, shipped={long: length} if length else {}, actor=None)
    assert not Cutting.objects.exists()


def test_an_undo_out_of_order_leaves_marks_that_show_as_wrong(company):
    reel, long, short = reserved(company, outer_mark=3000, inner_mark=0)
    cutting.record_cuts([long], actor=None), cutting.record_cuts([short], actor=None)
    cutting.undo_cut(fresh(long).cutting, actor=None, reason="Mistake")
    assert not Marks.of(fresh(reel)).trusted


def test_a_sheets_code_changes_with_its_marks(company):
    reel, *_ = reserved(company, outer_mark=3000, inner_mark=0)
    before = code_of(cut_sheet(live()))
    stock.change_reel(reel, outer_mark=0, inner_mark=3000, actor=None)
    assert code_of(cut_sheet(live())) != before


@pytest.mark.parametrize(("outer", "inner"), [(3000, 0), (0, 3000)])
def test_cuts_that_are_undone_oldest_first_put_the_marks_back(company, outer, inner):
    reel, *both = reserved(company, outer_mark=outer, inner_mark=inner)
    for piece in both:
        cutting.record_cuts([piece], actor=None)
    for cut in Cutting.objects.order_by("pk"):
        cutting.undo_cut(cut, actor=None, reason="Mistyped")
    assert marks(reel) == (outer, inner)


@pytest.mark.parametrize("span", [None, Span(3000, 2000)])
def test_an_earlier_cut_that_is_recorded_again_does_not_move_the_marks_twice(company, span):
    reel, first, second = reserved(company, outer_mark=3000, inner_mark=0)
    for piece in (first, second):
        cutting.record_cuts([piece], actor=None)
    cutting.undo_cut(fresh(first).cutting, actor=None, reason="Mistyped")
    cutting.record_cuts([first], spans={first: span} if span else None, actor=None)
    assert marks(reel) == (1488, 0)


@pytest.mark.parametrize("known", [{"outer_mark": 7000}, {"inner_mark": 4000}])
def test_marks_that_are_read_are_compared_with_the_one_that_is_known(company, known):
    reel, first, _ = reserved(company, **known)
    cutting.record_cuts([first], spans={first: Span(6900, 5900)}, actor=None)
    assert (marks(reel), Marks.of(fresh(reel)).surplus) == ((5894, 4000), -100)


def test_marks_far_from_the_only_known_one_are_another_reels(company):
    _, first, _ = reserved(company, outer_mark=7000)
    with pytest.raises(Refusal, match="right reel"):
        cutting.record_cuts([first], spans={first: Span(9000, 8000)}, actor=None)

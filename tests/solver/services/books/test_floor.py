"""Marks and lots in imports, and the floor's movements coming back in an export."""

import pytest

from inventory.models import Reel
from orders.models import Order
from reelsite.sheets import exports
from solver.models import Cutting, Difference
from solver.services.books.hand_over import make_batch
from solver.services.books.unposted import unposted_movements
from solver.services.common.errors import Refusal
from solver.services.common.reservations import live
from solver.services.floor.damage import record_damage
from solver.services.floor.miscuts import record_miscut, ship_over_long
from solver.services.floor.tracing import hold_lot
from solver.services.records import cutting
from solver.services.records.marks import Span
from tests.company import fresh
from tests.reelsite.sheets.samples import imported, reel_row, subitem_row


@pytest.fixture
def piece(company):
    imported(reel_row("R1", 5000, outer_mark=5000, inner_mark=0, lot="L7"))
    imported(subitem_row(length=1500, purchase_order="PO-88"))
    company.approved()
    return live().get()


def ours():
    return dict(Reel.objects.filter(length__gt=0).values_list("number", "length"))


def test_marks_are_taken_only_when_nothing_is_unposted(piece):
    cutting.record_cuts([piece], actor=None)
    for length, theirs, expected in [
        (5000, 4990, 3494),  # from before the cut
        (3494, 4990, 3494),  # the cut is booked, but the ERP does not move marks
        (3494, 3490, 3490),
    ]:
        imported(reel_row("R1", length, outer_mark=theirs, inner_mark=0))
        assert fresh(piece.reel).outer_mark == expected


def test_marks_that_the_erp_worked_out_without_the_cut_loss_are_not_taken(piece):
    cutting.record_cuts([piece], actor=None)
    imported(reel_row("R1", 3500, outer_mark=3500, inner_mark=0))
    assert fresh(piece.reel).outer_mark == 3494


def test_a_cut_from_the_erp_moves_the_marks_but_guesses_none_for_its_piece(piece):
    imported(reel_row("R1", 3494), cuts="record")
    assert (fresh(piece).state, fresh(piece).start_mark, fresh(piece.reel).outer_mark) == ("cut", None, 3494)


def test_a_blank_does_not_clear_a_lot_that_the_erp_never_knew(piece):
    record_damage(piece.reel, good=1000, bad=50, actor=None)
    imported(reel_row("R1", 3950, lot="L7"), reel_row("R1-A", 1000, lot=""))
    assert Reel.objects.get(number="R1-A").lot == "L7"


def test_a_mark_that_cannot_be_printed_is_refused_with_its_reel(company):
    with pytest.raises(Refusal, match="Reel R2: a mark must be from 0"):
        imported(reel_row("R1", 900), reel_row("R2", 900, outer_mark=-5))


def test_the_new_columns_are_exported(piece):
    listing = exports.reels(Reel.objects.all())
    row = dict(zip(listing.headers, next(iter(listing.rows)), strict=True))
    assert (row["lot"], row["outer_mark"], row["inner_mark"], "maker" in row) == ("L7", 5000, 0, False)
    assert "purchase_order" in exports.orders(Order.objects.get().subitems.all()).headers


def consent(piece):
    record_miscut(piece, "set_aside", length=1515, actor=None)
    ship_over_long(piece.subitem, actor=None, reason="Agreed")


STEPS = {
    "trim": lambda piece: record_miscut(piece, "trim", length=1515, actor=None),
    "consent": consent,
    "stock": lambda piece: record_miscut(piece, "stock", length=1490, actor=None),
    "scrap": lambda piece: record_miscut(piece, "scrap", length=1490, actor=None),
    "damage": lambda piece: record_damage(piece.reel, good=4000, bad=200, actor=None),
}


@pytest.mark.parametrize("books_cut_loss", [True, False])
@pytest.mark.parametrize("step", STEPS)
def test_an_erp_that_books_the_batch_late_raises_no_question(piece, step, books_cut_loss):
    STEPS[step](piece)
    truth, erp = ours(), {"R1": 5000}
    for row in [None, *make_batch(actor=None).rows]:
        if row:
            erp[row["reel"]] = (
                erp.get(row["reel"], 0) + row["change"] + row["cut_loss"] * (not books_cut_loss)
            )
        imported(*(reel_row(*reel) for reel in erp.items() if reel[1]), complete=True)
        assert ours() == truth
    assert not unposted_movements().filter(awaits_stock=True).exists()


@pytest.mark.parametrize("booked", [1500, 1515])
def test_an_erp_that_books_an_over_long_piece_on_the_reel_it_came_off_raises_no_question(piece, booked):
    consent(piece)
    imported(reel_row("R1", 5000 - booked), complete=True)
    assert (ours(), unposted_movements().filter(awaits_stock=True).count()) == ({"R1": 3479}, 0)


def test_a_part_that_the_erp_numbers_otherwise_is_not_held_twice_unasked(piece):
    record_damage(piece.reel, good=1000, bad=50, actor=None)
    imported(reel_row("R1", 3950), reel_row("88012", 1000), later=True)
    assert sum(ours().values()) == 4950


@pytest.mark.parametrize(("answer", "traced"), [("new", "L7"), ("same", "L9")])
@pytest.mark.parametrize("left", [3494, 0])
def test_a_reel_that_is_filled_from_another_lot_leaves_its_pieces_in_the_old_one(piece, left, answer, traced):
    cutting.record_cuts([piece], left={piece.reel: left}, actor=None)
    if left:
        imported(reel_row("R1", left, lot="L7"))
    refilled = reel_row("R1", 4800 if left else 5000, lot="L9")
    imported(refilled, later=True)
    assert (Difference.objects.count(), fresh(piece.reel).lot) == (1, "L7")
    imported(refilled, each={"R1": answer})
    assert fresh(piece.reel).lot == traced
    assert answer == "same" or ours() == {"R1": refilled.length}


def test_an_import_keeps_the_hold_on_a_held_lots_parts_and_returns(piece):
    cutting.record_cuts([piece], actor=None)
    hold_lot("L7", actor=None, reason="Recall")
    record_damage(piece.reel, good=1000, bad=94, actor=None)
    back = {"number": "B1", "length": 1500, "plant": piece.plant, "reopen": True}
    cutting.return_piece(piece.subitem, actor=None, reason="Recall", **back)
    imported(*(reel_row(*reel, status="available") for reel in ours().items()))
    assert list(Reel.objects.values_list("status", flat=True)) == ["on_hold"] * 3


def test_a_plans_export_has_the_marks_to_cut_at_and_then_those_that_were_read(piece):
    def exported():
        listing = exports.plan(piece.plan)[0]
        [row] = [dict(zip(listing.headers, row, strict=True)) for row in listing.rows]
        return row["start_mark"], row["end_mark"]

    assert exported() == (5000, 3500)
    cutting.record_cuts([piece], spans={piece: Span(5000, 3496)}, actor=None)
    assert exported() == (5000, 3496)


@pytest.mark.parametrize("booked_first", [True, False])
@pytest.mark.parametrize("step", STEPS)
def test_an_undone_step_leaves_both_books_as_they_were(piece, step, booked_first):
    erp = {"R1": 5000}

    def book_a_batch():
        truth = ours()
        for row in make_batch(actor=None).rows:
            erp[row["reel"]] = erp.get(row["reel"], 0) + row["change"]
            assert erp[row["reel"]] == row["remnant"]
        imported(*(reel_row(*reel) for reel in erp.items() if reel[1]), complete=True)
        assert ours() == truth

    STEPS[step](piece)
    if booked_first:
        book_a_batch()
    for cut in Cutting.objects.order_by("-pk"):
        cutting.undo_cut(cut, actor=None, reason="A mistake")
    book_a_batch()
    assert ours() == {name: length for name, length in erp.items() if length} == {"R1": 5000}
    assert (fresh(piece.reel).outer_mark, fresh(piece.reel).inner_mark) == (5000, 0)
    assert not unposted_movements().filter(awaits_stock=True).exists()

import pytest

from inventory.models import Reel
from solver.models import Cutting, Movement
from solver.services.common.errors import Conflict, Refusal
from solver.services.common.reservations import live
from solver.services.floor.miscuts import record_miscut, set_aside, ship_over_long
from solver.services.floor.splitting import next_number
from solver.services.records import cutting, stock, subitems
from solver.services.records.marks import Span
from solver.services.records.renaming import rename_reels
from tests.company import fresh


def stock_now():
    return dict(Reel.objects.filter(length__gt=0).values_list("number", "length"))


def movements():
    return list(Movement.objects.order_by("pk").values_list("kind", "reel__number", "change", "remnant"))


@pytest.mark.parametrize(
    ("outcome", "length", "status", "reels", "moved"),
    [
        ("trim", 1515, "shipped", {"R1": 3479}, [("cut", "R1", -1521, 3479)]),
        ("scrap", 1490, "open", {"R1": 3504}, [("scrap", "R1", -1496, 3504)]),
        (
            "stock",
            1490,
            "open",
            {"R1": 3504, "R1-A": 1490},
            [("split", "R1", -1496, 3504), ("split", "R1-A", 1490, 1490)],
        ),
        (
            "set_aside",
            1515,
            "reserved",
            {"R1": 3479, "R1-A": 1515},
            [("split", "R1", -1521, 3479), ("split", "R1-A", 1515, 1515)],
        ),
    ],
)
def test_a_miscut_is_recorded_once_and_can_be_undone(piece, outcome, length, status, reels, moved):
    record_miscut(piece, outcome, length=length, actor=None)
    assert (fresh(piece.subitem).status, stock_now(), movements()) == (status, reels, moved)
    assert fresh(piece.reel).outer_mark == reels["R1"]
    with pytest.raises(Conflict, match="no longer reserved"):
        record_miscut(piece, outcome, length=length, actor=None)

    cutting.undo_cut(Cutting.objects.get(), actor=None, reason="Mistyped")
    assert (stock_now(), fresh(piece.reel).outer_mark) == ({"R1": 5000}, 5000)
    assert [(change, left) for _, _, change, left in movements()[len(moved) :]] == [
        (-change, 5000 * (number == "R1")) for _, number, change, _ in reversed(moved)
    ]
    assert [it.reel.number for it in live()] == ["R1"] * (status != "open")


def test_a_trimmed_piece_ships_within_tolerance_and_keeps_its_marks(piece):
    record_miscut(piece, "trim", span=Span(5000, 3485), actor=None)
    piece = fresh(piece)
    assert (piece.ship_length, piece.start_mark, piece.end_mark, piece.cutting.scrap) == (1510, 5000, 3490, 5)
    assert fresh(piece.reel).outer_mark == 3479


def test_a_long_offcut_is_stock_and_not_scrap(piece):
    record_miscut(piece, "trim", length=2500, actor=None)
    assert (fresh(piece).ship_length, stock_now()) == (1500, {"R1": 2494, "R1-A": 994})


def test_a_piece_that_was_set_aside_ships_with_consent(piece, company):
    part = record_miscut(piece, "set_aside", length=1515, number="X9", actor=None).incident.part
    assert (part.lot, part.maker, part.certificate, part.tags) == ("L7", "Ashby", "C-1", "UL")
    ship_over_long(piece.subitem, actor=company.user, reason="The customer agrees")
    piece = fresh(piece)
    assert (piece.state, piece.ship_length, {piece.start_mark, piece.end_mark}) == ("cut", 1515, {5000, 3485})
    assert (stock_now(), fresh(part.incident).consented_by) == ({"R1": 3479}, company.user)
    with pytest.raises(Conflict, match="No over-long piece"):
        ship_over_long(piece.subitem, actor=company.user, reason="Again")
    with pytest.raises(Refusal, match="Undo that first"):
        cutting.undo_cut(part.incident.cutting, actor=None, reason="Mistyped")
    for cut in Cutting.objects.order_by("-pk"):
        cutting.undo_cut(cut, actor=None, reason="Mistyped")
    assert (stock_now(), live().get().tolerance) == ({"R1": 5000}, 10)


def test_undoing_a_consent_leaves_the_piece_waiting_with_its_own_tolerance(piece, company):
    record_miscut(piece, "set_aside", length=1515, actor=None)
    ship_over_long(piece.subitem, actor=company.user, reason="The customer agrees")
    cutting.undo_cut(fresh(piece).cutting, actor=None, reason="They do not")
    assert set_aside().get().consented_by is None
    cutting.record_cuts([piece], actor=None)
    assert fresh(piece).ship_length == 1510


def test_a_trimmed_piece_is_cut_even_if_the_rest_of_its_linkup_no_longer_fits(company):
    company.reel(2500)
    company.subitem(1500, linkup="L"), company.subitem(500, linkup="L")
    company.approved()
    piece = live().get(length=1500)
    done = record_miscut(piece, "trim", length=2200, actor=None)
    assert (fresh(piece).state, done.released.subitems) == ("cut", ["SO2/1"])


def test_a_new_part_does_not_take_the_number_on_an_older_parts_label(piece):
    part = record_miscut(piece, "set_aside", length=1515, actor=None).incident.part
    rename_reels({part: "88012"}, actor=None, reason="The ERP's number")
    assert next_number(piece.reel) == "R1-B"


def test_a_piece_that_was_set_aside_is_trimmed_by_an_ordinary_cut(piece):
    record_miscut(piece, "set_aside", length=1515, actor=None)
    cutting.record_cuts([piece], actor=None)
    assert (fresh(piece).ship_length, fresh(piece).cutting.scrap, set_aside().count()) == (1510, 5, 0)


def test_consent_is_for_the_length_that_was_set_aside(piece):
    part = record_miscut(piece, "set_aside", length=1515, actor=None).incident.part
    stock.adjust_reels({part: 1600}, actor=None, reason="Measured")
    with pytest.raises(Conflict, match="not the 1,515 ft"):
        ship_over_long(piece.subitem, actor=None, reason="Agreed")
    subitems.cancel_subitems([piece.subitem], actor=None, reason="Not needed")
    assert (set_aside().count(), fresh(part).status) == (0, "available")


@pytest.mark.parametrize(
    ("outcome", "given", "why"),
    [
        ("trim", {"length": 1510}, "no miscut"),
        ("trim", {"length": 1499}, "too short"),
        ("scrap", {"length": 1511}, "too long"),
        ("trim", {"length": 5000}, "Correct the reel's length"),
        ("scrap", {"length": 0}, "from 1"),
        ("scrap", {}, "Give the real length"),
        ("stock", {"length": 1400, "number": "r1"}, "already in use"),
    ],
)
def test_what_cannot_have_happened_is_refused(piece, outcome, given, why):
    with pytest.raises(Refusal, match=why):
        record_miscut(piece, outcome, actor=None, **given)
    assert stock_now() == {"R1": 5000}


def test_a_miscut_releases_what_the_reel_can_no_longer_give(company):
    company.reel(2010)
    company.subitem(1500), company.subitem(500)
    company.approved()
    done = record_miscut(live().get(length=1500), "trim", length=1540, actor=None)
    assert (done.released.subitems, stock_now()) == (["SO2/1"], {"R1": 464})

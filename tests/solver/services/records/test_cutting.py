import pytest

from solver.models import Assignment, Cutting
from solver.services.common.errors import Conflict, Refusal
from solver.services.common.reservations import live
from solver.services.planning import approval
from solver.services.records import cutting, stock
from solver.services.records.cut_sheets import cut_sheet
from solver.services.reports.consistency import audit
from tests.company import fresh

WHY = {"actor": None, "reason": "a test"}


def rows_after_receipt(reel):
    return list(reel.ledger.order_by("pk").values_list("kind", "change"))[1:]


def reserve(company, length, *pieces):
    reel = company.reel(length)
    for piece in pieces:
        company.subitem(piece)
    company.approved()
    return reel


@pytest.mark.parametrize(
    ("length", "pieces", "rows", "left"),
    [
        (1500, [1500], [("shipped", -1500)], 0),
        (1008, [1000], [("shipped", -1008)], 0),
        (1006, [500, 500], [("shipped", -500), ("shipped", -500), ("cut_loss", -6)], 0),
        (1110, [1000], [("shipped", -1010), ("scrap", -100)], 0),
        (1111, [1000], [("shipped", -1000), ("cut_loss", -6)], 105),
    ],
)
def test_a_cut_as_planned_books_the_reel_arithmetic(company, length, pieces, rows, left):
    reel = reserve(company, length, *pieces)
    cutting.record_cuts(live(), actor=company.user)
    assert (rows_after_receipt(reel), fresh(reel).length) == (rows, left)
    assert audit() == []


def test_real_lengths_are_booked_and_the_difference_is_an_adjustment(company):
    reel = reserve(company, 2000, 1000)
    cutting.record_cuts(live(), actor=None, shipped={live().get(): 1004}, left={reel: 950})
    assert rows_after_receipt(reel) == [("adjusted", -40), ("shipped", -1004), ("cut_loss", -6)]


@pytest.mark.parametrize("length", [999, 1011])
def test_a_piece_never_ships_short_or_past_its_tolerance(company, length):
    reel = reserve(company, 2000, 1000)
    with pytest.raises(Refusal, match="Rule 1: SO1/1 ships at 1,000 to 1,010 ft"):
        cutting.record_cuts(live(), actor=None, shipped={live().get(): length})
    assert fresh(reel).length == 2000


def test_a_cut_is_recorded_once(company):
    reel = reserve(company, 2000, 1000)
    pieces = list(live())
    cutting.record_cuts(pieces, actor=None)
    with pytest.raises(Conflict, match="already cut"):
        cutting.record_cuts(pieces, actor=None)
    assert fresh(reel).length == 994


def test_a_later_week_can_be_cut_first_without_scrapping_the_earlier_piece(company):
    reel = reserve(company, 1106, 100)
    later = company.subitem(1000)
    company.approved()
    cutting.record_cuts(live().filter(subitem=later), actor=None)
    assert fresh(reel).length == 100
    cutting.record_cuts(live(), actor=None)
    assert rows_after_receipt(reel) == [("shipped", -1000), ("cut_loss", -6), ("shipped", -100)]


def test_the_sheet_is_worked_out_again_when_a_week_is_withdrawn(company):
    company.reel(2006)
    company.subitem(1000)
    first_week = company.approved()
    company.subitem(1000)
    company.approved()
    assert [cut.left for cut in cut_sheet(live())] == [0]
    approval.withdraw(first_week, **WHY)
    assert [cut.left for cut in cut_sheet(live())] == [1000]


def test_a_reel_found_short_at_the_cut_releases_the_piece_that_waits(company):
    reel = reserve(company, 3000, 1000, 900)
    released = cutting.record_cuts(live().filter(length=1000), actor=None, left={reel: 899})
    assert released.subitems == ["SO2/1"]
    assert audit() == []


def test_an_undone_cut_is_reversed_row_by_row_and_reserved_again(company):
    reel = reserve(company, 1110, 1000)
    cutting.record_cuts(live(), actor=None)
    cutting.undo_cut(Cutting.objects.get(), **WHY)
    assert rows_after_receipt(reel)[2:] == [("shipped", 1010), ("scrap", 100)]
    assert (fresh(reel).status, live().get().subitem.status) == ("available", "reserved")
    with pytest.raises(Conflict, match="already been undone"):
        cutting.undo_cut(Cutting.objects.get(), **WHY)


def test_an_undone_cut_is_not_reserved_on_a_reel_that_has_moved(company):
    reel = reserve(company, 3000, 1000)
    cutting.record_cuts(live(), actor=None)
    stock.transfer_reel(reel, company.west, **WHY)
    assert cutting.undo_cut(Cutting.objects.get(), **WHY).subitems == ["SO1/1"]
    assert audit() == []


@pytest.mark.parametrize(("reopen", "status"), [(True, "open"), (False, "shipped")])
def test_a_returned_piece_becomes_a_reel(company, reopen, status):
    reserve(company, 3000, 1000)
    cutting.record_cuts(live(), actor=None)
    subitem = Assignment.objects.get().subitem
    back = {"number": "B1", "plant": company.west, "reopen": reopen, **WHY}
    with pytest.raises(Refusal, match="1,001 cannot come back"):
        cutting.return_piece(subitem, length=1001, **back)
    reel = cutting.return_piece(subitem, length=990, **back)
    assert (reel.length, reel.cable_type, fresh(subitem).status) == (990, company.cable, status)
    assert audit() == []

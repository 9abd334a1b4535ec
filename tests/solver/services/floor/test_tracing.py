import pytest

from inventory.models import Reel
from solver.services.common.errors import Conflict
from solver.services.common.lookup import reels_of_lot
from solver.services.floor import tracing
from solver.services.floor.damage import record_damage
from solver.services.records import cutting, stock
from tests.company import fresh


@pytest.fixture
def family(piece, company):
    """R1, its split part R1-A, a piece of R1 that came back as B1, and B1's part."""
    record_damage(piece.reel, good=1000, bad=10, actor=None)
    cutting.record_cuts([piece], actor=None)
    back = cutting.return_piece(
        piece.subitem, number="B1", length=1400, plant=company.west, reopen=False, actor=None, reason="Spare"
    )
    record_damage(back, good=500, bad=10, number="B2", actor=None)
    return piece.reel


def numbers(reels):
    return sorted(reel.number for reel in reels)


def test_a_lot_has_its_parts_and_returns_and_is_held_once(family, company):
    company.reel(900, lot="L70")
    assert [it.subitem.label for it in tracing.pieces_of_lot("l7")] == ["SO1/1"]
    assert numbers(tracing.hold_lot(" l7", actor=None, reason="Recall")[0]) == ["B1", "B2", "R1", "R1-A"]
    with pytest.raises(Conflict):
        tracing.hold_lot("L7", actor=None, reason="Recall")


def test_a_corrected_lot_reaches_those_that_inherited_it(family):
    stock.change_reel(Reel.objects.get(number="R1-A"), lot="Its own", actor=None)
    stock.change_reel(family, lot="Öl-9", actor=None)
    assert numbers(reels_of_lot("öL-9")) == ["B1", "B2", "R1"]


def test_an_undo_does_not_put_a_held_lots_cable_back_in_play(piece, company):
    cutting.record_cuts([piece], left={piece.reel: 0}, actor=None)
    company.reel(900, lot="L7")
    tracing.hold_lot("L7", actor=None, reason="Recall")
    cutting.undo_cut(piece.reel.cuttings.get(), actor=None, reason="A mistake")
    assert (fresh(piece.reel).status, fresh(piece.subitem).status) == ("on_hold", "open")


@pytest.mark.parametrize("status", ["on_hold", "available"])
def test_a_reel_that_was_scrapped_by_mistake_comes_back_as_it_was(company, status):
    stock.hold_reel(reel := company.reel(900), actor=None, reason="Dropped")
    if status == "available":
        stock.free_reel(reel, actor=None, reason="Tested")
    done = record_damage(reel, good=0, bad=900, actor=None)
    cutting.undo_cut(done.incident.cutting, actor=None, reason="A mistake")
    assert fresh(reel).status == status


def test_reels_with_no_lot_are_not_one_lot(company):
    company.reel(900)
    assert not reels_of_lot(" ").exists()

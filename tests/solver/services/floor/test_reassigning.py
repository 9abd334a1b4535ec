import pytest

from inventory.models import CableType
from solver.services.common.errors import Refusal
from solver.services.common.reservations import live
from solver.services.floor.reassigning import move_reservation
from solver.services.records import cutting
from tests.company import fresh


def test_a_piece_is_cut_from_another_reel(piece, company):
    other = company.reel(2000, lot="L8")
    move_reservation(piece, other, actor=None)
    cutting.record_cuts([piece], actor=None)
    assert (fresh(piece.reel).length, fresh(other).length, fresh(piece).reel.lot) == (5000, 494, "L8")


def test_each_rule_keeps_a_piece_off_a_reel(piece, company):
    for reel, why in [
        (piece.reel, "is the reel that it is reserved on"),
        (company.reel(1499), "has only 1,499 ft"),
        (company.reel(2000, company.west), "is at West"),
        (company.reel(2000, cable_type=CableType.objects.create(name="CU-4")), "holds CU-4"),
        (company.reel(2000, on_hold=True), "is on hold"),
        (company.reel(2000, sealed=True), "is sealed"),
        (company.reel(2000, kept_for="Another"), "is kept for Another"),
    ]:
        with pytest.raises(Refusal, match=why):
            move_reservation(piece, reel, actor=None)


def test_a_piece_does_not_take_what_is_reserved_for_another(piece, company):
    other = company.reel(4005)
    company.subitem(4000)
    company.approved()
    with pytest.raises(Refusal, match="has only 4,005 ft, with 4,000 ft reserved"):
        move_reservation(piece, other, actor=None)


def test_a_future_stays_with_its_due_piece_or_is_released(company):
    company.reel(1806)
    company.subitem(1500), company.subitem(300, lateness=-1)
    company.approved()
    other = company.reel(5000)
    with pytest.raises(Refusal, match="Rule 5"):
        move_reservation(live().get(length=300), other, actor=None)
    assert move_reservation(live().get(length=1500), other, actor=None).subitems == ["SO2/1"]

from itertools import product
from random import Random
from types import SimpleNamespace

import pytest

from inventory.models import Reel
from solver.services.common.errors import Refusal
from solver.services.common.reservations import fits, live
from solver.services.floor.damage import _to_move, good_and_bad, record_damage
from solver.services.records import cutting, stock
from solver.services.records.marks import Span
from solver.services.reports.consistency import audit
from tests.company import fresh


def reels():
    return {it.number: (it.length, it.outer_mark, it.inner_mark) for it in Reel.objects.filter(length__gt=0)}


@pytest.mark.parametrize(
    ("good", "bad", "after", "reserved_on"),
    [
        (1000, 50, {"R1": (3950, 3950, 0), "R1-A": (1000, 4000, 5000)}, ["R1"]),
        (4000, 50, {"R1": (950, 950, 0), "R1-A": (4000, 1000, 5000)}, ["R1-A"]),
        (0, 50, {"R1": (4950, 4950, 0)}, ["R1"]),
        (4000, 1000, {"R1": (4000, 5000, 1000)}, ["R1"]),
        (1400, 2200, {"R1": (1400, 1400, 0), "R1-A": (1400, 3600, 5000)}, []),
        (0, 5000, {}, []),
    ],
)
def test_a_reel_becomes_two_less_the_bad_length(piece, good, bad, after, reserved_on):
    done = record_damage(piece.reel, good=good, bad=bad, actor=None)
    assert (reels(), [it.reel.number for it in live()], audit()) == (after, reserved_on, [])
    assert {reel.lot for reel in Reel.objects.all()} == {"L7"}
    cutting.undo_cut(done.incident.cutting, actor=None, reason="Mistyped")
    assert (reels(), [it.reel.number for it in live()]) == (
        {"R1": (5000, 5000, 0)},
        ["R1"] * len(reserved_on),
    )


def test_the_least_urgent_reservation_goes(company):
    reel = company.reel(3000)
    company.subitem(900, lateness=2), company.subitem(1000), company.subitem(800, lateness=1)
    company.approved()
    assert record_damage(reel, good=850, bad=1000, actor=None).released.subitems == ["SO2/1"]
    assert ({it.length: it.reel.number for it in live()}, audit()) == ({900: "R1", 800: "R1-A"}, [])


def test_pieces_are_shared_whenever_any_way_fits():
    random = Random(1)
    for _ in range(300):
        pieces = [
            SimpleNamespace(id=n, length=random.randint(1, 20), cut=random.choice([0, 2, 6]), tolerance=0)
            for n in range(random.randint(1, 6))
        ]
        lengths = random.randint(0, 50), random.randint(0, 50)

        def works(moved, pieces=pieces, lengths=lengths):
            return fits(lengths[0], [it for it in pieces if it not in moved]) and fits(lengths[1], moved)

        ways = (
            [it for it, goes in zip(pieces, way, strict=True) if goes]
            for way in product((0, 1), repeat=len(pieces))
        )
        found = _to_move(pieces, *lengths)
        assert works(found) if found is not None else not any(map(works, ways))


def test_both_parts_of_a_held_sealed_reel_are_held_and_unsealed(company):
    reel = company.reel(3000, sealed=True, on_hold=True, kept_for="Harbour Rail")
    done = record_damage(reel, good=1000, bad=10, actor=None)
    assert set(Reel.objects.values_list("status", "sealed", "kept_for")) == {
        ("on_hold", False, "Harbour Rail")
    }
    cutting.undo_cut(done.incident.cutting, actor=None, reason="Mistyped")
    assert (fresh(reel).sealed, fresh(reel).status) == (True, "on_hold")


def test_an_undo_does_not_put_held_cable_back_on_an_available_reel(piece):
    done = record_damage(piece.reel, good=1000, bad=50, actor=None)
    stock.hold_reel(done.incident.part, actor=None, reason="Wet")
    with pytest.raises(Refusal, match="on hold"):
        cutting.undo_cut(done.incident.cutting, actor=None, reason="Mistyped")


def test_damage_is_given_by_lengths_that_fit_or_by_marks(piece):
    assert good_and_bad(piece.reel, None, None, Span(4000, 3950)) == (1000, 50)
    with pytest.raises(Refusal, match="has 5,000 ft, not"):
        record_damage(piece.reel, good=4990, bad=11, actor=None)


def test_parts_of_parts_are_named_in_turn(piece):
    part = record_damage(piece.reel, good=2000, bad=10, actor=None).incident.part
    assert record_damage(part, good=100, bad=10, actor=None).incident.part.number == "R1-B"

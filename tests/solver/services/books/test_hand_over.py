import pytest

from inventory.models import Reel
from solver.models import Cutting, Event, Movement, MovementBatch
from solver.services.books import hand_over
from solver.services.common.errors import Conflict
from solver.services.common.reservations import live
from solver.services.floor.damage import record_damage
from solver.services.records import cutting, renaming, stock
from tests.company import fresh
from tests.reelsite.sheets.samples import imported, reel_row

LENGTHS = ("pieces", "ordered_length", "real_length", "cut_loss", "scrap", "change", "remnant")


@pytest.fixture
def reserved(company):
    """600 ft on R1, of which the ERP knows that it holds 2,000."""
    imported(reel_row("R1", 2000))
    company.subitem(600)
    company.approved()
    return live().get()


def cut(piece, length=600):
    cutting.record_cuts([piece], actor=None, shipped={piece: length})


def undo():
    cutting.undo_cut(Cutting.objects.latest("pk"), actor=None, reason="The wrong reel")


def next_batch(*columns):
    return [tuple(row[name] for name in columns) for row in hand_over.make_batch(actor=None).rows]


def test_a_cut_is_handed_over_once_with_its_real_lengths(reserved):
    cut(reserved, 607)
    assert next_batch("batch", "order", "line", "reel", *LENGTHS) == [
        (1, "SO1", "1", "R1", 1, 600, 607, 6, 0, -613, 1387)
    ]
    with pytest.raises(Conflict, match="No movements are waiting"):
        hand_over.make_batch(actor=None)
    assert MovementBatch.objects.count() == Event.objects.filter(action="batch_made").count() == 1


def test_an_undo_is_a_reversal_in_a_later_batch_even_if_the_erp_is_behind(reserved):
    cut(reserved)
    [(first,)] = next_batch("movement")
    undo()
    imported(reel_row("R1", 2000))
    assert next_batch("batch", "reverses", *LENGTHS) == [(2, first, -1, -600, -600, -6, 0, 606, 2000)]


def test_a_cut_undone_before_any_batch_adds_up_to_nothing(reserved):
    cut(reserved)
    undo()
    imported(reel_row("R1", 2000))
    assert sum(movement.change for movement in hand_over.waiting()) == 0


def test_a_cut_typed_into_the_erp_is_not_handed_over_but_its_undo_is(reserved):
    cut(reserved)
    imported(reel_row("R1", 1394))
    assert not hand_over.waiting()
    undo()
    assert next_batch("change") == [(606,)]


def test_what_the_erp_reported_does_not_go_back_to_it(reserved):
    imported(reel_row("R1", 1394), cuts="record")
    imported(reel_row("R1", 1300))
    assert (fresh(reserved).state, Reel.objects.get().length) == ("cut", 1300)
    assert not hand_over.waiting()


def test_a_cut_from_before_the_upgrade_stays_out_and_its_undo_waits_until_the_erp_shows_it(reserved):
    cut(reserved)
    Movement.objects.update(origin=Movement.Origin.UPGRADE)
    assert not hand_over.waiting()
    undo()
    assert not hand_over.waiting()
    Movement.objects.filter(reverses=None).update(in_stock_export=Cutting.objects.get().at)
    assert next_batch("change") == [(606,)]


def test_corrections_and_transfers_go_too(company):
    reel = company.reel(2000)
    stock.adjust_reels({reel: 1950}, actor=None, reason="Measured")
    stock.transfer_reel(reel, company.west, actor=None, reason="Needed there")
    assert next_batch("kind", "order", "from_plant", "plant", "change", "remnant") == [
        ("correction", None, None, "East", -50, 1950),
        ("transfer", None, "East", "West", 0, 1950),
    ]


def test_a_batch_keeps_the_names_of_its_day(reserved):
    cut(reserved)
    batch = hand_over.make_batch(actor=None)
    renaming.rename_reels({Reel.objects.get(): "R1-A"}, actor=None, reason="A remnant")
    assert [row["reel"] for row in fresh(batch).rows] == ["R1"]


def test_the_new_reel_of_a_split_names_the_one_that_it_came_from(company):
    record_damage(company.reel(2000), good=700, bad=50, actor=None)
    assert next_batch("kind", "reel", "from_reel", "scrap", "change") == [
        ("split", "R1", None, 50, -750),
        ("split", "R1-A", "R1", 0, 700),
    ]

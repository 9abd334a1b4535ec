import pytest

from inventory.models import CableType, Reel, Site
from solver.models import Event
from solver.services.common.errors import Conflict, Refusal
from solver.services.records import stock
from solver.services.reports.consistency import audit
from solver.services.setup.site import choose_unit
from tests.company import fresh

WHY = {"actor": None, "reason": "a test"}


def ledger(reel):
    return list(reel.ledger.order_by("pk").values_list("kind", "change", "balance"))


def test_an_adjustment_is_a_ledger_row_and_an_event(company):
    reel = company.reel(1000)
    stock.adjust_reels({reel: 940}, actor=company.user, reason="Measured again")
    assert ledger(reel) == [("received", 1000, 1000), ("adjusted", -60, 940)]
    event = reel.events.latest("pk")
    assert (event.actor, event.reason) == (company.user, "Measured again")
    assert (event.before, event.after) == ({"length": 1000}, {"length": 940})


def test_a_reel_adjusted_to_nothing_is_empty_and_can_come_back(company):
    reel = company.reel(1000)
    stock.adjust_reels({reel: 0}, **WHY)
    assert fresh(reel).status == "empty"
    stock.reverse_entry(reel.ledger.latest("pk"), **WHY)
    assert (fresh(reel).status, fresh(reel).length) == ("available", 1000)


def test_a_row_is_reversed_only_once(company):
    reel = company.reel(1000)
    stock.adjust_reels({reel: 900}, **WHY)
    row = reel.ledger.latest("pk")
    stock.reverse_entry(row, **WHY)
    with pytest.raises(Conflict, match="already been reversed"):
        stock.reverse_entry(row, **WHY)


def test_a_shorter_reel_keeps_its_most_urgent_piece(company):
    reel = company.reel(2000)
    current, late = company.subitem(900), company.subitem(800, lateness=2)
    company.approved()
    assert not stock.adjust_reels({reel: 1706}, **WHY)
    assert stock.adjust_reels({reel: 1705}, **WHY).subitems == [current.label]
    assert (fresh(current).status, fresh(late).status) == ("open", "reserved")


def test_a_release_takes_the_whole_linkup_and_flags_it(company):
    short, _ = company.reel(900), company.reel(800)
    first, second = company.subitem(900, linkup="L1"), company.subitem(800, linkup="L1")
    company.approved()
    released = stock.adjust_reels({short: 899}, **WHY)
    assert (released.subitems, released.linkups) == ([first.label, second.label], ["L1"])
    assert "reel R1 has only 899 ft" in fresh(first.linkup).flag
    assert audit() == []


def test_a_transfer_is_a_row_out_and_a_row_in_and_releases_the_reel(company):
    reel, subitem = company.reel(1000, location="Bay 1"), company.subitem(900)
    company.approved()
    assert stock.transfer_reel(reel, company.west, **WHY).subitems == [subitem.label]
    rows = reel.ledger.filter(kind="transferred").order_by("pk").values_list("plant__name", "change")
    assert list(rows) == [("East", -1000), ("West", 1000)]
    assert (fresh(reel).plant, fresh(reel).location) == (company.west, "")


def test_a_held_reel_stays_held_when_it_moves(company):
    reel = company.reel(1000, on_hold=True, location="Bay 1")
    stock.transfer_reels({reel: company.west}, **WHY)
    assert (fresh(reel).status, fresh(reel).location) == ("on_hold", "Bay 1")


def test_a_held_reel_is_released_and_left_out_until_it_is_freed(company):
    reel, subitem = company.reel(1000), company.subitem(900)
    company.approved()
    assert stock.hold_reel(reel, **WHY).subitems == [subitem.label]
    assert company.plan().choice == {}
    stock.free_reel(reel, **WHY)
    assert company.plan().choice == {subitem.label: "R1"}


def test_a_reel_of_another_cable_type_is_released(company):
    reel, subitem = company.reel(1000), company.subitem(900)
    company.approved()
    other = CableType.objects.create(name="Other")
    assert stock.change_reel(reel, cable_type=other, **WHY).subitems == [subitem.label]
    assert fresh(reel).cable_type == other


def test_many_reels_take_no_more_queries_than_two(company, django_assert_max_num_queries):
    reels = [company.reel(1000) for _ in range(30)]
    with django_assert_max_num_queries(30):
        stock.transfer_reels(dict.fromkeys(reels, company.west), **WHY)
        stock.hold_reels(reels, **WHY)
        stock.change_reels({reel: {"location": "Yard"} for reel in reels}, **WHY)
    assert Reel.objects.filter(plant=company.west, status="on_hold", location="Yard").count() == 30


@pytest.mark.parametrize(
    ("number", "length", "message"),
    [
        ("r1", 500, "already in use: R1"),
        ("", 500, "needs a number"),
        ("A\nB", 500, "line break"),
        ("A\0B", 500, "control character"),
        ("X" * 101, 500, "longer than 100"),
        ("R2", 0, "from 1 to 1,000,000, not 0"),
        ("R2", 1_000_001, "not 1,000,001"),
    ],
)
def test_one_bad_reel_stops_the_whole_receipt(company, number, length, message):
    company.reel(1000)
    events = Event.objects.count()
    new = [stock.NewReel(n, company.cable, company.east, size) for n, size in [("OK", 9), (number, length)]]
    with pytest.raises(Refusal, match=message):
        stock.receive_reels(new, actor=None)
    assert (Reel.objects.count(), Event.objects.count()) == (1, events)


def test_an_adjustment_needs_a_reason(company):
    with pytest.raises(Refusal, match="Give a reason"):
        stock.adjust_reels({company.reel(1000): 900}, actor=None, reason=" ")


def test_the_unit_is_fixed_by_the_first_length(company):
    choose_unit("m", actor=None)
    company.reel(1000)
    with pytest.raises(Refusal, match="already stored in m"):
        choose_unit("ft", actor=None)
    assert Site.load().unit == "m"

from datetime import UTC, datetime, timedelta

import pytest
from django.utils import timezone

from inventory import clock
from inventory.models import CableType, Reel
from solver.filters import EventFilter, ReelFilter, SubitemFilter
from solver.services.planning import approval
from solver.services.records import stock, subitems


def found(filter_class, **query):
    filters = filter_class(query)
    assert filters.is_valid(), filters.errors
    return filters.qs.order_by("pk")


@pytest.mark.parametrize(
    ("query", "numbers"),
    [
        ({}, "R1 R2 R3 R4"),
        ({"q": "bay"}, "R1 R2"),
        ({"q": "%"}, "R2"),
        ({"q": "r4"}, "R4"),
        ({"plant": "West"}, "R2"),
        ({"cable_type": "FIBRE"}, "R3"),
        ({"status": "in_stock"}, "R1 R2 R3"),
        ({"status": "empty"}, "R4"),
        ({"reserved": "true"}, "R1"),
        ({"reserved": "false"}, "R2 R3 R4"),
        ({"reserved": "unknown"}, "R1 R2 R3 R4"),
        ({"at_least": "700", "at_most": "800"}, "R2 R3"),
        ({"at_most": "0"}, "R4"),
        ({"at_least": str(2**62)}, ""),
    ],
)
def test_reels(company, query, numbers):
    company.reel(2000, location="Bay 1")
    company.reel(700, company.west, location="BAY 5%", on_hold=True)
    company.reel(800, cable_type=CableType.objects.create(name="FIBRE"))
    stock.adjust_reels({company.reel(100): 0}, actor=None, reason="Lost")
    company.subitem(900)
    company.approved()
    assert list(found(ReelFilter, **query)) == list(
        Reel.objects.filter(number__in=numbers.split()).order_by("pk")
    )


@pytest.mark.parametrize(
    ("query", "orders"),
    [
        ({"q": "rail"}, "SO1"),
        ({"q": "so1"}, "SO1 SO10"),
        ({"order": "so1"}, "SO1"),
        ({"order": "SO99"}, ""),
        ({"linkup": "l1"}, "SO2"),
        ({"forced": "true"}, "SO2"),
        ({"status": "outstanding"}, "SO1 SO2"),
        ({"status": "cancelled"}, "SO10"),
        ({"wanted_from": "2030-01-15"}, "SO1 SO10"),
        ({"wanted_by": "2030-01-08"}, "SO2"),
    ],
)
def test_subitems(company, query, orders):
    with clock.set_to(datetime(2030, 1, 1, tzinfo=UTC)):
        company.subitem(500, customer="Delta Rail")
        company.subitem(500, lateness=1, forced=True, linkup="L1")
        subitems.cancel_subitems([company.subitem(500, order="SO10")], actor=None, reason="Gone")
    assert [subitem.order.number for subitem in found(SubitemFilter, **query)] == orders.split()


@pytest.mark.parametrize(
    ("query", "actions"),
    [
        ({"reel": "r1"}, "reel_received plan_proposed plan_rejected"),
        ({"reel": "R2"}, "reel_received"),
        ({"reel": "R"}, ""),
        ({"subitem": "so1/A"}, "subitem_ordered plan_proposed plan_rejected"),
        ({"order": "so1"}, "subitem_ordered subitem_ordered plan_proposed plan_rejected"),
        ({"user": "DESK", "action": "reel_received"}, "reel_received reel_received"),
        ({"user": "nobody"}, ""),
    ],
)
def test_events(company, query, actions):
    company.reel(2000)
    company.reel(200)
    company.subitem(900, line="a")
    company.subitem(9000, order="SO1", line="b")
    approval.reject(company.plan(), actor=None, reason="Wait")
    assert [event.action for event in found(EventFilter, **query)] == actions.split()


def test_a_day_of_history_is_the_sites_own_day(company):
    midnight = datetime(2030, 6, 1, 5, tzinfo=UTC)
    tick, day = timedelta(microseconds=1), timedelta(days=1)
    for moment in (midnight - tick, midnight, midnight + day - tick, midnight + day):
        with clock.set_to(moment):
            company.reel(500)
    with timezone.override("America/Chicago"):
        events = found(EventFilter, since="2030-06-01", until="2030-06-01")
    assert [event.reel.number for event in events] == ["R2", "R3"]


@pytest.mark.parametrize(
    "query",
    [{"since": "0001-01-01"}, {"until": "9999-12-31"}, {"plan": "9" * 30}, {"plan": "1.5"}, {"reel": "\x00"}],
)
def test_what_no_database_could_look_up_is_refused(db, query):
    assert list(EventFilter(query).errors) == list(query)

from datetime import date, timedelta
from decimal import Decimal

import pytest

from inventory import clock
from inventory.models import CableType, Shutdown, Site
from orders.models import Destination, FreightRate
from solver.services.planning.snapshot import snapshot


def problem(company, day=None):
    return snapshot(CableType.objects.get(pk=company.cable.pk), day or clock.today()).problem


@pytest.mark.parametrize(("days_later", "lateness"), [(-7, -1), (-6, 0), (0, 0), (1, 1), (7, 1), (8, 2)])
def test_a_subitem_is_current_when_it_cannot_wait_for_next_weeks_run(company, days_later, lateness):
    company.subitem(900)  # Its release-by date is today.
    assert problem(company, clock.today() + timedelta(days_later)).subitems[0].lateness == lateness


def test_the_longest_transit_among_the_plants_that_can_supply_it_counts(company):
    town = Destination.objects.create(name="Town")
    FreightRate.objects.create(plant=company.east, destination=town, rate=Decimal("0.45"), transit_days=0)
    FreightRate.objects.create(plant=company.west, destination=town, rate=Decimal("0.125"), transit_days=8)
    company.subitem(900, destination=town), company.subitem(900, destination=town, plant=company.east)
    found = problem(company)
    assert [item.lateness for item in found.subitems] == [2, 0]
    assert [dict(plant.rates) for plant in found.plants] == [{"Town": 450}, {"Town": 125}]


def test_a_distant_future_is_left_out_unless_it_is_forced_or_linked_to_a_near_one(company):
    company.subitem(900, lateness=-5)
    kept = [
        company.subitem(900, lateness=-4),
        company.subitem(900, lateness=-9, forced=True),
        company.subitem(900, lateness=-9, linkup="L1"),
        company.subitem(900, linkup="L1"),
    ]
    assert [item.id for item in problem(company).subitems] == [item.label for item in kept]


def test_a_week_is_closed_by_three_weekdays_of_shutdown(company):
    monday = date(2027, 3, 1)
    Shutdown.objects.create(plant=company.east, first_day=date(2027, 3, 4), last_day=date(2027, 3, 10))
    assert [list(plant.shutdown_weeks) for plant in problem(company, monday).plants] == [[1], []]


def test_a_setting_is_the_types_then_the_sites_then_the_units(company):
    Site.objects.update(unit="m", scrap_limit=40, match_window=9)
    CableType.objects.update(match_window=0)
    rules = problem(company).rules
    assert (rules.match_window, rules.scrap_limit, rules.short_remnant) == (0, 40, 150)

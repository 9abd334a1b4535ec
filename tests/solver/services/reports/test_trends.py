from datetime import UTC, date, datetime, timedelta
from importlib import import_module
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.db import connection

from inventory import clock
from inventory.models import CableType
from orders.models import Destination, FreightRate
from solver.models import Cutting, WeekTally
from solver.services.common.reservations import live
from solver.services.records import cutting, stock
from solver.services.reports.trends import store_past_weeks, trends

MONDAY = date(2027, 3, 1)


def in_week(number):
    return clock.set_to(datetime(2027, 3, 3, 12, tzinfo=UTC) + timedelta(weeks=number))


def cut_all(company, cable_type=None):
    company.approved(cable_type)
    cutting.record_cuts(live(), actor=company.user)


def weekly(measure, week=3, **filters):
    with in_week(week):
        return [figures[measure] for figures in trends(26, **filters).by_week.values()]


def tally(week=3):
    with in_week(week):
        store_past_weeks()


@pytest.fixture
def history(company):
    """R1 is left at 394 ft in week 0 and emptied in week 2, when a late subitem takes it."""
    with in_week(0):
        town = Destination.objects.create(name="Town")
        FreightRate.objects.create(plant=company.east, destination=town, rate="0.25")
        company.reel(1400)
        company.subitem(1000, destination=town)
        cut_all(company)
    with in_week(2):
        company.subitem(350, lateness=1)
        company.reel(900, company.west)
        company.subitem(900)
        cut_all(company)
    return company


@pytest.mark.parametrize("tallied_in", [None, 1, 3])
def test_the_figures_are_the_same_whenever_the_weeks_were_tallied(history, tallied_in):
    if tallied_in:
        tally(tallied_in)
        assert WeekTally.objects.latest("week").week == MONDAY + timedelta(weeks=tallied_in - 1)
    assert weekly("shipped") == [1, 0, 2, 0]
    assert weekly("on_time") == [1, 0, 2, 0]
    assert weekly("ordered_length") == [1000, 0, 1250, 0]
    assert weekly("cut_loss") == [6, 0, 0, 0]
    assert weekly("over_shipment") == [0, 0, 10, 0]
    assert weekly("scrap") == [0, 0, 34, 0]
    assert weekly("freight") == [250, 0, 0, 0]
    assert weekly("reels_handled") == [1, 0, 2, 0]
    assert weekly("short_reels") == [1, 1, 0, 0]


@pytest.mark.parametrize("tallied", [False, True])
def test_plants_and_cable_types_are_told_apart(history, tallied):
    other = CableType.objects.create(name="FIBRE", short_remnant=2000)
    with in_week(2):
        history.reel(1500, cable_type=other)
    if tallied:
        tally()
    assert weekly("shipped", plant=history.west.pk) == [1, 0]
    assert weekly("short_reels", cable_type=other.pk) == [1, 1]
    with in_week(3):
        found = trends(26)
    assert found.by_plant[history.east.pk]["shipped"] == 2
    assert found.by_cable_type[other.pk]["short_reels"] == found.whole["short_reels"] == 1


def test_the_period_leaves_out_earlier_weeks(history):
    tally()
    with in_week(3):
        assert trends(2).whole["shipped"] == 2


def test_an_undone_cut_leaves_a_week_that_was_already_tallied(history):
    tally()
    with in_week(3):
        cutting.undo_cut(Cutting.objects.get(plant=history.west), actor=history.user, reason="Wrong reel")
    assert weekly("shipped") == [1, 0, 1, 0]
    tally()
    assert weekly("shipped") == [1, 0, 1, 0]


def test_history_that_is_entered_late_reopens_its_weeks(history):
    tally()
    with in_week(1):
        history.reel(200)
    assert weekly("short_reels") == [1, 2, 1, 1]


def test_a_moved_short_reel_counts_where_it_was_at_the_time(company):
    with in_week(0):
        reel = company.reel(200)
    with in_week(2):
        stock.transfer_reels({reel: company.west}, actor=company.user, reason="Needed there")
    assert weekly("short_reels", plant=company.east.pk) == [1, 1, 0, 0]
    assert weekly("short_reels") == [1, 1, 1, 1]


def test_a_piece_planned_in_time_but_cut_after_its_want_date_is_late(company):
    with in_week(0):
        company.reel(900)
        company.subitem(900)
        company.approved()
    with in_week(3):
        cutting.record_cuts(live(), actor=company.user)
    assert (weekly("shipped"), weekly("on_time")) == ([1], [0])


def test_tallying_again_rewrites_nothing(history):
    tally()
    rows = list(WeekTally.objects.values_list("pk"))
    tally()
    assert list(WeekTally.objects.values_list("pk")) == rows


def test_the_upgrade_recounts_stored_weeks_as_they_are_counted_today(history):
    with in_week(2):
        history.reel(700)
        history.subitem(700, lateness=3)
        cut_all(history)
    tally()
    stored = WeekTally.objects.filter(shipped__gt=0).order_by("week", "plant")
    figures = stored.values_list("shipped", "on_time", "ordered_length")
    assert list(figures.all()) == (right := [(1, 1, 1000), (2, 1, 1050), (1, 1, 900)])
    stored.update(on_time=0, ordered_length=0)
    migration = import_module("solver.migrations.0011_recount_weekly_totals")
    migration.recount(apps, SimpleNamespace(connection=connection))
    assert list(figures.all()) == right

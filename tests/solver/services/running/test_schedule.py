from datetime import UTC, datetime, time, timedelta

import pytest

from inventory import clock
from solver.models import Run, RunSettings
from solver.services.running import schedule

# A Monday.
SLOT = datetime(2031, 1, 6, 6, tzinfo=UTC)


@pytest.fixture(autouse=True)
def _scheduled_the_day_before(company):
    RunSettings.objects.update(weekday=0, time_of_day=time(6), scheduled_since=SLOT - timedelta(days=1))


def tick(**after_slot):
    with clock.set_to(SLOT + timedelta(**after_slot)):
        return schedule.start_weekly_run_if_owed()


def test_a_run_is_owed_from_its_slot_on_and_once():
    assert tick(seconds=-1) is None
    assert tick(seconds=0).slot == SLOT
    assert tick(days=6) is None
    assert tick(days=7).slot == SLOT + timedelta(days=7)


def test_no_run_is_owed_when_the_schedule_is_off():
    RunSettings.objects.update(weekly=False)
    assert tick(hours=1) is None
    assert schedule.next_slot(RunSettings.load()) is None


def test_no_run_is_owed_for_a_time_before_the_schedule_was_set():
    RunSettings.objects.update(scheduled_since=SLOT + timedelta(minutes=1))
    assert tick(hours=1) is None


def test_a_new_time_later_the_same_day_is_kept():
    tick(hours=1)
    RunSettings.objects.update(time_of_day=time(9), scheduled_since=SLOT + timedelta(hours=2))
    assert tick(hours=3).slot == SLOT + timedelta(hours=3)


def test_a_beat_in_another_time_zone_starts_no_second_run(settings):
    tick(hours=1)
    settings.TIME_ZONE = "America/Los_Angeles"
    assert tick(hours=9) is None
    assert Run.objects.count() == 1


def test_the_next_slot_keeps_its_local_time_over_a_clock_change(settings):
    settings.TIME_ZONE = "Europe/London"
    with clock.set_to(datetime(2031, 3, 25, tzinfo=UTC)):
        assert schedule.next_slot(RunSettings.load()) == datetime(2031, 3, 31, 5, tzinfo=UTC)

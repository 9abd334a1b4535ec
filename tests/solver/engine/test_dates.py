from datetime import date, timedelta

import pytest

from solver.engine.dates import closed_weeks, lateness, preparation_weeks, within_horizon
from solver.engine.problem import Subitem

MONDAY = date(2027, 3, 1)


def day(offset):
    return MONDAY + timedelta(days=offset)


@pytest.mark.parametrize(
    ("release_in", "weeks"), [(-8, 2), (-7, 1), (-1, 1), (0, 0), (6, 0), (7, -1), (14, -2)]
)
def test_a_subitem_is_current_when_it_cannot_wait_for_next_week(release_in, weeks):
    assert lateness(day(release_in + 14 + 3), MONDAY, processing_days=14, transit_days=3) == weeks


def test_preparation_is_rounded_up_to_weeks():
    assert [preparation_weeks(days) for days in (0, 1, 7, 14, 15)] == [0, 1, 1, 2, 3]


@pytest.mark.parametrize(
    ("shutdowns", "closed"),
    [
        ([(0, 2)], {0}),
        ([(0, 1)], set()),
        ([(3, 8)], set()),
        ([(2, 9)], {0, 1}),
        ([(7, 8), (8, 8), (11, 11)], {1}),
        ([(14, 30)], set()),
    ],
)
def test_a_week_is_closed_by_three_of_its_weekdays(shutdowns, closed):
    assert closed_weeks([(day(first), day(last)) for first, last in shutdowns], MONDAY, weeks=2) == closed


def test_weeks_run_from_the_run_date_not_from_monday():
    assert closed_weeks([(day(3), day(7))], run_date=day(3), weeks=2) == {0}


def test_far_futures_are_left_out_unless_forced_pinned_or_linked_to_a_near_one():
    subitems = [
        Subitem("near", 1, lateness=-4, linkup="L"),
        Subitem("far", 1, lateness=-5),
        Subitem("linked", 1, lateness=-9, linkup="L"),
        Subitem("forced", 1, lateness=-9, forced=True),
        Subitem("pinned", 1, lateness=-9, pinned_reel="R"),
    ]
    assert [item.id for item in within_horizon(subitems, 4)] == ["near", "linked", "forced", "pinned"]

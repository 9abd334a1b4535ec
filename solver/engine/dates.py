"""Converts want dates and shutdown dates into the week numbers that a problem holds."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import date, timedelta

from solver.engine.problem import Subitem

DEFAULT_PROCESSING_DAYS = 14
DEFAULT_FUTURE_WEEKS = 4
_WEEKDAYS_THAT_CLOSE_A_WEEK = 3


def lateness(want_date: date, run_date: date, processing_days: int, transit_days: int = 0) -> int:
    """Weeks behind: 0 when the subitem cannot wait for next week's run, below 0 when it can."""
    days_until_release = (want_date - run_date).days - processing_days - transit_days
    return -(days_until_release // 7)


def preparation_weeks(processing_days: int) -> int:
    return -(-processing_days // 7)


def closed_weeks(shutdowns: Sequence[tuple[date, date]], run_date: date, weeks: int) -> frozenset[int]:
    """The weeks from the run date on in which a plant is closed. A shutdown includes both its dates."""

    def closed_weekdays(week: int) -> int:
        days = (run_date + timedelta(days=7 * week + offset) for offset in range(7))
        return sum(day.weekday() < 5 and any(a <= day <= b for a, b in shutdowns) for day in days)

    return frozenset(week for week in range(weeks) if closed_weekdays(week) >= _WEEKDAYS_THAT_CLOSE_A_WEEK)


def within_horizon(subitems: Iterable[Subitem], future_weeks: int) -> tuple[Subitem, ...]:
    """Leave out futures that are too far away. A linkup stays whole, with its most urgent member."""
    subitems = tuple(subitems)

    def near(item: Subitem) -> bool:
        return item.lateness >= -future_weeks or item.forced or item.pinned_reel is not None

    near_linkups = {item.linkup for item in subitems if item.linkup and near(item)}
    return tuple(item for item in subitems if near(item) or item.linkup in near_linkups)

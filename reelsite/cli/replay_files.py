"""From a user's two spreadsheets to the weeks of a replay."""

from __future__ import annotations

from datetime import date, timedelta

import click

from reelsite.cli import BadInput
from reelsite.cli.reading_flags import FileFlags
from reelsite.cli.solve_sheets import load_week
from reelsite.sheets.reading import Options, SubitemRow
from reelsite.sheets.week import FileWeek
from solver.engine.dates import DEFAULT_FUTURE_WEEKS, DEFAULT_PROCESSING_DAYS, preparation_weeks
from solver.engine.replay import Scenario
from solver.engine.replay.year import MONEY_SCALE


def read_scenarios(
    files: FileFlags, start: date | None, weeks: int | None, most_weeks: int
) -> tuple[str, dict[str, Scenario]]:
    """What is replayed, in words, and a scenario for each cable type that has an order."""
    week = load_week(files, Options(arrivals=True))
    reels_file, orders_file = files.paths["reels"].name, files.paths["orders"].name
    if not week.subitems:
        raise BadInput(
            f"{orders_file} has no open order. To replay shipped ones, give --column orders:status="
        )
    first_wanted = min((item.want_date for item in week.subitems if item.want_date), default=None)
    start = start or (first_wanted - timedelta(DEFAULT_PROCESSING_DAYS) if first_wanted else date.today())
    if weeks is None:
        weeks = 1 + max(
            0, *(max(-week.lateness(it, start), _ordered(week, it, start)) for it in week.subitems)
        )
    if weeks > most_weeks:
        raise BadInput(
            f"The orders span {weeks:,} weeks from {start}. Choose up to {most_weeks} with --weeks."
        )
    if not any(reel.received_on or reel.made_on for reel in week.reels):
        click.echo(f"{reels_file} has no received dates, so nothing is delivered after the start.", err=True)
    scenarios = {name: _scenario(week, name, start, weeks) for name in week.by_cable_type}
    return f"{reels_file} and {orders_file} from {start}", scenarios


def _scenario(week: FileWeek, cable_type: str, start: date, weeks: int) -> Scenario:
    reels, subitems = week.by_cable_type[cable_type]
    everything = week.everything(
        cable_type, start, weeks + preparation_weeks(DEFAULT_PROCESSING_DAYS), MONEY_SCALE
    )
    received = {
        reel.reel: _first_run(day, start) for reel in reels if (day := reel.received_on or reel.made_on)
    }
    return Scenario.spread(everything, weeks, received, {it.id: _ordered(week, it, start) for it in subitems})


def _ordered(week: FileWeek, item: SubitemRow, start: date) -> int:
    """With no order date, it is known as soon as a run would look at it."""
    if item.ordered_on:
        return _first_run(item.ordered_on, start)
    return -week.lateness(item, start) - DEFAULT_FUTURE_WEEKS


def _first_run(day: date, start: date) -> int:
    """The week of the first run on or after a day."""
    return -((start - day).days // 7)

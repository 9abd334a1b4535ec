"""From a user's two spreadsheets to the weeks of a replay."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, timedelta
from pathlib import Path

import click

from reelsite.cli import BadInput
from reelsite.cli.solve_sheets import load_week
from reelsite.sheets.reading import ReelRow, SubitemRow
from solver.engine.dates import DEFAULT_FUTURE_WEEKS, DEFAULT_PROCESSING_DAYS, lateness
from solver.engine.goals import DEFAULT_POLICY
from solver.engine.problem import DEFAULT_CLASS, DEFAULT_RULES, STANDARD, Plant, Problem, Reel, Subitem
from solver.engine.replay import Scenario


def read_scenarios(
    reels_file: Path,
    orders_file: Path,
    unit: str | None,
    date_order: str | None,
    start: date | None,
    weeks: int | None,
    most_weeks: int,
) -> tuple[str, dict[str, Scenario]]:
    """What is replayed, in words, and a scenario for each cable type that has an order."""
    files = load_week(reels_file, orders_file, unit, date_order, arrivals=True)
    if not files.subitems:
        raise BadInput(
            f"{orders_file.name} has no open order. To replay shipped ones, delete its status column."
        )
    start = start or min(item.want_date or date.today() for item in files.subitems) - timedelta(
        DEFAULT_PROCESSING_DAYS
    )
    if weeks is None:
        weeks = 1 + max(0, *(max(_due(item, start), _ordered(item, start)) for item in files.subitems))
    if weeks > most_weeks:
        raise BadInput(
            f"The orders span {weeks:,} weeks from {start}. Choose up to {most_weeks} with --weeks."
        )
    if not any(reel.received_on for reel in files.reels):
        click.echo(
            f"{reels_file.name} has no received dates, so nothing is delivered after the start.", err=True
        )
    reels, subitems = defaultdict(list), defaultdict(list)
    for reel in files.reels:
        reels[reel.cable_type].append(reel)
    for item in files.subitems:
        subitems[item.cable_type].append(item)
    return f"{reels_file.name} and {orders_file.name} from {start}", {
        name: _scenario(files.unit, reels[name], rows, start, weeks) for name, rows in subitems.items()
    }


def _scenario(
    unit: str, reels: Sequence[ReelRow], subitems: Sequence[SubitemRow], start: date, weeks: int
) -> Scenario:
    everything = Problem(
        plants=tuple(map(Plant, sorted({reel.plant for reel in reels}))),
        reels=tuple(Reel(reel.reel, reel.plant, reel.length) for reel in reels),
        subitems=tuple(
            Subitem(
                item.id, item.length, STANDARD, -_due(item, start), bool(item.forced), item.linkup or None
            )
            for item in subitems
        ),
        unit=unit,
        rules=DEFAULT_RULES[unit],
        classes={STANDARD: DEFAULT_CLASS[unit]},
        policy=DEFAULT_POLICY,
    )
    received = {reel.reel: _first_run(reel.received_on, start) for reel in reels if reel.received_on}
    return Scenario.spread(everything, weeks, received, {item.id: _ordered(item, start) for item in subitems})


def _due(item: SubitemRow, start: date) -> int:
    return -lateness(item.want_date or start, start, DEFAULT_PROCESSING_DAYS)


def _ordered(item: SubitemRow, start: date) -> int:
    """With no order date, it is known as soon as a run would look at it."""
    return _first_run(item.ordered_on, start) if item.ordered_on else _due(item, start) - DEFAULT_FUTURE_WEEKS


def _first_run(day: date, start: date) -> int:
    """The week of the first run on or after a day."""
    return -((start - day).days // 7)

"""A week from spreadsheets, with no database: what can be cut, what is wanted, and the engine's problems."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

from reelsite.sheets.reading import Options
from reelsite.sheets.week_files import read_files
from solver.engine import Problem, ProblemError, dates, problem_to_dict, read_problem
from solver.engine.goals import DEFAULT_POLICY
from solver.engine.marks import PrintedCount
from solver.engine.problem import DEFAULT_CLASS, DEFAULT_RULES, STANDARD, Plant, Reel, Subitem, rates_warning
from solver.services.books.faults import Setting, listed
from solver.services.books.names import closest, fold
from solver.services.books.rows import Kind, RateRow, ReelRow, ShutdownRow, SubitemRow

_KINDS = (Kind.REELS, Kind.ORDERS, Kind.RATES, Kind.SHUTDOWNS)


@dataclass(frozen=True)
class FileWeek:
    """`reels` are those that can be cut and `subitems` those that want cutting, each sorted by id."""

    unit: str
    reels: list[ReelRow]
    subitems: list[SubitemRow]
    rates: list[RateRow]
    shutdowns: list[ShutdownRow]
    notes: list[str]

    @cached_property
    def by_cable_type(self) -> dict[str, tuple[list[ReelRow], list[SubitemRow]]]:
        """The reels and subitems of each cable type that has an order."""
        reels, subitems = defaultdict(list), defaultdict(list)
        for reel in self.reels:
            reels[reel.cable_type].append(reel)
        for item in self.subitems:
            subitems[item.cable_type].append(item)
        return {name: (reels[name], subitems[name]) for name in sorted(subitems, key=naturally)}

    def problems(self, run_date: date) -> dict[str, Problem]:
        """One for each cable type that has an order. `ProblemError` if one is past the engine's limits."""
        scale = next(
            10**places for places in range(5) if not any(it.rate * 10**places % 1 for it in self.rates)
        )
        weeks = dates.preparation_weeks(dates.DEFAULT_PROCESSING_DAYS)
        problems = {}
        for name in self.by_cable_type:
            whole = self.everything(name, run_date, weeks, scale)
            near = replace(whole, subitems=dates.within_horizon(whole.subitems, dates.DEFAULT_FUTURE_WEEKS))
            try:
                problems[name] = read_problem(problem_to_dict(near))
            except ProblemError as error:
                raise ProblemError(f"{name}: {error}") from error
        return problems

    def everything(self, cable_type: str, day: date, weeks: int, rate_scale: int) -> Problem:
        """All of a cable type as seen from one day, with so many weeks' shutdowns. It is not checked."""
        reels, subitems = self.by_cable_type[cable_type]
        plants = {reel.plant for reel in reels} | {item.order_plant for item in subitems if item.order_plant}
        return Problem(
            plants=tuple(self._plant(name, day, weeks, rate_scale) for name in sorted(plants, key=fold)),
            reels=tuple(_reel(reel, day) for reel in reels),
            subitems=tuple(self._subitem(item, day) for item in subitems),
            unit=self.unit,
            rules=DEFAULT_RULES[self.unit],
            classes={STANDARD: DEFAULT_CLASS[self.unit]},
            policy=DEFAULT_POLICY,
        )

    def lateness(self, item: SubitemRow, day: date) -> int:
        """One with no date is wanted on that day. Transit is by the slowest route that it may take."""
        routes = self._routes.get(item.destination or "", ())
        days = max(
            (it.transit_days or 0 for it in routes if item.order_plant in (None, "", it.plant)), default=0
        )
        return dates.lateness(item.want_date or day, day, dates.DEFAULT_PROCESSING_DAYS, days)

    @cached_property
    def _routes(self) -> dict[str, list[RateRow]]:
        routes = defaultdict(list)
        for route in self.rates:
            routes[route.destination].append(route)
        return routes

    def _plant(self, name: str, day: date, weeks: int, rate_scale: int) -> Plant:
        closed = [(it.first_day, it.last_day) for it in self.shutdowns if it.plant == name]
        rates = {it.destination: round(it.rate * rate_scale) for it in self.rates if it.plant == name}
        return Plant(name, dates.closed_weeks(closed, day, weeks) if closed else frozenset(), rates)

    def _subitem(self, item: SubitemRow, day: date) -> Subitem:
        return Subitem(
            item.id,
            item.length,
            lateness=self.lateness(item, day),
            forced=bool(item.forced),
            linkup=_linkup(item),
            destination=(item.destination or None) if self.rates else None,
            plant=item.order_plant or None,
            needs=_tags(item.needs),
            customer=fold(item.customer or "") or None,
        )


def _reel(row: ReelRow, day: date) -> Reel:
    return Reel(
        row.reel,
        row.plant,
        row.length,
        sealed=bool(row.sealed),
        tags=_tags(row.tags),
        kept_for=fold(row.kept_for or "") or None,
        age=max(0, (day - row.made_on).days // 7) if row.made_on else 0,
    )


def _tags(text: str | None) -> frozenset[str]:
    return frozenset(filter(None, (fold(tag.strip()) for tag in re.split("[,;]", text or ""))))


def _linkup(item: SubitemRow) -> str | None:
    return item.linkup or (f"order {item.order}" if item.ship_together else None)


def naturally(text: str) -> tuple[Any, ...]:
    """A sort key under which line 2 comes before line 10."""
    parts = re.split(r"([0-9]{1,30})", fold(text))
    return tuple(int(part) if index % 2 else part for index, part in enumerate(parts)), text


def read_week(
    paths: Mapping[Kind, Path], unit: str, settings: Mapping[str, Sequence[Setting]], options: Options
) -> FileWeek:
    """See `read_files`."""
    unit, sheets = read_files(paths, unit, settings, options)
    notes = [
        f"{paths[kind].name}: {note}"
        for kind, sheet in sheets.items()
        for note in (*sheet.notes, *(f"Rounded, {rounding}." for rounding in sheet.rounded))
    ]
    reels, subitems, rates, shutdowns = (sheets[kind].rows if kind in sheets else [] for kind in _KINDS)
    reels = _respelled(reels, "cable_type", (item.cable_type for item in subitems))
    plants = {reel.plant for reel in reels} - {""}
    rates, shutdowns = (_respelled(rows, "plant", plants) for rows in (rates, shutdowns))
    subitems = _respelled(subitems, "order_plant", plants)
    subitems = _respelled(subitems, "destination", (route.destination for route in rates))
    stock, wanted = _in_play(reels, subitems, notes)
    if odd := [
        it.reel for it in stock if PrintedCount(it.outer_mark, it.inner_mark, it.length).warning(unit)
    ]:
        notes.append(f"Reels whose marks disagree with their lengths: {listed(odd)}.")
    for name in sorted({row.plant for row in (*rates, *shutdowns)} - plants):
        notes.append(_lacking(f"There is no reel at {name}.", name, plants))
    served = {route.destination for route in rates}
    for name in sorted({item.destination for item in wanted if item.destination} - served) if rates else ():
        notes.append(_lacking(f"There is no freight rate to {name}.", name, served))
    if warning := rates_warning({name: any(it.plant == name for it in rates) for name in sorted(plants)}):
        notes.append(warning)
    return FileWeek(unit, stock, wanted, rates, shutdowns, notes)


def _respelled(rows: list[Any], field: str, names: Iterable[str]) -> list[Any]:
    """With a field spelled as another file spells it."""
    spelling = {fold(name): name for name in names}
    return [
        row._replace(**{field: spelling.get(fold(name), name)}) if (name := getattr(row, field)) else row
        for row in rows
    ]


def _lacking(sentence: str, name: str, known: Iterable[str]) -> str:
    near = closest(name, known)
    return f"{sentence} Is it the same as {near}?" if near else sentence


def _in_play(
    reels: list[ReelRow], subitems: list[SubitemRow], notes: list[str]
) -> tuple[list[ReelRow], list[SubitemRow]]:
    stock = [reel for reel in reels if reel.length and reel.status in (None, "available")]
    held = {
        (item.cable_type, _linkup(item)) for item in subitems if _linkup(item) and item.status == "on_hold"
    }
    wanted = [
        item
        for item in subitems
        if item.status in (None, "open") and (item.cable_type, _linkup(item)) not in held
    ]
    if len(stock) < len(reels):
        notes.append(f"Reels left out as empty, on hold or not here yet: {len(reels) - len(stock):,}.")
    if left_out := len(subitems) - len(wanted):
        notes.append(f"Subitems left out as shipped, cancelled, on hold or in a held linkup: {left_out:,}.")
    if classes := {item.class_name for item in wanted if fold(item.class_name or STANDARD) != STANDARD}:
        notes.append(
            f"The files do not define classes, so {listed(sorted(map(str, classes)))} are cut as standard."
        )
    stocked = {reel.cable_type for reel in stock}
    for name in sorted({item.cable_type for item in wanted} - stocked):
        notes.append(_lacking(f"There is no reel of {name}.", name, stocked))
    stock.sort(key=lambda reel: naturally(reel.reel))
    wanted.sort(key=lambda item: (naturally(item.order), naturally(item.known_line), item.piece))
    return stock, wanted

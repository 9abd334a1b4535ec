"""A week from a reels file and an orders file, with no database."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

from reelsite.sheets.reading import (
    Fault,
    Kind,
    Options,
    ReelRow,
    Sheet,
    SheetError,
    SubitemRow,
    open_table,
    read,
    read_file,
    stated_unit,
)
from solver.engine import Problem, ProblemError, dates, read_problem
from solver.engine.problem import STANDARD, Subitem
from solver.services.books.faults import listed
from solver.services.books.names import closest, fold


@dataclass(frozen=True)
class FileWeek:
    """`reels` are those that can be cut and `subitems` those that want cutting, each sorted by id."""

    unit: str
    reels: list[ReelRow]
    subitems: list[SubitemRow]
    notes: list[str]

    @property
    def cable_types(self) -> list[str]:
        names = {reel.cable_type for reel in self.reels} | {item.cable_type for item in self.subitems}
        return sorted(names, key=naturally)

    def problems(self, run_date: date) -> dict[str, Problem]:
        """One for each cable type that has an order. `ProblemError` if one is past the engine's limits."""
        reels, subitems = defaultdict(list), defaultdict(list)
        for reel in self.reels:
            reels[reel.cable_type].append(reel)
        for item in self.subitems:
            lateness = dates.lateness(item.want_date or run_date, run_date, dates.DEFAULT_PROCESSING_DAYS)
            subitems[item.cable_type].append(
                Subitem(item.id, item.length, STANDARD, lateness, bool(item.forced), item.linkup or None)
            )
        ordered = [name for name in self.cable_types if name in subitems]
        return {name: self._problem(name, reels[name], subitems[name]) for name in ordered}

    def _problem(self, name: str, reels: Sequence[ReelRow], subitems: Sequence[Subitem]) -> Problem:
        near = dates.within_horizon(subitems, dates.DEFAULT_FUTURE_WEEKS)
        keys = ("id", "length", "lateness", "forced", "linkup")
        data = {
            "format": 1,
            "unit": self.unit,
            "plants": [{"id": plant} for plant in sorted({reel.plant for reel in reels}, key=fold)],
            "reels": [{"id": reel.reel, "plant": reel.plant, "length": reel.length} for reel in reels],
            "subitems": [{key: value for key in keys if (value := getattr(item, key))} for item in near],
        }
        try:
            return read_problem(data)
        except ProblemError as error:
            raise ProblemError(f"{name}: {error}") from error


def naturally(text: str) -> tuple[Any, ...]:
    """A sort key under which line 2 comes before line 10."""
    parts = re.split(r"([0-9]{1,30})", fold(text))
    return tuple(int(part) if index % 2 else part for index, part in enumerate(parts)), text


def read_week(
    reels: Path, orders: Path, unit: str = "", date_order: str = "", arrivals: bool = False
) -> FileWeek:
    """In `unit`; without one, in feet unless both files are metric. Raises the faults of both files."""
    paths = {Kind.REELS: reels, Kind.ORDERS: orders}
    faults: list[Fault] = []
    tables, sheets = {}, {}
    for kind, path in paths.items():
        with _gathering(faults, path):
            tables[kind] = open_table(
                read_file(path), kind, Options(date_order=date_order, arrivals=arrivals)
            )
    unit = unit or ("m" if [stated_unit(table) for table in tables.values()] == ["m", "m"] else "ft")
    for kind, table in tables.items():
        with _gathering(faults, paths[kind]):
            sheets[kind] = read(table, unit)
    if faults:
        raise SheetError(faults)
    notes = [f"{paths[kind].name}: {note}" for kind, sheet in sheets.items() for note in _notes(sheet)]
    return _week(unit, sheets[Kind.REELS].rows, sheets[Kind.ORDERS].rows, notes)


@contextmanager
def _gathering(faults: list[Fault], path: Path) -> Iterator[None]:
    try:
        yield
    except SheetError as error:
        faults += [replace(fault, file=path.name) for fault in error.faults]


def _notes(sheet: Sheet[Any]) -> list[str]:
    return [*sheet.notes, *(f"Rounded, {rounding}." for rounding in sheet.rounded)]


def _week(unit: str, reels: list[ReelRow], subitems: list[SubitemRow], notes: list[str]) -> FileWeek:
    spelling = {fold(item.cable_type): item.cable_type for item in subitems}
    stock = [
        reel._replace(cable_type=spelling.get(fold(reel.cable_type), reel.cable_type))
        for reel in reels
        if reel.length and reel.status != "on_hold"
    ]
    held = {(item.cable_type, item.linkup) for item in subitems if item.linkup and item.status == "on_hold"}
    wanted = [
        item
        for item in subitems
        if item.status in (None, "open") and (item.cable_type, item.linkup) not in held
    ]
    if len(stock) < len(reels):
        notes.append(f"Reels left out as empty or on hold: {len(reels) - len(stock):,}.")
    if left_out := len(subitems) - len(wanted):
        notes.append(f"Subitems left out as shipped, cancelled, on hold or in a held linkup: {left_out:,}.")
    if classes := {item.class_name for item in wanted if fold(item.class_name or STANDARD) != STANDARD}:
        notes.append(
            f"The files do not define classes, so {listed(sorted(map(str, classes)))} are cut as standard."
        )
    stocked = {reel.cable_type for reel in stock}
    for name in sorted({item.cable_type for item in wanted} - stocked):
        near = closest(name, stocked)
        notes.append(f"There is no reel of {name}." + (f" Is it the same as {near}?" if near else ""))
    stock.sort(key=lambda reel: naturally(reel.reel))
    wanted.sort(key=lambda item: (naturally(item.order), naturally(item.known_line), item.piece))
    return FileWeek(unit, stock, wanted, notes)

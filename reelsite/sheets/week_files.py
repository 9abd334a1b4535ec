"""Reads the files of one week together, and asks about what only shows between them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from reelsite.sheets.reading import Kind, Options, Sheet, Table, open_table, read, read_file, stated_unit
from reelsite.sheets.reading.cells import word
from reelsite.sheets.reading.guess import ignoring
from reelsite.sheets.reading.headers import FIELDS
from reelsite.sheets.reading.matching import headers_in
from reelsite.sheets.reading.unread.cable_names import describes_cable
from solver.services.books.faults import Fault, Setting, SheetError, choice_of, listed, quoted
from solver.services.books.names import fold

ONLY_PLANT = "Main"


def read_files(
    paths: Mapping[Kind, Path], unit: str, settings: Mapping[str, Sequence[Setting]], options: Options
) -> tuple[str, dict[Kind, Sheet[Any]]]:
    """The unit, and each file's rows. `settings` are by kind, and under "" for every file.

    Without a unit it is feet, unless reels and orders are both metric. Raises the faults of all the files.
    """
    faults: list[Fault] = []
    tables: dict[Kind, Table] = {}
    sheets: dict[Kind, Sheet[Any]] = {}
    shared = settings.get("", ())

    @contextmanager
    def gathering(kind: Kind) -> Iterator[None]:
        try:
            yield
        except SheetError as error:
            faults.extend(replace(fault, file=paths[kind].name, prefix=f"{kind}:") for fault in error.faults)

    for kind, path in paths.items():
        with gathering(kind):
            own = settings.get(kind, ())
            table = open_table(read_file(path), kind, options.answered([*shared, *own]))
            fitting = [setting for setting in shared if _fits(table, setting)]
            tables[kind] = replace(table, options=options.answered([*fitting, *own]))
    for name, text in shared if not faults else ():
        if not any(_fits(table, (name, text)) for table in tables.values()):
            faults.append(Fault(f"No file has the field and the column of --column {quoted(text)}."))
    if not unit:
        stated = [stated_unit(tables[kind]) for kind in (Kind.REELS, Kind.ORDERS) if kind in tables]
        unit = "m" if stated == ["m", "m"] else "ft"
    for kind, table in tables.items():
        with gathering(kind):
            stocked = {row.cable_type for row in sheets[Kind.REELS].rows} if Kind.REELS in sheets else ()
            sheets[kind] = read(table, unit, stocked)
    if not faults:
        with gathering(Kind.REELS):
            _name_the_plant(sheets)
        for kind, other in ((Kind.REELS, Kind.ORDERS), (Kind.ORDERS, Kind.REELS)):
            with gathering(kind):
                _check_cables_agree(tables[kind], tables[other])
                _check_named_alike(tables[kind], tables[other])
    if faults:
        raise SheetError(faults)
    return unit, sheets


def _fits(table: Table, setting: Setting) -> bool:
    """A column that is given for every file is meant for those that have it."""
    name, text = setting
    if name != "columns":
        return True
    key, _, header = (part.strip() for part in text.partition("="))
    return any(field.key == key for field in FIELDS[table.kind]) and (
        not header or bool(headers_in(header, table.headers))
    )


def _name_the_plant(sheets: dict[Kind, Sheet[Any]]) -> None:
    reels = sheets[Kind.REELS]
    if not any(not reel.plant and reel.length for reel in reels.rows):
        return
    named = {
        fold(row.plant): row.plant
        for kind in (Kind.RATES, Kind.SHUTDOWNS)
        if kind in sheets
        for row in sheets[kind].rows
    }
    if len(named) > 1:
        answers = choice_of("plant", {name: f"They are all at {name}" for name in named.values()})
        raise SheetError.of(
            f"The reels name no plant, and there are {listed(named.values())}.", answers=answers
        )
    plant = next(iter(named.values()), ONLY_PLANT)
    reels.rows[:] = [reel._replace(plant=plant) for reel in reels.rows]
    reels.notes.append(f"The file names no plant, so every reel is taken to be at the one plant, {plant}.")


def _check_cables_agree(table: Table, other: Table) -> None:
    """One size to a type in each file is no sign of several cables, until the two files differ in it."""
    ours, theirs = _traits(table), _traits(other)
    guess, ignored = table.guess, set(map(fold, table.options.ignore))
    unlike = [
        column
        for column in guess.profiles
        if (mine := ours.get(column.heading.joined))
        and column.index not in guess.read
        and fold(column.header) not in ignored
        and any(
            mine.get(name, values) != values for name, values in theirs.get(column.heading.joined, {}).items()
        )
    ]
    if unlike:
        message = f"{listed(quoted(it.header) for it in unlike)} differs between reels and orders."
        answers = [
            guess.as_further("It is part of the cable's name", "cable_type", *unlike),
            ignoring(*unlike),
        ]
        raise SheetError.of(message, answers=answers)


def _check_named_alike(table: Table, other: Table) -> None:
    """One file has a code and a name for each cable, and the other has only the one that was not read."""
    guess = table.guess
    if "cable_type" in table.options.columns:
        return
    theirs, read = set(map(fold, other.guess["cable_type"].sample)), guess["cable_type"]
    if not theirs.isdisjoint(map(fold, read.sample)):
        return
    for column in filter(None, [guess.get("cable_description"), *guess.profiles]):
        if not column.is_numeric and not theirs.isdisjoint(map(fold, column.sample)):
            raise SheetError.of(
                f"The {other.kind} name their cables by {quoted(column.header)}, not {quoted(read.header)}.",
                answers=[
                    guess.as_field(f"The cable is {quoted(it.header)}", "cable_type", it, ignore=rest)
                    for it, rest in ((column, [read]), (read, []))
                ],
            )


def _traits(table: Table) -> dict[str, dict[str, set[str]]]:
    """For each column that describes the cable, its values for each cable type."""
    found: dict[str, dict[str, set[str]]] = {}
    for column in table.guess.profiles:
        described = (
            column.index in table.guess.taken["cable_type"][1:] or column.index not in table.guess.read
        )
        if described and column.sample and describes_cable(column):
            for name, cell in set(zip(table.guess["cable_type"].cells, column.cells, strict=True)):
                if cell:
                    found.setdefault(column.heading.joined, {}).setdefault(fold(name), set()).add(
                        word(cell).replace(" ", "")
                    )
    return found

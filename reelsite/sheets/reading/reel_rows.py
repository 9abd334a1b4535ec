"""Turns a table's rows into reels: what is left on each, where it is, and whether it can be cut."""

from __future__ import annotations

import re
from collections.abc import Collection
from functools import partial

from reelsite.sheets.reading.cells import identifier, is_nothing, unguarded, word
from reelsite.sheets.reading.column import ColumnReader, blank_cell
from reelsite.sheets.reading.common_fields import cable_rows, copied_fields, joined, names, refuse_repeats
from reelsite.sheets.reading.guess import Guess
from reelsite.sheets.reading.headers import heading
from reelsite.sheets.reading.lengths import Exact, LengthReader, ReadLength
from reelsite.sheets.reading.profiles import Profile
from reelsite.sheets.reading.sheet import Rounding
from reelsite.sheets.reading.vocabulary import NOT_STOCK, NOT_STOCK_WORDS
from solver.services.books.faults import Answer, BadCell, in_rows, quoted
from solver.services.books.names import fold, one_spelling
from solver.services.books.rows import ReelRow

_PLACE_MEANINGS = {
    "empty": "Reels there are not in stock",
    "on_hold": "Reels there are on hold",
    "available": "Reels there can be cut",
}
_OWN_HEADERS = ["reel", "cable_type", "plant", "length", "unit", "status", "location"]
# Odoo's shelves are paths below a warehouse's stock location.
_SHELF = re.compile(r"(.+?/stock)/.+", re.IGNORECASE)


def read_reels(
    columns: ColumnReader, unit: str, cable_types: Collection[str]
) -> tuple[list[ReelRow], list[Rounding]]:
    statuses, away = _places(columns, cable_rows(columns, cable_types))
    reader = LengthReader(columns, unit)
    marks = [reader.read(key) for key in ("outer_mark", "inner_mark")]
    lengths = _lengths(reader, statuses, marks, away)
    plants, locations = _plants(columns, away, statuses)
    rows = columns.rows(
        ReelRow,
        reel=joined(columns, "reel"),
        cable_type=names(columns, "cable_type"),
        plant=plants,
        length=lengths,
        status=statuses,
        location=locations,
        **_printed_marks(reader, marks),
        **copied_fields(columns),
    )
    rows = _expected(columns, rows)
    numbers = (
        (row.row, fold(row.reel), f"Reel {row.reel}") for row in rows if row.reel and row.row not in away
    )
    refuse_repeats(columns, "reel", numbers, partial(_other_ids, columns.table.guess))
    # A lot that is partly at a customer has a row for each place, and the one in stock is the reel.
    once = {fold(row.reel): row for row in sorted(rows, key=lambda row: row.row not in away)} if away else {}
    return [row for row in rows if row.row not in away or once[fold(row.reel)] is row], reader.rounded


def _other_ids(guess: Guess) -> list[Answer]:
    """Where a lot has several reels, what tells them apart."""
    lot, cable = guess["reel"], guess["cable_type"]
    if not lot.heading.has("lot", "batch", "charge") or guess.taken["reel"][1:]:
        return []

    def are_unique(*columns: Profile) -> bool:
        return len(set(zip(*(it.cells for it in columns), strict=True))) == len(guess.rows)

    ids = [it for it in guess.unread if not it.blanks and guess.fields["reel"].rank(it.header) is not None]
    answers = [guess.as_field(f"The reel is {quoted(it.header)}", "reel", it) for it in ids if are_unique(it)]
    if are_unique(cable, lot) and not guess.taken["cable_type"][1:]:
        together = ("columns", f"cable_type={cable.header}"), ("columns", f"reel={cable.header}+{lot.header}")
        answers.append(Answer("Each cable has its own numbers", together))
    return answers


def _expected(columns: ColumnReader, rows: list[ReelRow]) -> list[ReelRow]:
    """A reel with a date on which it is expected is not here yet, unless its status says that it is."""
    coming = {row.row for row in rows if row.expected_on and row.status is None}
    table, today = columns.table, columns.table.options.today
    header = table.header("expected_on")
    past = {row.row for row in rows if row.row in coming and row.expected_on and row.expected_on < today}
    if past and heading(header).is_about("receipts") and not heading(header).is_about("intended"):
        coming -= past
    elif past and header != "expected_on" and "expected_on" not in table.options.columns:
        coming -= past
        if not table.guess["expected_on"].heading.has("available", "ready"):
            answers = [
                Answer("A reel with a date is not here yet", (("columns", f"expected_on={header}"),)),
                Answer("They are all in stock", (("ignore", header),)),
            ]
            columns.refuse(
                min(past), "expected_on", "The day is past: the reel may be late, or here.", answers
            )
    if coming:
        columns.notes.append(f"Read as not here yet, for their expected dates: {in_rows(sorted(coming))}.")
    return [row._replace(status="expected") if row.row in coming else row for row in rows]


def _places(columns: ColumnReader, statuses: list[str | None]) -> tuple[list[str | None], set[int]]:
    """Asks about a place such as a customer or the scrap heap. Gives the statuses, and the rows there."""
    away: set[int] = set()
    # Reelsite's own export gives each reel's status, whatever its place is called.
    is_own = columns.table.headers[: len(_OWN_HEADERS)] == _OWN_HEADERS and all(statuses)
    for key in ("plant", "location"):
        header = columns.table.header(key)
        said = columns.table.options.meanings(header)

        def meaning(cell: str, header: str = header, said: dict[str, str] = said) -> str | None:
            if said.get(word(cell)) in _PLACE_MEANINGS:
                return said[word(cell)]
            if is_own:
                return None
            parts = re.split("[/:]", word(cell.replace(" - ", "/")))
            words = re.findall(r"[^\W\d]+", word(cell))
            if NOT_STOCK.intersection(map(str.strip, parts)) or NOT_STOCK_WORDS.intersection(words):
                answers = [
                    Answer(label, (("means", f"{header}:{cell}={it}"),))
                    for it, label in _PLACE_MEANINGS.items()
                ]
                raise BadCell(f"{quoted(cell)} may not be a place where cable is in stock.", answers)
            return None

        for at, found in enumerate(columns.read(key, meaning)):
            if found in ("empty", "on_hold") and statuses[at] != "empty":
                statuses[at] = found
            if found == "empty":
                away.add(columns.row_numbers[at])
    if away:
        columns.notes.append(f"Read as not in stock, for where they are: {in_rows(sorted(away))}.")
        kept = [
            number not in away or bool(cell)
            for number, cell in zip(columns.row_numbers, columns.cells("reel"), strict=True)
        ]
        columns.keep(kept)
        statuses = [status for status, keep in zip(statuses, kept, strict=True) if keep]
    return statuses, away


def _plants(
    columns: ColumnReader, away: set[int], statuses: list[str | None]
) -> tuple[list[str], list[str | None]]:
    table = columns.table
    given = table.options.plant
    locations = columns.stated("location", unguarded, "")
    if not table.header("plant"):
        return [given] * len(columns.body), locations
    plants = columns.read("plant", identifier, given)
    for row, cell, status in zip(columns.row_numbers, columns.cells("plant"), statuses, strict=True):
        if is_nothing(cell) and not given and status != "empty":  # one that has gone is nowhere
            columns.refuse(row, "plant", blank_cell(cell, "plant"))
    if "location" in table.guess["plant"].heading.joined and not table.header("location"):
        shelves = {plant: shelf[1] for plant in set(plants) if (shelf := _SHELF.fullmatch(plant))}
        locations = [plant if plant in shelves else None for plant in plants]
        plants = [shelves.get(plant, plant) for plant in plants]
    return one_spelling(
        ["" if row in away else it for row, it in zip(columns.row_numbers, plants, strict=True)]
    ), locations


def _lengths(
    reader: LengthReader, statuses: list[str | None], marks: list[list[ReadLength | None]], away: set[int]
) -> list[int]:
    """What can be cut from each reel. A reel that is wholly blocked is put on hold in `statuses`."""
    columns, guess = reader.columns, reader.table.guess
    stated = _stated_lengths(reader, marks)
    blocked, reserved = reader.read("blocked_length"), reader.read("reserved_length")
    # Stock that is called unrestricted or available has the blocked part taken off already.
    is_net = "length" in guess and guess["length"].heading.has("unrestricted", "available", "labst")
    lengths, gone, partly = [], [], []
    cells = columns.cells(reader.key)
    for at, (row, length, held, extra) in enumerate(
        zip(columns.row_numbers, stated, blocked, reserved, strict=True)
    ):
        exact: Exact = length.exact + (extra.exact if extra else 0) if length else 0
        if statuses[at] == "empty":
            gone += [row] if exact and row not in away else []
            exact = 0
        elif is_nothing(cells[at]) and not (held and held.exact):
            columns.refuse(row, reader.key, blank_cell(cells[at], "length"))
        elif length and exact < 0:
            shown = reader.shown(exact, length.unit)
            columns.refuse(row, reader.key, f"The length is {shown}, and must be zero or more.")
        elif held and held.exact > 0:
            free = exact if is_net or held.exact > exact else exact - held.exact
            exact = free or held.exact
            partly += [row] if free else []
            statuses[at] = statuses[at] if free else "on_hold"
        if "blocked_length" in guess:
            statuses[at] = statuses[at] or "available"
        given = length or held
        lengths.append(reader.whole(row, exact, given.unit) if given else 0)
    if gone:
        columns.notes.append(f"Read as empty for their status, whatever their length: {in_rows(gone)}.")
    if partly:
        columns.notes.append(f"Partly blocked, and read as only the length that is not: {in_rows(partly)}.")
    return lengths


def _stated_lengths(reader: LengthReader, marks: list[list[ReadLength | None]]) -> list[ReadLength | None]:
    columns, header = reader.columns, reader.table.header
    if reader.key == "length":
        return reader.read("length")
    if reader.key == "original_length":
        if header("used_length"):
            columns.notes.append(
                f"Lengths are {quoted(header(reader.key))} less {quoted(header('used_length'))}."
            )
        pairs = zip(reader.read(reader.key), reader.read("used_length"), strict=True)
        return [
            new._replace(exact=new.exact - max(used.exact, -used.exact)) if new and used else new
            for new, used in pairs
        ]
    columns.notes.append(
        f"Lengths are what lies between {quoted(header('inner_mark'))} and {quoted(header('outer_mark'))}."
    )
    for row, cell in zip(columns.row_numbers, columns.cells("inner_mark"), strict=True):
        if is_nothing(cell):
            columns.refuse(row, "inner_mark", blank_cell(cell, "two marks"))
    return [
        outer._replace(exact=max(outer.exact - inner.exact, inner.exact - outer.exact))
        if outer and inner
        else None
        for outer, inner in zip(*marks, strict=True)
    ]


def _printed_marks(reader: LengthReader, marks: list[list[ReadLength | None]]) -> dict[str, list[int | None]]:
    """Marks are what is printed on the cable, so those in another unit than the site's are of no use."""
    if any(mark and mark.unit != reader.target for column in marks for mark in column):
        reader.columns.notes.append(f"The marks are not in {reader.target}, so they are not kept.")
        return {}
    keys = ("outer_mark", "inner_mark")
    if all(key in reader.table.guess for key in keys) and not reader.table.guess["outer_mark"].heading.has(
        "outer", "top"
    ):
        reader.columns.notes.append(
            f"{quoted(reader.table.header('outer_mark'))} is taken as the mark at a reel's free end."
        )
    return {
        key: [round(mark.exact) if mark else None for mark in column]
        for key, column in zip(keys, marks, strict=True)
        if key in reader.table.guess
    }

"""Turns a table's rows into reels, subitems, rates or shutdowns."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from typing import Any

from reelsite.sheets.reading import limits
from reelsite.sheets.reading.cells import identifier, is_nothing, unguarded, whole_number
from reelsite.sheets.reading.column import ColumnReader
from reelsite.sheets.reading.dates import read_dates
from reelsite.sheets.reading.lengths import read_lengths
from reelsite.sheets.reading.rates import read_rates
from reelsite.sheets.reading.sheet import Rounding, Sheet
from reelsite.sheets.reading.statuses import forced_flags, reel_statuses, subitem_statuses
from reelsite.sheets.reading.table import Table
from solver.services.books.faults import BadCell, Fault, SheetError, listed, quoted
from solver.services.books.names import fold, one_spelling
from solver.services.books.rows import Kind, RateRow, ReelRow, ShutdownRow, SubitemRow


def read(table: Table, unit: str) -> Sheet[Any]:
    """Every row with its length in `unit`, or a SheetError with every fault."""
    if table.guess.faults:
        raise SheetError(table.guess.faults)
    columns = ColumnReader(table)
    _check_widths(columns)
    readers = {Kind.REELS: _reels, Kind.ORDERS: _subitems, Kind.RATES: _rates, Kind.SHUTDOWNS: _shutdowns}
    rows, rounded = readers[table.kind](columns, unit)
    if columns.faults:
        raise SheetError(columns.faults)
    headers = {key: table.header(key) for key in table.guess.columns}
    notes = [*table.notes, *table.guess.notes, *columns.notes, *_passed_over(table)]
    return Sheet(rows, headers, rounded, notes)


def _passed_over(table: Table) -> Iterable[str]:
    used = set(table.guess.columns.values())
    unused = [
        quoted(header)
        for index, header in enumerate(table.headers)
        if index not in used and any(not is_nothing(row.cells[index]) for row in table.body.rows)
    ]
    if unused:
        yield f"Columns not read: {listed(unused)}."
    if skipped := [row.number for row in table.body.skipped]:
        yield f"Rows skipped as totals, headings or footers: {listed(skipped)}."


def _check_widths(columns: ColumnReader) -> None:
    """An unquoted separator, as in 2,400, pushes the rest of its row one cell along."""
    table = columns.table
    if not table.separator:
        return
    width = len(table.headers)
    named = max(index for index, header in enumerate(table.headers) if not header.startswith("[column ")) + 1
    at = table.guess.columns.get("length", table.guess.columns.get("rate", width))
    for number, cells in table.body.rows:
        spilt = len(cells) > width or (at + 1 >= named and any(cells[named:]))
        split = (
            spilt and table.separator == "," and re.fullmatch(r"\d{1,3},\d+\S*", ",".join(cells[at : at + 2]))
        )
        if split or any(cells[width:]):
            message = f"The row has more cells than the header. A value that holds {quoted(table.separator)}"
            columns.faults.append(Fault(f"{message} needs quotation marks around it.", number))


def _names(columns: ColumnReader, key: str, parse: Callable[[str], str] = identifier) -> list[Any]:
    names = columns.stated(key, parse, "")
    return one_spelling(names) if columns.table.header(key) else names


def _refuse_repeats(columns: ColumnReader, key: str, entries: Iterable[tuple[int, Hashable, str]]) -> None:
    first: dict[Hashable, int] = {}
    refused = set()
    for row, identity, name in entries:
        if first.setdefault(identity, row) != row and row not in refused:
            refused.add(row)
            columns.refuse(row, key, f"{name} is there twice: it is also in row {first[identity]}.")


def _reels(columns: ColumnReader, unit: str) -> tuple[list[Any], list[Rounding]]:
    lengths, rounded = read_lengths(columns, unit)
    statuses = reel_statuses(columns)
    rows = columns.rows(
        ReelRow,
        reel=columns.read("reel", identifier, ""),
        cable_type=_names(columns, "cable_type"),
        plant=_names(columns, "plant"),
        length=[0 if status == "empty" else length for status, length in zip(statuses, lengths, strict=True)],
        status=statuses,
        location=columns.stated("location", unguarded, ""),
        received_on=read_dates(columns, "received_on")[0],
    )
    if gone := [row.row for row, length in zip(rows, lengths, strict=True) if row.length != length]:
        columns.notes.append(f"Read as empty for their status, whatever their length: rows {listed(gone)}.")
    numbers = ((row.row, fold(row.reel), f"Reel {row.reel}") for row in rows if row.reel)
    _refuse_repeats(columns, "reel", numbers)
    return rows, rounded


def _subitems(columns: ColumnReader, unit: str) -> tuple[list[Any], list[Rounding]]:
    lengths, rounded = read_lengths(columns, unit)
    counts = columns.read("pieces", _piece_count, 1)
    if sum(counts) > limits.MAX_ROWS:
        raise SheetError.of(f"The rows come to more than {limits.MAX_ROWS:,} pieces, the limit. Split it.")
    want_dates, order_dates = read_dates(columns, "want_date", "ordered_on")
    rows = columns.rows(
        SubitemRow,
        order=_names(columns, "order"),
        line=columns.read("line", _line, ""),
        piece=columns.read("piece_number", _piece_count, 0),
        cable_type=_names(columns, "cable_type"),
        length=lengths,
        want_date=want_dates,
        destination=_names(columns, "destination"),
        class_name=_names(columns, "class"),
        customer=columns.stated("customer", unguarded, ""),
        linkup=_names(columns, "linkup", _linkup),
        forced=forced_flags(columns),
        status=subitem_statuses(columns),
        ordered_on=order_dates,
    )
    pieces = _numbered(columns, rows, counts)
    # A row whose length or date is at fault cannot be told from another without its line.
    known = (row for row in pieces if row.order and (row.line or (row.length and row.want_date)))
    lines = ((row.row, (_line_of(row), row.piece), f"Order {row.order} line {row.line}") for row in known)
    _refuse_repeats(columns, "line" if columns.table.header("line") else "order", lines)
    return pieces, rounded


def _numbered(columns: ColumnReader, rows: Iterable[SubitemRow], counts: list[int]) -> list[SubitemRow]:
    """One subitem a piece. Rows that are alike and have no line are further pieces of one another."""
    pieces: list[SubitemRow] = []
    taken: Counter[Hashable] = Counter()
    alike = []
    # Sorted on what tells such rows apart, so that their numbers do not follow the order of the file.
    for row, count in sorted(
        zip(rows, counts, strict=True), key=lambda pair: repr(pair[0]._replace(row=0, piece=0))
    ):
        first = row.piece or 1
        if not row.line and not row.piece:
            first += taken[_line_of(row)]
            alike += [row.row] if first > 1 else []
        taken[_line_of(row)] += count
        pieces += [row._replace(piece=piece) for piece in range(first, first + count)]
    if columns.table.header("pieces") and not columns.table.header("piece_number"):
        pieces = [piece._replace(pieces=taken[_line_of(piece)]) for piece in pieces]
    if alike:
        columns.notes.append(
            f"Read as further pieces, as another row is alike: rows {listed(sorted(alike))}."
        )
    return sorted(pieces, key=lambda piece: piece.row)


def _line_of(row: SubitemRow) -> Hashable:
    return row.order, fold(row.known_line)


def _piece_count(cell: str) -> int:
    return whole_number(cell, 1, limits.MAX_PIECES)


def _line(cell: str) -> str:
    return identifier(fold(cell) if cell.isdigit() and not cell.isascii() else cell)


def _linkup(cell: str) -> str:
    """A column of yes and no would tie unrelated orders together under the label "no"."""
    if fold(cell) in ("yes", "y", "true"):
        raise BadCell(f"{quoted(cell)} does not say what goes together. Give each linkup a label of its own.")
    return "" if fold(cell) in ("no", "n", "false", "0", "0.0", "na") else identifier(cell)


def _rates(columns: ColumnReader, unit: str) -> tuple[list[Any], list[Rounding]]:
    rates, rounded = read_rates(columns, unit)
    days = columns.read("transit_days", lambda cell: whole_number(cell, 0, 365))
    plants, destinations = _names(columns, "plant"), _names(columns, "destination")
    rows = columns.rows(RateRow, plant=plants, destination=destinations, rate=rates, transit_days=days)
    lanes = (
        (r.row, (r.plant, r.destination), f"{r.plant} to {r.destination}")
        for r in rows
        if r.plant and r.destination
    )
    _refuse_repeats(columns, "destination", lanes)
    return rows, rounded


def _shutdowns(columns: ColumnReader, _unit: str) -> tuple[list[Any], list[Rounding]]:
    first, last = read_dates(columns, "first_day", "last_day")
    reasons = columns.stated("reason", unguarded, "")
    rows = columns.rows(
        ShutdownRow, plant=_names(columns, "plant"), first_day=first, last_day=last, reason=reasons
    )
    dated = [row for row in rows if row.first_day and row.last_day]
    for row in dated:
        if row.last_day < row.first_day:
            columns.refuse(row.row, "last_day", f"{row.last_day} is before the first day, {row.first_day}.")
    starts = ((row.row, (row.plant, row.first_day), f"{row.plant} from {row.first_day}") for row in dated)
    _refuse_repeats(columns, "first_day", starts)
    return rows, []

"""Reads a table's rows, or raises every fault and question, with what each answer would give."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

from reelsite.sheets.reading.cells import identifier, is_nothing, whole_number
from reelsite.sheets.reading.column import ColumnReader
from reelsite.sheets.reading.common_fields import copied_fields, names, refuse_repeats
from reelsite.sheets.reading.currencies import keep_one_currency
from reelsite.sheets.reading.dates import read_dates
from reelsite.sheets.reading.lengths import main_key
from reelsite.sheets.reading.order_rows import read_subitems
from reelsite.sheets.reading.price_rows import read_prices
from reelsite.sheets.reading.rates import read_bases, read_rates
from reelsite.sheets.reading.reel_rows import read_reels
from reelsite.sheets.reading.sheet import Rounding, Sheet
from reelsite.sheets.reading.table import Table
from solver.engine.problem import show_length
from solver.services.books.faults import Answer, Fault, SheetError, in_rows, listed, quoted
from solver.services.books.names import fold
from solver.services.books.rows import CustomerRow, Kind, RateRow, ReelRow, ShutdownRow

_NO_ROWS = "The file has a header and no rows."
# Each answer is tried on this many rows at the top, and those around the question's own.
_TRIED_ROWS, _TRIED_QUESTIONS = 30, 10


def read(table: Table, unit: str, cable_types: Collection[str] = ()) -> Sheet[Any]:
    """Every row with its length in `unit`. A row of one of `cable_types` is never skipped as not cable."""
    guess = table.guess
    strays = [_stray_separator(table, row.number) for row in table.overfull]
    if guess.faults:
        empty = [] if guess.rows or strays else [Fault(_NO_ROWS)]
        raise SheetError(_with_outcomes(table, unit, [*empty, *guess.faults, *strays]))
    columns = ColumnReader(table)
    rows, rounded = _rows(columns, unit, cable_types)
    if faults := [*strays, *columns.faults]:
        raise SheetError(_with_outcomes(table, unit, faults))
    notes = [*table.notes, *guess.notes, *columns.notes, *_passed_over(table)]
    return Sheet(rows, {key: table.header(key) for key in guess.taken}, rounded, notes)


def _rows(columns: ColumnReader, unit: str, cable_types: Collection[str]) -> tuple[list[Any], list[Rounding]]:
    _check_split_numbers(columns)
    match columns.table.kind:
        case Kind.REELS:
            return read_reels(columns, unit, cable_types)
        case Kind.ORDERS:
            return read_subitems(columns, unit, cable_types)
        case Kind.RATES:
            return _rates(columns, unit)
        case Kind.CUSTOMERS:
            return _customers(columns), []
        case Kind.SHUTDOWNS:
            return _shutdowns(columns), []
    return read_prices(columns, unit)


def _passed_over(table: Table) -> Iterable[str]:
    guess = table.guess
    if not guess.rows:
        yield _NO_ROWS
    used = guess.read
    unused = [
        quoted(header)
        for index, header in enumerate(table.headers)
        if index not in used and any(not is_nothing(row.cells[index]) for row in guess.rows)
    ]
    if unused:
        yield f"Columns not read: {listed(unused)}."
    if skipped := sorted(row.number for row in guess.skipped + table.headings):
        yield f"Skipped as totals, headings or footers: {in_rows(skipped)}."


def _stray_separator(table: Table, row: int) -> Fault:
    mark = "a tab" if table.separator == "\t" else quoted(table.separator)
    return Fault(
        f"The row has more cells than the header: a value holds the separator, {mark}. "
        "Take it out, or put quotation marks around the value.",
        row,
    )


def _check_split_numbers(columns: ColumnReader) -> None:
    """An unquoted 2,400 pushes the rest of its row one cell along, which spare commas at the end can hide."""
    table = columns.table
    if table.separator != "," or main_key(table) not in table.guess:
        return
    width, at = len(table.headers), table.guess.columns[main_key(table)]
    named = max(index for index, header in enumerate(table.headers) if not header.startswith("[column ")) + 1
    for number, cells in columns.body:
        spilt = len(cells) > width or (at + 1 >= named and any(cells[named:]))
        if spilt and re.fullmatch(r"\d{1,3},\d+\S*", ",".join(cells[at : at + 2])):
            columns.faults.append(_stray_separator(table, number))


def _rates(columns: ColumnReader, unit: str) -> tuple[list[RateRow], list[Rounding]]:
    keep_one_currency(columns, "rate")
    rates, rounded = read_rates(columns, "rate", unit, read_bases(columns, "rate", unit))
    rows = columns.rows(
        RateRow,
        plant=names(columns, "plant"),
        destination=names(columns, "destination"),
        rate=rates,
        transit_days=columns.read("transit_days", lambda cell: whole_number(cell, 0, 365)),
    )
    named = (row for row in rows if row.plant and row.destination)
    lanes = ((row.row, (row.plant, row.destination), f"{row.plant} to {row.destination}") for row in named)
    refuse_repeats(columns, "destination", lanes)
    return rows, rounded


def _customers(columns: ColumnReader) -> list[CustomerRow]:
    rows = columns.rows(
        CustomerRow,
        class_name=columns.stated("class", identifier, ""),
        max_age_weeks=columns.stated("max_age_weeks", lambda cell: whole_number(cell, 1, 5_200), 0),
        **copied_fields(columns),
    )
    refuse_repeats(
        columns, "customer", ((it.row, fold(it.customer), it.customer) for it in rows if it.customer)
    )
    return rows


def _shutdowns(columns: ColumnReader) -> list[ShutdownRow]:
    first, last = read_dates(columns, "first_day", "last_day")
    rows = columns.rows(
        ShutdownRow, plant=names(columns, "plant"), first_day=first, last_day=last, **copied_fields(columns)
    )
    dated = [row for row in rows if row.first_day and row.last_day]
    for row in dated:
        if row.last_day < row.first_day:
            columns.refuse(row.row, "last_day", f"{row.last_day} is before the first day, {row.first_day}.")
    starts = ((row.row, (row.plant, row.first_day), f"{row.plant} from {row.first_day}") for row in dated)
    refuse_repeats(columns, "first_day", starts)
    return rows


def _with_outcomes(table: Table, unit: str, faults: list[Fault]) -> list[Fault]:
    """Reads a question's sample rows under each of its answers, so that the user can see which is true."""
    tried = [fault for fault in faults if fault.answers][:_TRIED_QUESTIONS]
    if table.kind not in (Kind.REELS, Kind.ORDERS):
        return faults
    shown = {}
    for fault in tried:
        numbers = [number for number, _ in fault.samples] or [fault.row or 0]
        near = {number - back for number in numbers for back in range(_TRIED_ROWS)}
        rows = [row for at, row in enumerate(table.rows) if at < _TRIED_ROWS or row.number in near]
        part = replace(table, rows=rows)
        answers = (replace(it, outcome=_outcome(part, unit, it, numbers)) for it in fault.answers)
        shown[id(fault)] = replace(fault, answers=tuple(answers))
    return [shown.get(id(fault), fault) for fault in faults]


def _outcome(table: Table, unit: str, answer: Answer, numbers: list[int]) -> str:
    table = replace(table, options=table.options.answered(answer.settings))
    if table.guess.missing or not any(numbers):
        return ""
    columns = ColumnReader(table)
    by_number = defaultdict(list)
    for row in _rows(columns, unit, ())[0]:
        by_number[row.row].append(row)
    if any(fault.answers or fault.row in numbers or not fault.row for fault in columns.faults):
        return ""
    return "; ".join(
        _described(by_number[n], unit) if n in by_number else f"row {n} skipped" for n in numbers
    )


def _described(rows: list[Any], unit: str) -> str:
    row = rows[0]
    name = row.reel if isinstance(row, ReelRow) else row.order
    if row.status in ("empty", "shipped", "cancelled"):
        return f"{name} {row.status}"
    text = (
        f"{name} {f'{len(rows)} × ' if rows[1:] else ''}{show_length(row.length, unit)} of {row.cable_type}"
    )
    if isinstance(row, ReelRow):
        text += f" at {row.plant}" if row.plant else ""
    else:
        text += f" by {row.want_date}" if row.want_date else " now"
    return f"{text}, {row.status.replace('_', ' ')}" if row.status in ("on_hold", "expected") else text

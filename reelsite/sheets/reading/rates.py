"""Freight rates and prices, which are kept for one unit of the site's length, to four decimals."""

from __future__ import annotations

import re
from decimal import Decimal

from reelsite.sheets.reading.column import ColumnReader
from reelsite.sheets.reading.headers import heading
from reelsite.sheets.reading.lengths import read_unit_column
from reelsite.sheets.reading.numbers import MARKS, Amount, decimal_mark
from reelsite.sheets.reading.sheet import Rounding
from reelsite.sheets.reading.units import METRES
from solver.services.books.faults import BadCell, quoted

MAX_RATE = 100_000
_PLACES = Decimal("0.0001")


def read_rates(columns: ColumnReader, key: str, target: str) -> tuple[list[Decimal], list[Rounding]]:
    table = columns.table
    general = heading(table.header(key)).unit or table.options.unit or target
    if general not in METRES:
        columns.refuse(0, key, f"{key.title()}s must be per ft, kft, m or km, not per {general}.")
        general = target
    if key == "price" and not (heading(table.header(key)).unit or table.options.unit or table.header("unit")):
        columns.notes.append(f"The file states no unit, so its prices are read as per {target}.")
    units = [unit or general for unit in read_unit_column(columns)]
    given = [rate or Decimal(0) for rate in read_money(columns, key)]
    rates, rounded = [], []
    for row, value, unit in zip(columns.row_numbers, given, units, strict=True):
        ratio = METRES[target] / METRES[unit]
        exact = value * ratio.numerator / ratio.denominator
        rates.append(rate := exact.quantize(_PLACES))
        if rate != exact:
            rounded.append(Rounding(row, f"{value.normalize():f} per {unit}", f"{rate} per {target}"))
    return rates, rounded


def read_money(columns: ColumnReader, key: str) -> list[Decimal | None]:
    table = columns.table
    amounts = filter(None, map(_money, columns.cells(key)))
    mark = MARKS.get(table.options.decimal_mark) or decimal_mark(amounts, table.separator, lengths=False)
    return columns.read(key, lambda cell: _rate(cell, mark), needed=table.guess.fields[key].required)


def _rate(cell: str, mark: str) -> Decimal:
    amount = _money(cell)
    if amount is None or amount.suffix or not 0 <= (value := amount.value(mark)) < MAX_RATE:
        raise BadCell(f"{quoted(cell)} is not a number of zero or more, and under {MAX_RATE:,}.")
    return value


def _money(cell: str) -> Amount | None:
    return Amount.of(cell.strip("$€£ ") if re.search("[$€£]", cell) else cell)

"""Freight rates and prices, which are kept for one unit of the site's length, to four decimals."""

from __future__ import annotations

import re
from decimal import Decimal

from reelsite.sheets.reading.cells import word
from reelsite.sheets.reading.column import ColumnReader
from reelsite.sheets.reading.headers import heading
from reelsite.sheets.reading.lengths import read_unit_column
from reelsite.sheets.reading.numbers import MARKS, WrittenNumber, decimal_mark
from reelsite.sheets.reading.sheet import Rounding
from reelsite.sheets.reading.units import METRES
from reelsite.sheets.reading.vocabulary import UNIT_WORDS
from solver.services.books.faults import BadCell, quoted

MAX_RATE = 100_000
_PLACES = Decimal("0.0001")
_POWER_OF_TEN = "1[,. ]?000|100|10|1"
_PER = re.compile(rf"(?:\b(?:per|pro|je|par|por)|/) ?({_POWER_OF_TEN})(?![\d.,])([a-z]*)", re.IGNORECASE)

# The length that an amount is for, such as 100 m.
Basis = tuple[int, str]


def read_bases(columns: ColumnReader, key: str, target: str) -> list[Basis]:
    table = columns.table
    per, in_header = _PER.search(table.header(key)), heading(table.header(key)).unit
    stated = in_header or (per and UNIT_WORDS.get(word(per[2]))) or table.options.unit
    if (general := stated or target) not in METRES:
        columns.refuse(0, key, f"{key.title()}s must be per ft, kft, m or km, not per {general}.")
        general = target
    pers: list[Basis] = columns.read("price_unit", _basis, (0, ""))
    if key == "price" and not (stated or table.header("unit") or any(unit for _, unit in pers)):
        columns.notes.append(f"The file states no unit, so its prices are read as per {target}.")
    # "Per 1000 ft" is already in the header's unit, as kft.
    count = int(re.sub(r"\D", "", per[1])) if per and in_header not in ("kft", "km") else 1
    return [
        (own_count or count, own_unit or unit or general)
        for (own_count, own_unit), unit in zip(pers, read_unit_column(columns), strict=True)
    ]


def _basis(cell: str) -> Basis:
    """A number of units, a unit, or both."""
    match = re.fullmatch(f"(?:({_POWER_OF_TEN})(?:[.,]0{{1,2}})?)? ?(\\D*)", cell)
    if not match or (match[2] and UNIT_WORDS.get(word(match[2])) not in METRES):
        raise BadCell(f"{quoted(cell)} is not a length that a price is for, such as 1, 100, ft or 1000 m.")
    return int(re.sub(r"\D", "", match[1] or "0")), UNIT_WORDS.get(word(match[2]), "")


def read_rates(
    columns: ColumnReader, key: str, target: str, bases: list[Basis]
) -> tuple[list[Decimal], list[Rounding]]:
    given = [rate or Decimal(0) for rate in read_money(columns, key)]
    rates, rounded = [], []
    for row, value, (count, unit) in zip(columns.row_numbers, given, bases, strict=True):
        ratio = METRES[target] / METRES[unit] / count
        exact = value * ratio.numerator / ratio.denominator
        rates.append(rate := exact.quantize(_PLACES))
        if rate != exact:
            basis = unit if count == 1 else f"{count:,} {unit}"
            rounded.append(Rounding(row, f"{value.normalize():f} per {basis}", f"{rate} per {target}"))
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


def _money(cell: str) -> WrittenNumber | None:
    return WrittenNumber.of(cell.strip("$€£ ") if re.search("[$€£]", cell) else cell)

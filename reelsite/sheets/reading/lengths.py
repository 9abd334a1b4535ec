"""Reads lengths: finds their unit, converts them exactly, and rounds once."""

from __future__ import annotations

import math
import re
from decimal import Decimal
from fractions import Fraction

from reelsite.sheets.reading.cells import is_nothing, keyword
from reelsite.sheets.reading.column import ColumnReader
from reelsite.sheets.reading.headers import UNIT_WORDS, heading
from reelsite.sheets.reading.numbers import MARKS, Amount, decimal_mark
from reelsite.sheets.reading.sheet import Rounding
from reelsite.sheets.reading.table import Table
from solver.engine.problem import MAX_LENGTH
from solver.services.books.faults import BadCell, quoted
from solver.services.books.names import fold
from solver.services.books.rows import Kind

METRES = {"ft": Fraction("0.3048"), "kft": Fraction("304.8"), "m": Fraction(1), "km": Fraction(1000)}
_UNIT_IN_TITLE = re.compile(
    r"(?:\b(?:in|units?|uom|lengths?)\b[ :=]*|[(\[]|^)(k?ft|feet|k?m|(?:kilo)?met(?:er|re)s)\b(?=$|[ .,;)\]])"
)


def stated_unit(table: Table) -> str:
    """Gives "m" if the file's lengths are said to be metric, "ft" if any is said not to be, else ""."""
    if table.guess.faults:
        return ""
    suffixes = {amount.suffix for cell in set(table.cells("length")) if (amount := Amount.of(cell))}
    words = suffixes | {fold(cell).rstrip(".") for cell in set(table.cells("unit"))}
    units = {UNIT_WORDS[word] for word in words if word in UNIT_WORDS}
    units = units or {_unit_of_table(table)[0]} & set(METRES)
    return "" if not units else "m" if units <= {"m", "km"} else "ft"


def _unit_of_table(table: Table) -> tuple[str, str]:
    """The unit that holds for the whole column, and where it was found if not in its header."""
    if unit := heading(table.header("length") or table.header("rate")).unit or table.options.unit:
        return unit, ""
    found = {
        UNIT_WORDS[word]: " ".join(filter(None, row.cells))
        for row in table.titles + table.body.skipped
        for word in _UNIT_IN_TITLE.findall(fold(" ".join(filter(None, row.cells))))
    }
    found = found or {
        head.unit: header
        for header in table.headers
        if "length" in (head := heading(header)).words and head.unit in METRES
    }
    return found.popitem() if len(found) == 1 else ("", "")


def read_lengths(columns: ColumnReader, target: str) -> tuple[list[int], list[Rounding]]:
    """Whole lengths in `target`, which is also the unit of a file that states none."""
    table = columns.table
    amounts: list[Amount | None] = columns.read("length", _amount)
    units = _units(columns, amounts, target)
    small = {amount for amount, unit in zip(amounts, units, strict=True) if amount and unit in ("ft", "m")}
    mark = MARKS.get(table.options.decimal_mark) or decimal_mark(
        small, table.separator, lengths=True, unit_known=bool(stated_unit(table))
    )
    if mark and not table.options.decimal_mark:
        _note_reading(columns, amounts, small, mark)

    lengths, rounded = [], []
    for row, amount, unit in zip(columns.row_numbers, amounts, units, strict=True):
        length = 0
        try:
            if amount and unit:
                value = _value(amount, unit, mark)
                length, exact = _converted(value, unit, target, table.kind)
                if not exact:
                    rounded.append(Rounding(row, f"{value.normalize():,f} {unit}", f"{length:,} {target}"))
        except BadCell as error:
            columns.refuse(row, "length", str(error), error.setting)
        lengths.append(length)
    return lengths, rounded


def read_unit_column(columns: ColumnReader) -> list[str]:
    return columns.read("unit", lambda cell: keyword(cell, UNIT_WORDS, "ft, kft, m or km"), "")


def _amount(cell: str) -> Amount:
    amount = Amount.of(cell)
    if amount is None or not amount.marks:
        raise BadCell(f"{quoted(cell)} is not a number.")
    if amount.suffix and amount.suffix not in UNIT_WORDS:
        raise BadCell(f"{quoted(cell)} is not a length in ft, kft, m or km.")
    return amount


def _units(columns: ColumnReader, amounts: list[Amount | None], target: str) -> list[str]:
    """Each row's unit: from its cell, the unit column, the header, the title, or else `target`."""
    table = columns.table
    in_column = read_unit_column(columns)
    in_cell = [UNIT_WORDS.get(amount.suffix, "") if amount else "" for amount in amounts]
    in_header = heading(table.header("length")).unit
    general, source = _unit_of_table(table)
    if general and general not in METRES:
        columns.refuse(0, "length", f"Lengths must be in ft, kft, m or km, not {general}.")
        return [""] * len(amounts)
    elsewhere = {*in_cell, *in_column} - {"", target}
    units, assumed = [], False
    for row, amount, own, beside, written in zip(
        columns.row_numbers, amounts, in_cell, in_column, table.cells("unit"), strict=True
    ):
        if beside and (own or in_header) not in ("", beside):
            columns.refuse(
                row, "unit", f"The unit is {beside} here, but {own or in_header} in the length column."
            )
        elif amount and not (own or general) and is_nothing(written) and elsewhere:
            message = f"This length has no unit, while others are in {min(elsewhere)}. Give each its unit."
            columns.refuse(row, "length", message, setting="unit")
        assumed = assumed or not (own or beside)
        units.append(own or beside or general or target)
    if assumed and source:
        columns.notes.append(f"Lengths are read in {general}, going by {quoted(source)}.")
    elif assumed and not general:
        columns.notes.append(f"The file states no unit, so its lengths are read in {target}.")
    return units


def _note_reading(columns: ColumnReader, amounts: list[Amount | None], small: set[Amount], mark: str) -> None:
    """A comma between thousands is what everyone expects. Any other reading is worth a line."""
    for amount in amounts:
        if amount in small and amount and amount.two_ways and mark == ",":
            columns.notes.append(
                f"Numbers such as {amount.digits} are read as {amount.value(mark).normalize():f}."
            )
            return


def _value(amount: Amount, unit: str, mark: str) -> Decimal:
    if amount.digits.isdigit() and not amount.negative:
        return Decimal(amount.digits)
    if unit in ("kft", "km") and (two_ways := amount.two_ways):
        mark = two_ways[2]  # no cable is a thousand kilometres long
    return amount.value(mark)


def _converted(value: Decimal, unit: str, target: str, kind: Kind) -> tuple[int, bool]:
    """Orders round up and reels down, so that what fits on paper fits on the floor."""
    if value < 0 or (value == 0 and kind is Kind.ORDERS):
        least = "above zero" if kind is Kind.ORDERS else "zero or more"
        raise BadCell(f"The length is {value.normalize():f}, and must be {least}.")
    exact = value if unit == target else Fraction(value) * METRES[unit] / METRES[target]
    length = math.ceil(exact) if kind is Kind.ORDERS else math.floor(exact)
    if length > MAX_LENGTH:
        raise BadCell(f"{value.normalize():,f} {unit} is longer than {MAX_LENGTH:,} {target}, the limit.")
    return length, length == exact

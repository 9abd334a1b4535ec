"""Reads lengths: finds their unit, converts them exactly, and rounds once."""

from __future__ import annotations

import math
import re
from bisect import bisect
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from reelsite.sheets.reading.cells import is_nothing, split_count, word
from reelsite.sheets.reading.column import ColumnReader
from reelsite.sheets.reading.grid import Row
from reelsite.sheets.reading.headers import LENGTH_SOURCES, LENGTHS, heading
from reelsite.sheets.reading.numbers import MARKS, WrittenNumber, decimal_mark
from reelsite.sheets.reading.sheet import Rounding
from reelsite.sheets.reading.table import Table
from reelsite.sheets.reading.units import METRES, UNIT_NAMES
from reelsite.sheets.reading.vocabulary import COUNT_UNITS, PACKAGE_UNITS, UNIT_WORDS, plain
from solver.engine.problem import MAX_LENGTH, show_length
from solver.services.books.faults import Answer, BadCell, choice_of, quoted
from solver.services.books.names import fold
from solver.services.books.rows import Kind

Exact = int | Fraction
# No cable is ordered or stocked only in lengths under this many feet or metres.
_TOO_SHORT = 20
_UNIT_IN_TITLE = re.compile(
    r"(?:\b(?:in|en|units?|uom|lengths?|einheit)\b[ :=]*|[(\[]|^)"
    r"(k?ft|feet|pies|pieds|k?m|(?:kilo)?met(?:ers?n?|res|ros)|(?<=lengths in )yards)\b(?=$|[ .,;)\]])"
)
_THOUSAND_FEET = re.compile(r"\bthousands? (?:of )?(?:ft|feet)\b|(?<=in )1,?000s? ?(?:ft|feet)\b|\bmft\b")
_CAPITAL_M = re.compile(r"[(\[]M[)\]]")
WHICH_UNIT = choice_of("unit", UNIT_NAMES)


class ReadLength(NamedTuple):
    """`exact` is in the unit that is wanted, and `unit` is the one that the file gave."""

    exact: Exact
    unit: str
    pieces: int | None = None  # the 3 of "3 × 900"


def main_key(table: Table) -> str:
    """The field whose column a file's unit and its faults of length belong to."""
    return next((key for key in (*LENGTH_SOURCES, "rate", "price") if key in table.guess), "length")


def stated_unit(table: Table) -> str:
    """Gives "m" if the file's lengths are said to be metric, "ft" if any is said not to be, else ""."""
    if table.guess.missing:
        return ""
    columns = ColumnReader(table)
    key = main_key(table)
    suffixes = {
        amount.suffix
        for cell in set(columns.cells(key))
        if (amount := WrittenNumber.of(split_count(cell)[1]))
    }
    said = table.options.meanings(table.header("unit") or table.header(key))
    words = suffixes | set(map(word, set(columns.cells("unit"))))
    units = {said.get(text) or UNIT_WORDS.get(text, "") for text in words} & METRES.keys()
    units = units or {_unit_of_table(table)[0], *_units_of_groups(table, columns.row_numbers)} & METRES.keys()
    return "" if not units else "m" if units <= {"m", "km"} else "ft"


def _unit_in_header(table: Table, header: str) -> str:
    unit = heading(header).unit
    said = table.options.meanings(table.header(main_key(table))).get(unit, "")
    return said if said in METRES and _CAPITAL_M.search(header) else unit


def _unit_of_table(table: Table) -> tuple[str, str]:
    """The unit that holds for the whole column, and where it was found if not in its header."""
    if unit := _unit_in_header(table, table.header(main_key(table))) or table.options.unit:
        return unit, ""
    found = {
        unit: _text_of(row) for row in table.titles + table.guess.skipped for unit in _units_in(_text_of(row))
    }
    read = {table.header(key) for key in LENGTHS}
    found = found or {
        head.unit: header
        for header in table.headers
        if (head := heading(header)).unit in METRES and ("length" in head.joined or header in read)
    }
    return found.popitem() if len(found) == 1 else ("", "")


def _units_of_groups(table: Table, row_numbers: list[int]) -> list[str]:
    """For each row, the unit in its group's heading. The header's unit and the user's go before it."""
    if not table.headings or table.options.unit or _unit_in_header(table, table.header(main_key(table))):
        return [""] * len(row_numbers)
    found: dict[int, set[str]] = {}
    for row in table.headings:
        # A lone M is more likely an aisle.
        said = _units_in(re.sub(r"^[Mm]\b", "", _text_of(row)))
        found.setdefault(bisect(row_numbers, row.number), set()).update(said)
    units, unit = [], ""
    for at in range(len(row_numbers)):
        if at in found:
            unit = min(found[at]) if len(found[at]) == 1 and found[at] <= METRES.keys() else ""
        units.append(unit)
    return units


def _text_of(row: Row) -> str:
    return " ".join(filter(None, row.cells))


def _units_in(title: str) -> set[str]:
    texts = _UNIT_IN_TITLE.findall(_THOUSAND_FEET.sub("kft", plain(fold(title))))
    return {UNIT_WORDS.get(text.removesuffix("n"), text) for text in texts}


def read_unit_column(columns: ColumnReader) -> list[str]:
    """Blank where the unit is that of a count, and so not the length's."""
    header = columns.table.header("unit")
    said = columns.table.options.meanings(header)
    counted = bool(columns.table.guess.taken.keys() & {"pieces", "total_length", "open_pieces"})

    def parse(cell: str) -> str:
        if (unit := said.get(word(cell)) or UNIT_WORDS.get(word(cell))) in METRES:
            return str(unit)
        if counted and word(cell) in COUNT_UNITS | PACKAGE_UNITS:
            return ""
        meanings = UNIT_NAMES | (
            {"not_cable": "Such rows are not cable"} if "cable_type" in columns.table.guess else {}
        )
        raise BadCell(
            f"{quoted(cell)} is not a unit of length: ft, kft, m or km.",
            [Answer(label, (("means", f"{header}:{cell}={key}"),)) for key, label in meanings.items()],
        )

    return columns.read("unit", parse, "")


class LengthReader:
    """A file's columns of lengths share their unit and their decimal mark. `target` is the unit wanted."""

    def __init__(self, columns: ColumnReader, target: str) -> None:
        self.columns, self.target, self.table = columns, target, columns.table
        self.key = main_key(self.table)
        self.rounded: list[Rounding] = []
        taken = self.table.guess.taken
        self._amounts: dict[int, list[tuple[WrittenNumber, int | None] | None]] = {
            index: columns.read_at(index, partial(_amount, self.table.kind))
            for key in LENGTHS
            for index in taken.get(key, ())
        }
        self._in_column = read_unit_column(columns)
        self._units = self._main_units()
        self._check_m_is_metres()
        self._mark = self._decimal_mark()

    def read(self, key: str) -> list[ReadLength | None]:
        """None where the cell is blank or at fault. A field's several columns are added up."""
        lengths: list[ReadLength | None] = [None] * len(self._units)
        for index in self.table.guess.taken.get(key, ()):
            more = self._read_at(index, key)
            lengths = [
                one._replace(exact=one.exact + other.exact) if one and other else one or other
                for one, other in zip(lengths, more, strict=True)
            ]
        if key == self.key:
            self._check_not_thousands(lengths)
        elif key in ("shipped_length", "blocked_length") and not any(it and it.exact > 0 for it in lengths):
            # A ledger writes what has gone with a minus.
            return [it._replace(exact=-it.exact) if it else None for it in lengths]
        return lengths

    def whole(self, row: int, exact: Exact, unit: str) -> int:
        """Orders round up and reels down, so that what fits on paper fits on the floor."""
        length = math.ceil(exact) if self.table.kind is Kind.ORDERS else math.floor(exact)
        if length > MAX_LENGTH:
            limit = show_length(MAX_LENGTH, self.target)
            self.columns.refuse(
                row, self.key, f"{self.shown(exact, unit)} is longer than {limit}, the limit."
            )
        elif length != exact:
            self.rounded.append(Rounding(row, self.shown(exact, unit), show_length(length, self.target)))
        return length

    def shown(self, exact: Exact, unit: str) -> str:
        """In the file's own unit."""
        value = exact * METRES[self.target] / METRES[unit]
        return f"{(Decimal(round(value * 10**9)) / 10**9).normalize():,f} {unit}"

    def _read_at(self, index: int, key: str) -> list[ReadLength | None]:
        in_header = _unit_in_header(self.table, self.table.headers[index])
        if key != self.key and in_header and in_header not in METRES:
            self.columns.refuse(0, key, f"Lengths must be in ft, kft, m or km, not {in_header}.")
            return [None] * len(self._units)
        known: dict[object, ReadLength] = {}
        lengths: list[ReadLength | None] = []
        rows = zip(self.columns.row_numbers, self._amounts[index], self._units, self._in_column, strict=True)
        for row, given, unit, beside in rows:
            if given and key != self.key:
                unit = self._own_unit(given[0], index) or in_header or beside or unit
            try:
                if given and unit and (given, unit) not in known:
                    known[given, unit] = ReadLength(self._exact(given[0], unit), unit, given[1])
            except BadCell as error:
                self.columns.refuse(row, key, str(error), error.answers)
            lengths.append(known.get((given, unit)))
        return lengths

    def _exact(self, amount: WrittenNumber, unit: str) -> Exact:
        value: Exact
        if amount.digits.isdigit() and not amount.negative:
            value = int(amount.digits)
        elif unit in ("kft", "km") and (two_ways := amount.two_ways):
            value = Fraction(amount.value(two_ways[2]))  # no cable is a thousand kilometres long
        else:
            value = Fraction(amount.value(self._mark))
        return value if unit == self.target else value * METRES[unit] / METRES[self.target]

    def _own_unit(self, amount: WrittenNumber, index: int) -> str:
        if not amount.suffix:
            return ""
        said = self.table.options.meanings(self.table.headers[index]).get(amount.suffix, "")
        return said if said in METRES else UNIT_WORDS[amount.suffix]

    def _main_units(self) -> list[str]:
        """Each row's unit: from its cell, the unit column, the header, a heading, a title, or the target."""
        columns, index = self.columns, self.table.guess.columns[self.key]
        amounts = self._amounts[index]
        in_cell = [self._own_unit(given[0], index) if given else "" for given in amounts]
        in_header = _unit_in_header(self.table, self.table.header(self.key))
        general, source = _unit_of_table(self.table)
        if general and general not in METRES:
            columns.refuse(0, self.key, f"Lengths must be in ft, kft, m or km, not {general}.")
            return [""] * len(amounts)
        # Beside a cut length that has its own unit, the unit column is that of the line's quantity.
        shared = self.key != "length" or not self.table.guess.taken.keys() & {"total_length", "open_length"}
        in_group = _units_of_groups(self.table, columns.row_numbers)
        elsewhere = {*in_cell, *self._in_column, *in_group} - {"", self.target}
        units, assumed = [], False
        for row, amount, own, beside, above, written in zip(
            columns.row_numbers,
            amounts,
            in_cell,
            self._in_column,
            in_group,
            columns.cells("unit"),
            strict=True,
        ):
            if beside and (own or in_header) not in ("", beside):
                if shared:
                    columns.refuse(
                        row,
                        "unit",
                        f"The unit is {beside} here, but {own or in_header} in the length column.",
                    )
                beside = ""
            elif (
                amount
                and not (own or general or beside or above)
                and elsewhere
                and (is_nothing(written) or word(written) in COUNT_UNITS | PACKAGE_UNITS)
            ):
                columns.refuse(
                    row,
                    self.key,
                    f"This length has no unit, while others are in {min(elsewhere)}.",
                    WHICH_UNIT,
                )
            assumed = assumed or bool(amount and not (own or beside or above))
            units.append(own or beside or above or general or self.target)
        if assumed and source:
            columns.notes.append(f"Lengths are read in {general}, going by {quoted(source)}.")
        elif assumed and not general:
            columns.notes.append(f"The file states no unit, so its lengths are read in {self.target}.")
        return units

    def _check_m_is_metres(self) -> None:
        """To the cable trade in the United States, M is a thousand feet."""
        key = "unit" if self.table.header("unit") else self.key
        header = self.table.header(key)
        if "m" in self.table.options.meanings(header):
            return
        cells = self.columns.cells(key)
        if key == self.key and _CAPITAL_M.search(header):
            cells = [f"{cell}M" for cell in cells]
        amounts = self._amounts[self.table.guess.columns[self.key]]
        among_feet = {"ft", "kft"} & {unit for unit, given in zip(self._units, amounts, strict=True) if given}
        sizes = {
            at: given[0].roughly("")
            for at, (cell, given) in enumerate(zip(cells, amounts, strict=True))
            if given and cell.endswith(("M", "m")) and re.fullmatch(r"[\d.,' x×]*[Mm]", cell)
        }
        # A small m is metres, unless there are too few of them for a cable among feet.
        rows = [at for at, n in sizes.items() if cells[at][-1] == "M" or (among_feet and 0 < n < _TOO_SHORT)]
        values = [sizes[at] for at in rows]
        if rows and (among_feet or (self.target == "ft" and 0 < max(values, default=0) < _TOO_SHORT)):
            answers = [Answer(UNIT_NAMES[unit], (("means", f"{header}:M={unit}"),)) for unit in ("kft", "m")]
            message = '"M" may be metres or, where cable is sold by the foot, a thousand feet.'
            self.columns.refuse(self.columns.row_numbers[rows[0]], key, message, answers)

    def _check_not_thousands(self, lengths: list[ReadLength | None]) -> None:
        values = [length.exact for length in lengths if length]
        small = values and max(values) < _TOO_SHORT and any(value % 1 for value in values)
        if small and not stated_unit(self.table):
            message = (
                f"The file states no unit, and no length is over {_TOO_SHORT}: they may be in km or kft."
            )
            self.columns.refuse(0, self.key, message, WHICH_UNIT)

    def _decimal_mark(self) -> str:
        if given := MARKS.get(self.table.options.decimal_mark):
            return given
        small = {
            given[0]: None
            for amounts in self._amounts.values()
            for given, unit in zip(amounts, self._units, strict=True)
            if given and unit in ("ft", "m") and not given[0].digits.isdigit()
        }
        mark = decimal_mark(
            small, self.table.separator, lengths=True, unit_known=bool(small and stated_unit(self.table))
        )
        # A comma between thousands is what everyone expects. Any other reading is worth a line.
        if mark == "," and (amount := next((amount for amount in small if amount.two_ways), None)):
            self.columns.notes.append(
                f"Numbers such as {amount.digits} are read as {amount.value(mark).normalize():f}."
            )
        return mark


def _amount(kind: Kind, cell: str) -> tuple[WrittenNumber, int | None]:
    count, text = split_count(cell)
    amount = WrittenNumber.of(text)
    if count is not None and kind is Kind.REELS:
        raise BadCell(f"{quoted(cell)} is several lengths. Give each a row and an id of its own.")
    if amount is None and re.search(r"\d\D{0,4}[+&;]\s*\d", cell):
        raise BadCell(f"{quoted(cell)} is several lengths. Give each a row of its own.")
    if amount is None or not amount.marks:
        raise BadCell(f"{quoted(cell)} is not a number.")
    if amount.suffix and amount.suffix not in UNIT_WORDS:
        raise BadCell(f"{quoted(cell)} is not a length in ft, kft, m or km.")
    return amount, count

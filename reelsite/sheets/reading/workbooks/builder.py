"""Gathers a workbook's cells as text, and stops before they outgrow the memory limit."""

from __future__ import annotations

import re
import sys
from datetime import date, timedelta
from typing import NamedTuple

from reelsite.sheets.reading import limits
from reelsite.sheets.reading.cells import DateCell, NumberCell
from reelsite.sheets.reading.grid import Grid, Row
from solver.services.books.faults import SheetError
from solver.services.books.names import tidy

# Bytes of memory, rounded up.
_SLOT, _ROW, _SHEET = 9, 250, 1_000
_MOST_CACHED = 50_000
_BUILT_IN_DATES = {*range(14, 18), 22, *range(27, 32), 36, *range(50, 59)}
_UNIT_FORMAT = re.compile(r"[#0,.]+ ?(k?ft|k?m|feet|met(?:er|re)s)\.?", re.IGNORECASE)


class NumberFormat(NamedTuple):
    """What a cell's format adds to its number: that it is a date, an id's leading zeros, or a unit."""

    is_date: bool = False
    digits: int = 0
    unit: str = ""

    @classmethod
    def of(cls, number: int, code: str | None) -> NumberFormat:
        if not code:
            return cls(is_date=number in _BUILT_IN_DATES)
        shown = re.sub(r'["\\]|_.|;.*', "", code)
        if unit := _UNIT_FORMAT.fullmatch(shown):
            return cls(unit=unit[1])
        symbols = re.sub(r'"[^"]*"|\[[^]]*]|[\\_*].|;.*', "", code).lower()
        is_date = bool(re.search("[dy]|mmm", symbols)) and not re.search("[#?]|standard", symbols)
        return cls(is_date, len(shown) if re.fullmatch("0{2,30}", shown) else 0)


PLAIN = NumberFormat()


class Workbook:
    def __init__(self) -> None:
        self.sheets: list[Worksheet] = []
        self.from_1904 = False
        self._bytes = 0
        self._cache: dict[object, str] = {}

    def add_sheet(self, name: str) -> Worksheet:
        self.spend(_SHEET)
        self.sheets.append(Worksheet(self, self.text(name)))
        return self.sheets[-1]

    def spend(self, size: int) -> None:
        self._bytes += size
        if self._bytes > limits.MAX_WORKBOOK_MEMORY:
            raise SheetError.of(
                f"The workbook's cells take more than {limits.MAX_WORKBOOK_MEMORY // limits.MB} MB of "
                "memory, the limit. Delete the sheets and columns that are not needed, or split it."
            )

    def text(self, text: str) -> str:
        text = text[: limits.MAX_TEXT]
        return self._cache.get(text) or self._keep(text, tidy(text))

    def number(self, value: float, form: NumberFormat = PLAIN) -> str:
        return self._cache.get((value, form)) or self._keep((value, form), self._shown(value, form))

    def day(self, iso: str) -> str:
        iso = iso[:10]
        return self._cache.get((iso,)) or self._keep((iso,), DateCell(iso))

    def _shown(self, value: float, form: NumberFormat) -> str:
        if form.is_date and 1 <= value < 2_900_000:
            epoch = date(1904, 1, 1) if self.from_1904 else date(1899, 12, 30)
            return DateCell(epoch + timedelta(int(value + 1e-8)))
        # Excel itself keeps 15 digits; the rest is the binary fraction's noise.
        return NumberCell(f"{f'{value:.15g}'.zfill(form.digits)} {form.unit}".rstrip())

    def _keep(self, key: object, cell: str) -> str:
        """Equal short cells share one string."""
        if len(self._cache) == _MOST_CACHED:
            self._cache.clear()
        self.spend(sys.getsizeof(cell) + 16)
        if len(key if isinstance(key, str) else cell) < 200:
            self._cache[key] = cell
        return cell


class Worksheet:
    """Rows and columns count from 0."""

    def __init__(self, book: Workbook, name: str) -> None:
        self.book, self.name = book, name
        self.hidden_rows = 0
        self._rows: dict[int, list[str]] = {}
        self._merges: list[tuple[int, int, int]] = []

    def put(self, row: int, column: int, cell: str) -> None:
        if not cell or not 0 <= column < limits.MAX_COLUMNS:
            return
        cells = self._rows.get(row)
        if cells is None:
            cells = self._rows[row] = []
            limits.check_rows(len(self._rows), allowance=limits.HEAD_ROWS)
            self.book.spend(_ROW)
        if (gap := column - len(cells)) >= 0:
            self.book.spend(_SLOT * (gap + 1))
            cells += [""] * gap
            cells.append(cell)
        else:
            cells[column] = cell

    def merge(self, top: int, bottom: int, column: int) -> None:
        if bottom > top:
            self.book.spend(_ROW)
            self._merges.append((column, top, bottom))

    def grid(self) -> Grid:
        numbers = sorted(self._rows)
        place = {row: index for index, row in enumerate(numbers)}
        # A cell merged downwards, such as an order's number beside its lines, holds for each row.
        done = (-1, -1)
        for column, top, bottom in sorted(self._merges):
            if (column, top) > done and top in place and column < len(self._rows[top]):
                done = column, bottom
                for row in numbers[place[top] + 1 : place[top] + 1 + bottom - top]:
                    if row <= bottom:
                        self.put(row, column, self._rows[top][column])
        hidden = f"{self.hidden_rows:,} hidden or filtered rows were read like the others."
        rows = [Row(row + 1, self._rows[row]) for row in numbers]
        return Grid(rows, self.name, notes=(hidden,) if self.hidden_rows else ())

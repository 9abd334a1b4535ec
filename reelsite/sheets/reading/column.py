"""Reads a table a column at a time, and gathers every fault on the way."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from reelsite.sheets.reading.cells import check_not_error, is_nothing
from reelsite.sheets.reading.headers import FIELDS
from reelsite.sheets.reading.table import Table
from solver.services.books.faults import BadCell, Fault


class ColumnReader:
    def __init__(self, table: Table) -> None:
        self.table = table
        self.row_numbers = [row.number for row in table.body.rows]
        self.faults: list[Fault] = []
        self.notes: list[str] = []
        self._required = {field.key for field in FIELDS[table.kind] if field.required}
        self._asked: set[str] = set()

    def read(self, key: str, parse: Callable[[str], Any], default: Any = None) -> list[Any]:
        """One value a row: `default` where the cell is blank or at fault."""
        if not self.table.header(key):
            return [default] * len(self.row_numbers)
        known: dict[tuple[type, str], Any] = {}
        values = []
        for row, cell in zip(self.row_numbers, self.table.cells(key), strict=True):
            seen = (type(cell), cell)
            if seen not in known:
                known[seen] = self._parse(key, cell, parse, default)
            value = known[seen]
            if isinstance(value, BadCell):
                self.refuse(row, key, str(value), value.setting)
                value = default
            values.append(value)
        return values

    def stated(self, key: str, parse: Callable[[str], Any], blank: Any) -> list[Any]:
        """Like `read`, but None throughout if the file has no such column."""
        return self.read(key, parse, blank if self.table.header(key) else None)

    def rows(self, row_type: Callable[..., Any], **fields: list[Any]) -> list[Any]:
        """One record a row, from a list of values for each of its fields."""
        names, lines = ("row", *fields), zip(self.row_numbers, *fields.values(), strict=True)
        return [row_type(**dict(zip(names, values, strict=True))) for values in lines]

    def refuse(self, row: int, key: str, message: str, setting: str = "") -> None:
        """What one setting settles for the whole file is asked once."""
        if setting not in self._asked:
            self.faults.append(Fault(message, row, self.table.header(key), setting))
        if setting:
            self._asked.add(setting)

    def _parse(self, key: str, cell: str, parse: Callable[[str], Any], default: Any) -> Any:
        if is_nothing(cell):
            found = f'"{cell}" is not a value' if cell else "The cell is empty"
            return BadCell(f"{found}, and every row needs its {key}.") if key in self._required else default
        try:
            check_not_error(cell)
            return parse(cell)
        except BadCell as error:
            return error

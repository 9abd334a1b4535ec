"""Reads a table a column at a time, and gathers every fault on the way."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import compress
from typing import TYPE_CHECKING, Any

from reelsite.sheets.reading.cells import check_not_error, is_nothing
from solver.services.books.faults import Answer, BadCell, Fault

if TYPE_CHECKING:
    from reelsite.sheets.reading.table import Table


class ColumnReader:
    def __init__(self, table: Table) -> None:
        self.table = table
        self.body = table.guess.rows
        self.row_numbers = [row.number for row in self.body]
        self.faults: list[Fault] = []
        self.notes: list[str] = []
        self._asked: dict[tuple[Answer, ...], int] = {}

    def keep(self, wanted: Sequence[bool]) -> None:
        """Reads only these rows from now on."""
        self.body = list(compress(self.body, wanted))
        self.row_numbers = [row.number for row in self.body]

    def cells(self, key: str) -> list[str]:
        """A field's column; blanks if the file has none."""
        index = self.table.guess.columns.get(key)
        return [""] * len(self.body) if index is None else [row.cells[index] for row in self.body]

    def read(
        self, key: str, parse: Callable[[str], Any], default: Any = None, needed: bool = False
    ) -> list[Any]:
        """One value a row: `default` where the cell is blank or at fault."""
        index = self.table.guess.columns.get(key)
        if index is None:
            return [default] * len(self.body)
        return self.read_at(index, parse, default, key if needed else "")

    def read_at(
        self, index: int, parse: Callable[[str], Any], default: Any = None, needed: str = ""
    ) -> list[Any]:
        """`needed` names the field, if a blank is a fault."""
        known: dict[tuple[type, str], Any] = {}
        values = []
        for number, cells in self.body:
            seen = (type(cell := cells[index]), cell)
            if seen not in known:
                known[seen] = _parse(cell, parse, default, needed)
            value = known[seen]
            if isinstance(value, BadCell):
                self._add(number, self.table.headers[index], str(value), value.answers)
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

    def refuse(self, row: int, key: str, message: str, answers: Iterable[Answer] = ()) -> None:
        self._add(row, self.table.header(key), message, tuple(answers))

    def _add(self, row: int, header: str, message: str, answers: tuple[Answer, ...]) -> None:
        """What one answer settles for the whole file is asked once."""
        asked = self._asked.get(answers, len(self.faults))
        if not (answers and asked < len(self.faults) and self.faults[asked].answers == answers):
            self._asked[answers] = len(self.faults)
            self.faults.append(Fault(message, row, header, answers))


def blank_cell(cell: str, field: str) -> str:
    found = f'"{cell}" is not a value' if cell else "The cell is empty"
    return f"{found}, and every row needs its {field}."


def _parse(cell: str, parse: Callable[[str], Any], default: Any, needed: str) -> Any:
    if is_nothing(cell):
        return BadCell(blank_cell(cell, needed)) if needed else default
    try:
        check_not_error(cell)
        return parse(cell)
    except BadCell as error:
        return error.with_traceback(None)

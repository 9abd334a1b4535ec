"""Reads CSV and other delimited text, working out the separator."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache

from reelsite.sheets.reading import limits
from reelsite.sheets.reading.grid import Grid, Row, filled_rows
from solver.services.books.faults import SheetError
from solver.services.books.names import tidy

_SEPARATORS = "\t;|,"
_SAMPLE = 40_000


def read_delimited(text: str, notes: tuple[str, ...]) -> Grid:
    declared = re.match(r'"?sep=(.)"?[\r\n]', text, re.IGNORECASE)
    separator = declared[1] if declared else max(_SEPARATORS, key=lambda mark: _regularity(text, mark))
    _check_rows(text, separator)
    return Grid(filled_rows(_rows(text, separator)), separator=separator, notes=notes)


def overfull_rows(names: list[str], rows: list[Row]) -> list[Row]:
    """Those with a stray separator in a value, which pushes the rest of the row one cell along."""
    width = len(names)
    wide = [row for row in rows if len(row.cells) > width]
    if not wide:
        return []
    named = max(index for index, name in enumerate(names) if name) + 1
    regular = [row.cells for row in rows[:500] if len(row.cells) == width and sum(map(bool, row.cells)) > 2]
    shapes = [
        {_is_figure(cells[index]) for cells in regular if cells[index]} or {False} for index in range(width)
    ]

    def is_shifted(cells: list[str]) -> bool:
        # A spare separator at the row's end moves nothing, and leaves figures under figures.
        misplaced = any(
            cell and _is_figure(cell) not in shape for cell, shape in zip(cells, shapes, strict=False)
        )
        return any(cells[named:]) or (len(regular) >= len(wide) and misplaced and sum(map(bool, cells)) > 2)

    return [row for row in wide if any(row.cells[width:]) or is_shifted(row.cells)]


def enclosed_rows(names: list[str], rows: list[Row], separator: str) -> list[Row]:
    """Those that quotation marks make one cell of, and that would pass for a footer."""
    single = (row for row in rows if row.cells[0] and not any(row.cells[1:]))
    return [row for row in single if row.cells[0].count(separator) >= max(len(names) - 1, 2)]


def _is_figure(cell: str) -> bool:
    return bool(re.fullmatch(r"[\d.,' ]+", cell))


def _check_rows(text: str, separator: str) -> None:
    """Counting takes a tenth of the time of reading. A fault is left for the reading to find."""
    if text.count("\n") > limits.MAX_ROWS:
        with suppress(csv.Error):
            limits.check_rows(sum(map(any, _reader(text, separator))), allowance=limits.HEAD_ROWS)


def _reader(text: str, separator: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=separator != " ")


def _regularity(text: str, separator: str) -> int:
    """How well a separator cuts the top of the file into rows of one width."""
    widths = Counter(len(cells) for cells in _reader(text[:_SAMPLE], separator))
    return max((rows * min(width - 1, 3) for width, rows in widths.items() if width), default=0)


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    number = 0
    shared = lru_cache(maxsize=2**14)(tidy)  # equal cells share one string
    try:
        for number, cells in enumerate(_reader(text, separator), 1):
            if _swallows_rows(cells, separator):
                raise _open_quote(number)
            yield list(map(shared, cells))
    except csv.Error as error:
        raise _open_quote(number + 1) from error


def _swallows_rows(cells: list[str], separator: str) -> bool:
    """A stray quotation mark makes one cell of the rows below it, and they would be lost unseen."""
    joined = "\0".join(cells)
    if "\n" not in joined and "\r" not in joined:
        return False
    enough = max(len(cells) - 1, 2)
    return any(line.count(separator) >= enough for cell in cells for line in cell.splitlines()[1:])


def _open_quote(row: int) -> SheetError:
    return SheetError.of('A cell runs on over the rows below: a quotation mark (") is not closed.', row)

"""Reads CSV and other delimited text, working out the separator."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

from reelsite.sheets.reading import limits
from reelsite.sheets.reading.grid import Grid, filled_rows
from solver.services.books.faults import SheetError
from solver.services.books.names import tidy

_SEPARATORS = "\t;|,"
_SAMPLE = 40_000


def read_delimited(text: str, notes: tuple[str, ...]) -> Grid:
    declared = re.match(r'"?sep=(.)"?[\r\n]', text, re.IGNORECASE)
    separator = declared[1] if declared else max(_SEPARATORS, key=lambda mark: _regularity(text, mark))
    _check_rows(text, separator)
    return Grid(filled_rows(_rows(text, separator)), separator=separator, notes=notes)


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
    try:
        for number, cells in enumerate(_reader(text, separator), 1):
            if _swallows_rows(cells, separator):
                raise _open_quote(number)
            yield [tidy(cell) for cell in cells]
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

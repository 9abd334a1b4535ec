"""The HTML tables and Excel 2003 XML that many systems export under the name .xls."""

from __future__ import annotations

import re
from html.parser import HTMLParser

from reelsite.sheets.reading import limits
from reelsite.sheets.reading.cells import NumberCell
from reelsite.sheets.reading.grid import Grid, filled_rows
from solver.services.books.names import tidy

_MOST_COLUMNS = 256


def is_markup(text: str) -> bool:
    return text.lstrip().startswith("<") and bool(re.search(r"<(ss:)?table", text, re.IGNORECASE))


def read_markup(text: str, notes: tuple[str, ...]) -> list[Grid]:
    parser = _Tables()
    parser.feed(text)
    parser.close()
    parser.end_cell()
    return [Grid(filled_rows(rows), name, notes=notes) for name, rows in parser.sheets]


class _Tables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.sheets: list[tuple[str, list[list[str]]]] = [("", [])]
        self._row: list[str] = []
        self._text: list[str] | None = None
        self._numeric = False
        self._cells = 0
        self._across = self._down = 0
        self._merged: dict[int, tuple[str, int]] = {}  # column to text and the last row that it covers

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.removeprefix("ss:")
        given = {name.removeprefix("ss:"): value or "" for name, value in attrs}
        if tag in ("tr", "row", "td", "th", "cell"):
            self.end_cell()
        if tag == "worksheet":
            self.sheets.append((tidy(given.get("name", "")), []))
            self._merged = {}
        elif tag in ("tr", "row"):
            self._cells += len(self._row) + 8  # an empty row takes memory too
            limits.check_cells(self._cells, len(self.sheets[-1][1]))
            self._row = []
            self.sheets[-1][1].append(self._row)
            limits.check_rows(len(self.sheets[-1][1]), allowance=limits.HEAD_ROWS)
        elif tag in ("td", "th", "cell"):
            self._start_cell(given)
        elif tag == "data":
            self._numeric = given.get("type") == "Number"
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag.removeprefix("ss:") in ("td", "th", "cell", "data", "table"):
            self.end_cell()

    def handle_data(self, data: str) -> None:
        if self._text is not None:
            self._text.append(data)

    def _start_cell(self, given: dict[str, str]) -> None:
        def count(name: str, default: int) -> int:
            value = given.get(name, "")
            return int(value) if re.fullmatch(r"[0-9]{1,6}", value) else default

        while len(self._row) < min(count("index", 0) - 1, _MOST_COLUMNS) or self._covering() is not None:
            self._row.append(self._covering() or "")
        self._text, self._numeric = [], False
        self._across = min(count("colspan", 1) - 1 + count("mergeacross", 0), _MOST_COLUMNS - len(self._row))
        self._down = count("rowspan", 1) - 1 + count("mergedown", 0)

    def _covering(self) -> str | None:
        text, last_row = self._merged.get(len(self._row), ("", -1))
        return text if len(self.sheets[-1][1]) <= last_row else None

    def end_cell(self) -> None:
        if self._text is None:
            return
        text = tidy("".join(self._text))
        for cell in [NumberCell(text) if self._numeric else text, *[""] * self._across]:
            self._merged[len(self._row)] = (cell, len(self.sheets[-1][1]) + self._down)
            self._row.append(cell)
        self._text = None

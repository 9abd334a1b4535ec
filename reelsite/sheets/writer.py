"""Tables as CSV and xlsx that Excel opens properly, in which text is never a formula."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from itertools import chain, islice
from typing import IO, Any

from reelsite.sheets.reading.cells import FORMULA_STARTS, needs_guard

Cell = str | int | Decimal | date | datetime | None
_EXCEL_ROWS = 1_048_576
_ROWS_A_CHUNK = 1_000


class Word(str):
    """The product's own text, such as "yes": written as it is."""

    __slots__ = ()


@dataclass(frozen=True)
class Listing:
    """One sheet. Times are local, without a zone."""

    name: str
    headers: Sequence[str]
    rows: Iterable[Sequence[Cell]]


def csv_text(listing: Listing, line_end: str = "\n") -> Iterator[str]:
    rows = chain([listing.headers], (list(map(_csv_cell, row)) for row in listing.rows))
    while chunk := list(islice(rows, _ROWS_A_CHUNK)):
        text = io.StringIO()
        # Written with CRLF, so that a cell with either half of it is quoted.
        csv.writer(text).writerows(chunk)
        yield text.getvalue().replace("\r\n", line_end)


def csv_for_excel(listing: Listing) -> Iterator[bytes]:
    """Without the byte-order mark, Excel would not read it as UTF-8."""
    return (text.encode() for text in chain(["\ufeff"], csv_text(listing, "\r\n")))


def _csv_cell(value: Cell) -> object:
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M:%S}"
    if isinstance(value, str) and value.lstrip().startswith(tuple(FORMULA_STARTS)):
        return f"'{value}"
    return _readable(value) if isinstance(value, str) else value


def _readable(text: str) -> str:
    return f"'{text}" if not isinstance(text, Word) and needs_guard(text) else text


def write_workbook(listings: Iterable[Listing], file: IO[bytes]) -> None:
    import xlsxwriter  # slow to load, and most commands never need it

    with xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        formats = {
            "header": book.add_format({"bold": True, "bottom": 1}),
            "text": book.add_format({"num_format": "@"}),
            "date": book.add_format({"num_format": "yyyy-mm-dd", "align": "left"}),
            "time": book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss", "align": "left"}),
        }
        for listing in listings:
            rows, part = iter(listing.rows), 1
            sheet = book.add_worksheet(listing.name)
            while _fill(sheet, listing.headers, islice(rows, _EXCEL_ROWS - 1), formats) == _EXCEL_ROWS - 1:
                part += 1
                sheet = book.add_worksheet(f"{listing.name} {part}")


def _fill(sheet: Any, headers: Sequence[str], rows: Iterable[Sequence[Cell]], formats: dict[str, Any]) -> int:
    """Gives the number of rows written."""
    sheet.write_row(0, 0, headers, formats["header"])
    widths = [max(len(header) + 2, 10) for header in headers]
    count = 0
    for count, row in enumerate(rows, 1):
        for column, value in enumerate(row):
            if value is not None and value != "":
                _write(sheet, count, column, value, formats)
                widths[column] = max(widths[column], len(str(value)))
    for column, width in enumerate(widths):
        # A blank template is all text, so that an id typed into it keeps its zeros.
        sheet.set_column(column, column, min(width, 60) + 2, None if count else formats["text"])
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, count, len(headers) - 1)
    return count


def _write(sheet: Any, row: int, column: int, value: Cell, formats: dict[str, Any]) -> None:
    if isinstance(value, str):
        text = _readable(value)
        if text.startswith("<r>") and text.endswith("</r>"):
            text = f" {text}"  # XlsxWriter would take it for its own markup, and not escape it
        sheet.write_string(row, column, text, formats["text"])
    elif isinstance(value, date):
        sheet.write_datetime(row, column, value, formats["time" if isinstance(value, datetime) else "date"])
    else:
        sheet.write_number(row, column, value)

"""Streams the cells of an OpenDocument spreadsheet, as LibreOffice saves it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from reelsite.sheets.reading import limits
from reelsite.sheets.reading.workbooks.archive import TEXT, Archive, without_prefixes
from reelsite.sheets.reading.workbooks.builder import NumberFormat, Workbook, Worksheet

_UNIT_SHOWN = re.compile(r"[\d.,' ]+(k?ft|k?m|feet|met(?:er|re)s)\.?", re.IGNORECASE)

Events = Iterator[tuple[str, Any]]


def read_ods(archive: Archive, book: Workbook) -> None:
    events = archive.events("content.xml")
    hidden_styles, style = set(), ""
    for tag, attributes in events:
        given = without_prefixes(attributes) if tag in ("style", "table-properties", "table") else {}
        if tag == "style":
            style = given.get("name", "")
        elif given.get("display") == "false" and tag == "table-properties":
            book.spend(100 + len(style))
            hidden_styles.add(style)
        elif tag == "table" and given.get("style-name") not in hidden_styles:
            _read_sheet(events, book.add_sheet(given.get("name", "")))


def _read_sheet(events: Events, sheet: Worksheet) -> None:
    row = column = 0
    repeats, hidden = 1, False
    cells: dict[int, str] = {}
    for tag, attributes in events:
        if tag == "table-row":
            given = without_prefixes(attributes)
            repeats = max(1, int(given.get("number-rows-repeated", 1)))
            hidden, column, cells = given.get("visibility", "visible") != "visible", 0, {}
        elif tag in ("table-cell", "covered-table-cell"):
            given = without_prefixes(attributes)
            across = max(1, int(given.get("number-columns-repeated", 1)))
            cell = _cell(sheet.book, given, _text(events, f"/{tag}"))
            if cell and tag == "table-cell":
                cells |= dict.fromkeys(range(column, min(column + across, limits.MAX_COLUMNS)), cell)
                sheet.merge(row, row + int(given.get("number-rows-spanned", 1)) - 1, column)
            column += across
        elif tag == "/table-row":
            for copy in range(row, row + repeats) if cells else ():
                sheet.hidden_rows += hidden
                for at, cell in cells.items():
                    sheet.put(copy, at, cell)
            row += repeats
        elif tag == "/table":
            return


def _cell(book: Workbook, given: dict[str, str], shown: str) -> str:
    kind, shown = given.get("value-type"), shown.strip()
    if "formula" in given and shown.startswith(("#", "Err:")):
        return "#ERROR!"
    if kind in ("float", "currency", "percentage"):
        unit = _UNIT_SHOWN.fullmatch(shown)
        zeros = len(shown) if re.fullmatch(r"0\d{1,29}", shown) else 0
        return book.number(float(given["value"]), NumberFormat(digits=zeros, unit=unit[1] if unit else ""))
    if kind == "date":
        return book.day(given["date-value"])
    return book.text(given.get("boolean-value") or given.get("string-value") or shown)


def _text(events: Events, end: str) -> str:
    """What a cell shows, less any comment on it."""
    text, in_comment = "", False
    for tag, value in events:
        if tag == end:
            break
        in_comment = tag == "annotation" or (in_comment and tag != "/annotation")
        if not in_comment and len(text) < limits.MAX_TEXT:
            text += value if tag == TEXT else " " * (tag in ("p", "s", "tab", "line-break"))
    return text

"""Streams the cells of an .xlsx workbook."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from reelsite.sheets.reading import limits
from reelsite.sheets.reading.grid import column_index
from reelsite.sheets.reading.workbooks.archive import TEXT, Archive, without_prefixes
from reelsite.sheets.reading.workbooks.builder import PLAIN, NumberFormat, Workbook, Worksheet

_TRUE = ("1", "true")
_DIGITS = "0123456789"
_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2})_")

Events = Iterator[tuple[str, Any]]


def read_xlsx(archive: Archive, book: Workbook) -> None:
    paths = archive.links("xl/_rels/workbook.xml.rels")
    texts = _shared_texts(archive, paths.get("sharedStrings", "xl/sharedStrings.xml"), book)
    formats = _formats(archive, paths.get("styles", "xl/styles.xml"), book)
    for tag, attributes in archive.events("xl/workbook.xml"):
        if tag == "workbookPr" and "date1904" in attributes:
            book.from_1904 = attributes["date1904"] in _TRUE
        elif tag == "sheet" and attributes.get("state", "visible") == "visible":
            events = archive.events(paths[without_prefixes(attributes)["id"]])
            _read_sheet(events, book.add_sheet(attributes.get("name", "")), texts, formats)


def _shared_texts(archive: Archive, path: str, book: Workbook) -> list[str]:
    texts = []
    events = archive.events(path) if path in archive else iter(())
    for tag, _ in events:
        if tag == "si":
            book.spend(16)
            texts.append(book.text(_content(events, "/si")[0]))
    return texts


def _formats(archive: Archive, path: str, book: Workbook) -> list[NumberFormat]:
    """The format of each cell style."""
    known: dict[int, NumberFormat] = {}
    formats, of_cells = [], False
    for tag, attributes in archive.events(path) if path in archive else ():
        if tag == "/cellXfs":
            break
        of_cells = of_cells or tag == "cellXfs"
        if tag == "numFmt" or (tag == "xf" and of_cells):
            book.spend(200)
            number = int(attributes.get("numFmtId", 0))
            if number not in known:
                known[number] = NumberFormat.of(number, attributes.get("formatCode"))
            formats += [known[number]] if of_cells else []
    return formats


def _read_sheet(events: Events, sheet: Worksheet, texts: list[str], formats: list[NumberFormat]) -> None:
    row = column = -1
    for tag, attributes in events:
        if tag == "c":
            row, column = _place(attributes["r"]) if "r" in attributes else (row, column + 1)
            value, is_formula = _content(events, "/c")
            kind, style = attributes.get("t", "n"), int(attributes.get("s") or 0)
            if not value:
                cell = "#UNCALCULATED!" if is_formula and kind != "str" else ""
            elif kind == "s":
                cell = texts[int(value)]
            else:
                cell = _cell(sheet.book, kind, value, formats[style] if style < len(formats) else PLAIN)
            sheet.put(row, column, cell)
        elif tag == "row":
            row, column = int(attributes.get("r", row + 2)) - 1, -1
            sheet.hidden_rows += attributes.get("hidden") in _TRUE
        elif tag == "mergeCell":
            first, _, last = attributes["ref"].partition(":")
            top, left = _place(first)
            sheet.merge(top, _place(last or first)[0], left)


def _cell(book: Workbook, kind: str, value: str, form: NumberFormat) -> str:
    if kind == "n":
        try:
            return book.number(float(value), form)
        except ValueError:  # some exporters leave the type off a text
            return book.text(value)
    if kind == "b":
        return "true" if value in _TRUE else "false"
    return book.day(value) if kind == "d" else book.text(value)


def _content(events: Events, end: str) -> tuple[str, bool]:
    """The value or text up to an end tag, less any phonetic guide, and whether a formula gives it."""
    text, wanted, phonetic, is_formula = "", False, False, False
    for tag, value in events:
        if tag == end:
            break
        if tag != TEXT:
            phonetic = tag == "rPh" or (phonetic and tag != "/rPh")
            wanted = tag in ("v", "t") and not phonetic
            is_formula = is_formula or tag == "f"
        elif wanted and len(text) < limits.MAX_TEXT:
            text += value
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text, is_formula


def _place(reference: str) -> tuple[int, int]:
    letters = reference.rstrip(_DIGITS)
    return int(reference[len(letters) :]) - 1, column_index(letters[:8].upper())

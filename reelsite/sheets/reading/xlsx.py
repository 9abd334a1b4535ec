"""A look inside an .xlsx before calamine reads it: its size, and what calamine would drop.

Calamine gives an error cell as a blank, and a number without its format, though the format
may hold an id's leading zeros or a length's unit.
"""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree

from reelsite.sheets.reading import limits
from reelsite.sheets.reading.cells import NumberCell
from reelsite.sheets.reading.grid import column_index
from solver.services.books.faults import SheetError

_CELL = rb"<(?:\w+:)?c "
_FILLED = re.compile(rb""" r=["']([A-Z]{1,3})(\d{1,9})["'][^>]*(?<!/)>""")
_PLACE = re.compile(rb""" r=["']([A-Z]{1,3})(\d{1,9})["']""")
_ERRORS = re.compile(_CELL + rb"""([^>]*t="e"[^>]*)>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]*)<""")
_UNCALCULATED = re.compile(_CELL + rb"""((?![^>]*t="str")[^>]*)><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>""")
_HIDDEN = re.compile(rb"""<row [^>]*hidden="(?:1|true)""")
_TELLING_FORMAT = re.compile(
    r"(?P<zeros>00+)|[#0,.]+ ?(?P<unit>k?ft|k?m|feet|met(?:er|re)s)\.?", re.IGNORECASE
)


@dataclass
class CellDetails:
    """What calamine drops, by row and column from 0."""

    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    formats: dict[tuple[int, int], re.Match[str]] = field(default_factory=dict)
    hidden_rows: int = 0

    def apply(self, rows: list[list[str]]) -> None:
        for (row, column), error in self.errors.items():
            if row < len(rows):
                rows[row] += [""] * (column + 1 - len(rows[row]))
                rows[row][column] = error
        for (row, column), form in self.formats.items():
            cell = rows[row][column] if row < len(rows) and column < len(rows[row]) else ""
            if isinstance(cell, NumberCell):
                shown = cell.zfill(len(form["zeros"])) if form["zeros"] else f"{cell} {form['unit']}"
                rows[row][column] = NumberCell(shown)


def survey(data: bytes) -> dict[str, CellDetails]:
    """Each sheet's details, by its name. Refuses a workbook that would not fit in memory."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.MAX_UNPACKED_BYTES:
            most = limits.MAX_UNPACKED_BYTES // limits.MB
            raise SheetError.of(f"The workbook unpacks to more than {most} MB, the limit. Split it.")
        if "xl/workbook.xml" not in archive.namelist():
            raise SheetError.of("This kind of file cannot be read. Save it as .xlsx or CSV.")
        # Reading every member through proves the sizes that the archive declares.
        if archive.testzip():
            raise zipfile.BadZipFile
        formats = _telling_formats(archive)
        return {name: _details(archive.read(path), formats) for name, path in _sheet_paths(archive)}


def _sheet_paths(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = "".join(targets[value] for name, value in sheet.items() if name.endswith("}id"))
        if sheet.get("state", "visible") == "visible":
            yield sheet.get("name", ""), "xl/" + target.removeprefix("/").removeprefix("xl/")


def _telling_formats(archive: zipfile.ZipFile) -> dict[int, re.Match[str]]:
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = {
        form.get("numFmtId"): re.sub(r'["\\]|_.|;.*', "", form.get("formatCode", ""))
        for form in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    return {
        index: form
        for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        if (form := _TELLING_FORMAT.fullmatch(codes.get(style.get("numFmtId"), "")))
    }


def _details(xml: bytes, formats: dict[int, re.Match[str]]) -> CellDetails:
    _check_extent(xml)
    details = CellDetails(hidden_rows=len(_HIDDEN.findall(xml)))
    if b't="e"' in xml:
        details.errors |= {
            _place(cell): error.decode(errors="replace") for cell, error in _ERRORS.findall(xml)
        }
    if b"</f>" in xml:
        details.errors |= {_place(cell): "#UNCALCULATED!" for cell in _UNCALCULATED.findall(xml)}
    if formats:
        for cell in re.finditer(_CELL + rb'[^>]*s="(\d{1,9})"[^>]*>', xml):
            if int(cell[1]) in formats:
                details.formats[_place(cell[0])] = formats[int(cell[1])]
    return details


def _check_extent(xml: bytes) -> None:
    """Calamine makes room for every cell up to the farthest one with a value."""
    letters, numbers = set(), set()
    for cell in _FILLED.finditer(xml):
        letters.add(cell[1])
        numbers.add(cell[2])
    limits.check_rows(len(numbers), allowance=limits.HEAD_ROWS)
    height = max(map(int, numbers), default=0)
    width = max((column_index(column.decode()) + 1 for column in letters), default=0)
    if height * width > limits.MAX_CELLS:
        raise SheetError.of(
            f"A sheet spans {height:,} rows by {width:,} columns, more than {limits.MAX_CELLS:,} cells, "
            "the limit. Delete the columns that are not needed, and any stray cell far from the table."
        )


def _place(attributes: bytes) -> tuple[int, int]:
    place = _PLACE.search(b" " + attributes)
    if place is None:
        raise SheetError.of("The workbook's cells have no addresses. Open it in Excel and save it again.")
    return int(place[2]) - 1, column_index(place[1].decode())

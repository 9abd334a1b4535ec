"""Streams the cells of an .xlsb workbook. The records are those of Microsoft's [MS-XLSB]."""

from __future__ import annotations

import io
from collections.abc import Iterator
from struct import pack, unpack, unpack_from

from reelsite.sheets.reading import limits
from reelsite.sheets.reading.workbooks.archive import Archive
from reelsite.sheets.reading.workbooks.builder import PLAIN, NumberFormat, Workbook, Worksheet

_ROW, _PACKED_NUMBER, _SHARED_TEXT, _RICH_TEXT = 0, 2, 7, 62
# Each as a value, and as the result of a formula.
_ERRORS, _BOOLEANS, _NUMBERS, _TEXTS = (3, 11), (4, 10), (5, 9), (6, 8)
_CELLS = {*range(2, 12), _RICH_TEXT}
# A short cell has no column of its own, and follows the one before it.
_SHORT_BLANK, _SHORT_CELLS = 12, range(12, 19)
_TEXT_ITEM, _FORMAT, _STYLE, _PROPERTIES, _SHEET, _MERGE, _CELL_STYLES = 19, 44, 47, 153, 156, 176, 617
_HIDDEN = 0x10


def read_xlsb(archive: Archive, book: Workbook) -> None:
    paths = archive.links("xl/_rels/workbook.bin.rels")
    texts = []
    for kind, data in _records(archive, paths.get("sharedStrings")):
        if kind == _TEXT_ITEM:
            book.spend(16)
            texts.append(book.text(_text(data, 1)[0]))
    formats = _formats(archive, paths.get("styles"), book)
    for kind, data in _records(archive, "xl/workbook.bin"):
        if kind == _PROPERTIES:
            book.from_1904 = bool(data[0] & 1)
        elif kind == _SHEET and data[0] == 0:  # visible
            link, end = _text(data, 8)
            _read_sheet(_records(archive, paths[link]), book.add_sheet(_text(data, end)[0]), texts, formats)


def _formats(archive: Archive, path: str | None, book: Workbook) -> list[NumberFormat]:
    """The format of each cell style."""
    known: dict[int, NumberFormat] = {}
    formats, of_cells = [], False
    for kind, data in _records(archive, path):
        book.spend(200)
        of_cells = of_cells or kind == _CELL_STYLES
        if kind == _FORMAT:
            [number] = unpack_from("<H", data)
            known[number] = NumberFormat.of(number, _text(data, 2)[0])
        elif kind == _STYLE and of_cells:
            [number] = unpack_from("<H", data, 2)
            formats.append(known.get(number) or NumberFormat.of(number, None))
    return formats


def _read_sheet(
    records: Iterator[tuple[int, bytes]], sheet: Worksheet, texts: list[str], formats: list[NumberFormat]
) -> None:
    row = column = -1
    for kind, data in records:
        if kind in _SHORT_CELLS:
            kind, data = kind - _SHORT_BLANK + 1, pack("<I", column + 1) + data
        if kind == _ROW:
            row, column = unpack_from("<I", data)[0], -1
            sheet.hidden_rows += bool(data[11] & _HIDDEN)
        elif kind == _MERGE:
            sheet.merge(*unpack_from("<3I", data))
        elif kind == 1 or kind in _CELLS:  # 1 is a blank
            column, style = unpack_from("<IH", data)
            form = formats[style] if style < len(formats) else PLAIN
            shared = kind == _SHARED_TEXT
            cell = texts[unpack_from("<I", data, 8)[0]] if shared else _cell(sheet.book, kind, data, form)
            sheet.put(row, column, cell)


def _cell(book: Workbook, kind: int, data: bytes, form: NumberFormat) -> str:
    if kind in _NUMBERS:
        return book.number(unpack_from("<d", data, 8)[0], form)
    if kind == _PACKED_NUMBER:
        # Bit 1 says whether the upper 30 are a whole number or the top of a double; bit 0, in hundredths.
        [bits] = unpack_from("<i", data, 8)
        value = bits >> 2 if bits & 2 else unpack("<d", pack("<ii", 0, bits & ~3))[0]
        return book.number(value / 100 if bits & 1 else value, form)
    if kind in _TEXTS or kind == _RICH_TEXT:
        return book.text(_text(data, 8 + (kind == _RICH_TEXT))[0])
    if kind in _BOOLEANS:
        return "true" if data[8] else "false"
    return "#ERROR!" if kind in _ERRORS else ""


def _text(data: bytes, start: int) -> tuple[str, int]:
    """A counted UTF-16 string, and where it ends."""
    end = start + 4 + 2 * unpack_from("<I", data, start)[0]
    return data[start + 4 : end].decode("utf-16-le", "replace"), end


def _records(archive: Archive, path: str | None) -> Iterator[tuple[int, bytes]]:
    if path is None:
        return
    with io.BufferedReader(archive.open(path)) as part:  # type: ignore[type-var]
        while part.peek(1):
            kind, size = _packed(part), _packed(part)
            if size > 4 * limits.MB:
                raise ValueError("No spreadsheet writes such a record.")
            yield kind, part.read(size)


def _packed(part: io.BufferedIOBase) -> int:
    """A whole number of up to four bytes, seven bits to each."""
    number = 0
    for shift in (0, 7, 14, 21):
        byte = part.read(1)[0]
        number |= (byte & 0x7F) << shift
        if byte < 0x80:
            break
    return number

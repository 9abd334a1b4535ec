"""Excel workbooks, read by calamine."""

from __future__ import annotations

import io
import zipfile
import zlib
from xml.etree.ElementTree import ParseError

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from reelsite.sheets.reading.cells import from_workbook
from reelsite.sheets.reading.grid import Grid, filled_rows
from reelsite.sheets.reading.xlsx import CellDetails, survey
from solver.services.books.faults import SheetError

_ZIP = b"PK\x03\x04"
_COMPOUND = b"\xd0\xcf\x11\xe0"
_DAMAGE = (
    CalamineError,
    zipfile.BadZipFile,
    zlib.error,
    ParseError,
    EOFError,
    KeyError,
    RuntimeError,
    OSError,
)


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND))


def read_workbook(data: bytes) -> list[Grid]:
    """Every visible sheet."""
    try:
        details = survey(data) if data.startswith(_ZIP) else {}
        with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
            return [
                _grid(book.get_sheet_by_name(sheet.name), details.get(sheet.name, CellDetails()))
                for sheet in book.sheets_metadata
                if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
            ]
    except BaseException as error:
        # A panic in calamine's Rust is not an Exception, and has no class that can be imported.
        if not isinstance(error, _DAMAGE) and type(error).__name__ != "PanicException":
            raise
        raise SheetError.of(
            "The workbook is damaged or has a password. Open it in Excel and save it again, without one."
        ) from error


def _grid(sheet: CalamineSheet, details: CellDetails) -> Grid:
    rows: list[list] = sheet.to_python(skip_empty_area=False)
    for cells in rows:
        cells[:] = map(from_workbook, cells)
    details.apply(rows)
    # A cell merged downwards, such as an order's number beside its lines, holds for each row.
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for cells in rows[top + 1 : bottom + 1]:
            if left < len(cells) and any(cells):
                cells[left] = rows[top][left]
    hidden = f"{details.hidden_rows:,} hidden or filtered rows were read like the others."
    return Grid(filled_rows(rows), sheet.name, notes=(hidden,) if details.hidden_rows else ())

"""Reads xlsx, xlsb, xls and ods workbooks within a fixed amount of memory.

The usual libraries make room for every cell up to the farthest one, or copy a shared text into each
cell that shows it, so that a small file can take gigabytes. Here each format's module streams its cells
into a `Workbook`, which keeps only what is there and counts what that costs.
"""

from __future__ import annotations

import io
import struct
import zipfile
import zlib
from xml.parsers.expat import ExpatError

from reelsite.sheets.reading import limits
from reelsite.sheets.reading.grid import Grid
from reelsite.sheets.reading.workbooks.archive import Archive
from reelsite.sheets.reading.workbooks.builder import Workbook
from reelsite.sheets.reading.workbooks.ods import read_ods
from reelsite.sheets.reading.workbooks.xls import read_xls
from reelsite.sheets.reading.workbooks.xlsb import read_xlsb
from reelsite.sheets.reading.workbooks.xlsx import read_xlsx
from solver.services.books.faults import SheetError

_ZIP = b"PK\x03\x04"
_COMPOUND = b"\xd0\xcf\x11\xe0"
_DAMAGE = (zipfile.BadZipFile, zlib.error, ExpatError, struct.error, EOFError, OSError)
_BAD_CONTENT = (LookupError, ValueError, RuntimeError, OverflowError)
_READERS = {"xl/workbook.xml": read_xlsx, "xl/workbook.bin": read_xlsb, "content.xml": read_ods}


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND))


def read_workbook(data: bytes) -> list[Grid]:
    """Every visible sheet."""
    book = Workbook()
    try:
        if data.startswith(_COMPOUND):
            read_xls(data, book)
        else:
            with zipfile.ZipFile(io.BytesIO(data)) as zipped:
                _read_zipped(zipped, book)
    except SheetError:
        raise
    except (*_DAMAGE, *_BAD_CONTENT) as error:
        raise SheetError.of(
            "The workbook is damaged or has a password. Open it in Excel and save it again, without one."
        ) from error
    return [sheet.grid() for sheet in book.sheets]


def _read_zipped(zipped: zipfile.ZipFile, book: Workbook) -> None:
    if sum(member.file_size for member in zipped.infolist()) > limits.MAX_UNPACKED_BYTES:
        most = limits.MAX_UNPACKED_BYTES // limits.MB
        raise SheetError.of(f"The workbook unpacks to more than {most} MB, the limit. Split it.")
    archive = Archive(zipped)
    for part, read in _READERS.items():
        if part in archive:
            return read(archive, book)
    raise SheetError.of("This kind of file cannot be read. Save it as .xlsx or CSV.")

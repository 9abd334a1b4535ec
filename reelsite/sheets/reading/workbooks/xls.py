"""Reads an .xls workbook through xlrd, a sheet at a time and with rows only as long as they are filled."""

from __future__ import annotations

import io
from typing import Any

from reelsite.sheets.reading.workbooks.builder import PLAIN, NumberFormat, Workbook
from solver.services.books.faults import SheetError

_TEXT, _NUMBER, _DATE, _BOOLEAN, _ERROR = range(1, 6)


def read_xls(data: bytes, book: Workbook) -> None:
    import xlrd  # slow to load, and seldom needed

    options = {"on_demand": True, "ragged_rows": True, "formatting_info": True}
    try:
        with xlrd.open_workbook(
            file_contents=data, logfile=io.StringIO(), ignore_workbook_corruption=True, **options
        ) as source:
            book.from_1904 = bool(source.datemode)
            codes = {number: form.format_str for number, form in source.format_map.items()}
            formats = [NumberFormat.of(xf.format_key, codes.get(xf.format_key)) for xf in source.xf_list]
            for index in range(source.nsheets):
                if not (page := source.sheet_by_index(index)).visibility:
                    _read_sheet(page, book, formats)
                source.unload_sheet(index)
    except (SheetError, MemoryError):
        raise
    except Exception as error:  # xlrd meets damage with any error, assertions included
        raise ValueError(error) from error


def _read_sheet(page: Any, book: Workbook, formats: list[NumberFormat]) -> None:
    sheet = book.add_sheet(page.name)
    sheet.hidden_rows = sum(bool(row.hidden) for row in page.rowinfo_map.values())
    for row in range(page.nrows):
        for column, (kind, value) in enumerate(zip(page.row_types(row), page.row_values(row), strict=True)):
            if kind == _TEXT:
                sheet.put(row, column, book.text(value))
            elif kind in (_NUMBER, _DATE):
                style = page.cell_xf_index(row, column)
                sheet.put(row, column, book.number(value, formats[style] if style < len(formats) else PLAIN))
            elif kind in (_BOOLEAN, _ERROR):
                sheet.put(row, column, "#ERROR!" if kind == _ERROR else "true" if value else "false")
    for top, below, left, _ in page.merged_cells:
        sheet.merge(top, below - 1, left)

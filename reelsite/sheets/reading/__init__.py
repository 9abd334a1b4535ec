"""Reads a spreadsheet into checked rows, for the import page, `import`, `solve` and `replay`.

table = open_table(data, Kind.REELS, Options())    # decode, find the header, guess the columns
sheet = read(table, stated_unit(table) or "ft")    # every row, or a SheetError with every fault
"""

from reelsite.sheets.reading.lengths import stated_unit
from reelsite.sheets.reading.limits import read_file
from reelsite.sheets.reading.options import Options
from reelsite.sheets.reading.reader import read
from reelsite.sheets.reading.sheet import Sheet
from reelsite.sheets.reading.table import Table, open_table
from solver.services.books.faults import Answer, Fault, SheetError
from solver.services.books.rows import Kind, RateRow, ReelRow, ShutdownRow, SubitemRow

__all__ = [
    "Answer",
    "Fault",
    "Kind",
    "Options",
    "RateRow",
    "ReelRow",
    "Sheet",
    "SheetError",
    "ShutdownRow",
    "SubitemRow",
    "Table",
    "open_table",
    "read",
    "read_file",
    "stated_unit",
]

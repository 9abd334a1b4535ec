"""The one reader behind every way in: a file as somebody saved it, to checked rows.

table = open_table(data, Kind.REELS, Options())    # decode, find the header, guess the columns
sheet = read(table, stated_unit(table) or "ft")    # every row, or a SheetError with every fault
"""

from reelsite.sheets.reading.faults import Fault, SheetError
from reelsite.sheets.reading.lengths import stated_unit
from reelsite.sheets.reading.limits import read_file
from reelsite.sheets.reading.options import Kind, Options
from reelsite.sheets.reading.reader import read
from reelsite.sheets.reading.records import RateRow, ReelRow, Sheet, ShutdownRow, SubitemRow
from reelsite.sheets.reading.table import Table, open_table

__all__ = [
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

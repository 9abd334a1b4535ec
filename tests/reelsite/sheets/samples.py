"""Small files for tests, and short ways to read and import them."""

import io
from datetime import date

import openpyxl
import pytest

from inventory import clock
from reelsite.sheets.intake import Intake
from reelsite.sheets.models import Upload
from reelsite.sheets.reading import Kind, Options, ReelRow, SheetError, SubitemRow, open_table, read
from solver.services.books.batch import Batch, Decisions
from solver.services.books.importing import apply
from solver.services.reports.consistency import audit

REELS = "reel,cable_type,plant,length\n"
ORDERS = "order,line,cable_type,length,want_date\n"


def as_bytes(content):
    return content.encode() if isinstance(content, str) else content


def sheet(content, kind="reels", target="ft", **options):
    return read(open_table(as_bytes(content), Kind(kind), Options(**options)), target)


def refusal(content, kind="reels", **options):
    with pytest.raises(SheetError) as raised:
        sheet(content, kind, **options)
    return raised.value


def workbook(prepare=lambda page: None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
        prepare(page)
    book.save(file := io.BytesIO())
    return file.getvalue()


def reel_row(number, length, plant="East", cable_type="PULP-600", **fields):
    return ReelRow(2, number, cable_type, plant, length, **fields)


def subitem_row(order="SO1", line="1", length=1000, piece=1, want_date=None, **fields):
    want_date = want_date or date.fromordinal(clock.today().toordinal() + 14)
    return SubitemRow(
        2, order, line, piece, fields.pop("cable_type", "PULP-600"), length, want_date, **fields
    )


def batch(*rows, **options):
    kinds = {"ReelRow": "reels", "SubitemRow": "orders", "RateRow": "rates", "ShutdownRow": "shutdowns"}
    kinds |= {"PriceRow": "prices", "CustomerRow": "customers"}
    numbered = [row._replace(row=number) for number, row in enumerate(rows, 2)]
    return Batch(Kind(kinds[type(rows[0]).__name__]), numbered, "test", **options)


def imported(*rows, cuts="", conflicts="", each=None, later=False, **options):
    """Every import must leave the books in order."""
    report = apply(
        batch(*rows, **options), actor=None, decisions=Decisions(cuts, conflicts, each or {}, later)
    )
    assert audit() == []
    return report


def intake(content, kind="reels", **fields):
    fields = {"saved_at": clock.now(), **fields}
    return Intake(Upload(kind=kind, name=f"{kind}.csv", content=as_bytes(content), **fields))

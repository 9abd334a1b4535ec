"""How a file was saved makes no difference to what it says."""

import io
import zipfile
from datetime import date, datetime
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reelsite.sheets.reading import SheetError, limits, read_file
from tests.reelsite.sheets.samples import ORDERS, REELS, refusal, sheet, workbook

PLAIN = REELS + "007,Câble 4,Besançon,2400\nR-2,Câble 4,Lyon,1010\n"
EXPECTED = [("007", "Câble 4", "Besançon", 2400), ("R-2", "Câble 4", "Lyon", 1010)]
HEADER = ["reel", "cable_type", "plant", "length"]


def reels(content, **options):
    return [row[1:5] for row in sheet(content, **options).rows]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("separator", ",;\t|")
def test_encoding_and_separator_make_no_difference(encoding, separator):
    assert reels(PLAIN.replace(",", separator).replace("\n", "\r\n").encode(encoding)) == EXPECTED


def test_a_guessed_encoding_is_reported_and_can_be_given():
    content = (REELS + "R1,Кабель связи,Москва завод,900\n").encode("cp1251")
    assert "does not state its encoding" in sheet(content).notes[0]
    assert reels(content, encoding="cp1251") == [("R1", "Кабель связи", "Москва завод", 900)]


def test_titles_totals_blank_rows_and_page_headers_are_set_apart():
    read = sheet(
        "Drum register\n\nDrum No.,Material,Warehouse,Balance\n"
        "007,Câble 4,Besançon,2400\nSubtotal,,,2400\n\n"
        "Drum No.,Material,Warehouse,Balance\nR-2,Câble 4,Lyon,1010\n,,,3410\nPage 2 of 2\n"
    )
    assert [row[1:5] for row in read.rows] == EXPECTED
    assert [row.row for row in read.rows] == [4, 8]
    assert "Skipped as totals, headings or footers: rows 5, 7, 9 and 10." in read.notes


def test_a_complete_row_is_a_total_only_if_it_adds_up():
    assert reels(PLAIN + "Lyon Total,Câble 4,Lyon,3410\n") == EXPECTED
    assert len(reels(PLAIN + "Total 7,Câble 4,Lyon,500\n")) == 3


def test_an_incomplete_row_is_an_error_and_not_a_total():
    assert [fault.row for fault in refusal(PLAIN + ",,,500\n").faults] == [4, 4, 4]


def test_an_unclosed_quotation_mark_does_not_swallow_rows():
    assert "not closed" in str(refusal(REELS + 'R1,"A,East,900\nR2,A,East,800\nR3,A,East,700\n'))


def test_an_unquoted_thousands_comma_is_not_read_as_two_feet():
    assert "more cells than the header" in str(refusal(REELS + "R1,A,East,2,400\n"))


def test_a_workbook_keeps_ids_as_text_and_dates_as_dates():
    rows = [ORDERS.strip().split(","), [4517.0, 10, "A", 731.52, datetime(2027, 2, 3, 8)]]
    [row] = sheet(workbook(Orders=rows), "orders").rows
    assert (row.order, row.line, row.length, row.want_date) == ("4517", "10", 732, date(2027, 2, 3))


def test_a_cells_format_gives_its_zeros_and_its_unit():
    def prepare(page):
        page["A2"].number_format, page["D2"].number_format = "000000", '0.00 "m"'

    assert reels(workbook(prepare, Stock=[HEADER, [4517, "A", "East", 731.52]])) == [
        ("004517", "A", "East", 2400)
    ]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ([date(2027, 3, 1), "A", "East", 900], "made this id into a date"),
        ([12345678901234567890.0, "A", "East", 900], "lost its digits"),
        (["R1", "A", "East", "#N/A"], "spreadsheet error"),
        (["R1", "A", "East", "=1+1"], "#UNCALCULATED!"),
    ],
)
def test_what_a_spreadsheet_has_spoilt_is_refused(row, cause):
    assert cause in str(refusal(workbook(Stock=[HEADER, row])))


def test_the_sheet_that_holds_the_reels_is_found_and_two_are_a_question():
    stock = [HEADER, ["R1", "A", "East", 900]]
    assert len(reels(workbook(Cover=[["Stock report"]], Data=stock))) == 1
    assert refusal(workbook(East=stock, West=stock)).faults[0].setting == "sheet"
    assert len(reels(workbook(East=stock, West=stock), sheet="west")) == 1


def test_an_old_binary_workbook_is_read():
    assert reels(read_file(Path(__file__).with_name("reels.xls"))) == EXPECTED


def test_an_xlsb_workbook_is_read():
    content = read_file(Path(__file__).with_name("reels.xlsb"))
    assert reels(content) == EXPECTED
    assert sheet(content).rows[0].made_on == date(2026, 3, 14)


def test_an_ods_workbook_is_read_and_its_empty_rows_cost_nothing():
    def row(cells):
        return f"<table-row>{''.join(f'<table-cell><p>{it}</p></table-cell>' for it in cells)}</table-row>"

    rest = (
        '<table-row number-rows-repeated="1048000"><table-cell number-columns-repeated="9000"/></table-row>'
    )
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("content.xml", f"<table>{''.join(map(row, [HEADER, *EXPECTED]))}{rest}</table>")
    assert reels(file.getvalue()) == EXPECTED


def test_a_workbook_whose_cells_outgrow_the_memory_limit_says_so(monkeypatch):
    monkeypatch.setattr(limits, "MAX_WORKBOOK_MEMORY", 10_000)
    rows = [[f"R{n}", "A", "East", 900, f"{n} {'x' * 1000}"] for n in range(10)]
    assert "MB of memory, the limit" in str(refusal(workbook(Stock=[HEADER, *rows])))


def test_a_web_page_saved_as_xls_is_read():
    rows = "".join(f"<tr><td>{'</td><td>'.join(line.split(','))}</td></tr>" for line in PLAIN.splitlines())
    assert reels(f"<html><table>{rows}</table></html>") == EXPECTED


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"", "empty"), (b"%PDF-1.7", "not a spreadsheet"), (workbook(A=[HEADER])[:900], "damaged")],
    ids=["empty", "pdf", "cut short"],
)
def test_what_is_no_table_is_refused_with_its_cause(content, cause):
    assert cause in str(refusal(content))


def test_the_limits_on_size_and_rows(monkeypatch):
    assert "20 MB" in str(refusal(b"x" * (limits.MAX_BYTES + 1)))
    monkeypatch.setattr(limits, "MAX_ROWS", 2)
    assert len(reels(PLAIN)) == 2
    assert "more than 2 rows" in str(refusal(PLAIN + "R3,A,East,1\n"))


def test_a_workbook_that_unpacks_past_the_cap_is_not_opened(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", limits.MB)
    file = io.BytesIO(workbook(Stock=[HEADER]))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/filler.xml", " " * limits.MB)
    assert "unpacks to more than 1 MB" in str(refusal(file.getvalue()))


def test_a_stray_cell_far_from_the_table_does_not_fill_memory():
    content = workbook(lambda page: page.cell(900_000, 9_000, "x"), Stock=[HEADER, ["R1", "A", "East", 900]])
    assert reels(content) == [("R1", "A", "East", 900)]


CELLS = st.one_of(
    st.text(max_size=6),
    st.text("0123456789.,-/ em'\"", max_size=11),
    st.sampled_from(["Total", "ft", "length", "2027-01-18", "Qty", "R1", "900"]),
)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    st.sampled_from(
        [("reels", REELS), ("orders", ORDERS), ("rates", "plant,destination,rate\n"), ("orders", "")]
    ),
    st.lists(st.lists(CELLS, max_size=6).map(",".join), max_size=4).map("\n".join),
)
def test_any_text_gives_rows_or_a_message(start, body):
    kind, header = start
    try:
        read = sheet(header + body, kind)
    except SheetError as error:
        assert str(error)  # noqa: PT017
    else:
        assert all(row.row > 1 and row[1] for row in read.rows)

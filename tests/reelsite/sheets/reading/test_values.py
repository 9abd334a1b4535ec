"""Lengths, dates, ids and headers: read rightly, or refused with the cause."""

from datetime import date
from decimal import Decimal

import pytest

from solver.services.books.names import closest
from tests.reelsite.sheets.samples import ORDERS, REELS, refusal, sheet, workbook


def lengths(*cells, header="length", separator="\t", **options):
    rows = [
        ("reel", "cable_type", "plant", header),
        *((f"R{n}", "A", "East", f'"{c}"') for n, c in enumerate(cells)),
    ]
    return [row.length for row in sheet("\n".join(map(separator.join, rows)), **options).rows]


def orders_wanted(*cells):
    return ORDERS + "".join(f'SO,{n},A,900,"{cell}"\n' for n, cell in enumerate(cells))


@pytest.mark.parametrize(
    "cell",
    [
        "2400",
        "2400.00",
        "2400,0",
        "2,400.0",
        "2.400,0",
        "2 400",
        "2\xa0400",
        "2'400",
        "2400 ft",
        "2400'",
        "2.4E+03",
        "2.4 kft",
        "731.52 m",
        "731,52m",
        "0.73152 km",
        "731.5199999999999 m",
        "２４００",
    ],
)
def test_spellings_of_one_length(cell):
    assert lengths(cell) == [2400]


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Length (m)", "731.52"), ("LENGTH_KM", "0.73152"), ("Remaining, kft", "2.4"), ("Footage", "2400")],
)
def test_a_unit_in_the_header(header, cell):
    assert lengths(cell, header=header) == [2400]


def test_a_unit_in_a_column_a_title_or_a_row_of_units():
    files = [
        "reel,cable_type,plant,length,UoM\nR1,A,East,731.52,M\n",
        "All lengths in metres\n" + REELS + "R1,A,East,731.52\n",
        REELS + ",,,m\nR1,A,East,731.52\n",
    ]
    assert [sheet(file).rows[0].length for file in files] == [2400] * 3


def test_reels_round_down_and_orders_up_and_each_is_listed():
    reels = sheet(REELS + "R1,A,East,100 m\nR2,A,East,304.8 m\n")
    orders = sheet(ORDERS + "SO,1,A,100 m,2027-01-18\nSO,2,A,304.8 m,2027-01-18\n", "orders")
    assert [row.length for row in reels.rows + orders.rows] == [328, 1000, 329, 1000]
    assert list(map(str, reels.rounded)) == ["row 2: 100 m is taken as 328 ft"]


@pytest.mark.parametrize(
    ("cells", "separator", "expected"),
    [
        (["2,400"], ",", [2400]),
        (["2.400"], ";", [2400]),
        (["307,848", "731,52"], ";", [307, 731]),
        (["2,400", "1,010.5"], "\t", [2400, 1010]),
    ],
)
def test_a_column_settles_its_decimal_mark(cells, separator, expected):
    assert lengths(*cells, separator=separator) == expected


def test_no_reel_is_two_feet_long_whatever_the_separator():
    assert lengths("2,400", "950", header="Length (ft)", separator=";") == [2400, 950]


def test_a_number_that_reads_two_ways_names_the_setting():
    assert refusal(REELS + "R1,A,East,2.400\n").faults[0].setting == "decimal_mark"
    assert lengths("2.400", decimal_mark="comma") == [2400]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (REELS.replace("length", "Length (yd)") + "R1,A,East,900\n", "not yd"),
        (REELS + "R1,A,East,900 kg\n", "not a length in"),
        (REELS + "R1,A,East,(900)\n", "must be zero or more"),
        (REELS + "R1,A,East,2000000\n", "the limit"),
        (REELS + "R1,A,East,900 m\nR2,A,East,900\n", "has no unit, while others are in m"),
        ("reel,cable_type,plant,Length (ft),unit\nR1,A,East,900,m\n", "The unit is m here, but ft"),
        ("reel,cable_type,plant,length,status\nR1,A,East,900,Z3\n", "not understood"),
        ("reel,cable_type,plant,length,Used so far\nR1,A,East,900,100\n", "may not be what is left"),
        ("reel,cable_type,plant,length,Length\nR1,A,East,900,800\n", "could each be the length"),
        ("reel,cable_type,plant,Allocated,Available\nR1,A,East,100,800\n", "may leave out"),
        ("R1,A,East,900\nR2,A,East,800\n", "No column was found"),
    ],
)
def test_what_is_in_doubt_is_refused(content, cause):
    assert cause in str(refusal(content))


def test_every_fault_is_listed_by_row_and_column():
    error = refusal(REELS + "R1,A,East,900\nR2,A,East,-40\nr1,A,West,1200\nR4,A,East,about 600\n")
    assert [(fault.row, fault.column) for fault in error.faults] == [
        (3, "length"),
        (4, "reel"),
        (5, "length"),
    ]


def test_what_remains_counts_and_not_the_first_length():
    assert sheet("Spool,Item,Site,Drum Length,Remaining\nR1,A,East,5000,2400\n").rows[0].length == 2400


@pytest.mark.parametrize(
    "cell",
    [
        "2027-01-18",
        "2027/1/18",
        "20270118",
        "18.01.2027",
        "1/18/2027",
        "18-Jan-27",
        "January 18th, 2027",
        "46405",
        "Mon, 18 Jan 2027",
        "2027-01-18T08:00:00Z",
        "1/18/2027 12:00:00 AM",
        "18 janv. 2027",
    ],
)
def test_spellings_of_one_date(cell):
    assert sheet(orders_wanted(cell), "orders").rows[0].want_date == date(2027, 1, 18)


def test_one_plain_date_settles_its_column():
    assert sheet(orders_wanted("02/03/2027", "18/01/2027"), "orders").rows[0].want_date == date(2027, 3, 2)


def test_dates_that_all_read_both_ways_need_the_setting():
    content = orders_wanted("02/03/2027", "04/05/2027")
    assert [fault.setting for fault in refusal(content, "orders").faults] == ["date_order"]
    assert sheet(content, "orders", date_order="mdy").rows[0].want_date == date(2027, 2, 3)


def test_dates_that_contradict_each_other_or_the_setting_are_refused():
    assert "Use one order" in str(refusal(orders_wanted("18/01/2027", "01/18/2027"), "orders"))
    assert "is day first" in str(
        refusal(orders_wanted("18/01/2027", "02/03/2027"), "orders", date_order="mdy")
    )


def test_dates_that_excel_half_converted_are_refused():
    rows = [
        ORDERS.strip().split(","),
        ["SO", 1, "A", 900, date(2027, 2, 3)],
        ["SO", 2, "A", 900, "18/01/2027"],
    ]
    assert "swapped" in str(refusal(workbook(Orders=rows), "orders"))


def test_quantity_alone_is_a_question_and_beside_a_length_a_count():
    alone = ORDERS.replace("length", "Quantity") + "SO,1,A,3,2027-01-18\n"
    assert "a length or a count" in str(refusal(alone, "orders"))
    assert sheet(alone, "orders", columns={"length": "quantity"}).rows[0].length == 3
    beside = "order,line,cable_type,length,Qty,want_date\nSO,1.0,A,900,2,2027-01-18\n"
    assert [row.id for row in sheet(beside, "orders").rows] == ["SO/1", "SO/1#2"]


def test_without_a_line_a_subitem_is_not_known_by_its_row():
    header = "order,cable_type,length,want_date,linkup\n"
    rows = ["SO,A,900,2027-01-18,L1\n", "SO,A,900,2027-01-18,L2\n", "SO,B,900,2027-01-18,\n"]
    one, other = (
        {r.id: r.linkup for r in sheet(header + "".join(o), "orders").rows} for o in (rows, rows[::-1])
    )
    assert one == other
    assert len(one) == 3


def test_a_missing_column_is_not_a_blank_one():
    [without] = sheet(orders_wanted("2027-01-18"), "orders").rows
    [blank] = sheet(ORDERS.strip() + ",linkup,forced\nSO,1,A,900,2027-01-18,,\n", "orders").rows
    assert (without.linkup, without.forced, blank.linkup, blank.forced) == (None, None, "", False)


def test_the_day_an_order_was_placed_is_read_only_when_asked_for():
    content = ORDERS.strip() + ",Order Date\nSO,1,A,900,2027-01-18,2026-12-01\n"
    assert sheet(content, "orders").rows[0].ordered_on is None
    assert sheet(content, "orders", arrivals=True).rows[0].ordered_on == date(2026, 12, 1)


def test_a_rate_is_converted_to_the_sites_unit():
    read = sheet("From,Zone,Rate per km,Days\nEast,Z1,$450,3\n", "rates")
    assert read.rows[0][1:] == ("East", "Z1", Decimal("0.1372"), 3)
    assert list(map(str, read.rounded)) == ["row 2: 450 per km is taken as 0.1372 per ft"]


def test_a_shutdowns_two_dates_share_one_order():
    [row] = sheet("Plant,From,To\nEast,05/07/2027,16/07/2027\n", "shutdowns").rows
    assert (row.first_day, row.last_day) == (date(2027, 7, 5), date(2027, 7, 16))
    assert "before the first day" in str(refusal("Plant,From,To\nEast,2027-07-05,2027-07-01\n", "shutdowns"))


@pytest.mark.parametrize(
    ("name", "near"),
    [
        ("Atlnta", "Atlanta"),
        ("PULP 600", "PULP-600"),
        ("PULP-6OO", "PULP-600"),
        ("PULP-900", ""),
        ("Plant B", ""),
    ],
)
def test_a_slip_is_close_and_another_size_is_not(name, near):
    assert closest(name, ["Atlanta", "PULP-600", "Plant A"]) == near

from decimal import Decimal

import pytest

from reelsite.sheets.reading import Options
from tests.reelsite.sheets.samples import refusal, sheet


@pytest.mark.parametrize(
    ("text", "per_metre"),
    [
        ("Material,Standard price,Price unit,BUn\nA,1250,1000,M", "1.25"),
        ("Item,Unit price,Price unit\nA,1250,100", "12.5"),
        ("Item,Price,Price unit\nA,1250,km", "1.25"),
        ("cable_type,price,per\nA,304.80,1000 ft", "1"),
        ("cable_type,price,per,unit\nA,1250,1000,m", "1.25"),
        ("cable_type,Price per 1000 m\nA,1250", "1.25"),
        ("cable_type,Price per 1000 ft\nA,304.80", "1"),
        ("cable_type,Price/unit\nA,12", "12"),
    ],
)
def test_a_price_is_for_the_length_that_the_file_says(text, per_metre):
    assert sheet(text, "prices", "m").rows[0].price == Decimal(per_metre)


@pytest.mark.parametrize("header", ["Price per 100 m", "Preis/100m", "Price per 100"])
def test_a_chosen_column_keeps_the_length_in_its_header(header):
    assert sheet(f"cable_type,{header}\nA,400", "prices", "m", columns={"price": header}).rows[0].price == 4
    rates = sheet(f"plant,destination,{header}\nEast,Z1,400", "rates", "m", columns={"rate": header})
    assert rates.rows[0].rate == 4


def test_a_unit_that_is_joined_to_its_number_counts():
    [row] = sheet("cable_type,Preis/100m\nA,100", "prices", columns={"price": "Preis/100m"}).rows
    assert row.price == Decimal("0.3048")


@pytest.mark.parametrize(
    ("text", "in_feet"),
    [
        ("cable_type,price,unit,drum_sizes\nA,10,m,500 1000", "1640 3280"),
        ("cable_type,price,unit,drum_sizes\nA,10,kft,500 1000", "500 1000"),
        ("cable_type,price,Drum sizes (m)\nA,10,500", "1640"),
        ("cable_type,price,drum_sizes\nA,10,", ""),
        ("cable_type,price\nA,10", None),
    ],
)
def test_drum_sizes_are_converted_like_the_price(text, in_feet):
    assert sheet(text, "prices").rows[0].drum_sizes == in_feet


def test_a_percentage_is_read_unless_it_could_be_a_fraction():
    top = "cable_type,price,Tolerance %\n"
    rows = sheet(f"{top}A,1,5\nB,1,±2.5 %\nC,1,0.5%\nD,1,0\nE,1,", "prices").rows
    assert [row.tolerance_percent for row in rows] == [5, 2.5, 0.5, 0, ""]
    assert "could mean 0.05% or 5%" in str(refusal(f"{top}A,1,0.05", "prices"))
    assert "from 0 to 100" in str(refusal(f"{top}A,1,101", "prices"))


@pytest.mark.parametrize(
    "content", ["Item,Price,Currency\nA,4,EUR\nA,5,USD\nB,6,\n", "Item,Price\nA,€4\nC,$5\nB,6\n"]
)
def test_a_price_in_another_currency_is_asked_about(content):
    [question] = refusal(content, "prices", currency="EUR").faults
    means = Options().answered(question.answers[0].settings).means
    found = sheet(content, "prices", currency="EUR", means=means)
    assert [(row.cable_type, row.price) for row in found.rows] == [("A", 4), ("B", 6)]
    assert "Skipped for their currency: row 3." in found.notes


def test_a_currency_is_no_question_where_it_is_the_only_one():
    rates = "Plant,Destination,Rate,Currency\nEast,North,4,EUR\n"
    assert sheet(rates, "rates").rows == sheet(rates, "rates", currency="EUR").rows != []
    assert sheet("Item,Price ($)\nA,4\n", "prices", currency="CAD").rows[0].price == 4
    assert "the site's is GBP" in str(refusal("Item,Price EUR\nA,4\n", "prices", currency="GBP"))
    assert "the file has EUR and USD" in str(refusal(rates + "West,North,5,USD\n", "rates"))


def test_a_prices_unit_under_an_unknown_header_is_asked_about():
    assert "--column unit=Basis" in str(refusal("Item,Price,Basis\nA,4500,km\n", "prices"))

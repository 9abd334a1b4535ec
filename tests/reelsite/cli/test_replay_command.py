import csv
import io
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

from reelsite.cli import main

REELS = "reel,cable_type,plant,length,received\nR1,PULP,East,2000,2027-01-01\nR2,PULP,East,800,2027-01-19\n"
ORDERS = """order,line,cable_type,length,want_date
A,1,PULP,1000,2027-01-18
B,1,PULP,950,2027-01-25
C,1,PULP,800,2027-02-01
D,1,FIBRE,700,2027-02-08
"""


def replay(*arguments):
    return CliRunner().invoke(main, ["replay", "--work", "10", *map(str, arguments)])


@pytest.fixture
def files(tmp_path):
    def write(reels=REELS, orders=ORDERS):
        (tmp_path / "reels.csv").write_text(reels)
        (tmp_path / "orders.csv").write_text(orders)
        return "--reels", tmp_path / "reels.csv", "--orders", tmp_path / "orders.csv"

    return write


def column(result, name):
    assert result.exit_code == 0, result.output
    return [
        int(row[name]) for row in csv.DictReader(io.StringIO(result.stdout)) if row["method"] == "optimize"
    ]


def test_files_are_replayed_from_the_first_order_due_to_the_last(files):
    result = replay(*files(), "--format", "csv")
    assert column(result, "stock") == [994, 0, 0, 0]
    assert column(result, "filled") == [1, 1, 0, 1]
    assert column(result, "unfilled") == [0, 0, 1, 1]


def test_the_table_totals_every_cable_type(files):
    rows = [line.split() for line in replay(*files()).stdout.splitlines()]
    assert ["Late", "subitem-weeks", "2", "2", "2", "same"] in rows
    assert ["Given", "away", "(ft)", "44", "44", "44", "same"] in rows


def test_an_order_is_unknown_until_its_order_date(files):
    orders = "order,line,cable_type,length,want_date,order_date\nA,1,PULP,1000,2027-01-18,2027-01-12\n"
    assert column(replay(*files(orders=orders), "--format", "csv"), "filled") == [0, 0, 1]


def test_a_later_start_finds_earlier_deliveries_in_stock(files):
    result = replay(*files(), "--format", "csv", "--date", "2027-01-19", "--weeks", 1)
    assert column(result, "filled") == [3]


def test_stock_with_no_dates_is_pointed_out(files):
    result = replay(*files(reels="reel,cable_type,plant,length\nR1,PULP,East,2000\n"))
    assert "nothing is delivered after the start" in result.stderr


def test_the_chart_has_a_described_panel_for_each_measure(files, tmp_path):
    replay(*files(), "--chart", tmp_path / "year.svg")
    descriptions = [node.text for node in ElementTree.parse(tmp_path / "year.svg").findall(".//{*}desc")]
    assert len(descriptions) == 4
    assert descriptions[0] == "At the end: optimize 44, constructive 44, best_fit 44."


def test_the_synthetic_year_follows_its_seed():
    first, again, other = (replay("--weeks", 1, "--plants", 3, "--seed", seed).stdout for seed in (1, 1, 2))
    assert first.startswith("Synthetic orders, seed 1, 3 plants, default goal order: 1 week.")
    assert first == again
    assert first.splitlines()[1:] != other.splitlines()[1:]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--reels", "reels.csv"], "both --reels and --orders"),
        (["--unit", "m"], "both --reels and --orders"),
        (["--reels", "a.csv", "--orders", "b.csv", "--plants", "2"], "--plants is for the synthetic year"),
        (["--reels", "absent.csv", "--orders", "absent.csv"], "absent.csv"),
        (["--chart", "year.png"], "ends in .svg"),
        (["--chart", "no/such/year.svg"], "there is no folder"),
        (["--seconds", "nan"], "must be a number"),
    ],
)
def test_bad_input_gets_one_clear_message(arguments, message):
    result = replay(*arguments)
    assert result.exit_code == 2
    assert message in result.stderr


@pytest.mark.parametrize(
    ("orders", "message"),
    [
        ("order,line,cable_type,length,want_date,status\nA,1,PULP,900,2027-01-18,shipped\n", "no open order"),
        (f"{ORDERS}E,1,PULP,900,2047-01-18\n", "Choose up to 520 with --weeks"),
    ],
)
def test_orders_that_cannot_be_replayed_say_why(files, orders, message):
    result = replay(*files(orders=orders))
    assert result.exit_code == 2
    assert message in result.stderr

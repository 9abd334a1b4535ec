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


PRICES = ("--price", "4", "--handling", "25")


def test_money_is_what_is_spent_at_each_types_price(files):
    # PULP: 6 ft of cut loss; then 10 over and 34 of scrap; then a reel that ships whole. FIBRE has no stock.
    prices = "--price", "pulp=4.00", "--price", "0.5", "--handling", "25", "--cut-cost", "1.5"
    result = replay(*files(), *prices, "--invoiced", "--format", "csv")
    rows = [row for row in csv.DictReader(io.StringIO(result.stdout)) if row["method"] == "optimize"]
    assert [row["spent"] for row in rows] == ["50.5", "162.5", "0", "25"]
    table = replay(*files(), *prices).stdout
    assert "Best fit would have spent 278.00 where optimize spent 278.00." in table


def test_without_a_price_no_money_is_shown(files):
    assert "spent" not in replay(*files()).stdout + replay(*files(), "--format", "csv").stdout


def test_the_setting_that_costs_least_is_named_and_a_short_reel_left_counts_against_it(files):
    # R1's last 44 ft cost 176.00 as scrap and over-shipment; kept, they cost a cut, 24.00, and 500.00 later.
    lines = replay(*files(), *PRICES, "--try", "scrap-limit=20,100").stdout.splitlines()
    assert [line.split()[:2] for line in lines[3:6]] == [
        ["scrap_limit=100", "275.00"],
        ["scrap_limit=20", "623.00"],
        ["best_fit", "275.00"],
    ]
    assert "Least money: scrap_limit=100." in lines


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--policy", "least_cost"], "needs --price and --handling"),
        (["--price", "4"], "--price needs --handling"),
        (["--handling", "25"], "go with --price"),
        (["--price", "4,00", "--handling", "25"], 'up to 3 decimals, from 0 to 1,000,000, not "4,00"'),
        (["--price", "nan", "--handling", "25"], "--price must be a number"),
        (["--price", "PULP=4", "--handling", "25"], "--price names pulp, but orders are for Synthetic"),
        ([*PRICES, "--price", "5"], "given twice"),
        (["--try", "keeping=1,2"], "needs --price"),
        ([*PRICES, "--try", "keeping=1,2"], "only with --policy least_cost"),
        ([*PRICES, "--try", "colour=red"], "one of: policy, keeping"),
        ([*PRICES, "--try", "scrap_limit=100,2"], "at least the largest cut"),
        ([*PRICES, "--try", "tolerance=1,2,3,4,5", "--try", "scrap_limit=7,8,9,10,11"], "more than 24"),
    ],
)
def test_bad_prices_and_settings_are_refused_before_anything_is_replayed(arguments, message):
    result = replay(*arguments)
    assert (result.exit_code, "Replayed" in result.stderr) == (2, False)
    assert message in result.stderr

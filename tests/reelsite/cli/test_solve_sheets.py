import csv
import io
import json
import shlex
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from click.testing import CliRunner

from reelsite.cli import main
from tests.reelsite.sheets.samples import ORDERS, REELS

ROOT = Path(__file__).parents[3]


@pytest.fixture
def solve(tmp_path):
    def run(reels, orders, *options):
        paths = {"--reels": tmp_path / "reels.csv", "--orders": tmp_path / "orders.csv"}
        for path, content in zip(paths.values(), (reels, orders), strict=True):
            path.write_text(content, encoding="utf-8")
        files = [str(part) for pair in paths.items() for part in pair]
        return CliRunner().invoke(
            main, ["solve", *files, "--date", "2027-01-04", "--method", "constructive", *options]
        )

    return run


def test_the_cut_list_has_one_row_a_subitem_in_a_stable_order(solve):
    reels = REELS + "007,a ,East,1008\n=R2,B,West,3000\n"
    lines = [
        "SO,10,A,1000,2027-01-18\n",
        "SO,2,B,900,2027-01-18\n",
        "SO,3,B,900,2027-06-01\n",
        "SO,4,C,9,2027-01-18\n",
    ]
    for rows in (lines, lines[::-1]):
        assert solve(reels, ORDERS + "".join(rows), "--format", "csv").stdout.splitlines() == [
            "order,line,cable_type,length,reel,plant,ship_length,reason",
            "SO,2,B,900,'=R2,West,900,",
            "SO,3,B,900,,,,not_due_yet",
            "SO,4,C,9,,,,no_reel_long_enough",
            "SO,10,A,1000,007,East,1008,",
        ]


@pytest.mark.parametrize(
    ("reel", "order", "options", "expected"),
    [
        ("900 m", "300 m", [], ("m", 300)),
        ("900 m", "300", [], ("ft", 300)),
        ("9000 ft", "300 m", [], ("ft", 985)),
        ("900 m", "300 m", ["--unit", "ft"], ("ft", 985)),
        ("900", "300 ft", ["--unit", "m"], ("m", 92)),
    ],
)
def test_feet_unless_told_otherwise_or_both_files_are_metric(solve, reel, order, options, expected):
    result = json.loads(
        solve(f"{REELS}R1,A,East,{reel}\n", f"{ORDERS}SO,1,A,{order},2027-01-18\n", *options).stdout
    )
    assert (result["unit"], result["subitems"][0]["ship_length"]) == expected


def test_what_is_held_or_closed_is_left_out_and_counted(solve):
    reels = "reel,cable_type,plant,length,status\nR1,A,East,900,on hold\nR2,A,East,3000,\n"
    lines = [
        "1,A,900,2027-01-18,,",
        "2,A,900,2027-01-18,L,hold",
        "3,A,900,2027-01-18,L,",
        "4,A,9,2027-01-18,,shipped",
    ]
    result = solve(reels, ORDERS.strip() + ",linkup,status\n" + "\n".join(f"SO,{line}" for line in lines))
    assert [(row["line"], row["reel"]) for row in json.loads(result.stdout)["subitems"]] == [("1", "R2")]
    assert "in a held linkup: 3." in result.stderr


def test_the_faults_of_both_files_are_told_together(solve):
    reels, orders = REELS + "R1,A,East,-4\n", ORDERS + "SO,1,A,900,02/03/2027\n"
    result = solve(reels, orders)
    assert (result.exit_code, result.stdout) == (2, "")
    assert 'reels.csv, row 2, column "length"' in result.stderr
    assert "--date-order dmy" in result.stderr
    assert solve(REELS, orders, "--date-order", "dmy").exit_code == 0


def test_a_cable_type_past_the_engines_limit_is_named(solve):
    result = solve(REELS, ORDERS.strip() + ",pieces\nSO,1,A,9,2027-01-18,2000\nSO,2,A,9,2027-01-18,1\n")
    assert result.exit_code == 2
    assert "A: The problem has 2,001 subitems" in result.stderr


def test_a_table_and_a_workbook(solve, tmp_path):
    files = REELS + "007,A,[bold]East,1008\n", ORDERS + "SO,1,A,1000,2027-01-18\n"
    assert "007 [bold]East 1,008 SO 1 1,000 1,008 0 0" in " ".join(
        solve(*files, "--format", "table").stdout.split()
    )
    solve(*files, "--output", str(tmp_path / "plan.xlsx"))
    cuts = list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["Cut list"].values)
    assert cuts[1][:7] == ("SO", "1", "A", 1000, "007", "[bold]East", 1008)


@pytest.mark.parametrize("name", ["plan.pdf", "nowhere/plan.csv", "orders.csv"])
def test_an_output_that_cannot_or_must_not_be_written_is_refused(solve, tmp_path, name):
    assert solve(REELS, ORDERS, "--output", str(tmp_path / name)).exit_code == 2
    assert (tmp_path / "orders.csv").read_text() == ORDERS


def test_the_examples_are_solved_without_django():
    script = "import sys; sys.modules['django'] = None; from reelsite.cli import main; main()"
    options = "solve --reels examples/reels.csv --orders examples/orders.csv --date 2027-03-01 --format csv"
    done = subprocess.run(
        [sys.executable, "-c", script, *options.split()], cwd=ROOT, capture_output=True, text=True
    )
    assert [bool(row["reel"]) for row in csv.DictReader(io.StringIO(done.stdout))] == [True] * 5 + [False] * 2


def reels_cut(result):
    assert result.exit_code == 0, result.stderr
    return [row["reel"] for row in csv.DictReader(io.StringIO(result.stdout))]


def test_the_flags_that_a_question_prints_answer_it_for_that_file(solve):
    reels = "Drum,Item,Length,Residuo\nR1,A,1010,200\nR2,A,3000,3000\n"
    orders = ORDERS + "SO,1,A,1000,2027-01-18\n"
    said = solve(reels, orders).stderr.splitlines()
    for label, reel in (("is what is left: ", "R2"), ("changes nothing: ", "R1")):
        [flags] = [line.partition(label)[2] for line in said if label in line]
        assert reels_cut(solve(reels, orders, "--format", "csv", *shlex.split(flags))) == [reel]


def test_rates_and_shutdowns_choose_the_plant(solve, tmp_path):
    reels = REELS + "E,A,East,1010\nW,A,West,1010\n"
    orders = ORDERS.strip() + ",Ship To City\nSO,1,A,1000,2027-01-18,Reno\n"
    (rates := tmp_path / "rates.csv").write_text("plant,destination,rate\nEast,Reno,0.5\nWest,Reno,0.1\n")
    (closed := tmp_path / "closed.csv").write_text("plant,from,to\nWest,2027-01-01,2027-02-28\n")
    options = ("--format", "csv", "--rates", str(rates))
    assert reels_cut(solve(reels, orders, *options)) == ["W"]
    assert reels_cut(solve(reels, orders, *options, "--shutdowns", str(closed))) == ["E"]


def test_a_size_that_differs_between_the_two_files_is_a_question(solve):
    reels, orders = "Drum,Item,Size,Length\nR1,CU-1,16,2000\n", "Order,Item,Size,Length\nSO,CU-1,400,900\n"
    assert '"Size" differs between reels and orders' in solve(reels, orders).stderr
    assert reels_cut(solve(reels, orders, "--format", "csv", "--column", "cable_type=Item+Size")) == [""]


def test_stock_with_marks_gives_each_piece_the_marks_to_cut_at(solve):
    reels = "reel,cable_type,plant,length,outer_mark,inner_mark\nR1,A,East,3000,3000,0\nR2,B,East,900,0,700\n"
    orders = ORDERS + "SO,1,A,500,2027-01-18\nSO,2,A,1000,2027-01-18\nSO,3,B,300,2027-01-18\n"
    expected = [(1994, 1494), (3000, 2000), (None, None)]
    result = solve(reels, orders, "--format", "json")
    assert [(it["start_mark"], it["end_mark"]) for it in json.loads(result.stdout)["subitems"]] == expected
    assert "marks disagree with their lengths: R2." in result.stderr
    header, first, *_ = solve(reels, orders, "--format", "csv").stdout.splitlines()
    assert (header.split(",")[-2:], first.split(",")[-2:]) == (["start_mark", "end_mark"], ["1994", "1494"])
    assert "1994 1494" in " ".join(solve(reels, orders, "--format", "table").stdout.split())


def test_orders_that_have_only_the_name_beside_the_stocks_code_are_asked_about(solve):
    reels, orders = (
        "Drum,Item,Item Name,Length\nR1,100234,Cable 16,3000\n",
        "Order,Item,Length\nA,Cable 16,900\n",
    )
    flags = '--column "reels:cable_type=Item Name" --ignore reels:Item'
    assert flags in solve(reels, orders).stderr
    assert ",R1," in solve(reels, orders, *shlex.split(flags), "--format", "csv").stdout

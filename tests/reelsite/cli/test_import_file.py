import os
from datetime import timedelta

import pytest
from click.testing import CliRunner

from inventory import clock
from inventory.models import Reel, Site
from orders.models import Subitem
from reelsite.cli import import_file, main
from solver.models import Difference, Event
from tests.company import fresh
from tests.reelsite.sheets.samples import ORDERS, REELS


@pytest.fixture
def run(db, tmp_path, monkeypatch):
    monkeypatch.setattr(import_file, "start_django", lambda migrate: None)

    def invoke(kind, content, *options, saved=None):
        (path := tmp_path / "week.csv").write_text(content, encoding="utf-8")
        os.utime(path, ((saved or clock.now()).timestamp(),) * 2)
        return CliRunner().invoke(main, ["import", kind, str(path), *options])

    return invoke


def test_a_dry_run_tells_all_and_writes_nothing(run):
    said = run("reels", REELS + "R1,A,East,100.5 m\n", "--dry-run").stdout
    for part in (
        "site's unit to m",
        "New plant: East",
        "100.5 m is taken as 100 m",
        "nothing changed: 1 added",
    ):
        assert part in said
    assert not Event.objects.exists()


def test_the_unit_flag_chooses_a_new_sites_unit(run):
    assert run("reels", REELS + "R1,A,East,304.8 m\n", "--unit", "ft").exit_code == 0
    assert (Site.load().unit, Reel.objects.get().length) == ("ft", 1000)


def test_errors_name_the_flag_and_the_answers_are_remembered(run):
    header = ORDERS.replace("length", "Quantity")
    first = header + "SO,1,A,900,02/03/2027\n"
    assert "--column length=Quantity" in run("orders", first).stderr
    assert run("orders", first, "--column", "length=Quantity", "--date-order", "dmy").exit_code == 0
    result = run("orders", header + "SO,2,A,900,04/05/2027\n")
    assert "date order dmy" in result.stdout
    assert str(Subitem.objects.get(line="2").want_date) == "2027-05-04"
    assert "--date-order dmy" in run("orders", first, "--afresh", "--column", "length=Quantity").stderr


def test_a_file_is_as_of_when_it_was_saved(company, run):
    reel, content = company.reel(900), REELS + "R1,PULP-600,East,800\n"
    assert "1 left alone" in run("reels", content, saved=clock.now() - timedelta(days=1)).stdout
    run("reels", content, "--as-of", "now")
    assert fresh(reel).length == 800


def test_a_cut_is_offered_and_recorded_only_when_asked(company, run):
    _, subitem = company.reel(2400), company.subitem(1000)
    company.approved()
    content = REELS + "R1,PULP-600,East,1394\n"
    assert "--cuts record" in run("reels", content, "--dry-run").stdout
    result = run("reels", content)
    assert (result.exit_code, fresh(subitem).status) == (2, "reserved")
    assert "matches the cut of SO1/1" in result.stderr
    assert "1 cut recorded" in run("reels", content, "--cuts", "record").stdout


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--as-of", "yesterday"], "neither a time"),
        (["--as-of", "2999-01-01"], "in the future"),
        (["--as-of", "0001-01-01"], "in the year 1"),
        (["--column", "length"], "FIELD=HEADER"),
        (["--column", "colour=length"], 'no field "colour"'),
        (["--encoding", "klingon"], "not text in the encoding"),
        (["--full-count"], "at least one"),
    ],
)
def test_a_wrong_option_gets_one_message(run, options, cause):
    result = run("reels", REELS, *options)
    assert result.exit_code == 2
    assert cause in result.stderr


def test_a_question_prints_its_answers_and_can_wait(company, run):
    run("reels", REELS + "R1,PULP-600,East,900\nR2,PULP-600,West,400\n")
    count = REELS + "R1,PULP-600,East,880\n"
    result = run("reels", count, "--full-count")
    assert (result.exit_code, "--answer West=empty" in result.stderr) == (2, True)
    run("reels", count, "--full-count", "--questions", "later")
    assert (Difference.objects.get().name, Reel.objects.get(number="R1").length) == ("West", 880)
    run("reels", count, "--full-count", "--answer", "West=empty")
    assert (Difference.objects.count(), Reel.objects.get(number="R2").length) == (0, 0)

import os
import sys
from datetime import timedelta

import pytest
from click.testing import CliRunner
from django.db import OperationalError

from inventory import clock
from inventory.models import Reel
from orders.models import Subitem
from reelsite.cli import exchange as command
from reelsite.cli import main
from reelsite.exchange import folder, receiving, sending
from reelsite.exchange.watching import Watcher
from reelsite.sheets.intake import Intake
from solver.models import Difference, Import, MovementBatch
from solver.models.runs import Mail
from solver.services.books import hand_over
from solver.services.records.stock import adjust_reels
from tests.reelsite.sheets.samples import intake

STOCK = "Reel,Cable type,Plant,Length\nR1,PULP-600,East,2000\n"
ORDERS = "Order,Line,Cable type,Length,Want date\nSO1,1,PULP-600,600,2020-01-20\n"


class Crash(BaseException):
    """Nothing may catch it, as nothing can catch a kill."""


@pytest.fixture
def root(company, settings, tmp_path, monkeypatch):
    settings.REELSITE_EXCHANGE_FOLDER, settings.REELSITE_EXCHANGE_QUIET_SECONDS = tmp_path / "exchange", 0
    settings.EMAIL_HOST = "mail.invalid"
    company.user.email = "desk@example.com"
    company.user.save()
    monkeypatch.setattr(command, "start_django", lambda: None)
    monkeypatch.setattr(command.gc, "set_threshold", lambda _: None)
    exchange()
    return settings.REELSITE_EXCHANGE_FOLDER


def exchange():
    return CliRunner().invoke(main, ["exchange"], catch_exceptions=False)


def reports(place):
    return [path.read_text() for path in sorted(place.glob("*/report.txt"))]


def sources():
    return list(Import.objects.order_by("pk").values_list("source", flat=True))


def a_correction(company):
    adjust_reels({company.reel(900, number=f"C{Reel.objects.count()}"): 850}, actor=None, reason="Measured")


def test_files_are_imported_stock_first_and_put_away_with_their_reports(root):
    (root / "orders/a.csv").write_text(ORDERS)
    (root / "Stock Monday.csv").write_text(STOCK)
    assert exchange().exit_code == 0
    assert sources() == ["reels/Stock Monday.csv", "orders/a.csv"]
    assert [path.read_text() for path in root.glob("**/a.csv")] == [ORDERS]
    assert sum("1 added" in report for report in reports(root / "done")) == 2
    assert (exchange().stdout, len(sources()), Mail.objects.count()) == ("", 2, 0)


def test_remembered_columns_are_used(root):
    odd = "Reel,Cable type,Plant,Zz\nR1,PULP-600,East,{}\n"
    intake(
        odd.format(2000), choices={"columns": {"length": "Zz"}}, saved_at=clock.now() - timedelta(1)
    ).apply(None)
    (root / "reels/a.csv").write_text(odd.format(1900))
    exchange()
    assert Reel.objects.get().length == 1900


def test_the_folder_says_what_a_file_covers(root):
    (root / "reels/a.csv").write_text(STOCK + "R2,PULP-600,East,700\nR3,PULP-600,West,800\n")
    (root / "orders/a.csv").write_text(ORDERS + "SO2,1,PULP-600,500,2020-01-20\n")
    exchange()
    (root / "full-count/East").mkdir()
    (root / "full-count/East/a.csv").write_text(STOCK)
    (root / "all-orders/a.csv").write_text(ORDERS)
    exchange()
    assert dict(Reel.objects.values_list("number", "length")) == {"R1": 2000, "R2": 0, "R3": 800}
    assert dict(Subitem.objects.values_list("label", "status")) == {"SO1/1": "open", "SO2/1": "cancelled"}


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [("reels/a.csv", STOCK + "R2,PULP-600,East,long\n", "row 3"), ("a.csv", STOCK, "Put it in one of reels")],
)
def test_a_bad_file_is_set_aside_and_e_mailed_and_the_next_goes_in(root, name, content, cause):
    (root / name).write_text(content)
    (root / "orders/a.csv").write_text(ORDERS)
    assert exchange().exit_code == 1
    [report], mail = reports(root / "failed"), Mail.objects.get()
    assert (cause in report, cause in mail.body, mail.recipients) == (True, True, ["desk@example.com"])
    assert sources() == ["orders/a.csv"]


def test_a_question_waits_and_is_e_mailed_once_while_the_rest_goes_in(root, company):
    (root / "reels/a.csv").write_text(STOCK)
    exchange()
    company.subitem(1500)
    company.approved()
    for _ in range(2):
        (root / "reels/a.csv").write_text(STOCK.replace("2000", "1000") + "R2,PULP-600,West,5000\n")
        assert exchange().exit_code == 0
    assert (Difference.objects.get().name, Reel.objects.count()) == ("R1", 2)
    assert Mail.objects.get().subject == "Reelsite: 1 new difference from the ERP"


def test_a_file_that_is_still_changing_is_not_read_even_with_an_old_date(root, settings):
    settings.REELSITE_EXCHANGE_QUIET_SECONDS = 60
    (path := root / "reels/a.csv").write_text(STOCK[:-3])
    os.utime(path, (10**9, 10**9))
    assert "may not be whole yet: 1" in exchange().stdout
    assert (sources(), path.exists()) == ([], True)


def test_drafts_are_passed_over(root):
    for name in ("a.csv.part", "a.TMP", ".a.csv", "~$a.xlsx"):
        (root / "reels" / name).write_text(STOCK)
    assert (exchange().stdout, sources()) == ("", [])


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has leases")
def test_a_stalled_writer_holds_up_its_file_and_the_orders(root):
    (root / "orders/a.csv").write_text(ORDERS)
    with (root / "reels/a.csv").open("w") as file:
        print(STOCK[:-3], end="", file=file, flush=True)
        exchange()
        assert sources() == []
        file.write(STOCK[-3:])
    exchange()
    assert (sources(), Reel.objects.get().length) == (["reels/a.csv", "orders/a.csv"], 2000)


def crash_at(monkeypatch, owner, name, after=False, error=Crash):
    real = getattr(owner, name)

    def crash(*arguments, **options):
        if after:
            real(*arguments, **options)
        raise error

    with monkeypatch.context() as patch:
        patch.setattr(owner, name, crash)
        if error is Crash:
            with pytest.raises(Crash):
                exchange()
        else:
            assert exchange().exit_code


@pytest.mark.parametrize("after", [False, True])
@pytest.mark.parametrize(
    "step", [(folder, "move"), (Intake, "apply"), (receiving, "sync"), (receiving, "move")]
)
def test_a_crash_neither_loses_nor_repeats_a_file(root, monkeypatch, step, after):
    (root / "reels/a.csv").write_text(STOCK)
    crash_at(monkeypatch, *step, after)
    exchange()
    assert (sources(), len(reports(root / "done"))) == (["reels/a.csv"], 1)
    assert not folder.Folder(root, 0).taken()


def test_a_file_that_always_crashes_is_given_up_but_not_for_a_lost_database(root, monkeypatch):
    (root / "reels/a.csv").write_text(STOCK)
    for error in (OperationalError, OperationalError, Crash, Crash, Crash):
        crash_at(monkeypatch, Intake, "apply", error=error)
        assert not reports(root / "failed")
    exchange()
    assert "Each of 3 attempts was cut short" in reports(root / "failed")[0]


@pytest.mark.parametrize("after", [False, True])
@pytest.mark.parametrize("step", [(sending.batch_files, "write"), (sending, "move")])
def test_a_crash_neither_loses_nor_repeats_a_batch_that_the_erp_takes_away(
    root, company, monkeypatch, step, after
):
    a_correction(company)
    crash_at(monkeypatch, *step, after)
    received = []
    for _ in range(3):
        for path in (root / "out").iterdir():
            received.append((path.name, path.read_text().count("correction")))
            path.unlink()
        exchange()
    assert received == [("movements-000001.csv", 1)]


def test_a_batch_that_was_made_elsewhere_is_not_written_too(root, company, monkeypatch):
    a_correction(company)
    crash_at(monkeypatch, sending.batch_files, "write", after=True)
    hand_over.make_batch(actor=None)
    exchange()
    assert (MovementBatch.objects.count(), list(root.glob("**/*.csv"))) == (1, [])


def test_a_batch_waits_for_an_earlier_file_of_its_number_to_go(root, company):
    a_correction(company)
    earlier = root / "out" / "movements-000001.csv"
    earlier.write_text("from before a restore")
    assert "an earlier movements-000001.csv is still in out/" in exchange().stderr
    assert earlier.read_text() == "from before a restore"
    earlier.unlink()
    exchange()
    assert earlier.read_text().count("correction") == 1


def test_a_folder_that_has_gone_is_e_mailed_once_and_uses_up_no_movement(root, company, settings):
    a_correction(company)
    settings.REELSITE_EXCHANGE_FOLDER = root / "not mounted" / "exchange"
    assert "Cannot use" in exchange().stderr
    Watcher().tick()
    assert (Mail.objects.count(), hand_over.waiting().count()) == (1, 1)


def test_the_weekly_run_waits_for_files_but_not_for_ever(root, monkeypatch):
    watcher = Watcher()
    assert watcher.lets_the_run_start()
    (root / "reels/a.csv").write_text(STOCK)
    assert not watcher.lets_the_run_start()
    later = clock.now() + timedelta(minutes=31)
    monkeypatch.setattr(clock, "now", lambda: later)
    assert watcher.lets_the_run_start()

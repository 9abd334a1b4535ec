"""Round trips through `reelsite backup` and `reelsite restore`."""

import sqlite3
import stat
from contextlib import closing

import pytest
from django.apps import apps
from django.db import DatabaseError, connection

from inventory.models import CableType, LedgerEntry
from orders.models import Destination, FreightRate
from solver.models import Event, MovementBatch, Plan
from solver.services.common.reservations import live
from solver.services.planning import approval
from solver.services.records import cutting
from tests.processes.installation import wait_for
from tests.processes.stacks import both_databases

pytestmark = pytest.mark.processes


@pytest.fixture
def traded(company):
    """A site with a cut, a live reservation and a proposed plan."""
    harbour = Destination.objects.create(name="Harbour")
    FreightRate.objects.create(plant=company.east, destination=harbour, rate="0.0125")
    company.reel(1000, number="007", location="Bay 'ß' %s \\")
    company.subitem(600, customer='Müller & Söhne "北"', destination=harbour)
    company.approved()
    cutting.record_cuts(live(), actor=company.user)
    company.reel(2000)
    company.subitem(900, linkup="L1")
    company.subitem(800, linkup="L1")
    company.approved()
    company.subitem(300)
    company.plan()


@pytest.fixture
def file(tmp_path):
    return tmp_path / "week 12 #1?.backup"


def everything():
    models = apps.get_models(include_auto_created=True)
    return {model._meta.label: list(model._base_manager.order_by("pk").values()) for model in models}


def succeeds(command):
    assert command.returncode == 0, command.stdout + command.stderr
    return command.stdout


def refusal(command):
    assert command.returncode == 2
    [line] = command.stderr.splitlines()
    return line


def sqlite_of(installation):
    return f"sqlite:///{installation.home}/reelsite.sqlite3"


@both_databases
@pytest.mark.parametrize("target", ["sqlite", pytest.param("postgres", marks=pytest.mark.services)])
def test_every_row_comes_back_and_work_goes_on(site, traded, bare, file, target, using_database, request):
    MovementBatch.objects.create(number=1)
    before = everything()
    succeeds(site.run("backup", file))
    assert stat.S_IMODE(file.stat().st_mode) == 0o600

    url = sqlite_of(bare) if target == "sqlite" else request.getfixturevalue("empty_postgres")
    bare.env["DATABASE_URL"] = url
    said = succeeds(bare.run("restore", file))
    assert "Every ledger adds up" in said
    assert "last batch of movements is 1." in said
    with using_database(url):
        assert everything() == before
        approval.approve(Plan.objects.get(state="proposed"), actor=None)
        cutting.record_cuts(live(), actor=None)
        for history in (LedgerEntry, Event):
            with pytest.raises(DatabaseError, match="append-only"):
                history.objects.update(reason="rewritten")
    bare.assert_clean_audit()


@both_databases
def test_a_backup_neither_waits_for_nor_holds_a_transaction_in_progress(
    site, traded, bare, file, using_database
):
    before = everything()
    site.write_gate.shut()
    run_now = "from solver.services.running.runs import run_now; run_now(actor=None)"
    site.start("manage", "shell", "-c", run_now)
    wait_for(site.write_gate.held_process, "the run to be written")
    succeeds(site.run("backup", file))
    succeeds(bare.run("restore", file))
    with using_database(sqlite_of(bare)):
        assert everything() == before


@both_databases
def test_a_backup_from_before_an_upgrade_is_brought_up_to_date(site, traded, bare, file, using_database):
    before = everything()
    succeeds(site.run("manage", "migrate", "sessions", "zero"))
    succeeds(site.run("backup", file))
    succeeds(site.run("manage", "migrate"))
    succeeds(bare.run("restore", file))
    with using_database(sqlite_of(bare)):
        assert everything() == before


def test_nothing_is_ever_overwritten(site, traded, file):
    succeeds(site.run("backup", file))
    saved = file.read_bytes()
    CableType.objects.create(name="Newer than the backup")
    before = everything()
    assert "exists already" in refusal(site.run("backup", file))
    assert "is in use" in refusal(site.run("restore", file))
    assert (file.read_bytes(), everything()) == (saved, before)


def test_a_file_that_cannot_be_trusted_is_refused(site, traded, bare, file):
    succeeds(site.run("backup", file))
    with closing(sqlite3.connect(file, isolation_level=None)) as backup:
        backup.execute("INSERT INTO django_migrations VALUES (9999, 'solver', '9999_later', '2099-01-01')")
    assert "newer Reelsite" in refusal(bare.run("restore", file))
    file.write_bytes(file.read_bytes()[:-10_000])
    assert "damaged" in refusal(bare.run("restore", file))
    file.write_bytes(b"")
    assert "not a Reelsite backup" in refusal(bare.run("restore", file))


def test_an_empty_installation_is_not_taken_for_a_backup(bare, file):
    assert "nothing to back up" in refusal(bare.run("backup", file))
    assert not file.exists()


@pytest.mark.services
def test_a_move_that_fails_part_way_leaves_the_new_database_empty(
    site, traded, empty_postgres, using_database
):
    # SQLite does not enforce a column's width, and PostgreSQL does.
    Plan.objects.update(program_version="9" * 31)
    own_file = connection.settings_dict["NAME"]
    assert "solver_plan" in refusal(site.run("restore", own_file, DATABASE_URL=empty_postgres))
    with using_database(empty_postgres):
        assert not LedgerEntry.objects.exists()

    Plan.objects.update(program_version="9")
    before = everything()
    succeeds(site.run("restore", own_file, DATABASE_URL=empty_postgres))
    with using_database(empty_postgres):
        assert everything() == before

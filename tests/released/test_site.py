"""What a site stored with release 1.0 opens whole, and its work goes on."""

import hashlib
import os
from datetime import datetime, timedelta
from pathlib import Path

import pytest
from django.conf import global_settings
from django.db import DatabaseError, connection

from tests.released import breaks
from tests.released.release import ANSWERS, FACTS, content, reelsite, released, stored_rows


def assert_whole(site, released_rows):
    assert list(breaks.in_data(released_rows, stored_rows())) == []
    assert list(breaks.in_data(ANSWERS, site.answers())) == []
    reelsite("audit")


def test_released_migrations_are_unchanged():
    root, hashes = Path(__file__).parents[2], released("migrations.json")
    today = {name: (root / name).read_bytes().replace(b"\r\n", b"\n") for name in hashes}
    assert {name: hashlib.sha256(source).hexdigest() for name, source in today.items()} == hashes


def test_the_site_migrates_whole(site, released_rows):
    assert len(released_rows["inventory_reel"]) == 8
    assert_whole(site, released_rows)


def test_its_backup_restores_whole_and_takes_new_rows(empty_site, released_rows, tmp_path):
    (tmp_path / "backup").write_bytes(content("backup.gz"))
    reelsite("restore", tmp_path / "backup")
    assert_whole(empty_site, released_rows)
    assert empty_site.post("plants/", {"name": "North"})["id"] == 3


@pytest.mark.parametrize("table", ["inventory_ledgerentry", "solver_event"])
def test_its_history_is_still_append_only(site, table):
    for statement in (f"UPDATE {table} SET reason = 'Rewritten'", f"DELETE FROM {table}"):
        with pytest.raises(DatabaseError, match="append-only"):
            connection.cursor().execute(statement)


def test_its_users_sign_in(site, client, settings):
    settings.PASSWORD_HASHERS = global_settings.PASSWORD_HASHERS
    client.post("/accounts/login/", {"username": "viewer", "password": FACTS["password"]})
    assert client.get("/").status_code == 200
    assert client.post("/runs/start/").status_code == 403


def test_a_retry_across_the_upgrade_cuts_nothing_twice(site):
    retry, ledger = FACTS["retry"], site.get("ledger/")
    answer = site.post(retry["path"], retry["body"], **{"Idempotency-Key": retry["key"]})
    assert list(breaks.in_data(retry["answer"], answer)) == []
    assert site.get("ledger/") == ledger


def test_its_week_is_finished_and_the_next_is_planned(site, clock):
    clock.shift(timedelta(days=1))
    plan = f"plans/{FACTS['proposed_plan']}/"
    site.post(f"{plan}approve/", {"revision": ANSWERS[plan]["revision"]})
    cuts = [
        {"reel": sheet["reel"], "pieces": [{"subitem": piece["subitem"]} for piece in sheet["pieces"]]}
        for sheet in site.get("cut-sheets/")["results"]
    ]
    site.post("cuts/", {"cuts": cuts})
    lengths = {"0101": 0, "0102": 114, "0103": 0, "0104": 0, "0105": 260, "C-1": 0, "C-2": 1588, "C-3": 880}
    assert site.column("reels/", "number", "length") == lengths
    statuses = site.column("subitems/", "label", "status")
    waiting = {"SO-4/2": "open", "SO-6/1": "open", "SO-7/1": "on_hold", "SO-7/2": "cancelled"}
    assert {label: status for label, status in statuses.items() if status != "shipped"} == waiting

    released_cut = FACTS["retry"]["answer"]["cuts"][0]["id"]
    for cut in (released_cut, site.column("cuts/", "reel", "id")["C-2"]):
        site.post(f"cuts/{cut}/undo/", {"reason": "Wrong reel"})
    assert site.column("reels/", "number", "length") == lengths | {"0102": 720, "C-2": 4000}
    assert site.column("cut-sheets/", "reel", "left") == {"0102": 114, "C-2": 1588}

    clock.shift(timedelta(days=6))
    run = site.post("runs/", {"cable_types": ["COPPER-25"]})
    assert [job["state"] for job in site.get(f"runs/{run['id']}/")["jobs"]] == ["done"]
    reelsite("audit")


def test_importing_the_same_files_again_changes_nothing_and_asks_nothing(site, tmp_path):
    """With no flags, since the site remembers the reel file's columns. A question would fail the command."""
    saved = datetime.fromisoformat(ANSWERS["ledger/"]["results"][0]["effective_at"]).timestamp()
    before = site.answers()
    for kind in ("reels", "orders", "rates", "shutdowns"):
        file = tmp_path / f"{kind}.csv"
        file.write_bytes(content(file.name))
        os.utime(file, (saved, saved))
        reelsite("import", kind, file)
    after = site.answers()
    events = after.pop("history/")["results"][len(before.pop("history/")["results"]) :]
    assert after == before
    assert {event["action"] for event in events} <= {"file_imported"}

"""When the nightly tasks are owed. tests/processes/test_nightly.py does them."""

import sqlite3
from contextlib import closing
from datetime import UTC, datetime
from subprocess import CompletedProcess

import pytest

from inventory import clock
from reelsite.operations import nightly
from tests.company import Company


def at(text):
    return clock.set_to(datetime.fromisoformat(text).replace(tzinfo=UTC))


def done_at(text):
    with at(text):
        if owed := nightly._claim("backup"):
            nightly._record("backup", "")
    return owed


def test_a_task_is_owed_at_once_and_then_once_a_night_however_many_were_missed(db):
    times = ["01-06 15:00", "01-07 01:59", "01-07 02:00", "01-07 02:01", "01-20 09:00", "01-20 10:00"]
    assert [done_at(f"2031-{time}") for time in times] == [True, False, True, False, True, False]


@pytest.mark.parametrize(
    ("month", "day"), [("03", 30), ("10", 26)], ids=["02:00 is skipped", "it comes twice"]
)
def test_a_clock_change_makes_no_more_and_no_fewer(db, settings, month, day):
    settings.TIME_ZONE = "Europe/Berlin"
    done_at(f"2031-{month}-{day - 1} 12:00")
    assert sum(done_at(f"2031-{month}-{day} {hour:02}:30") for hour in range(12)) == 1


def test_a_task_whose_beat_died_is_taken_over_after_the_lease(db):
    claims = []
    for time in ("02:00:00", "02:00:59", "02:01:01"):
        with at(f"2031-01-07 {time}"):
            claims.append(nightly._claim("backup"))
    assert claims == [True, False, True]


def test_a_backup_that_cannot_be_restored_is_not_kept_and_replaces_none(db, settings, tmp_path, monkeypatch):
    settings.REELSITE_BACKUP_FOLDER, settings.REELSITE_BACKUP_KEEP = tmp_path, 1
    (old := tmp_path / "reelsite-2020-01-01T020000Z.backup").touch()
    real = nightly._command

    def damaging(name, path, **variables):
        if name == "restore":
            return real(name, path, **variables)
        with open(path, "w") as file:
            file.write("not a database" * 100)
        return CompletedProcess([], 0, "", "")

    monkeypatch.setattr(nightly, "_command", damaging)
    with pytest.raises(nightly.Failure, match=r"could not be restored.*damaged"):
        nightly.run("backup")
    assert list(tmp_path.iterdir()) == [old]


def write_history(path, days):
    with closing(sqlite3.connect(path)) as backup, backup:
        backup.execute("CREATE TABLE solver_event (id integer PRIMARY KEY, at text)")
        backup.executemany("INSERT INTO solver_event (at) VALUES (?)", [[day] for day in days])


@pytest.mark.parametrize(
    ("history", "kept"),
    [(["Mon", "Tue", "Wed"], []), ([], [1, 2]), (["Mon"], [2]), (["Mon", "Wed", "Thu"], [2])],
    ids=["the same site", "an empty database", "an older one", "an older one that went on"],
)
def test_a_backup_replaces_only_those_whose_history_it_has(
    db, settings, tmp_path, monkeypatch, history, kept
):
    settings.REELSITE_BACKUP_FOLDER, settings.REELSITE_BACKUP_KEEP = tmp_path, 1
    old = {day: tmp_path / f"reelsite-2020-01-0{day}T020000Z.backup" for day in (1, 2)}
    write_history(old[1], ["Mon"]), write_history(old[2], ["Mon", "Tue"])

    def sound(name, path, **_):
        if name == "backup":
            write_history(path, history)
        return CompletedProcess([], 0, "Restored", "")

    monkeypatch.setattr(nightly, "_command", sound)
    nightly.run("backup")
    assert sorted(tmp_path.iterdir())[:-1] == [old[day] for day in kept]


def test_administrators_are_told_if_a_failure_would_be_mailed_to_nobody(client, login, settings):
    def warned():
        return "No administrator has an e-mail address" in client.get("/", follow=True).text

    Company()
    administrator = login("administrator")
    assert not warned()
    settings.EMAIL_HOST = "mail.invalid"
    assert warned()
    administrator.email = "it@example.com"
    administrator.save()
    assert not warned()

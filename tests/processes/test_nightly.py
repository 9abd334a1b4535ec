"""The nightly backup and audit, done by a real beat."""

from datetime import timedelta

import pytest

from inventory.models import Reel
from reelsite.operations.models import NightlyTask
from tests.processes.installation import wait_for
from tests.processes.visitor import words

pytestmark = pytest.mark.processes

OLD = ["reelsite-2020-01-01T020000Z.backup", "reelsite-2020-01-02T020000Z.backup"]


@pytest.fixture
def backups(site, company, tmp_path):
    company.reel(1000)
    folder = tmp_path / "backups"
    folder.mkdir()
    for name in [*OLD, "mine.backup"]:
        (folder / name).touch()
    site.env |= {"REELSITE_BACKUP_FOLDER": str(folder), "REELSITE_BACKUP_KEEP": "2"}
    return folder


def test_a_sound_night_replaces_the_oldest_backup_and_a_failed_one_is_told(site, backups, inbox):
    site.env["REELSITE_NIGHTLY_TIME"] = "02:00"
    site.start_beat()
    wait_for(lambda: NightlyTask.objects.exclude(succeeded_at=None).count() == 2, "the first night")
    mine, kept, new = sorted(file.name for file in backups.iterdir())
    assert (mine, kept, inbox) == ("mine.backup", OLD[1], [])
    assert (backups / new).stat().st_mode & 0o777 == 0o600

    Reel.objects.update(length=999)
    site.clock.move(timedelta(days=1))
    assert "Reel R1 has length 999" in inbox.wait_for("audit failed").get_content()
    assert "No backup was deleted" in inbox.wait_for("backup failed").get_content()
    assert len(list(backups.iterdir())) == 4
    site.start_web()
    assert "The nightly audit failed" in words(site.visitor("administrator").get("/"))
    assert "nightly" not in words(site.visitor("approver").get("/"))
    Reel.objects.update(length=1000)


def test_a_folder_that_is_not_mounted_fails_the_command(site, backups):
    night = site.run("nightly", REELSITE_BACKUP_FOLDER=str(backups / "share" / "reelsite"))
    assert night.returncode == 1
    assert night.stdout.startswith("Every ledger adds up")
    assert "The backup failed. Cannot write to" in night.stderr

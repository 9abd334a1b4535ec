"""A site on a small file system of its own, which the test fills."""

import shutil
import sqlite3
import subprocess
from contextlib import closing, suppress
from pathlib import Path

import pytest
from django.db import connection
from django.urls import reverse

from tests.processes.installation import wait_for
from tests.processes.servers import program
from tests.processes.visitor import words

pytestmark = pytest.mark.processes

MB = 10**6


@pytest.fixture
def small_disk(site, tmp_path):
    """30 MB, mounted where only the site's processes see it. Gives its path for them, and for the test."""
    folder = tmp_path / "disk"
    folder.mkdir()
    script = 'mount -t tmpfs -o size=30m disk "$0" && echo mounted && exec cat'
    command = [program("unshare"), "--map-root-user", "--mount", "sh", "-c", script, folder]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        if not holder.stdout.readline():
            pytest.skip("this machine lets no user mount a file system of their own")
        namespaces = ["--user", "--mount", "--preserve-credentials", f"--wd={Path(__file__).parents[2]}"]
        site.launcher = [program("nsenter"), f"--target={holder.pid}", *namespaces]
        yield folder, Path(f"/proc/{holder.pid}/root{folder}")


def test_a_disk_that_fills_is_warned_of_then_named_and_nothing_is_lost(
    site, company, inbox, small_disk, tmp_path
):
    inside, outside = small_disk
    company.reel(1000)
    site.env |= {"DATABASE_URL": f"sqlite:///{inside}/site.sqlite3", "REELSITE_LOW_DISK_MB": "100"}
    administrator = site.visitor("administrator")
    with closing(sqlite3.connect(tmp_path / "copy")) as copy:
        connection.connection.backup(copy)
    shutil.copy(tmp_path / "copy", outside / "site.sqlite3")
    site.start_web()
    site.start_beat()
    administrator.address = site.address

    assert "MB free" in inbox.wait_for("disk is nearly full").get_content()
    assert site.health()["disk"] == "low"
    assert "disk is nearly full" in words(administrator.get("/"))

    with suppress(OSError), (outside / "filler").open("wb", buffering=0) as filler:
        while True:
            filler.write(bytes(MB))
    site.let_lease_expire()
    assert str(inside) in inbox.wait_for("disk is full").get_content()
    health = site.health()
    assert (health["disk"], health["worker"]) == ("full", "unknown")
    page = words(administrator.get("/"))
    assert ("disk is full" in page, "No worker is alive" in page) == (True, False)

    stock = tmp_path / "stock.csv"
    stock.write_text(
        "reel,cable_type,plant,length\n" + "".join(f"N{n},PULP-600,East,900\n" for n in range(3000))
    )
    refused = site.run("import", "reels", stock)
    [line] = refused.stderr.splitlines()
    assert (refused.returncode, "the disk is full" in line) == (2, True)
    upload = administrator.post(
        reverse("sheets:import"), data={"kind": "reels"}, files={"file": ("a.csv", bytes(8 * MB))}
    )
    assert (upload.status_code, "disk is full" in upload.text) == (503, True)

    (outside / "filler").unlink()
    assert site.run("import", "reels", stock).returncode == 0
    wait_for(lambda: site.health()["beat"] == "ok", "beat to report again")
    assert site.run("audit").returncode == 0
    assert "Traceback" not in site.output()

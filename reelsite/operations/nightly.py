"""The nightly audit and backup.

Each runs the commands that an operator would, as child processes. So a backup is checked by the very
restore that would be needed, and a crash or a lack of memory is a failure like any other.
"""

from __future__ import annotations

import logging
import os
import re
import shutil
import sqlite3
import subprocess
import sys
from collections.abc import Callable
from contextlib import closing
from datetime import UTC, datetime, time, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread
from typing import Any

from django.conf import settings
from django.db import Error, connection, transaction
from django.db.models import Q
from django.utils import timezone

from inventory import clock
from inventory.models import Reel
from reelsite.operations.models import NightlyTask
from solver.models import Event
from solver.roles import Role
from solver.services.common import outbox
from solver.services.running.liveness import silent_since

Name = NightlyTask.Name

_BACKUP_NAME = re.compile(r"reelsite-\d{4}-\d\d-\d\dT\d{6}Z\.backup")
_DRAFT_PREFIX = ".reelsite-draft-"
_TIME_LIMIT = timedelta(hours=4)
_MOST_LINES = 20

logger = logging.getLogger(__name__)


class Failure(Exception):
    """The message is for administrators."""


def tasks() -> list[str]:
    return [Name.AUDIT, Name.BACKUP] if settings.REELSITE_BACKUP_FOLDER else [Name.AUDIT]


class NightlySchedule:
    """Beat's part: it starts what is owed in a thread, so that its other duties go on meanwhile."""

    def __init__(self) -> None:
        self._thread: Thread | None = None

    def tick(self) -> None:
        if self._thread and self._thread.is_alive():
            NightlyTask.objects.filter(name=self._thread.name).exclude(alive_at=None).update(
                alive_at=clock.now()
            )
        elif name := next(filter(_claim, tasks()), None):
            self._thread = Thread(target=_run_in_thread, args=[name], name=name, daemon=True)
            self._thread.start()


def run(name: str) -> str:
    """Do one task, and record and give what came of it. A failure is e-mailed, and raised."""
    work: Callable[[], str] = _audit if name == Name.AUDIT else _back_up
    try:
        result = work()
    except (Failure, OSError) as error:
        logger.error("The nightly %s failed. %s", name, error)
        _record(name, str(error))
        raise Failure(str(error)) from None
    logger.info("Nightly %s: %s", name, result)
    _record(name, "")
    return result


def _claim(name: str) -> bool:
    """True if the task is owed, tonight's or one that a dead beat left, and no other beat has taken it."""
    if (nightly_time := settings.REELSITE_NIGHTLY_TIME) is None:
        return False
    if name == Name.AUDIT and not Reel.objects.exists():
        return False
    NightlyTask.objects.get_or_create(name=name)
    not_yet = Q(alive_at=None) & (Q(started_at=None) | Q(started_at__lt=_latest_slot(nightly_time)))
    owed = NightlyTask.objects.filter(not_yet | Q(alive_at__lt=silent_since()), name=name)
    return owed.exists() and bool(owed.update(started_at=clock.now(), alive_at=clock.now()))


def _latest_slot(nightly_time: time) -> datetime:
    """In UTC, so that a time that a clock change skips or repeats is still one moment."""
    days = [clock.today() - timedelta(days=back) for back in range(3)]
    zone = timezone.get_default_timezone()
    slots = [datetime.combine(day, nightly_time, zone).astimezone(UTC) for day in days]
    return max(slot for slot in slots if slot <= clock.now())


def _run_in_thread(name: str) -> None:
    try:
        run(name)
    except Failure:
        pass
    except Error as error:
        logger.error("The nightly %s could not be recorded, so it will be done again: %s", name, error)
    finally:
        connection.close()


@transaction.atomic
def _record(name: str, failure: str) -> None:
    now = clock.now()
    outcome = {"alive_at": None, "finished_at": now, "failure": failure}
    NightlyTask.objects.update_or_create(
        name=name, defaults=outcome | ({} if failure else {"succeeded_at": now})
    )
    if failure:
        body = f"{failure}\n\nTo try again, run `reelsite nightly`.\n{settings.REELSITE_URL}/\n"
        outbox.queue(f"Reelsite: the nightly {name} failed", body, outbox.addresses(Role.ADMINISTRATOR))


def _audit() -> str:
    audit = _command("audit")
    if audit.returncode:
        raise Failure(_what_it_said(audit))
    return audit.stdout.strip()


def _back_up() -> str:
    """A file gets its name only once it has been restored, and older ones go only if its audit is clean."""
    if not (folder := settings.REELSITE_BACKUP_FOLDER):
        raise Failure("REELSITE_BACKUP_FOLDER is not set.")
    path = folder / f"reelsite-{clock.now().astimezone(UTC):%Y-%m-%dT%H%M%SZ}.backup"
    try:
        # Not its parents: where a share is not mounted, that would quietly use the local disk.
        folder.mkdir(mode=0o700, exist_ok=True)
        _delete_abandoned_drafts(folder)
        drafts = TemporaryDirectory(dir=folder, prefix=_DRAFT_PREFIX)
    except OSError as error:
        raise Failure(f"Cannot write to {folder}: {error.strerror}.") from None
    with drafts, TemporaryDirectory() as trial_home:
        draft = Path(drafts.name, path.name)
        if (backup := _command("backup", str(draft))).returncode:
            raise Failure(_what_it_said(backup).replace(drafts.name, str(folder)))
        restore = _command("restore", str(draft), REELSITE_HOME=trial_home, DATABASE_URL="")
        if not restore.stdout.startswith("Restored"):
            raise Failure(f"The backup could not be restored, and was deleted. {_what_it_said(restore)}")
        draft.rename(path)
    if restore.returncode:
        restore.stdout = restore.stdout.partition("\n")[2]
        raise Failure(
            f"{path} restores, but fails the audit. No backup was deleted.\n{_what_it_said(restore)}"
        )
    others = sorted(file for file in folder.iterdir() if _BACKUP_NAME.fullmatch(file.name) and file != path)
    replaced = [old for old in others if _continues(path, old)]
    for old in replaced[::-1][settings.REELSITE_BACKUP_KEEP - 1 :]:
        old.unlink(missing_ok=True)
    result = f"Backed up to {path}, and checked it by restoring it."
    if apart := [old.name for old in others if old not in replaced]:
        result += f" Kept, for history that this site lacks: {', '.join(apart)}."
    return result


def _continues(new: Path, old: Path) -> bool:
    """A site that came up on an empty or older database passes its audit too, but replaces no backup."""
    try:
        last = _history_entry(old, "ORDER BY id DESC")
    except sqlite3.OperationalError as error:
        # A file without a history has nothing to lose. One that cannot be read just now may have.
        return error.sqlite_errorcode == sqlite3.SQLITE_ERROR
    except sqlite3.DatabaseError:
        return True
    return last is None or last == _history_entry(new, "WHERE id = ?", last[0])


def _history_entry(backup: Path, which: str, *values: int) -> Any:
    with closing(sqlite3.connect(f"{backup.as_uri()}?mode=ro&immutable=1", uri=True)) as database:
        return database.execute(
            f"SELECT id, at FROM {Event._meta.db_table} {which} LIMIT 1", values
        ).fetchone()


def _delete_abandoned_drafts(folder: Path) -> None:
    for drafts in folder.glob(f"{_DRAFT_PREFIX}*"):
        if datetime.now().timestamp() - drafts.stat().st_mtime > 2 * _TIME_LIMIT.total_seconds():
            shutil.rmtree(drafts, ignore_errors=True)


def _command(*arguments: str, **variables: str) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(
            [sys.executable, "-P", "-m", "reelsite", *arguments],
            env=os.environ
            | {"PYTHONPATH": os.pathsep.join(sys.path), "PYTHONIOENCODING": "utf-8"}
            | variables,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=_TIME_LIMIT.total_seconds(),
        )
    except subprocess.TimeoutExpired:
        hours = _TIME_LIMIT // timedelta(hours=1)
        raise Failure(f"`reelsite {arguments[0]}` had not ended after {hours} hours.") from None


def _what_it_said(command: subprocess.CompletedProcess[str]) -> str:
    if command.returncode < 0:
        return f"It was killed by signal {-command.returncode}. The machine may be short of memory."
    lines = command.stdout.splitlines() + command.stderr.splitlines()[-1:]
    more = [f"And {len(lines) - _MOST_LINES:,} more."] if len(lines) > _MOST_LINES else []
    return "\n".join([line.removeprefix("Error: ") for line in lines[:_MOST_LINES]] + more)

"""Telling an error that will pass (a busy database, a full disk, a lost server) from a fault of ours."""

from __future__ import annotations

import errno
import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass

from django.db import InterfaceError, OperationalError

from reelsite.operations import disk
from solver.services.common.database import is_busy

_POSTGRES_DISK_FULL = "53100"


@dataclass(frozen=True)
class Outage:
    title: str
    advice: str
    retry_seconds: int

    def __str__(self) -> str:
        return f"{self.title}. {self.advice}"


BUSY = Outage(
    "The site is busy", "A large change, such as an import, is being saved. Try again in a moment.", 2
)
DISK_FULL = Outage(
    "The server's disk is full", "Nothing can be saved until an administrator makes room on it.", 30
)
NO_DATABASE = Outage(
    "The database did not answer", "If this lasts, tell your administrator. The server's log says why.", 5
)


def outage_behind(error: BaseException | None) -> Outage | None:
    """It looks at the earlier errors too: after a failed write, rolling back often fails as well."""
    errors = list(_chain(error))
    if any(map(_is_full_disk, errors)):
        return DISK_FULL
    if any(map(is_busy, errors)):
        return BUSY
    if any(isinstance(earlier, OperationalError | InterfaceError) for earlier in errors):
        # SQLite reports some writes to a full disk as "disk I/O error" or "unable to open database file".
        return DISK_FULL if disk.full_disk() else NO_DATABASE
    return None


def _chain(error: BaseException | None) -> Iterator[BaseException]:
    seen, waiting = set(), [error]
    while waiting:
        if (error := waiting.pop()) and id(error) not in seen:
            seen.add(id(error))
            yield error
            waiting += [error.__cause__, error.__context__]


def _is_full_disk(error: BaseException) -> bool:
    return (
        getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT)
        or getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_FULL
        or getattr(error, "sqlstate", None) == _POSTGRES_DISK_FULL
    )

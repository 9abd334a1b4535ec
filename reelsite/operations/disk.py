"""How much room is left on the disks that the site writes to."""

from __future__ import annotations

import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from django.conf import settings
from django.db import connection

MB = 10**6
# With less than this, ordinary writes begin to fail.
_FULL_BYTES = 1 * MB


@dataclass(frozen=True)
class Shortage:
    folder: Path
    free: int

    @property
    def full(self) -> bool:
        return self.free < _FULL_BYTES

    def __str__(self) -> str:
        state = "is full" if self.full else f"has only {self.free // MB:,} MB free"
        return f"The disk that holds {self.folder} {state}."


def shortage() -> Shortage | None:
    """Of the data folder's disk and the SQLite database's, the fuller, if it is low.

    A large change needs up to the database's size again, so less than that is low too.
    """
    folders, wanted = {settings.HOME}, settings.REELSITE_LOW_DISK_MB * MB
    if connection.vendor == "sqlite":
        database = Path(connection.settings_dict["NAME"])
        folders.add(database.parent)
        with suppress(OSError):
            wanted = max(wanted, database.stat().st_size)
    found = []
    for folder in folders:
        with suppress(OSError):
            found.append(Shortage(folder, shutil.disk_usage(folder).free))
    low = [disk for disk in found if disk.free < wanted or disk.full]
    return min(low, key=lambda disk: disk.free, default=None)


def full_disk() -> Shortage | None:
    return low if (low := shortage()) and low.full else None

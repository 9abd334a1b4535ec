"""The exchange folder's layout, and which of the files in it are ready to be read."""

from __future__ import annotations

import fcntl
import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from uuid import uuid4

from django.utils import timezone

from inventory import clock
from solver.services.books.rows import Kind

FULL_COUNT, ALL_ORDERS, UNSORTED = "full-count", "all-orders", "unsorted"
KINDS = {kind.value: kind for kind in Kind} | {FULL_COUNT: Kind.REELS, ALL_ORDERS: Kind.ORDERS}

_BY_FIRST_WORD = {kind.value: kind.value for kind in Kind} | {"stock": Kind.REELS.value}
_DRAFT_ENDINGS = (".tmp", ".temp", ".part", ".partial", ".filepart", ".crdownload", "~")
_SYSTEM_FILES = ("thumbs.db", "desktop.ini")
# A stock file that never stops changing must not hold the orders up for ever.
_QUIET_PERIODS_OF_PATIENCE = 10


@dataclass(frozen=True)
class Dropped:
    """A file that waits. `place` is its folder within the exchange folder, which says how to import it."""

    path: Path
    place: Path
    saved_at: float
    unchanged_for: float

    @property
    def is_orders(self) -> bool:
        return KINDS.get(self.place.parts[0]) is Kind.ORDERS


class Folder:
    def __init__(self, root: Path, quiet_seconds: float) -> None:
        self.root, self.quiet_seconds = root, quiet_seconds
        self.out, self.done, self.failed = root / "out", root / "done", root / "failed"
        self.working = root / ".working"

    def prepare(self) -> None:
        # Not its parents: where a share is not mounted, that would quietly use the local disk.
        for folder in (self.root, self.out, self.done, self.failed, self.working):
            folder.mkdir(exist_ok=True)
        for name in KINDS:
            (self.root / name).mkdir(exist_ok=True)

    @contextmanager
    def locked(self) -> Iterator[None]:
        """One process works on the folder at a time. The system frees the lock of one that dies."""
        with (self.working / "lock").open("a") as file:
            fcntl.flock(file, fcntl.LOCK_EX)
            yield

    def dropped(self) -> list[Dropped]:
        """In the order to take them: stock before orders, so that a shipped line finds its cut."""
        # By the folder's own clock, since a file server's may differ from this machine's.
        (probe := self.working / "clock").touch()
        now, found = probe.stat().st_mtime, []
        plants = (path for path in (self.root / FULL_COUNT).iterdir() if path.is_dir())
        for folder in (self.root, *(self.root / name for name in KINDS), *plants):
            for path in filter(_is_a_delivery, folder.iterdir()):
                place = (
                    Path(_place_by_name(path.name)) if folder == self.root else folder.relative_to(self.root)
                )
                with suppress(FileNotFoundError):
                    # A copy can keep the time at which it was saved, but not that of its last change.
                    status = path.stat()
                    found.append(Dropped(path, place, status.st_mtime, max(0, now - status.st_ctime)))
        return sorted(found, key=lambda file: (file.is_orders, file.saved_at, file.path))

    def next_ready(self) -> Dropped | None:
        stock_is_coming = False
        for file in self.dropped():
            if file.unchanged_for < self.quiet_seconds or self._is_open_for_writing(file):
                stock_is_coming |= KINDS.get(file.place.parts[0]) is Kind.REELS
            elif not (file.is_orders and stock_is_coming and self._can_wait(file)):
                return file
        return None

    def _is_open_for_writing(self, file: Dropped) -> bool:
        """Network file systems may refuse a lease even on a closed file. Then the quiet time must do."""
        return _refuses_a_lease(file.path) and not _refuses_a_lease(self.working / "clock")

    def _can_wait(self, file: Dropped) -> bool:
        return file.unchanged_for < _QUIET_PERIODS_OF_PATIENCE * max(1, self.quiet_seconds)

    def take(self, file: Dropped) -> Path:
        """Move it to a new folder of its own. The ERP may then use the file's name again."""
        now = timezone.localtime(clock.now())
        own = self.working / f"{now:%Y-%m-%d-%H%M%S}-{file.place.parts[0]}-{uuid4().hex[:8]}"
        (own / file.place).mkdir(parents=True)
        move(file.path, own / file.place / file.path.name)
        return own

    def taken(self) -> list[Path]:
        """The folders of files that were taken and not yet put away, as after a crash."""
        return sorted(path for path in self.working.iterdir() if path.is_dir())


def move(source: Path, target: Path) -> None:
    """In one step, which a power cut does not undo."""
    source.rename(target)
    sync(target.parent)
    sync(source.parent)


def sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        with suppress(OSError):  # some file servers cannot do it for a folder
            os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _is_a_delivery(path: Path) -> bool:
    name = path.name.lower()
    if name.startswith((".", "~")) or name.endswith(_DRAFT_ENDINGS) or name in _SYSTEM_FILES:
        return False
    return path.is_file() and not path.is_symlink()


def _place_by_name(name: str) -> str:
    return next((place for word, place in _BY_FIRST_WORD.items() if name.lower().startswith(word)), UNSORTED)


def _refuses_a_lease(path: Path) -> bool:
    """Linux grants no read lease on a file that is open for writing."""
    if not hasattr(fcntl, "F_SETLEASE"):
        return False
    try:
        with path.open("rb") as file:
            # A writer that came just now would send the holder a signal, by default a fatal one.
            fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)
            fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False

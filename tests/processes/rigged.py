"""The `reelsite` command, with levers that a test works through files in the data folder.

They only choose the moment at which something happens: a process can be held in the middle of a solve,
a transaction or an e-mail, its clock can be moved, and one problem can be made to crash it.
"""

import gc
import os
import signal
import time
from contextlib import suppress
from datetime import timedelta
from functools import wraps
from pathlib import Path
from uuid import uuid4

POISON = "POISON"


class Gate:
    """Holds the first process that reaches it while it is shut."""

    def __init__(self, home, name):
        self._shut, self._holding = Path(home, f"{name}.shut"), Path(home, f"{name}.holding")

    def shut(self):
        self._holding.unlink(missing_ok=True)
        self._shut.touch()

    def open(self):
        self._shut.unlink()

    def held_process(self):
        return int(self._holding.readlink().name) if self._holding.is_symlink() else None

    def go_through(self):
        if self._shut.exists():
            with suppress(FileExistsError):
                self._holding.symlink_to(str(os.getpid()))
                while self._shut.exists():
                    time.sleep(0.02)


class Tally:
    def __init__(self, home, name):
        self._path = Path(home, f"{name}.tally")

    def add(self):
        with self._path.open("a") as marks:
            marks.write(".")

    def count(self):
        return self._path.stat().st_size if self._path.exists() else 0


class Clock:
    def __init__(self, home):
        self._path = Path(home, "clock")

    def offset(self):
        return timedelta(seconds=float(self._path.read_text()) if self._path.exists() else 0)

    def move(self, by):
        draft = self._path.with_name(uuid4().hex)
        draft.write_text(str((self.offset() + by).total_seconds()))
        draft.replace(self._path)


def _around(owner, name, before=lambda *_: None, after=lambda *_: None):
    plain = getattr(owner, name)

    @wraps(plain)
    def rigged(*args, **kwargs):
        before(*args)
        result = plain(*args, **kwargs)
        after(*args)
        return result

    setattr(owner, name, rigged)


def _rig(home):
    from django.db.backends.utils import CursorWrapper
    from django.utils import timezone

    from reelsite import scheduler
    from reelsite.celery import app
    from solver.services.common import history, outbox
    from solver.services.running import jobs

    def before_solving(problem, *_):
        if POISON in problem.reel_by_id:
            os.kill(os.getpid(), signal.SIGKILL)
        Gate(home, "solve").go_through()

    def count_writes(tally):
        """SQLite, unlike PostgreSQL, cannot be asked who waits for its lock."""
        return lambda _, sql, *__: sql.startswith(("BEGIN", "UPDATE")) and Tally(home, tally).add()

    _around(outbox, "_message", before=lambda _: Gate(home, "mail").go_through())
    _around(jobs, "solve", before=before_solving)
    _around(jobs, "work", after=lambda _: Tally(home, "tasks").add())
    _around(history.History, "__exit__", after=lambda *_: Gate(home, "write").go_through())
    _around(CursorWrapper, "execute", count_writes("asked"), count_writes("granted"))
    _around(scheduler.Scheduler, "tick", after=lambda _: Tally(home, f"ticks-{os.getpid()}").add())
    scheduler._TICK_SECONDS = 0.2
    # Celery gives a dead process 10 seconds to hand in a result.
    app.conf.worker_lost_wait = 1
    now = timezone.now
    timezone.now = lambda: now() + Clock(home).offset()


if __name__ == "__main__":
    gc.set_threshold(50_000)  # Starting up makes little garbage, and is quicker without looking for it.
    from reelsite.cli import main
    from reelsite.cli.startup import load_settings

    load_settings()
    _rig(os.environ["REELSITE_HOME"])
    main(prog_name="reelsite")

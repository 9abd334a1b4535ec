"""Beat's part: it runs `reelsite exchange` when there is work, and holds the weekly run for waiting files.

That is a process of its own, so that a large import neither stalls beat nor stays in its memory.
"""

from __future__ import annotations

import logging
import os
import subprocess
import sys
from datetime import datetime, timedelta
from time import monotonic

from django.conf import settings

from inventory import clock
from reelsite.exchange import sending
from reelsite.exchange.folder import Folder
from solver.roles import Role
from solver.services.common import outbox

_LONGEST_HOLD = timedelta(minutes=30)

logger = logging.getLogger(__name__)


def configured_folder() -> Folder | None:
    root = settings.REELSITE_EXCHANGE_FOLDER
    return Folder(root, settings.REELSITE_EXCHANGE_QUIET_SECONDS) if root else None


def report_trouble(folder: Folder, error: OSError) -> str:
    """E-mailed once a day while it lasts."""
    trouble = f"Cannot use {error.filename or folder.root}: {error.strerror}."
    body = f"{trouble}\nUntil that is mended, files may not be imported nor movements handed over.\n"
    subject, to = "Reelsite: the exchange folder cannot be used", outbox.addresses(Role.PLANNER)
    outbox.queue(subject, body, to, key=f"exchange folder {clock.today()}")
    return trouble


class Watcher:
    def __init__(self) -> None:
        self._child: subprocess.Popen[bytes] | None = None
        self._resume_at = 0.0
        self._holding_since: datetime | None = None

    def tick(self) -> None:
        if not (folder := configured_folder()) or self._busy() or monotonic() < self._resume_at:
            return
        try:
            folder.prepare()
            if folder.taken() or folder.next_ready() or sending.has_work(folder):
                self._child = subprocess.Popen(
                    [sys.executable, "-P", "-m", "reelsite", "exchange", "--log"],
                    env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
                    stdin=subprocess.DEVNULL,
                )
        except OSError as error:
            logger.error("%s", report_trouble(folder, error))
            self._pause()

    def _busy(self) -> bool:
        if self._child and self._child.poll() is not None:
            if self._child.returncode:
                self._pause()
            self._child = None
        return self._child is not None

    def _pause(self) -> None:
        self._resume_at = monotonic() + settings.REELSITE_LEASE_SECONDS / 3

    def lets_the_run_start(self) -> bool:
        """Ask only when a run is owed. It waits for the files in the folder, but not for ever."""
        self._holding_since = self._holding_since or clock.now()
        if _files_wait():
            if clock.now() - self._holding_since < _LONGEST_HOLD:
                return False
            logger.warning("The weekly run starts although files still wait in the exchange folder.")
        self._holding_since = None
        return True


def _files_wait() -> bool:
    if not (folder := configured_folder()):
        return False
    try:
        folder.prepare()
        # In this order, a file that moves from the one to the other is still seen.
        return bool(folder.dropped() or folder.taken())
    except OSError:
        return True

"""Several `reelsite` commands as child processes that start and stop together."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from threading import Thread

# Gunicorn and the Celery worker take SIGQUIT as "stop now", and SIGTERM as "finish first".
_STOP_NOW = {"web": signal.SIGQUIT, "worker": signal.SIGQUIT, "beat": signal.SIGTERM}
_GRACE_SECONDS = 8


class Supervisor:
    def __init__(self) -> None:
        self._children: dict[str, subprocess.Popen[bytes]] = {}

    def start(self, command: str, *arguments: str, pass_fds: Sequence[int] = ()) -> None:
        self._children[command] = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, command, *arguments],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            stdin=subprocess.PIPE,
            # Logs go to standard error; this is only Celery's advice on pressing Ctrl-C again.
            stdout=subprocess.DEVNULL,
            pass_fds=pass_fds,
            # Out of the terminal's reach, so that Ctrl-C stops each of them once.
            start_new_session=True,
        )

    def ended(self) -> list[str]:
        return [command for command, child in self._children.items() if child.poll() is not None]

    def stop(self) -> None:
        for command, child in self._children.items():
            child.send_signal(_STOP_NOW[command])
        deadline = time.monotonic() + _GRACE_SECONDS
        for child in self._children.values():
            with suppress(subprocess.TimeoutExpired):
                child.wait(max(0, deadline - time.monotonic()))
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(child.pid, signal.SIGKILL)
            child.communicate()


def _stop_with_the_parent(command: str) -> None:
    """The pipe closes when the parent ends, even if it was killed outright."""
    os.read(sys.stdin.fileno(), 1)
    os.kill(os.getpid(), _STOP_NOW[command])


if __name__ == "__main__":
    from reelsite.cli import main

    Thread(target=_stop_with_the_parent, args=[sys.argv[1]], daemon=True).start()
    main(prog_name="reelsite")

"""One installation of the product, as real processes with a data folder, database and queue of its own."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from datetime import timedelta
from pathlib import Path
from uuid import uuid4

from django.conf import settings
from django.contrib.auth.hashers import PBKDF2PasswordHasher
from django.db import connection
from django.test import Client

from solver.models import Run
from tests.company import PASSWORD, make_user
from tests.processes.rigged import Clock, Gate, Tally
from tests.processes.visitor import PATIENCE_SECONDS, Visitor

LEASE_SECONDS = 15

_ROOT = Path(__file__).parents[2]
# The product's own variables, and one that would have every process compile the source again.
_NOT_INHERITED = ("REELSITE_", "DJANGO_", "CELERY_", "DATABASE_URL", "PYTHONDONTWRITEBYTECODE")


def wait_for(condition, what):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (result := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}."
        time.sleep(0.05)
    return result


def user_with_password(role, name):
    """Real processes do not accept the quick hash that other tests use."""
    user = make_user(role, name)
    user.password = PBKDF2PasswordHasher().encode(PASSWORD, "a salt of sufficient length", iterations=1)
    user.save()
    return user


class Installation:
    def __init__(self, home, **variables):
        home.mkdir(exist_ok=True)
        (home / "log").touch()
        self.home, self.address, self._listener, self._started = home, None, None, []
        self.env = {name: value for name, value in os.environ.items() if not name.startswith(_NOT_INHERITED)}
        self.env |= {
            "REELSITE_HOME": str(home),
            "REELSITE_TIME_ZONE": "UTC",
            "REELSITE_LEASE_SECONDS": str(LEASE_SECONDS),
            # A test holds a lock for as long as it needs, and moves the clock across many nights.
            "REELSITE_BUSY_SECONDS": str(PATIENCE_SECONDS),
            "REELSITE_NIGHTLY_TIME": "off",
            "REELSITE_LOW_DISK_MB": "0",
            **variables,
        }
        self.clock, self.solve_gate, self.write_gate = Clock(home), Gate(home, "solve"), Gate(home, "write")
        self.mail_gate = Gate(home, "mail")
        # What each command is run through.
        self.launcher = []
        self.tasks = Tally(home, "tasks")

    def run(self, *arguments, **variables):
        return subprocess.run(
            [*self.launcher, sys.executable, "-m", "reelsite", *map(str, arguments)],
            env=self.env | variables,
            cwd=_ROOT,
            capture_output=True,
            text=True,
            timeout=PATIENCE_SECONDS,
        )

    def start(self, *arguments, module="tests.processes.rigged", pass_fds=()):
        with (self.home / "log").open("a") as log:
            process = subprocess.Popen(
                [*self.launcher, sys.executable, "-m", module, *map(str, arguments)],
                env=self.env,
                cwd=_ROOT,
                stdout=log,
                stderr=log,
                pass_fds=pass_fds,
                start_new_session=True,
            )
        self._started.append(process)
        return process

    def start_web(self, processes=1):
        """On a socket that the test keeps, so that requests wait for it, and for one that replaces it."""
        self._listener = self._listener or socket.create_server(("127.0.0.1", 0))
        self.address = f"http://127.0.0.1:{self._listener.getsockname()[1]}"
        descriptor = self._listener.fileno()
        return self.start("web", f"--socket={descriptor}", f"--processes={processes}", pass_fds=[descriptor])

    def start_worker(self, processes=1):
        return self.start("worker", f"--processes={processes}")

    def start_beat(self):
        return self.start("beat")

    def kill(self, process):
        """With its pool, and with no chance to tidy up."""
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        self._started.remove(process)

    def kill_all(self):
        for process in list(self._started):
            self.kill(process)
        if self._listener:
            self._listener.close()

    def visitor(self, role="approver", name=None):
        client, visitor = Client(), Visitor(self.address)
        client.force_login(make_user(role, name), "django.contrib.auth.backends.ModelBackend")
        visitor.cookies.set("sessionid", client.cookies[settings.SESSION_COOKIE_NAME].value)
        visitor.cookies.set("csrftoken", uuid4().hex, domain="127.0.0.1")
        return visitor

    def health(self):
        return Visitor(self.address).get("/health").json()

    def let_lease_expire(self):
        self.clock.move(timedelta(seconds=LEASE_SECONDS + 1))

    def wait_for_ticks(self, *beats):
        """Until each has made a whole tick that began after now."""
        tallies = [Tally(self.home, f"ticks-{beat.pid}") for beat in beats]
        for tally, before in [(tally, tally.count()) for tally in tallies]:
            wait_for(lambda: tally.count() >= before + 2, "beat to tick")  # noqa: B023

    def wait_for_end(self, run):
        wait_for(Run.objects.filter(pk=run.pk).exclude(finished_at=None).exists, f"{run} to end")
        return list(run.jobs.order_by("pk"))

    def wait_until_blocked(self):
        """Until another transaction stands waiting behind the one that is held."""
        wait_for(self._someone_waits, "a transaction to wait for the lock")

    def _someone_waits(self):
        if connection.vendor == "sqlite":
            return Tally(self.home, "asked").count() > Tally(self.home, "granted").count()
        activity = "SELECT wait_event_type FROM pg_stat_activity WHERE datname = current_database()"
        return ("Lock",) in connection.cursor().execute(activity).fetchall()

    def output(self):
        return (self.home / "log").read_text()

    def log(self):
        lines = self.output().split("\n")[:-1]
        return [json.loads(line) for line in lines if line.startswith("{")]

    def assert_clean_audit(self):
        audit = self.run("audit")
        assert audit.returncode == 0, audit.stdout + audit.stderr

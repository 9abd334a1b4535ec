"""The Celery app, and what a worker does besides solving."""

import gc
import logging
import os
import signal
import sys
import time
from threading import Thread, main_thread
from typing import Any

from celery import Celery, signals

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "reelsite.settings")

# Celery puts the current folder first on the path, where any stray file could stand in for a module.
_path = list(sys.path)
app = Celery("reelsite")
sys.path[:] = _path
app.config_from_object("django.conf:settings", namespace="CELERY")
app.set_default()

logger = logging.getLogger(__name__)


@signals.setup_logging.connect
def keep_djangos_logging(**_: Any) -> None:
    """Celery leaves logging alone when anything listens to this signal."""


@signals.worker_process_init.connect
def free_memory_between_jobs(**_: Any) -> None:
    """A search leaves cycles that Python is slow to collect. Freezing what is loaded makes that quick."""
    gc.freeze()
    signals.task_postrun.connect(lambda **_: gc.collect(), weak=False)


@signals.worker_process_init.connect
def take_sigterm_only_from_the_worker(**_: Any) -> None:
    """A service manager sends SIGTERM to the whole pool, and means "finish first".

    The worker's main process sends the same signal to stop a job at once, so it cannot just be ignored.
    """

    def listen() -> None:
        while signal.sigwaitinfo({signal.SIGTERM}).si_pid != os.getppid():
            pass
        signal.pthread_kill(main_thread().ident or 0, signal.SIGQUIT)

    def leave_undisturbed(**_: Any) -> None:
        """A process that is already leaving takes one of the pool's locks, and must not die with it."""
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGQUIT})

    if hasattr(signal, "sigwaitinfo"):
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGTERM})
        signals.worker_process_shutdown.connect(leave_undisturbed, weak=False)
        Thread(target=listen, daemon=True).start()


@signals.worker_ready.connect
def start_heartbeat(sender: Any, **_: Any) -> None:
    """From the worker's main process, so that one busy with long jobs still counts as alive."""
    Thread(target=_heartbeat, args=[sender], daemon=True).start()


def _heartbeat(consumer: Any) -> None:
    from celery.worker import state
    from django.conf import settings
    from django.db import Error, connection

    from reelsite.operations.outages import outage_behind
    from solver.models import Heartbeat
    from solver.services.running import dispatching, liveness

    lease, tasks_taken = settings.REELSITE_LEASE_SECONDS, 0
    busy_at = reconnected_at = time.monotonic()
    while True:
        now = time.monotonic()
        if (
            len(state.active_requests) >= consumer.controller.concurrency
            or state.all_total_count[0] > tasks_taken
        ):
            busy_at, tasks_taken = now, state.all_total_count[0]
        try:
            liveness.mark_alive(Heartbeat.Kind.WORKER, idle=now - busy_at > lease)
            # The embedded broker has no event loop, and no connection to lose.
            may_reconnect = consumer.hub and now - max(busy_at, reconnected_at) > lease
            if may_reconnect and liveness.stalled() and dispatching.broker_answers():
                reconnected_at = now
                consumer.call_soon(_drop_connection)
        except Error as error:
            logger.warning(
                "The worker cannot write to the database. %s (%s)", outage_behind(error) or "", error
            )
        # Closed between beats, so that a newly forked pool process inherits no connection.
        connection.close()
        time.sleep(lease / 6)


def _drop_connection() -> None:
    """A connection can die without a sign, as when a firewall forgets it. Celery then makes a new one."""
    raise ConnectionError("Jobs are waiting, and none has reached this idle worker.")

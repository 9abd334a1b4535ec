import gc
import logging
import os
import sys
import time
from threading import Thread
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


@signals.worker_ready.connect
def start_heartbeat(**_: Any) -> None:
    """From the worker's main process, so that one busy with long jobs still counts as alive."""
    Thread(target=_heartbeat, daemon=True).start()


def _heartbeat() -> None:
    from django.conf import settings
    from django.db import Error, connection

    from solver.models import Heartbeat
    from solver.services.running.liveness import mark_alive

    while True:
        try:
            mark_alive(Heartbeat.Kind.WORKER)
        except Error as error:
            logger.warning("The worker cannot reach the database: %s", error)
        # Closed between beats, so that a newly forked pool process inherits no connection.
        connection.close()
        time.sleep(settings.REELSITE_LEASE_SECONDS / 6)

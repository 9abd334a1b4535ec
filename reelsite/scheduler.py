"""What Celery beat does.

It asks the database what is owed and keeps no state of its own, so any number may run. It does so in
its own process: as a task, the sweep would wait in the queue behind the very jobs that are stuck.
"""

import logging
from functools import partial
from typing import Any

from celery import beat
from django.db import close_old_connections

from solver.models import Heartbeat
from solver.services import jobs, liveness, schedule

_TICK_SECONDS = 2
_DUTIES = (
    partial(liveness.mark_alive, Heartbeat.Kind.BEAT),
    schedule.start_weekly_run_if_owed,
    jobs.sweep,
)

logger = logging.getLogger(__name__)


class Scheduler(beat.Scheduler):
    def tick(self, *_: Any, **__: Any) -> float:
        for duty in _DUTIES:
            try:
                close_old_connections()
                duty()
            except Exception:
                logger.exception("Beat will try again in %s s.", _TICK_SECONDS)
        return _TICK_SECONDS

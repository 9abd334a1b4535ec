"""What Celery beat does.

It asks the database what is owed and keeps no state of its own, so any number may run. It does so in
its own process: as a task, the sweep would wait in the queue behind the very jobs that are stuck.
"""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from time import monotonic
from typing import Any

from celery import beat
from django.conf import settings
from django.contrib.sessions.backends.db import SessionStore
from django.db import close_old_connections

from solver.models import Heartbeat
from solver.services.reports import trends
from solver.services.running import jobs, liveness, notification, schedule

_TICK_SECONDS = 2

logger = logging.getLogger(__name__)


@dataclass
class Duty:
    name: str
    do: Callable[[], object]
    every_seconds: float = 0
    due_at: float = 0

    def do_if_due(self) -> None:
        """One duty's failure never stops beat or the other duties."""
        if monotonic() < self.due_at:
            return
        pause = self.every_seconds
        try:
            close_old_connections()
            self.do()
        except Exception:
            pause = settings.REELSITE_LEASE_SECONDS / 3
            logger.exception("Beat could not %s, and will try again in %.0f s.", self.name, pause)
        self.due_at = monotonic() + pause


class Scheduler(beat.Scheduler):
    def setup_schedule(self) -> None:
        self.duties = [
            Duty("show that it is alive", partial(liveness.mark_alive, Heartbeat.Kind.BEAT)),
            Duty("start the weekly run", schedule.start_weekly_run_if_owed),
            Duty("hand out stuck jobs", jobs.sweep),
            Duty("send e-mail", notification.tell_of_ended_runs),
            Duty("store the trends", trends.store_past_weeks, every_seconds=300),
            Duty("clear expired logins", SessionStore.clear_expired, every_seconds=3600),
        ]

    def tick(self, *_: Any, **__: Any) -> float:
        for duty in self.duties:
            duty.do_if_due()
        return _TICK_SECONDS

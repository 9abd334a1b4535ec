"""What Celery beat does.

It asks the database what is owed and keeps no record of its own, so any number may run. It does so in
its own process: as a task, the sweep would wait in the queue behind the very jobs that are stuck.
"""

import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from time import monotonic
from typing import Any

from celery import beat
from django.conf import settings
from django.contrib.sessions.backends.db import SessionStore
from django.db import Error, close_old_connections

from inventory import clock
from reelsite.exchange.watching import Watcher
from reelsite.operations.alerts import AlertMailer, tell_administrators
from reelsite.operations.nightly import NightlySchedule
from reelsite.operations.outages import outage_behind
from solver.models import Heartbeat
from solver.services.common import outbox
from solver.services.reports import trends
from solver.services.running import jobs, liveness, notification, schedule

_TICK_SECONDS = 2
_FAILURES_UNTIL_STUCK = 3

logger = logging.getLogger(__name__)


@dataclass
class Duty:
    name: str
    do: Callable[[], object]
    every_seconds: float = 0
    due_at: float = 0
    failures: int = 0

    @property
    def is_stuck(self) -> bool:
        return self.failures >= _FAILURES_UNTIL_STUCK

    def do_if_due(self) -> None:
        """One duty's failure never stops beat or the other duties."""
        if monotonic() < self.due_at:
            return
        pause = self.every_seconds
        try:
            close_old_connections()
            self.do()
            self.failures = 0
        except Exception as error:
            pause, outage = settings.REELSITE_LEASE_SECONDS / 3, outage_behind(error)
            cause = f" {outage.title}: {error}" if outage else ""
            message = "Beat could not %s, and will try again in %.0f s.%s"
            logger.error(message, self.name, pause, cause, exc_info=not outage)
            # An outage is reported as what it is.
            self.failures = 0 if outage else self.failures + 1
            if self.is_stuck:
                self._report(error)
        self.due_at = monotonic() + pause

    def _report(self, error: Exception) -> None:
        advice = f"It keeps failing with {type(error).__name__}: {error}\nBeat's log says more."
        with suppress(Error):
            tell_administrators(self.name, f"beat cannot {self.name}", advice)


class Scheduler(beat.Scheduler):
    def setup_schedule(self) -> None:
        self._alive_at, self._sweep_from = clock.now(), 0.0
        exchange = Watcher()
        self.duties = [
            Duty("show that it is alive", self._mark_alive),
            Duty("watch the exchange folder", exchange.tick),
            Duty(
                "start the weekly run",
                partial(schedule.start_weekly_run_if_owed, exchange.lets_the_run_start),
            ),
            Duty("hand out stuck jobs", self._sweep),
            Duty("report ended runs", notification.tell_of_ended_runs),
            Duty("warn administrators", AlertMailer().tick, settings.REELSITE_LEASE_SECONDS / 6),
            Duty("send e-mail", outbox.send_due),
            Duty("start the nightly audit and backup", NightlySchedule().tick),
            Duty("store the trends", trends.store_past_weeks, every_seconds=300),
            Duty("clear expired logins", SessionStore.clear_expired, every_seconds=3600),
            Duty("clear old e-mail", outbox.delete_old, every_seconds=3600),
        ]

    def tick(self, *_: Any, **__: Any) -> float:
        for duty in self.duties:
            duty.do_if_due()
        return _TICK_SECONDS

    def _mark_alive(self) -> None:
        """Not while a duty that work waits on is stuck, or health would stay green."""
        if not any(duty.is_stuck and not duty.every_seconds for duty in self.duties[1:]):
            liveness.mark_alive(Heartbeat.Kind.BEAT)
        self._note_if_held_up()
        self._alive_at = clock.now()

    def _sweep(self) -> None:
        self._note_if_held_up()
        jobs.sweep(take_back=monotonic() >= self._sweep_from)

    def _note_if_held_up(self) -> None:
        """What kept beat from writing, such as an import, kept the workers too. They get time to report."""
        lease = settings.REELSITE_LEASE_SECONDS
        if (clock.now() - self._alive_at).total_seconds() > lease / 2:
            self._sweep_from = monotonic() + lease / 6

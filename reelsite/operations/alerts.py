"""What is wrong with the installation, for the top of This week and for administrators' e-mail."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any

from django.conf import settings
from django.core.mail import EmailMessage
from django.utils import timezone

from inventory import clock
from reelsite.operations import disk, nightly
from reelsite.operations.models import NightlyTask
from solver.engine.problem import listed
from solver.models import Heartbeat, Job, Plan
from solver.roles import Role, has_role
from solver.services.common import outbox
from solver.services.running import liveness

_TELL = "Tell your administrator if this lasts more than a minute."
# A restart or a short outage should wake nobody.
_LEASES_BEFORE_MAIL = 5

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Alert:
    headline: str
    detail: str
    tone: str = "warning"


def alerts_for(user: Any) -> list[Alert]:
    """Everyone sees what holds up their work. Administrators also see what only they can mend."""
    administrator, low = has_role(user, Role.ADMINISTRATOR), disk.shortage()
    if low and low.full:
        # No heartbeat can be written, so silence says nothing about the worker or beat.
        where = f"{low} " if administrator else ""
        alerts = [
            Alert("The server's disk is full.", f"{where}Nothing can be saved until there is room.", "error")
        ]
    else:
        alerts = list(_stopped_work())
        if low and administrator:
            alerts.append(Alert("The server's disk is nearly full.", str(low)))
    alerts += _failed_searches()
    return [*alerts, *_failed_nightly_tasks(), *_undelivered_mail()] if administrator else alerts


def _stopped_work() -> Iterator[Alert]:
    silent = liveness.silent()
    if Heartbeat.Kind.WORKER in silent:
        yield Alert("No worker is alive.", f"Runs wait in the queue. {_TELL}")
    elif liveness.stalled():
        yield Alert("Solving has stalled.", f"A run is waiting although a worker is idle. {_TELL}")
    if Heartbeat.Kind.BEAT in silent:
        yield Alert("The scheduler (beat) is not alive.", f"The weekly run will not start by itself. {_TELL}")


def _failed_searches() -> Iterator[Alert]:
    jobs = Job.objects.filter(plan__in=Plan.objects.filter(state=Plan.State.PROPOSED)).exclude(error="")
    if failed := list(jobs.order_by("pk").values_list("cable_type__name", "error")):
        names = listed(sorted({name for name, _ in failed}))
        yield Alert(f"The optimiser failed on {names}.", failed[-1][1], "error")


def _failed_nightly_tasks() -> Iterator[Alert]:
    for task in NightlyTask.objects.filter(name__in=nightly.tasks()).exclude(failure="").order_by("name"):
        last = f"It last succeeded on {_moment(task.succeeded_at)}." if task.succeeded_at else ""
        headline = f"The nightly {task.name} failed on {_moment(task.finished_at)}."
        yield Alert(headline, f"{task.failure}\n{last}".strip(), "error")


def _undelivered_mail() -> Iterator[Alert]:
    if not settings.EMAIL_HOST:
        return
    # The first administrator has none, and nor has anyone whose provider verifies no address.
    if not outbox.addresses(Role.ADMINISTRATOR):
        advice = "A failed backup or a stall is e-mailed to nobody. Give one an address in the admin."
        yield Alert("No administrator has an e-mail address.", advice)
    if errors := list(outbox.undelivered().order_by("pk").values_list("error", flat=True)):
        yield Alert("E-mail is not going out.", f"{len(errors):,} waiting to be tried again. {errors[-1]}")


def _moment(when: datetime | None) -> str:
    return f"{timezone.localtime(when):%-d %b %Y at %H:%M}"


class AlertMailer:
    """Beat's part: tells administrators of a low disk and of stopped work, once a day while it lasts."""

    def __init__(self) -> None:
        self._told_of_full_disk: date | None = None

    def tick(self) -> None:
        if (low := disk.shortage()) and low.full:
            self._tell_of_full_disk(low)
            return
        if low:
            tell_administrators(
                "low disk",
                "the server's disk is nearly full",
                f"{low} When it is full, nothing can be saved.",
            )
        waited = timedelta(seconds=_LEASES_BEFORE_MAIL * settings.REELSITE_LEASE_SECONDS)
        if liveness.stalled(clock.now() - waited):
            advice = "A run is waiting, and no worker is taking it. /health and the worker's log say more."
            tell_administrators("stall", "solving has stopped", advice)

    def _tell_of_full_disk(self, full: disk.Shortage) -> None:
        """Sent at once, since the outbox is on that disk."""
        if self._told_of_full_disk == clock.today():
            return
        logger.error("%s", full)
        if settings.EMAIL_HOST:
            body = f"{full} Nothing can be saved until there is room.\n{settings.REELSITE_URL}/\n"
            EmailMessage(
                "Reelsite: the server's disk is full", body, to=outbox.addresses(Role.ADMINISTRATOR)
            ).send()
        self._told_of_full_disk = clock.today()


def tell_administrators(occasion: str, subject: str, advice: str) -> None:
    """At most once a day for each occasion."""
    body, administrators = f"{advice}\n{settings.REELSITE_URL}/\n", outbox.addresses(Role.ADMINISTRATOR)
    outbox.queue(f"Reelsite: {subject}", body, administrators, key=f"{occasion} {clock.today()}")

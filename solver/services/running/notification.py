"""The e-mail that says a run's plans are ready, or that it failed."""

from __future__ import annotations

import logging
from datetime import timedelta

from django.conf import settings
from django.contrib.auth.models import User
from django.core.mail import EmailMessage
from django.template.loader import render_to_string

from inventory import clock
from solver.models import Job, Plan, Run
from solver.roles import Role, has_role

_TOO_OLD_TO_TELL = timedelta(days=1)

logger = logging.getLogger(__name__)


def tell_of_ended_runs() -> None:
    """One e-mail for each run, however many schedulers call this. If sending fails, it is tried again."""
    if not settings.EMAIL_HOST:
        return
    untold = Run.objects.filter(notified_at=None, finished_at__gte=clock.now() - _TOO_OLD_TO_TELL)
    for run in untold.exclude(kind=Run.Kind.WHAT_IF).order_by("pk"):
        if not untold.filter(pk=run.pk).update(notified_at=clock.now()):
            continue
        try:
            if (message := _message(run)) and message.send():
                logger.info("E-mailed: %s", message.subject, extra={"run": run.pk})
        except Exception:
            Run.objects.filter(pk=run.pk).update(notified_at=None)
            raise


def _message(run: Run) -> EmailMessage | None:
    jobs = run.jobs.select_related("cable_type", "plan").order_by("cable_type__name")
    jobs = jobs.defer(*(f"plan__{name}" for name in Plan.FILES))
    failed = [job for job in jobs if job.state == Job.State.FAILED]
    # Whoever solves one plan again is watching it, and nobody else need hear.
    ready = [job for job in jobs if job.plan and job.plan.state == Plan.State.PROPOSED and not job.source_id]
    if not failed and not ready:
        return None
    context = {"run": run, "failed": failed, "ready": ready, "site_url": settings.REELSITE_URL}
    subject = render_to_string("mail/run_subject.txt", context).strip()
    return EmailMessage(subject, render_to_string("mail/run.txt", context), to=_recipients())


def _recipients() -> list[str]:
    return sorted({user.email for user in User.objects.exclude(email="") if has_role(user, Role.PLANNER)})

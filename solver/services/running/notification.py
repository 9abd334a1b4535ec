"""The e-mail that says a run's plans are ready, or that it failed."""

from __future__ import annotations

from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.template.loader import render_to_string

from inventory import clock
from solver.models import Job, Plan, Run
from solver.roles import Role
from solver.services.common import outbox

_TOO_OLD_TO_TELL = timedelta(days=1)


def tell_of_ended_runs() -> None:
    """Queue one e-mail for each run, however many schedulers call this."""
    if not settings.EMAIL_HOST:
        return
    untold = Run.objects.filter(notified_at=None, finished_at__gte=clock.now() - _TOO_OLD_TO_TELL)
    for run in untold.exclude(kind=Run.Kind.WHAT_IF).order_by("pk"):
        with transaction.atomic():
            if untold.filter(pk=run.pk).update(notified_at=clock.now()):
                _queue_mail(run)


def _queue_mail(run: Run) -> None:
    jobs = run.jobs.select_related("cable_type", "plan").order_by("cable_type__name")
    jobs = jobs.defer(*(f"plan__{name}" for name in Plan.FILES))
    failed = [job for job in jobs if job.state == Job.State.FAILED]
    failed_searches = [job for job in jobs if job.plan and job.error]
    # Whoever solves one plan again is watching it, and nobody else need hear.
    ready = [job for job in jobs if job.plan and job.plan.state == Plan.State.PROPOSED and not job.source_id]
    if not failed and not failed_searches and not ready:
        return
    context = {"run": run, "failed": failed, "failed_searches": failed_searches, "ready": ready}
    subject = render_to_string("mail/run_subject.txt", context)
    body = render_to_string("mail/run.txt", context | {"site_url": settings.REELSITE_URL})
    outbox.queue(subject, body, outbox.addresses(Role.PLANNER))

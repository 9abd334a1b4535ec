"""Starting, cancelling and closing runs."""

from __future__ import annotations

import logging
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from functools import partial
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Exists, OuterRef

from inventory import clock
from inventory.models import CableType, Method, Plant, Site
from orders.models import FreightRate
from solver.engine.problem import listed, rates_warning
from solver.models import Job, Plan, Run, RunSettings
from solver.models.runs import MAX_SECONDS
from solver.services.common.errors import Conflict, Refusal
from solver.services.common.history import Action, record
from solver.services.common.locks import lock_cable_types, locked
from solver.services.planning.approval import supersede
from solver.services.planning.names import renames_so_far, use_todays_names
from solver.services.running.dispatching import dispatch
from solver.services.running.longer_search import start_next_turn

logger = logging.getLogger(__name__)


def warnings_before_a_run() -> list[str]:
    plants = Plant.objects.annotate(has_rates=Exists(FreightRate.objects.filter(plant=OuterRef("pk"))))
    warning = rates_warning({plant.name: plant.has_rates for plant in plants})
    return [warning] if warning else []


@transaction.atomic
def run_now(cable_types: Iterable[CableType] | None = None, *, actor: User | None) -> Run:
    """Solve these types, or all active ones. A type that is being solved already is left to finish."""
    types = list(CableType.objects.filter(active=True) if cable_types is None else cable_types)
    if not types or not Site.load().unit:
        raise Refusal("There is nothing to solve yet. Import reels and orders first.")
    lock_cable_types(kind.pk for kind in types)
    return open_run(Run.Kind.ON_DEMAND, idle_types(types), actor)


@transaction.atomic
def solve_again(plan: Plan, *, actor: User | None) -> Run:
    """A new plan from today's stock and orders, keeping those of this plan's pins that can still hold."""
    plan = use_todays_names(locked(plan))
    if plan.state == Plan.State.WHAT_IF:
        raise Refusal(f"{plan} is a what-if. Solve the plan that it was copied from again.")
    return open_run(Run.Kind.ON_DEMAND, idle_types([plan.cable_type]), actor, source=plan, pins=plan.pins)


@transaction.atomic
def search_longer(plan: Plan, *, actor: User | None) -> Run:
    """Like `solve_again`, but with more time, and from this plan as far as today's stock allows."""
    plan = use_todays_names(locked(plan))
    if plan.state != Plan.State.PROPOSED:
        raise Conflict(f"{plan} is not a proposed plan, so there is nothing to search on from.")
    if plan.goals_proved == plan.goals_total:
        raise Refusal(f"{plan} is proved best on every goal, so a longer search can find nothing.")
    seconds = min(max(6 * RunSettings.load().seconds, 60), MAX_SECONDS)
    fields = {"source": plan, "pins": plan.pins, "method": Method.OPTIMIZE, "extra_seconds": seconds}
    return open_run(Run.Kind.ON_DEMAND, idle_types([plan.cable_type]), actor, None, **fields)


def idle_types(types: Sequence[CableType]) -> list[CableType]:
    unfinished = Job.objects.filter(state__in=Job.UNFINISHED, turns=0).exclude(run__kind=Run.Kind.WHAT_IF)
    busy = set(unfinished.values_list("cable_type", flat=True))
    if idle := [kind for kind in dict.fromkeys(types) if kind.pk not in busy]:
        return idle
    raise Conflict(f"Already being solved: {listed([kind.name for kind in types])}.")


def open_run(
    kind: str, types: Sequence[CableType], actor: User | None, slot: datetime | None = None, **job_fields: Any
) -> Run:
    """Store a run with a job for each type, and hand the jobs out once the caller's transaction commits."""
    settings = RunSettings.load()
    until = clock.now() + timedelta(minutes=settings.weekly_minutes) if kind == Run.Kind.WEEKLY else None
    run = Run.objects.create(
        kind=kind, slot=slot, requested_by=actor, warnings=warnings_before_a_run(), search_until=until
    )
    job_fields["renames_seen"] = renames_so_far()
    jobs = Job.objects.bulk_create(
        Job(
            run=run,
            cable_type=cable_type,
            **{"method": cable_type.method or settings.method, "seconds": settings.seconds} | job_fields,
        )
        for cable_type in types
    )
    what = types[0].name if len(types) == 1 else f"{len(types)} cable types"
    summary = f"{run} ({run.get_kind_display().lower()}) started for {what}."
    record(actor, Action.RUN_STARTED, summary, run=run, plan=job_fields.get("source"))
    logger.info("%s", summary, extra={"run": run.pk})
    transaction.on_commit(partial(dispatch, [job.pk for job in jobs]))
    return run


def cancel_run(run: Run, *, actor: User | None) -> None:
    """Queued jobs end at once. A job that is solving stops, and keeps its best plan so far."""
    with transaction.atomic():
        searching = Run.objects.filter(pk=run.pk, finished_at=None, search_until__gt=clock.now())
        between_turns = searching.update(search_until=None)
        if not run.jobs.filter(state__in=Job.UNFINISHED).update(cancel_requested=True) and not between_turns:
            raise Conflict(f"{run} has already ended.")
        queued = run.jobs.filter(state=Job.State.QUEUED)
        queued.filter(turns__gt=0).update(state=Job.State.DONE, finished_at=clock.now())
        queued.update(state=Job.State.CANCELLED, finished_at=clock.now())
        record(actor, Action.RUN_CANCELLED, f"{run} cancelled.", run=run)
    close_if_finished(run)


def close_if_finished(run: Run) -> None:
    """Safe to call at any time and from many workers: one of them closes the run."""
    if run.jobs.filter(state__in=Job.UNFINISHED).exists():
        return
    if run.search_until and start_next_turn(run):
        return
    with transaction.atomic():
        if run.kind == Run.Kind.WEEKLY:
            lock_cable_types()
        closed = Run.objects.filter(pk=run.pk, finished_at=None).update(finished_at=clock.now())
        if closed and run.kind == Run.Kind.WEEKLY:
            earlier = Plan.objects.filter(job__run__created_at__lt=run.created_at)
            supersede(earlier, f"The weekly run of {run.run_date} has ended.")
    if closed:
        logger.info("%s has ended.", run, extra={"run": run.pk})

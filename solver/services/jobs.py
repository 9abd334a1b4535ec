"""One job, from its claim to its end. A task may arrive twice or never, so the row decides."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from datetime import timedelta
from threading import Event, Thread
from typing import Any

from django.conf import settings
from django.db import DatabaseError, InterfaceError, OperationalError, connection, transaction
from django.db.models import F, Q, QuerySet

from inventory import clock
from solver.engine.pins import holding_pins
from solver.engine.problem import Problem, ProblemError
from solver.engine.problem_file import problem_to_dict, read_problem
from solver.engine.search import Budget, Stop
from solver.engine.solving import solve
from solver.models import Job, Run
from solver.services.dispatching import dispatch
from solver.services.locks import lock_cable_types
from solver.services.plans import store_plan
from solver.services.runs import close_if_finished
from solver.services.snapshot import snapshot
from solver.services.trail import Action, record

MAX_ATTEMPTS = 3
_PULSE_SECONDS = 1

State = Job.State
logger = logging.getLogger(__name__)


def work(job_id: int) -> None:
    if not (job := _claim(job_id)):
        return
    try:
        _solve(job)
    except (OperationalError, InterfaceError):
        # The database is at fault, not the problem: the sweep will hand the job out again.
        raise
    except ProblemError as error:
        _fail(job, str(error))
    except Exception as error:
        logger.exception("%s of %s failed.", job, job.run)
        _fail(job, f"{type(error).__name__}: {error}")
    close_if_finished(job.run)


def sweep() -> None:
    """Hand out again what is stuck, up to a cap, and close the runs that have ended."""
    silent_since = clock.now() - timedelta(seconds=settings.REELSITE_LEASE_SECONDS)
    for job in Job.objects.filter(state=State.SOLVING, alive_at__lt=silent_since):
        if job.cancel_requested:
            _own(job).update(state=State.CANCELLED, finished_at=clock.now())
        elif job.attempts >= MAX_ATTEMPTS:
            _fail(job, f"The worker stopped without a word on each of {job.attempts} attempts.")
        else:
            _own(job).update(state=State.QUEUED, dispatched_at=None)
    waiting = Job.objects.filter(
        Q(dispatched_at=None) | Q(dispatched_at__lt=silent_since), state=State.QUEUED
    )
    dispatch(list(waiting.order_by("pk").values_list("pk", flat=True)))
    for run in Run.objects.filter(finished_at=None):
        close_if_finished(run)


def _claim(job_id: int) -> Job | None:
    now = clock.now()
    with transaction.atomic():
        queued = Job.objects.filter(pk=job_id, state=State.QUEUED)
        if not queued.update(state=State.SOLVING, attempts=F("attempts") + 1, started_at=now, alive_at=now):
            return None
        return Job.objects.select_related("run", "cable_type").get(pk=job_id)


def _own(job: Job) -> QuerySet[Job]:
    """The row, while this attempt still holds it. A worker that was given up for dead finds nothing."""
    return Job.objects.filter(pk=job.pk, state=State.SOLVING, attempts=job.attempts)


def _solve(job: Job) -> None:
    with _pulse(job) as budget:
        problem, rate_scale, dropped_pins = _problem(job)
        solved = solve(problem, job.method, budget)
    state = State.CANCELLED if solved.stop is Stop.CANCELLED else State.DONE
    with transaction.atomic():
        if _own(job).update(state=state, finished_at=clock.now()):
            job.plan = store_plan(job, solved, rate_scale, dropped_pins)
            job.save(update_fields=["plan"])


def _problem(job: Job) -> tuple[Problem, int, list[str]]:
    if job.problem is not None:
        problem, dropped = holding_pins(read_problem(job.problem))
        return problem, job.source.rate_scale if job.source else 1, dropped
    with transaction.atomic():
        lock_cable_types([job.cable_type_id])
        frozen = snapshot(job.cable_type, job.run.run_date, job.pins)
    problem, dropped = holding_pins(frozen.problem)
    dropped += [
        f"The pin of {label} to reel {reel} was dropped: it is no longer waiting for a reel."
        for label, reel in job.pins.items()
        if label not in problem.pieces
    ]
    # Through the file's reader, for its limits and checks, and so that the stored file is what was solved.
    return read_problem(problem_to_dict(problem)), frozen.rate_scale, dropped


@transaction.atomic
def _fail(job: Job, cause: str) -> None:
    if _own(job).update(state=State.FAILED, error=cause, finished_at=clock.now()):
        record(None, Action.JOB_FAILED, f"{job.cable_type} failed in {job.run}: {cause}", run_id=job.run_id)


@contextmanager
def _pulse(job: Job) -> Iterator[Budget]:
    """While the job is solved, a thread shows that it is alive, reports progress and listens for a cancel."""
    ended, cancelled = Event(), Event()
    progress: dict[str, Any] = {}

    def beat() -> None:
        while not ended.wait(_PULSE_SECONDS):
            try:
                if not _own(job).filter(cancel_requested=False).exists():
                    cancelled.set()
                _own(job).update(alive_at=clock.now(), progress=dict(progress))
            except (DatabaseError, InterfaceError):
                connection.close()
        connection.close()

    Thread(target=beat, daemon=True).start()
    try:
        yield Budget(
            job.seconds, cancelled=cancelled.is_set, on_progress=lambda p: progress.update(asdict(p))
        )
    finally:
        ended.set()

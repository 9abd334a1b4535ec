"""Claims, solves and stores one job. A task may arrive twice or never, so the job's row is the record."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from datetime import datetime
from threading import Event, Thread
from typing import Any

from django.db import DatabaseError, InterfaceError, OperationalError, connection, transaction
from django.db.models import Exists, F, OuterRef, Q, QuerySet

from inventory import clock
from solver.engine import plan as engine
from solver.engine.pins import holding_pins
from solver.engine.problem import Problem, ProblemError
from solver.engine.problem_file import problem_to_dict, read_problem
from solver.engine.search import Budget, Stop
from solver.engine.solving import solve
from solver.log_context import logging_ids
from solver.models import Heartbeat, Job, Plan, Run
from solver.services.common.history import Action, record
from solver.services.common.locks import lock_cable_types
from solver.services.planning.names import renames_so_far, todays_pins, use_todays_names
from solver.services.planning.plans import store_plan
from solver.services.planning.snapshot import snapshot
from solver.services.running import liveness, longer_search
from solver.services.running.dispatching import dispatch
from solver.services.running.runs import close_if_finished

MAX_ATTEMPTS = 3
_KEEP_ALIVE_SECONDS = 1
_DATABASE_TROUBLE = (OperationalError, InterfaceError)

State = Job.State
logger = logging.getLogger(__name__)


def work(job_id: int) -> None:
    if not (job := _claim(job_id)):
        return
    with logging_ids(run=job.run_id, job=job.pk):
        logger.info("Solving %s, attempt %s.", job.cable_type, job.attempts)
        try:
            _improve_own_plan(job) if job.turns else _solve(job)
        except SystemExit:
            _hand_back(job)
            raise
        except _DATABASE_TROUBLE:
            logger.exception("The database failed, so the sweep will hand %s out again.", job.cable_type)
            return
        except ProblemError as error:
            _fail(job, str(error))
        except Exception as error:
            logger.exception("Solving %s raised an error.", job.cable_type)
            _fail(job, f"{type(error).__name__}: {error}")
        close_if_finished(job.run)


def sweep(take_back: bool = True) -> None:
    """Hand out again what is stuck, up to a cap, and close the runs that have ended."""
    silent_since = liveness.silent_since()
    for job in Job.objects.filter(state=State.SOLVING, alive_at__lt=silent_since) if take_back else ():
        with logging_ids(run=job.run_id, job=job.pk):
            _recover_silent(job)
    waiting = Job.objects.filter(Q(dispatched_at=None) | _task_lost(silent_since), state=State.QUEUED)
    dispatch(list(waiting.order_by("pk").values_list("pk", flat=True)))
    for run in Run.objects.filter(finished_at=None):
        close_if_finished(run)


def _recover_silent(job: Job) -> None:
    if job.cancel_requested:
        _claimed_row(job).update(
            state=State.DONE if job.plan_id else State.CANCELLED, finished_at=clock.now()
        )
    elif job.attempts >= MAX_ATTEMPTS:
        cause = "crashed, ran out of memory or time, or lost the database"
        _fail(job, f"On each of {job.attempts} attempts the worker {cause}. The server's log says which.")
    elif _claimed_row(job).filter(alive_at=job.alive_at).update(state=State.QUEUED, dispatched_at=None):
        logger.warning("The worker on %s has gone silent, so the job is queued again.", job.cable_type)


def _task_lost(silent_since: datetime) -> Q:
    """Jobs whose task should have arrived by now. Those that wait their turn must not flood the queue."""
    overdue = Q(dispatched_at__lt=silent_since)
    if Heartbeat.Kind.WORKER in liveness.silent():
        return Q(pk=None)
    if liveness.a_worker_is_idle():
        return overdue
    solving = Job.objects.filter(state=State.SOLVING)
    overtaken = solving.filter(pk__gt=OuterRef("pk"), dispatched_at__gte=OuterRef("dispatched_at"))
    return overdue & (~Exists(solving) | Exists(overtaken))


def _claim(job_id: int) -> Job | None:
    now = clock.now()
    with transaction.atomic():
        queued = Job.objects.filter(pk=job_id, state=State.QUEUED)
        if not queued.update(state=State.SOLVING, attempts=F("attempts") + 1, started_at=now, alive_at=now):
            return None
        return Job.objects.select_related("run", "cable_type").get(pk=job_id)


def _claimed_row(job: Job) -> QuerySet[Job]:
    """The row, while this attempt still holds it. A worker that was given up for dead finds nothing."""
    return Job.objects.filter(pk=job.pk, state=State.SOLVING, attempts=job.attempts, turns=job.turns)


def _solve(job: Job) -> None:
    with _keep_alive(job) as budget:
        problem, rate_scale, dropped_pins, renames_seen = _problem(job)
        if job.extra_seconds and job.source:
            start = longer_search.as_solved(use_todays_names(job.source))
            solved = solve(problem, job.method, budget, start=start)
        else:
            solved = solve(problem, job.method, budget)
    try:
        _store(job, solved, rate_scale, dropped_pins, renames_seen)
    except _DATABASE_TROUBLE as error:
        # The connection sat idle through the search, and may have been dropped meanwhile.
        logger.warning("Storing the plan on a new connection, after: %s", error)
        connection.close()
        _store(job, solved, rate_scale, dropped_pins, renames_seen)


def _improve_own_plan(job: Job) -> None:
    assert job.plan
    with _keep_alive(job) as budget:
        start = longer_search.as_solved(job.plan)
        solved = solve(start.problem, job.method, budget, start=start)
    # The connection has sat idle for long, and may have been dropped.
    if not connection.in_atomic_block and not connection.is_usable():
        connection.close()
    with transaction.atomic():
        lock_cable_types([job.cable_type_id])
        if _claimed_row(job).update(state=State.DONE, error=_search_failure(solved), finished_at=clock.now()):
            longer_search.keep_gain(job, solved)


def _store(
    job: Job, solved: engine.Plan, rate_scale: int, dropped_pins: list[str], renames_seen: int
) -> None:
    state = State.CANCELLED if solved.stop is Stop.CANCELLED else State.DONE
    error = _search_failure(solved)
    with transaction.atomic():
        if not _claimed_row(job).update(state=state, error=error, finished_at=clock.now()):
            return
        job.plan = store_plan(job, solved, rate_scale, dropped_pins, renames_seen)
        job.save(update_fields=["plan"])
        if error:
            record(None, Action.JOB_FAILED, f"{job.cable_type} in {job.run}: {error}", run_id=job.run_id)
    logger.info("%s solved in %.2f s.", job.cable_type, solved.seconds, extra={"plan": job.plan.pk})


def _search_failure(solved: engine.Plan) -> str:
    """The job is done, since it has a plan that can be approved, but nobody must take that for the best."""
    if solved.stop is not Stop.SOLVER_ERROR:
        return ""
    return f"The search failed, so the plan is legal but may be far from the best. {solved.stop_detail}"


def _hand_back(job: Job) -> None:
    """The worker was told to stop, which is no fault of the problem and costs it no attempt."""
    _claimed_row(job).update(state=State.QUEUED, attempts=F("attempts") - 1, dispatched_at=None)


def _problem(job: Job) -> tuple[Problem, int, list[str], int]:
    """With its rate scale, why any pins were dropped, and the renames that its names follow."""
    if job.problem is not None:
        problem, dropped = holding_pins(read_problem(job.problem))
        source = job.source or Plan()
        return problem, source.rate_scale, dropped, source.renames_seen
    with transaction.atomic():
        lock_cable_types([job.cable_type_id])
        pins = todays_pins(job)
        frozen = snapshot(job.cable_type, job.run.run_date, pins)
        renames_seen = renames_so_far()
    problem, dropped = holding_pins(frozen.problem)
    dropped += [
        f"The pin of {label} to reel {reel} was dropped: it is no longer waiting for a reel."
        for label, reel in pins.items()
        if label not in problem.pieces
    ]
    # Through the file's reader, for its limits and checks, and so that the stored file is what was solved.
    return read_problem(problem_to_dict(problem)), frozen.rate_scale, dropped, renames_seen


@transaction.atomic
def _fail(job: Job, cause: str) -> None:
    state = State.DONE if job.plan_id else State.FAILED
    if _claimed_row(job).update(state=state, error=cause, finished_at=clock.now()):
        record(None, Action.JOB_FAILED, f"{job.cable_type} failed in {job.run}: {cause}", run_id=job.run_id)
        logger.error("%s failed: %s", job.cable_type, cause)


@contextmanager
def _keep_alive(job: Job) -> Iterator[Budget]:
    """While the job is solved, a thread shows that it is alive, reports progress and listens for a cancel."""
    ended, cancelled = Event(), Event()
    progress: dict[str, Any] = {}

    def beat() -> None:
        while not ended.wait(_KEEP_ALIVE_SECONDS):
            try:
                if not _claimed_row(job).filter(cancel_requested=False).exists():
                    cancelled.set()
                if job.turns and longer_search.must_give_way(job):
                    cancelled.set()
                _claimed_row(job).update(alive_at=clock.now(), progress=dict(progress))
            except (DatabaseError, InterfaceError):
                connection.close()
        connection.close()

    # Inside a caller's transaction nobody else can see the job, the thread included.
    if not connection.in_atomic_block:
        Thread(target=beat, daemon=True).start()
    try:
        yield Budget(
            longer_search.seconds_for(job),
            # A search that goes on must not repeat the one before it.
            seed=job.pk + job.turns if job.extra_seconds else 0,
            cancelled=cancelled.is_set,
            on_progress=lambda p: progress.update(asdict(p)),
        )
    finally:
        ended.set()

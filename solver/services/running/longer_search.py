"""Shares out the weekly run's extra time, once every cable type has its first plan.

One type at a time gets a turn: its job is queued again, and goes on from its plan. The plan can be
approved or edited meanwhile, which ends the turn. So does any other job that is waiting for a worker.
"""

from __future__ import annotations

from dataclasses import replace
from datetime import timedelta
from functools import partial

from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q, QuerySet

from inventory import clock
from inventory.models import Method
from solver.engine import plan as engine
from solver.engine.reasons import Reason
from solver.engine.search import Stop
from solver.models import Job, Plan, Run
from solver.services.common.history import Action, record
from solver.services.common.locks import locked
from solver.services.planning.plans import write_result
from solver.services.planning.staleness import changes_since
from solver.services.running.dispatching import dispatch

# In seconds. A worker that is told to stop finishes its turn first.
SHORTEST_TURN, LONGEST_TURN = 20, 600
# A type's share of the time, by the highest of these goals on which it might still fill an order.
_SHARES = {"forced": 4, "service": 4, "footage": 2}
_REPLACING_RUNS = (Run.Kind.WEEKLY, Run.Kind.ON_DEMAND)


def as_solved(plan: Plan) -> engine.Plan:
    bounds = {row["goal"]: row["bound"] for row in plan.result["score"] if row["bound"] is not None}
    return engine.make_plan(plan.pinned_problem(), plan.choice, plan.method, bounds=bounds)


def start_next_turn(run: Run) -> bool:
    """True if the run is not over: a turn has begun, or must wait for other work."""
    with transaction.atomic():
        until = Run.objects.select_for_update(no_key=True).get(pk=run.pk).search_until
        left = (until - clock.now()).total_seconds() if until else 0
        if run.jobs.filter(state__in=Job.UNFINISHED).exists():
            return True
        waiting = _owed_a_turn(run.jobs.filter(state=Job.State.DONE))
        if left < SHORTEST_TURN or not waiting.exists():
            return False
        if _others_waiting().exists():
            return True
        jobs = list(waiting.select_related("plan").defer("plan__problem"))
        fewest = min(job.turns for job in jobs)
        needs = {job: _need(job.plan) for job in jobs if job.plan and job.turns == fewest}
        job = max(needs, key=needs.__getitem__)
        share = left * needs[job][0] / sum(need[0] for need in needs.values())
        Job.objects.filter(pk=job.pk).update(
            state=Job.State.QUEUED,
            turns=job.turns + 1,
            extra_seconds=min(max(share, SHORTEST_TURN), LONGEST_TURN),
            attempts=0,
            # Its wait for a worker counts from now, not from the run's start.
            alive_at=clock.now(),
            dispatched_at=None,
            finished_at=None,
            progress={},
        )
        transaction.on_commit(partial(dispatch, [job.pk]))
    return True


def seconds_for(job: Job) -> float:
    """A turn that begins late still ends on time. A plan that is out of date gets none."""
    if not job.turns:
        return job.extra_seconds or job.seconds
    # On a copy, since the check renames the plan's reels.
    if changes_since(Plan.objects.get(pk=job.plan_id or 0)):
        return 0
    until = job.run.search_until or clock.now()
    return min(job.extra_seconds, max(until - clock.now(), timedelta(0)).total_seconds())


def may_still_improve(plan: Plan) -> bool:
    """Whether the weekly run has a turn in hand, or to come, for this plan, if it is not out of date."""
    searching = Job.objects.filter(plan=plan, run__finished_at=None, run__search_until__gt=clock.now())
    return _owed_a_turn(searching).exists()


def must_give_way(job: Job) -> bool:
    return _others_waiting().exists() or not _open_to_search(Job.objects.filter(pk=job.pk)).exists()


def keep_gain(job: Job, solved: engine.Plan) -> None:
    """Write what a turn found into the job's plan, unless someone has touched it. Needs a transaction."""
    assert job.plan
    plan = locked(job.plan)
    if plan.revision != job.plan.revision or not _open_to_search(Job.objects.filter(pk=job.pk)).exists():
        return
    before, better = plan.totals, solved.score != plan.totals
    if solved.stop is Stop.CANCELLED:
        solved = replace(solved, stop=Stop.TIME_LIMIT)
    if not better:
        # The same score by other reels would only unsettle someone who is reading the plan.
        solved = replace(solved, choice=plan.choice)
    with transaction.atomic():
        plan.revision, plan.solved_totals = plan.revision + better, solved.score
        write_result(plan, solved)
        if changes_since(plan):
            # It uses stock or orders that have changed since the run, and could not be approved.
            transaction.set_rollback(True)
        else:
            if better:
                summary = f"A longer search improved {plan}: {plan.filled} filled, {plan.unfilled} unfilled."
                record(None, Action.PLAN_EDITED, summary, plan_id=plan.pk, before=before, after=plan.totals)
            return
    Job.objects.filter(pk=job.pk).update(extra_seconds=0)


def _others_waiting() -> QuerySet[Job]:
    return Job.objects.filter(state=Job.State.QUEUED, turns=0)


def _owed_a_turn(jobs: QuerySet[Job]) -> QuerySet[Job]:
    # A turn that ended with its plan out of date has its seconds taken away, and gets no other.
    return _open_to_search(jobs.filter(error="").exclude(turns__gt=0, extra_seconds=0))


def _open_to_search(jobs: QuerySet[Job]) -> QuerySet[Job]:
    """Those whose plan is not proved best, and which nobody has taken up or solved again."""
    again = Job.objects.filter(
        cable_type=OuterRef("cable_type"), pk__gt=OuterRef("pk"), run__kind__in=_REPLACING_RUNS
    ).exclude(state__in=(Job.State.CANCELLED, Job.State.FAILED), plan=None)
    return jobs.filter(
        ~Exists(again),
        ~Q(plan__constructive__revision__gt=1),
        method=Method.OPTIMIZE,
        plan__state=Plan.State.PROPOSED,
        plan__edited=False,
        plan__pins={},
        plan__goals_proved__lt=F("plan__goals_total"),
    ).order_by("pk")


def _need(plan: Plan) -> tuple[int, float]:
    """Its share, and the money that is still open: all of it where there is no bound."""
    unproved = {row["goal"]: row for row in plan.result["score"] if not row["proved"]}
    reasons = {Reason(row["reason"]) for row in plan.result["unassigned"]}
    fillable = reasons & {Reason.STOCK_WENT_TO_MORE_URGENT, Reason.NOT_PLACED}
    share = max((_SHARES.get(goal, 1) for goal in unproved if fillable), default=1)
    money = unproved.get("cost") or unproved.get("freight")
    return share, (money["value"] - (money["bound"] or 0)) / plan.rate_scale if money else 0

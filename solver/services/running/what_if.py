"""Solving a changed copy of a plan, and comparing the two. A what-if touches no stock."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from django.contrib.auth.models import User
from django.db import transaction

from inventory.models import Method
from solver.engine.goals import GOALS, POLICIES, score
from solver.engine.pins import holding_pins
from solver.engine.problem import Problem, ProblemError, Reel, listed
from solver.engine.problem_file import problem_to_dict, read_problem
from solver.engine.remedies.candidates import new_reel_names
from solver.models import Job, Plan, Run
from solver.models.runs import MAX_SECONDS
from solver.services.common.errors import Refusal
from solver.services.running.runs import open_run


@dataclass(frozen=True)
class Changes:
    """What is left out stays as it was in the plan. `added_reels` are pairs of plant and length."""

    policy: tuple[str, ...] | None = None
    scrap_limit: int | None = None
    method: str | None = None
    seconds: float | None = None
    closed_plants: Sequence[str] = ()
    added_reels: Sequence[tuple[str, int]] = ()


@transaction.atomic
def start_what_if(plan: Plan, changes: Changes, *, actor: User | None) -> Job:
    """Queue a copy of the plan's own problem, with its pins: today's stock and orders are not read."""
    method = changes.method or plan.method
    seconds = plan.job.seconds if changes.seconds is None else changes.seconds
    if method not in Method.values:
        raise Refusal(f"There is no method {method!r}: use {' or '.join(Method.values)}.")
    if not 0 <= seconds <= MAX_SECONDS:
        raise Refusal(f"The budget must be from 0 to {MAX_SECONDS:,} seconds.")
    before = plan.pinned_problem()
    try:
        after, dropped_pins = holding_pins(_changed(before, changes))
        stored = problem_to_dict(read_problem(problem_to_dict(after)))
    except ProblemError as error:
        raise Refusal(str(error)) from error
    words = [*_problem_changes(before, after, changes), *_method_changes(plan, method, seconds)]
    if not words:
        raise Refusal(f"Nothing differs from {plan}. Change at least one thing.")
    fields = {"method": method, "seconds": seconds, "problem": stored, "changes": words + dropped_pins}
    return open_run(Run.Kind.WHAT_IF, [plan.cable_type], actor, None, source=plan, **fields).jobs.get()


def _changed(problem: Problem, changes: Changes) -> Problem:
    for plant in (*changes.closed_plants, *(plant for plant, _ in changes.added_reels)):
        if plant not in problem.plant_by_id:
            raise Refusal(f"There is no plant {plant} in this plan.")
    if shut := [plant for plant, _ in changes.added_reels if plant in changes.closed_plants]:
        raise Refusal(f"A reel cannot be added at {shut[0]} while {shut[0]} is closed.")
    if unknown := [goal for goal in changes.policy or () if goal not in GOALS]:
        raise Refusal(f"There is no goal {unknown[0]!r}.")
    names = new_reel_names(problem.reel_by_id)
    reels = [reel for reel in problem.reels if reel.plant not in changes.closed_plants]
    reels += [Reel(next(names), plant, length) for plant, length in changes.added_reels]
    scrap_limit = problem.rules.scrap_limit if changes.scrap_limit is None else changes.scrap_limit
    if scrap_limit < (cut := max(kind.cut for kind in problem.classes.values())):
        raise Refusal(f"The scrap limit must be at least one cut, {problem.show(cut)}.")
    rules = replace(problem.rules, scrap_limit=scrap_limit)
    return replace(problem, reels=tuple(reels), rules=rules, policy=changes.policy or problem.policy)


def _problem_changes(before: Problem, after: Problem, changes: Changes) -> Iterator[str]:
    if after.policy != before.policy:
        ready_made = [name.replace("_", " ") for name, policy in POLICIES.items() if policy == after.policy]
        order = ", ".join(ready_made or (GOALS[goal].label.lower() for goal in after.policy))
        yield f"Goal order: {order}."
    if (new := after.rules.scrap_limit) != (old := before.rules.scrap_limit):
        yield f"Scrap limit: {after.show(new)}, not {after.show(old)}."
    if closed := sorted(changes.closed_plants):
        yield f"Closed, and shipping nothing: {listed(closed, len(closed))}."
    for reel in after.reels:
        if reel.id not in before.reel_by_id:
            yield f"Reel {reel.id} added: {after.show(reel.length)} at {reel.plant}."


def _method_changes(plan: Plan, method: str, seconds: float) -> Iterator[str]:
    if method != plan.method:
        yield f"Method: {Method(method).label.lower()}."
    if method == Method.OPTIMIZE and seconds != plan.job.seconds:
        yield f"Budget: {seconds:g} s, not {plan.job.seconds:g} s."


@dataclass(frozen=True)
class GoalResult:
    """A goal in one plan. `rank` counts from 1, and is None where the plan's order leaves the goal out."""

    value: int
    rank: int | None
    proved: bool


@dataclass(frozen=True)
class Placement:
    """A subitem in one plan: on a reel, or without one for a `reason`."""

    reel: str = ""
    plant: str = ""
    ship_length: int | None = None
    reason: str = ""


def _goal_results(plan: Plan) -> dict[str, GoalResult]:
    """Every goal, those of the plan's own order first."""
    ranked = {
        row["goal"]: GoalResult(row["value"], rank, row["proved"])
        for rank, row in enumerate(plan.result["score"], start=1)
    }
    dropped = [goal for goal in GOALS if goal not in ranked and goal in plan.totals]
    return ranked | {goal: GoalResult(plan.totals[goal], None, False) for goal in dropped}


def compare_goals(source: Plan, copy: Plan) -> dict[str, tuple[GoalResult, GoalResult]]:
    """A closed plant's reels are outside the copy's problem but still in stock, so they count untouched."""
    problem, before = copy.pinned_problem(), _goal_results(source)
    closed = tuple(reel for reel in source.pinned_problem().reels if reel.id not in problem.reel_by_id)
    idle = score(replace(problem, reels=closed), {})
    return {
        goal: (before[goal], replace(after, value=after.value + idle[goal]))
        for goal, after in _goal_results(copy).items()
        if goal in before
    }


def placements(plan: Plan) -> dict[str, Placement]:
    plants = {reel["id"]: reel["plant"] for reel in plan.problem["reels"]}
    return {row["subitem"]: Placement(reason=row["detail"]) for row in plan.result["unassigned"]} | {
        row["subitem"]: Placement(row["reel"], plants[row["reel"]], row["ship_length"])
        for row in plan.result["assignments"]
    }

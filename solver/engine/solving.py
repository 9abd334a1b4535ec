"""`solve`: runs a method on a problem, and checks the plan that it returns."""

from __future__ import annotations

import logging
from collections.abc import Mapping
from dataclasses import replace
from time import perf_counter

from solver.engine.checker import check
from solver.engine.constructive import construct
from solver.engine.goals import GOALS, MORE, rank, score
from solver.engine.plan import Plan, make_plan
from solver.engine.problem import Problem
from solver.engine.search import Budget, Stop

METHODS = ("optimize", "constructive")

_DEFAULT_BUDGET = Budget()
logger = logging.getLogger(__name__)


def solve(
    problem: Problem, method: str = "optimize", budget: Budget = _DEFAULT_BUDGET, *, start: Plan | None = None
) -> Plan:
    """A legal plan, never worse than the constructive one. Pins that cannot hold raise `ProblemError`.

    `optimize` goes on from `start`, an earlier plan, if that is legal here and no worse than constructive.
    """
    if method not in METHODS:
        raise ValueError(f"There is no method {method!r}: use {' or '.join(METHODS)}.")
    began = perf_counter()
    plan = make_plan(problem, construct(problem), "constructive")
    plan = replace(plan, seconds=perf_counter() - began)
    if method == "constructive":
        return plan
    first = _better_start(plan, start)
    try:
        improved = _improve(first, budget)
    except Exception as error:
        # The week's orders must ship whatever goes wrong in the search.
        logger.exception("The optimiser failed, so the plan that it began from stands.")
        detail = f"{type(error).__name__}: {error}"
        improved = make_plan(problem, first.choice, "optimize", stop=Stop.SOLVER_ERROR, stop_detail=detail)
    return replace(improved, seconds=perf_counter() - began, constructive=plan)


def _better_start(constructive: Plan, earlier: Plan | None) -> Plan:
    problem = constructive.problem
    if earlier is None:
        return constructive
    choice = {
        item: reel
        for item, reel in earlier.choice.items()
        if item in problem.pieces and reel in problem.reel_by_id
    }
    if check(problem, choice):
        return constructive
    bounds = earlier.bounds if earlier.problem == problem else {}
    plans = make_plan(problem, choice, "optimize", bounds=bounds), constructive
    return max(plans, key=lambda plan: rank(problem.policy, plan.score))


def _tightest(start: Plan, reached: Mapping[str, int], found: Mapping[str, int]) -> dict[str, int]:
    """A bound of the start's still holds while no goal above it has changed."""
    bounds = dict(found)
    for goal in start.problem.policy:
        if goal in start.bounds:
            known = bounds.get(goal, start.bounds[goal]), start.bounds[goal]
            bounds[goal] = min(known) if GOALS[goal].sense == MORE else max(known)
        if reached[goal] != start.score[goal]:
            break
    return bounds


def _improve(start: Plan, budget: Budget) -> Plan:
    # Imported here, so that the constructive method neither loads nor needs the LP library.
    from solver.engine.optimize import optimize

    problem = start.problem
    outcome = optimize(problem, start.choice, budget)
    plan = make_plan(
        problem,
        outcome.choice,
        "optimize",
        bounds=_tightest(start, score(problem, outcome.choice), outcome.bounds),
        stop=outcome.stop,
        stop_detail=outcome.detail,
    )
    if rank(problem.policy, plan.score) < rank(problem.policy, start.score):
        raise RuntimeError("the search returned a worse plan than it was given")
    for goal, bound in plan.bounds.items():
        if GOALS[goal].sense * (plan.score[goal] - bound) > 0:
            raise RuntimeError(f"the plan's {goal} of {plan.score[goal]:,} beats its bound of {bound:,}")
    return plan

"""`solve`: runs a method on a problem, and checks the plan that it returns."""

from __future__ import annotations

import logging
from dataclasses import replace
from time import perf_counter

from solver.engine.constructive import construct
from solver.engine.goals import GOALS, rank
from solver.engine.plan import Plan, make_plan
from solver.engine.problem import Problem
from solver.engine.search import Budget, Stop

METHODS = ("optimize", "constructive")

_DEFAULT_BUDGET = Budget()
logger = logging.getLogger(__name__)


def solve(problem: Problem, method: str = "optimize", budget: Budget = _DEFAULT_BUDGET) -> Plan:
    """A legal plan, never worse than the constructive one. Pins that cannot hold raise `ProblemError`."""
    if method not in METHODS:
        raise ValueError(f"There is no method {method!r}: use {' or '.join(METHODS)}.")
    began = perf_counter()
    plan = make_plan(problem, construct(problem), "constructive")
    plan = replace(plan, seconds=perf_counter() - began)
    if method == "constructive":
        return plan
    try:
        improved = _improve(plan, budget)
    except Exception as error:
        # The week's orders must ship whatever goes wrong in the search.
        logger.exception("The optimiser failed, so the constructive plan stands.")
        detail = f"{type(error).__name__}: {error}"
        improved = make_plan(problem, plan.choice, "optimize", stop=Stop.SOLVER_ERROR, stop_detail=detail)
    return replace(improved, seconds=perf_counter() - began, constructive=plan)


def _improve(start: Plan, budget: Budget) -> Plan:
    # Imported here, so that the constructive method neither loads nor needs the LP library.
    from solver.engine.optimize import optimize

    problem = start.problem
    outcome = optimize(problem, start.choice, budget)
    plan = make_plan(
        problem,
        outcome.choice,
        "optimize",
        bounds=outcome.bounds,
        stop=outcome.stop,
        stop_detail=outcome.detail,
    )
    if rank(problem.policy, plan.score) < rank(problem.policy, start.score):
        raise RuntimeError("the search returned a worse plan than it was given")
    for goal, bound in plan.bounds.items():
        if GOALS[goal].sense * (plan.score[goal] - bound) > 0:
            raise RuntimeError(f"the plan's {goal} of {plan.score[goal]:,} beats its bound of {bound:,}")
    return plan

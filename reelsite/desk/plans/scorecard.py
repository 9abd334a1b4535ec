"""A plan's totals in the staff's words: what is proved, and how it compares with the plan beside it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from reelsite.desk.plans.layout import PlannedReel
from solver.engine.goal_wording import MEANINGS, Effect, effects, show_value
from solver.engine.goals import GOALS, MORE
from solver.engine.problem import Problem
from solver.engine.search import Stop
from solver.models import Plan

_STOPS = {
    Stop.TIME_LIMIT: "The search used all its time.",
    Stop.WORK_LIMIT: "The search used all its steps.",
    Stop.CANCELLED: "The search was cancelled; this is the best plan that it had found.",
    Stop.SOLVER_ERROR: "The search failed; this is the best plan that it had found.",
}


@dataclass(frozen=True)
class GoalRow:
    """`gain` is above 0 where this plan does better than the one beside it, and below where worse."""

    label: str
    meaning: str
    value: str
    proved: bool
    limit: str
    beside: str
    gain: int


def goal_rows(plan: Plan, beside: Plan | None) -> list[GoalRow]:
    def shown(goal: str, value: int) -> str:
        return show_value(plan.problem["unit"], goal, value, plan.rate_scale)

    def row(goal: str, value: int, bound: int | None, proved: bool) -> GoalRow:
        sense = GOALS[goal].sense
        limit = "" if bound is None else f"{'at most' if sense == MORE else 'at least'} {shown(goal, bound)}"
        other = beside.totals[goal] if beside else value
        label, gain = GOALS[goal].label, sense * (value - other)
        return GoalRow(label, MEANINGS[goal], shown(goal, value), proved, limit, shown(goal, other), gain)

    return [row(each["goal"], each["value"], each["bound"], each["proved"]) for each in _in_play(plan)]


def _in_play(plan: Plan) -> list[dict[str, Any]]:
    """The plan's goals, less those that nothing in its problem bears on."""
    problem = plan.pinned_problem()
    used = {
        "forced": any(item.forced for item in problem.subitems),
        "shutdown": any(plant.shutdown_weeks for plant in problem.plants),
        "freight": any(any(plant.rates.values()) for plant in problem.plants),
    }
    return [each for each in plan.result["score"] if used.get(each["goal"], True)]


def differences(plan: Plan, problem: Problem, other_totals: Mapping[str, int]) -> list[Effect]:
    """In the goals' order, so the first one decides which is the better plan."""
    changes = {goal: plan.totals[goal] - other_totals[goal] for goal in problem.policy}
    return effects(problem, changes, plan.rate_scale)


def proof(plan: Plan) -> str:
    goals = _in_play(plan)
    proved, total = sum(each["proved"] for each in goals), len(goals)
    if proved == total:
        return "Proved best: no plan does better on these goals."
    if plan.result["method"] == "edited":
        return "Changed by hand, so nothing is proved. Solve the rest again for a proof."
    if plan.result["method"] == "constructive":
        return "Made in a moment by fixed rules, with no search. It keeps every rule, but nothing is proved."
    stop = f"{_STOPS.get(plan.result['stop'], '')} {plan.result['stop_detail']}".strip()
    if not proved:
        return f"No goal is proved best. {stop}"
    last = GOALS[goals[proved - 1]["goal"]].label.lower()
    return f"Proved best on {proved} of {total} goals, down to {last}. {stop}"


def figures(plan: Plan, problem: Problem, reels: Sequence[PlannedReel]) -> dict[str, Any]:
    futures = sum(row.load.futures for row in reels)
    return {
        "due": plan.filled - futures + plan.unfilled,
        "due_filled": plan.filled - futures,
        "futures": futures,
        "linkups": bool(problem.linkups),
        "emptied": sum(bool(row.load.emptied) for row in reels),
        "cut_loss": sum(row.load.cut_loss for row in reels),
        "over_shipment": sum(row.load.over_shipment for row in reels),
        "scrap": sum(row.load.scrap for row in reels),
        "freight": show_value(problem.unit, "freight", plan.totals["freight"], plan.rate_scale),
    }

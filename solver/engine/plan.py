"""A plan: a checked choice of reels with its score and reasons, and the plan file."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from solver.engine.best_fit import best_fit
from solver.engine.checker import RulesBroken, check
from solver.engine.goals import score
from solver.engine.load import load_of, ship_lengths
from solver.engine.money import money_of
from solver.engine.problem import Choice, Problem, ProblemError, longest_first
from solver.engine.reasons import Unassigned, find_reasons
from solver.engine.search import Stop

_PASSED_OVER = {
    "constructive": "The constructive method did not place it.",
    "edited": "The plan as edited by hand leaves it out.",
}


class IllegalPlan(RulesBroken):
    """A choice of reels breaks an absolute rule."""


@dataclass(frozen=True)
class Plan:
    """Made by `solve` or `make_plan`. `constructive` is the plan that `optimize` began from."""

    problem: Problem = field(repr=False)
    choice: Choice
    method: str
    bounds: Mapping[str, int] = field(default_factory=dict)
    stop: Stop | None = None
    stop_detail: str = ""
    seconds: float = 0.0
    constructive: Plan | None = field(default=None, repr=False)

    @cached_property
    def score(self) -> dict[str, int]:
        """The value of the default order's goals, and of any other that the policy names."""
        return score(self.problem, self.choice)

    @cached_property
    def proved(self) -> tuple[str, ...]:
        """The goals that have reached their bounds, as have all above them."""
        policy = self.problem.policy
        unproved = (n for n, goal in enumerate(policy) if self.bounds.get(goal) != self.score[goal])
        return policy[: next(unproved, len(policy))]

    @cached_property
    def unassigned(self) -> list[Unassigned]:
        if self.proved == self.problem.policy:
            passed_over = "No plan that includes it does better on the goals."
        else:
            passed_over = _PASSED_OVER.get(
                self.method, "The search found no better plan with it before it stopped."
            )
        return find_reasons(self.problem, self.choice, passed_over)

    def to_dict(self) -> dict[str, Any]:
        """The plan file. It has no timing, so that a repeated run gives the same bytes."""
        assignments, reels = [], []
        for reel, on_reel in sorted(self.problem.loads(self.choice).items()):
            pieces = longest_first(on_reel)
            load = load_of(self.problem.rules, self.problem.reel_by_id[reel].length, pieces)
            reels.append(
                {"reel": reel, "cut_loss": load.cut_loss, "scrap": load.scrap, "remnant": load.remnant}
            )
            assignments += [
                {"subitem": piece.id, "reel": reel, "ship_length": length}
                for piece, length in zip(pieces, ship_lengths(load, pieces), strict=True)
            ]
        return {
            "method": self.method,
            "stop": self.stop.value if self.stop else None,
            "stop_detail": self.stop_detail,
            "unit": self.problem.unit,
            "assignments": assignments,
            "unassigned": [
                {"subitem": row.subitem, "reason": row.reason.value, "detail": row.detail}
                for row in self.unassigned
            ],
            "reels": reels,
            "score": [
                {
                    "goal": goal,
                    "value": self.score[goal],
                    "bound": self.bounds.get(goal),
                    "proved": goal in self.proved,
                }
                for goal in self.problem.policy
            ],
            **({"money": self._money()} if self.problem.priced else {}),
        }

    def _money(self) -> dict[str, Any]:
        money = money_of(self.problem, self.choice)
        try:
            by_hand = best_fit(self.problem)
            baseline = {"spent": money_of(self.problem, by_hand).spent, "filled": len(by_hand)}
        except ProblemError:
            # An edited plan may hold pins for which best fit's limited search finds no room.
            baseline = None
        return {**vars(money), "spent": money.spent, "best_fit": baseline}


def make_plan(
    problem: Problem,
    choice: Choice,
    method: str,
    *,
    bounds: Mapping[str, int] | None = None,
    stop: Stop | None = None,
    stop_detail: str = "",
    seconds: float = 0.0,
    constructive: Plan | None = None,
) -> Plan:
    """Check a choice of reels and make its `Plan`. Raises `IllegalPlan`."""
    if faults := check(problem, choice):
        raise IllegalPlan(faults)
    whole_bounds = {goal: int(bound) for goal, bound in (bounds or {}).items()}
    in_order = dict(sorted(choice.items()))
    return Plan(problem, in_order, method, whole_bounds, stop, stop_detail, seconds, constructive)

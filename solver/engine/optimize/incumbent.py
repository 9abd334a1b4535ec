"""The best plan so far, and what has been proved about it."""

from __future__ import annotations

import numpy as np

from solver.engine.optimize.instance import Instance, Score
from solver.engine.optimize.meter import Meter
from solver.engine.optimize.totals import Array


class Incumbent:
    """`bounds[k]` holds for every plan that is optimal on the goals above `k`.

    `allowed` and `required` narrow, as goals are proved, to what such plans can do with each group.
    """

    def __init__(self, instance: Instance, plan: Array, meter: Meter) -> None:
        score = instance.score(plan)
        if score is None:
            raise ValueError("The plan to start from breaks an absolute rule.")
        self.instance = instance
        self.meter = meter
        self.plan = plan
        self.score: Score = score
        self.bounds: dict[int, int] = {}
        self.allowed = instance.allowed.copy()
        self.required = np.zeros(len(instance.members), dtype=bool)

    @property
    def proved(self) -> int:
        """How many goals, from the top, have reached their bounds."""
        open_goals = (goal for goal, value in enumerate(self.score) if self.bounds.get(goal) != value)
        return next(open_goals, len(self.score))

    @property
    def optimal(self) -> bool:
        return self.proved == len(self.score)

    def offer(self, pieces: Array, reels: Array) -> None:
        """Move these pieces to these reels, if the plan is then legal and no worse."""
        plan = self.plan.copy()
        plan[pieces] = reels
        score = self.instance.score(plan)
        if score is not None and score >= self.score:
            self.plan, self.score = plan, score
        self.meter.spend(0.25 + len(self.instance.reels) / 4000)

    def limit(self, goal: int, bound: int) -> None:
        self.bounds[goal] = min(bound, self.bounds.get(goal, bound))

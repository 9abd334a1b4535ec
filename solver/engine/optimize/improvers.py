"""Large neighbourhood search: improves the plan by solving subproblems again. It proves nothing."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from math import inf

import numpy as np
from numpy.random import Generator

from solver.engine.optimize import subset_search
from solver.engine.optimize.incumbent import Incumbent
from solver.engine.optimize.instance import NOWHERE
from solver.engine.optimize.lexicographic import LexicographicSearch
from solver.engine.optimize.neighbourhoods import Neighbourhood
from solver.engine.optimize.subproblem import Subproblem

MOST_CELLS = 12_000_000
LARGEST_PLANT = 130


@dataclass
class _Operator:
    """One size of neighbourhood. `debt` is the work that it has used, discounted where that paid."""

    run: Callable[[bool], None]
    debt: float


class Improvers:
    """The operator with the least debt goes next, so the work goes to those that pay on this problem."""

    def __init__(self, best: Incumbent, random: Generator) -> None:
        self.best, self.random, self.counter = best, random, best.counter
        self._tries: dict[tuple[int, bytes, bool], float] = defaultdict(float)
        self.fruitless_work = 0.0
        # A costly operator starts in debt, so that a short budget goes to the cheap ones.
        self._operators = [
            _Operator(self._small_subproblems, 0),
            _Operator(partial(self._medium_subproblem, 18), 100),
            _Operator(self._plant, 100),
            _Operator(partial(self._medium_subproblem, 36), 200),
        ]
        if len(best.plan) > 2 * LARGEST_PLANT:
            self._operators.append(_Operator(partial(self._medium_subproblem, 100), 300))

    def take_turn(self, polish: bool) -> None:
        """Without `polish`, the goals below the highest that is unproved are worth little work."""
        best, operator = self.best, min(self._operators, key=lambda operator: operator.debt)
        score, began, proved = best.score, self.counter.work, best.proved
        operator.run(polish)
        changed = [goal for goal, value in enumerate(score) if best.score[goal] != value]
        rate = 1.0
        self.fruitless_work += self.counter.work - began
        if changed and (polish or changed[0] == proved):
            self.fruitless_work = 0.0
            rate = min(0.1 + 0.1 * (changed[0] - proved), 0.6)
        operator.debt += max(self.counter.work - began, 20) * rate

    def _small_subproblems(self, polish: bool) -> None:
        until = self.counter.work + 30
        while self.counter.work < until:
            sub = self._subproblem(int(self.random.integers(8, 11)), polish)
            self.best.offer(sub.pieces, subset_search.best_reels(sub, self.counter))

    def _medium_subproblem(self, size: int, polish: bool) -> None:
        self._solve(self._subproblem(size, polish), 5 * size, polish)

    def _plant(self, polish: bool) -> None:
        """A whole plant, with the groups that wait for one. Each try at the same groups has more patience."""
        plant = min(
            self._plants(polish), key=lambda plant: self._tries[self._state(plant, polish)], default=None
        )
        tries = inf if plant is None else self._tries[self._state(plant, polish)]
        if plant is None or tries == inf:
            self._medium_subproblem(54, polish)
            return
        sub = Subproblem.at_plants(self.best, np.array([plant]))
        solved = self._solve(sub, 6 * len(sub.pieces) * (1 + tries), polish)
        self._tries[self._state(plant, polish)] = inf if solved else tries + 1

    def _plants(self, polish: bool) -> list[int]:
        """Those that are small enough, unless the proof is at the same work."""
        best, instance = self.best, self.best.instance
        if best.proved >= instance.leading_piece_goals and not polish:
            return []
        source = instance.sources(best.plan)[instance.group]
        assigned = np.bincount(source[source >= 0], minlength=len(instance.plants))
        waiting = best.options[instance.group[source < 0], :NOWHERE].sum(axis=0)
        return np.flatnonzero((assigned > 0) & (assigned + waiting <= LARGEST_PLANT)).tolist()

    def _state(self, plant: int, polish: bool) -> tuple[int, bytes, bool]:
        instance = self.best.instance
        here = (instance.sources(self.best.plan) == plant) & instance.due[instance.first_member]
        return plant, here.tobytes(), polish

    def _subproblem(self, size: int, polish: bool) -> Subproblem:
        around = Neighbourhood(self.best, self.random, size)
        between = 0.5 if polish else 0.8
        if self.best.proved >= self.best.instance.leading_piece_goals:
            between = 0.15
        return around.between_plants() if self.random.random() < between else around.within_plant()

    def _solve(self, sub: Subproblem, patience: float, polish: bool) -> bool:
        """Give each goal up to this much work. True if none was left with more to gain."""
        search, proved, solved = LexicographicSearch(sub, self.random, MOST_CELLS), self.best.proved, True
        last = len(self.best.score) if polish else max(proved + 1, sub.instance.leading_piece_goals)
        while search.goal < last:
            if search.goal >= proved:
                self.counter.run(search.steps(), patience * (1 if polish or search.goal == proved else 0.3))
                solved &= search.gap <= 0
            search.hold()
        return solved

"""Large neighbourhood search: improves the plan by solving subproblems again. It proves nothing."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from math import inf

import numpy as np
from numpy.random import Generator

from solver.engine.optimize.annealing import Annealer
from solver.engine.optimize.incumbent import Incumbent
from solver.engine.optimize.instance import NOWHERE
from solver.engine.optimize.lexicographic import LexicographicSearch
from solver.engine.optimize.neighbourhoods import Neighbourhood
from solver.engine.optimize.subproblem import Subproblem
from solver.engine.optimize.totals import Array

LARGE_WEEK = 260
LARGEST_PLANT = 130
# Goals that count only what is supplied have a much easier linear programme.
LARGEST_PLANT_TO_FILL = 600
LARGEST_ANNEALED = 400


@dataclass
class _Operator:
    """One kind of subproblem and a way to solve it. `debt` is its work, discounted where that paid."""

    run: Callable[[bool], None]
    debt: float


class Improvers:
    """The operator with the least debt goes next, so the work goes to those that pay on this problem."""

    def __init__(self, best: Incumbent, random: Generator) -> None:
        self.best, self.random, self.counter = best, random, best.counter
        self._annealer = Annealer(best.instance, random)
        self._linked = np.bincount(best.instance.group) > 1
        self._tries: dict[tuple[int, bytes, bool], float] = defaultdict(float)
        # For each goal, the annealing aimed at it since it or a goal above it last changed.
        self._effort = np.zeros(len(best.score))
        self._score = best.score
        self.fruitless_work = 0.0
        # A costly operator starts in debt, so that a short budget goes to the cheap ones.
        self._operators = [
            _Operator(self._anneal_plants, 0),
            _Operator(partial(self._anneal_around, 20), 10),
            _Operator(partial(self._anneal_around, 50), 20),
            _Operator(self._anneal_moved_linkups, 30),
            _Operator(partial(self._solve_around, 18), 200),
            _Operator(self._solve_plant, 100),
            _Operator(partial(self._solve_around, 36), 200),
        ]
        if len(best.plan) > LARGE_WEEK:
            self._operators.append(_Operator(partial(self._solve_around, 100), 300))

    def take_turn(self, polish: bool) -> None:
        """Without `polish`, the goals below the highest that is unproved are worth little work."""
        best, operator = self.best, min(self._operators, key=lambda operator: operator.debt)
        score, began, proved = best.score, self.counter.work, best.proved
        # A large week has no proof to say when its highest goal is done with.
        polish |= len(best.plan) > LARGE_WEEK and self._effort[proved] > len(best.plan)
        operator.run(polish)
        changed = _first_difference(score, best.score)
        rate = 1.0
        self.fruitless_work += self.counter.work - began
        if changed < len(score) and (polish or changed == proved):
            self.fruitless_work = 0.0
            rate = min(0.1 + 0.1 * (changed - proved), 0.6)
        operator.debt += max(self.counter.work - began, 20) * rate

    def _focus(self, polish: bool) -> int:
        """The goal to aim at: each gets a share of the effort that falls with its rank."""
        best = self.best
        changed = _first_difference(self._score, best.score)
        self._effort[changed:], self._score = 0, best.score
        goals = [
            goal
            for goal in range(best.proved, self._annealer.goals)
            if best.instance.goals[goal].per_reel or best.score[goal] < best.ceiling(goal)
        ]
        fall = 1.7 if polish else 6.0
        debts = [(self._effort[goal] + 10) * fall**rank for rank, goal in enumerate(goals)]
        return goals[int(np.argmin(debts))] if goals else self._annealer.goals - 1

    def _anneal(self, sub: Subproblem, focus: int, work: float) -> None:
        instance = self.best.instance
        if focus < 0:
            return
        if focus >= instance.leading_piece_goals and not instance.goals[focus].per_piece:
            # The goals above leave little choice of plant, and to look for it would waste most moves.
            due = instance.due[instance.first_member[sub.groups]]
            if instance.leading_piece_goals and self.random.random() < 0.8:
                sub.options[due] = sub.sources()[due, None] % sub.options.shape[1] == np.arange(
                    sub.options.shape[1]
                )
        self._effort[focus] += work
        self._annealer.improve(sub, focus, work)

    def _anneal_around(self, size: int, polish: bool) -> None:
        focus = self._focus(polish)
        between = 0.8 if self._is_about_plants(focus) else 0.1
        self._anneal(self._subproblem(size, between), focus, size / 3)

    def _anneal_plants(self, polish: bool) -> None:
        """Whole plants: one, or up to three for a goal that depends on which supplies whom."""
        best, focus = self.best, self._focus(polish)
        plants = self.random.permutation(np.unique(best.instance.reel_plant))
        sub = Subproblem.at_plants(
            best, plants[: self.random.integers(1, 4) if self._is_about_plants(focus) else 1]
        )
        if len(sub.pieces) > LARGEST_ANNEALED:
            self._anneal_around(150, polish)
        else:
            self._anneal(sub, focus, self._patience(sub, focus))

    def _anneal_moved_linkups(self, polish: bool) -> None:
        """Annealing seldom moves a linkup. So put them where the proof suggests, or move one by lot."""
        best, focus = self.best, self._focus(polish)
        source = best.instance.sources(best.plan)
        wanted = source.copy()
        if best.suggestions:
            groups, plants = best.suggestions.pop()
            wanted[groups] = plants
            focus = min(focus, best.proved)
            fixed = self._linked
        else:
            others = (
                best.options & self._linked[:, None] & best.instance.due[best.instance.first_member, None]
            )
            others[np.arange(len(source)), source] = False
            if not others.any() or not self._is_about_plants(focus):
                return
            group, plant = self.random.choice(np.argwhere(others))
            wanted[group] = plant if plant < others.shape[1] - 1 else NOWHERE
            fixed = wanted != source
        moved = fixed & (wanted != source)
        plants = np.unique(best.instance.reel_plant)
        if len(plants) > 3:
            plants = np.setdiff1d(
                [source[moved], wanted[moved], self.random.choice(plants, moved.sum())], NOWHERE
            )
        sub = Subproblem.at_plants(best, plants)
        if len(sub.pieces) <= LARGEST_ANNEALED:
            held = np.flatnonzero(
                fixed[sub.groups] & sub.options[np.arange(len(sub.groups)), wanted[sub.groups]]
            )
            sub.options[held] = False
            sub.options[held, wanted[sub.groups[held]]] = True
            self._effort[focus] += (work := self._patience(sub, focus))
            self._annealer.improve(sub, focus, work)

    def _patience(self, sub: Subproblem, focus: int) -> float:
        """Runs grow longer while they bring nothing."""
        return len(sub.pieces) * min(0.4 + self._effort[focus] / 2_000, 4)

    def _is_about_plants(self, goal: int) -> bool:
        return goal >= 0 and self.best.instance.goals[goal].per_piece is not None

    def _solve_around(self, size: int, polish: bool) -> None:
        between = (0.5 if polish else 0.8) if self._is_about_plants(self.best.proved) else 0.15
        self._solve(self._subproblem(size, between), 5 * size, polish)

    def _solve_plant(self, polish: bool) -> None:
        """A whole plant, with the groups that wait for one. Each try at the same groups has more patience."""
        plant = min(
            self._plants(polish), key=lambda plant: self._tries[self._state(plant, polish)], default=None
        )
        tries = inf if plant is None else self._tries[self._state(plant, polish)]
        if plant is None or tries == inf:
            self._solve_around(54, polish)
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
        largest = LARGEST_PLANT_TO_FILL if best.proved < instance.leading_piece_goals else LARGEST_PLANT
        return np.flatnonzero((assigned > 0) & (assigned + waiting <= largest)).tolist()

    def _state(self, plant: int, polish: bool) -> tuple[int, bytes, bool]:
        instance = self.best.instance
        here = (instance.sources(self.best.plan) == plant) & instance.due[instance.first_member]
        return plant, here.tobytes(), polish

    def _subproblem(self, size: int, between: float) -> Subproblem:
        around = Neighbourhood(self.best, self.random, size)
        return around.between_plants() if self.random.random() < between else around.within_plant()

    def _solve(self, sub: Subproblem, patience: float, polish: bool) -> bool:
        """Give each goal up to this much work. True if none was left with more to gain."""
        search, proved, solved = LexicographicSearch(sub, self.random), self.best.proved, True
        last = len(self.best.score) if polish else max(proved + 1, sub.instance.leading_piece_goals)
        if len(sub.pieces) > LARGEST_PLANT:
            last = proved + 1
        while search.goal < last:
            if search.goal >= proved:
                self.counter.run(search.steps(), patience * (1 if polish or search.goal == proved else 0.3))
                solved &= search.gap <= 0
            search.hold()
        return solved


def _first_difference(before: Array | tuple[int, ...], after: tuple[int, ...]) -> int:
    return next((goal for goal, value in enumerate(before) if after[goal] != value), len(after))

"""Ways to improve the plan by solving a part of it again. They prove nothing."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from random import Random

import numpy as np

from solver.engine.optimize import subsets
from solver.engine.optimize.climb import Climb
from solver.engine.optimize.incumbent import Incumbent
from solver.engine.optimize.neighbourhoods import Neighbourhood
from solver.engine.optimize.part import Part

MOST_CELLS = 12_000_000
LARGEST_PLANT = 120


@dataclass
class _Way:
    """`debt` is the work that it has used, discounted where that paid."""

    run: Callable[[bool], None]
    debt: float


class Improvers:
    """The way with the least debt goes next, so the work goes to those that pay on this problem."""

    def __init__(self, best: Incumbent, random: Random) -> None:
        self.best, self.random, self.meter = best, random, best.meter
        self._plants_done: dict[int, tuple[bytes, int]] = {}
        # A dear way starts in debt, so that a short budget goes to the cheap ones.
        self._ways = [
            _Way(self._small_parts, 0),
            _Way(partial(self._middling_part, 18), 100),
            _Way(self._plant, 100),
            _Way(partial(self._middling_part, 36), 200),
        ]

    def take_turn(self, polish: bool) -> None:
        """Without `polish`, the goals below the highest that is unproved are worth little work."""
        best, way = self.best, min(self._ways, key=lambda way: way.debt)
        score, began, proved = best.score, self.meter.work, best.proved
        way.run(polish)
        changed = [goal for goal, value in enumerate(score) if best.score[goal] != value]
        rate = 1.0
        if changed and (polish or changed[0] == proved):
            rate = min(0.1 + 0.1 * (changed[0] - proved), 0.6)
        way.debt += max(self.meter.work - began, 20) * rate

    def _small_parts(self, polish: bool) -> None:
        until = self.meter.work + 30
        while self.meter.work < until:
            part = self._part(self.random.choice((8, 9, 10)), polish)
            self.best.offer(part.pieces, subsets.best_reels(part, self.meter))

    def _middling_part(self, size: int, polish: bool) -> None:
        self._climb(self._part(size, polish), 5 * size, polish)

    def _plant(self, polish: bool) -> None:
        """A whole plant, with the groups that it has: one that has changed, or else had least patience."""
        best, instance = self.best, self.best.instance
        if not polish:
            return self._middling_part(54, polish)
        source = instance.sources(best.plan)
        tries = {}
        for plant in np.unique(source[source >= 0]).tolist():
            groups, count = self._plants_done.get(plant, (b"", 0))
            tries[plant] = count if groups == self._due_groups(plant) else 0
        plant = min(tries, key=tries.__getitem__, default=None)
        if plant is None or (source[instance.group] == plant).sum() > LARGEST_PLANT:
            return self._middling_part(54, polish)
        self._plants_done[plant] = self._due_groups(plant), tries[plant] + 1
        part = Part.at_plants(best, np.array([plant]))
        if not tries[plant]:
            part.keep_due_groups()
        return self._climb(part, 6 * len(part.pieces) * (1 + tries[plant]), polish)

    def _due_groups(self, plant: int) -> bytes:
        instance = self.best.instance
        return ((instance.sources(self.best.plan) == plant) & instance.due[instance.first_member]).tobytes()

    def _part(self, size: int, polish: bool) -> Part:
        around = Neighbourhood(self.best, self.random, size)
        between = (
            0.15 if self.best.proved >= self.best.instance.leading_piece_goals else 0.5 if polish else 0.8
        )
        return around.between_plants() if self.random.random() < between else around.within_plant()

    def _climb(self, part: Part, patience: float, polish: bool) -> None:
        climb, proved = Climb(part, self.random, MOST_CELLS), self.best.proved
        last = max(proved + 1, part.instance.leading_piece_goals) if not polish else len(self.best.score)
        while climb.goal < last:
            if climb.goal >= proved:
                self.meter.run(climb.search(), patience * (1 if polish or climb.goal == proved else 0.3))
            climb.hold()

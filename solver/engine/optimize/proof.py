"""The search of the whole problem, from which every bound comes."""

from __future__ import annotations

from math import isfinite

import numpy as np
from numpy.random import Generator

from solver.engine.optimize import subset_search
from solver.engine.optimize.incumbent import Incumbent
from solver.engine.optimize.lexicographic import Climb
from solver.engine.optimize.subproblem import Part
from solver.engine.optimize.totals import Array
from solver.engine.optimize.work_counter import Steps

MOST_CELLS = 40_000_000


class Proof:
    """Plants that no group can choose between are independent, and each such region has its own climb."""

    def __init__(self, best: Incumbent, random: Generator) -> None:
        self.best, self.random = best, random
        self._climbs: dict[Climb, Steps[None]] = {}
        self._start(np.unique(best.instance.reel_plant), 0)

    @property
    def largest_region(self) -> int:
        """In pieces."""
        return max((len(climb.part.pieces) for climb in self._climbs), default=0)

    def advance(self, work: float) -> None:
        """Give about this much work to the regions on the highest goal that is not proved."""
        meter = self.best.meter
        until = meter.work + work
        self.settle()
        busy = True
        while busy and meter.work < until:
            busy = False
            top = min((climb.goal for climb in self._climbs), default=0)
            for climb in list(self._climbs):
                before = meter.work
                meter.run(self._climbs[climb], work / len(self._climbs) / (1 if climb.goal == top else 3))
                busy |= meter.work > before
            self.settle()

    def settle(self) -> None:
        """Move past the goals that have reached their bounds, and publish what is known."""
        best = self.best
        waiting = list(self._climbs)
        while waiting:
            climb = waiting.pop()
            while not climb.finished and climb.gap <= 0:
                climb.hold()
                self._climbs[climb] = climb.search()
            narrowed = (best.options[climb.part.groups] != climb.part.options).any()
            best.options[climb.part.groups] = climb.part.options
            plants = np.unique(climb.part.plant)
            if climb.finished:
                del self._climbs[climb]
            elif narrowed and len(self._regions(plants)) > 1:
                waiting += self._start(plants, climb.goal)
                del self._climbs[climb]
        proved = min((climb.goal for climb in self._climbs), default=len(best.score))
        gap = sum(climb.gap for climb in self._climbs if climb.goal == proved)
        best.proof = proved, best.score[proved] + int(gap) if self._climbs and isfinite(gap) else None

    def _start(self, plants: Array, goal: int) -> list[Climb]:
        climbs = []
        for region in self._regions(plants):
            self.best.region[region] = self.best.region.max() + 1
            part = Part.at_plants(self.best, region)
            if subset_search.can_search(part):
                self.best.offer(part.pieces, subset_search.best_reels(part, self.best.meter))
                continue
            climb = Climb(part, self.random, MOST_CELLS * len(part.pieces) // len(self.best.plan))
            climb.goal = goal
            self._climbs[climb] = climb.search()
            climbs.append(climb)
        return climbs

    def _regions(self, plants: Array) -> list[Array]:
        options = self.best.options[:, plants]
        region = np.arange(len(plants))
        for choices in options[options.sum(axis=1) > 1]:
            if region[choices].min() != region[choices].max():
                region[np.isin(region, region[choices])] = region[choices].min()
        return [plants[region == label] for label in np.unique(region)]

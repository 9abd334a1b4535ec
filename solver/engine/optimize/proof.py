"""The exact search of the whole problem, from which every bound comes."""

from __future__ import annotations

from math import isfinite

import numpy as np
from numpy.random import Generator

from solver.engine.optimize import subset_search
from solver.engine.optimize.incumbent import Incumbent
from solver.engine.optimize.lexicographic import LexicographicSearch
from solver.engine.optimize.subproblem import Subproblem
from solver.engine.optimize.totals import Array
from solver.engine.optimize.work_counter import Steps


class Proof:
    """Plants that no group can choose between are independent, and so each such region is searched alone."""

    def __init__(self, best: Incumbent, random: Generator) -> None:
        self.best, self.random = best, random
        self._searches: dict[LexicographicSearch, Steps[None]] = {}
        self._start(np.unique(best.instance.reel_plant), 0)

    @property
    def largest_region(self) -> int:
        """In pieces."""
        return max((len(search.sub.pieces) for search in self._searches), default=0)

    def advance(self, work: float) -> None:
        """Give about this much work to the regions on the highest goal that is not proved."""
        counter = self.best.counter
        until = counter.work + work
        self.settle()
        busy = True
        while busy and counter.work < until:
            busy = False
            top = min((search.goal for search in self._searches), default=0)
            for search in list(self._searches):
                before = counter.work
                share = work / len(self._searches) / (1 if search.goal == top else 3)
                counter.run(self._searches[search], share)
                busy |= counter.work > before
            self.settle()

    def settle(self) -> None:
        """Move past the goals that have reached their bounds, and publish what is known."""
        best = self.best
        waiting = list(self._searches)
        while waiting:
            search = waiting.pop()
            while not search.finished and search.gap <= 0:
                search.hold()
                self._searches[search] = search.steps()
            narrowed = (best.options[search.sub.groups] != search.sub.options).any()
            best.options[search.sub.groups] = search.sub.options
            plants = np.unique(search.sub.plant)
            if search.finished:
                del self._searches[search]
            elif narrowed and len(self._regions(plants)) > 1:
                waiting += self._start(plants, search.goal)
                del self._searches[search]
        proved = min((search.goal for search in self._searches), default=len(best.score))
        gap = sum(search.gap for search in self._searches if search.goal == proved)
        best.proof = proved, best.score[proved] + int(gap) if self._searches and isfinite(gap) else None

    def _start(self, plants: Array, goal: int) -> list[LexicographicSearch]:
        searches = []
        for region in self._regions(plants):
            self.best.region[region] = self.best.region.max() + 1
            sub = Subproblem.at_plants(self.best, region)
            if subset_search.can_search(sub):
                self.best.offer(sub.pieces, subset_search.best_reels(sub, self.best.counter))
                continue
            search = LexicographicSearch(sub, self.random)
            search.goal = goal
            self._searches[search] = search.steps()
            searches.append(search)
        return searches

    def _regions(self, plants: Array) -> list[Array]:
        options = self.best.options[:, plants]
        region = np.arange(len(plants))
        for choices in options[options.sum(axis=1) > 1]:
            if region[choices].min() != region[choices].max():
                region[np.isin(region, region[choices])] = region[choices].min()
        return [plants[region == label] for label in np.unique(region)]

"""Chooses parts of the plan that are worth solving again."""

from __future__ import annotations

from random import Random

import numpy as np

from solver.engine.optimize.incumbent import Incumbent
from solver.engine.optimize.instance import NOWHERE
from solver.engine.optimize.part import Part
from solver.engine.optimize.totals import Array


class Neighbourhood:
    """Gathers about `size` pieces, at random, with the reels that they are on and others that have room."""

    def __init__(self, best: Incumbent, random: Random, size: int) -> None:
        self.best, self.random, self.size = best, random, size
        instance = self.instance = best.instance
        self.source = instance.sources(best.plan)
        self.free: set[int] = set()
        self.reels: set[int] = set()
        best.meter.spend(0.5 + len(instance.pieces) / 2000)

    def within_plant(self) -> Part:
        """Whole reels of one plant, and a few groups that could come to it."""
        placed = np.flatnonzero(self.best.plan >= 0)
        if not len(placed):
            return self.between_plants()
        plants = [int(self.source[self.instance.group[self.random.choice(placed.tolist())]])]
        self._take_groups(self._waiting(plants), self.size // 6)
        self._take_reels(plants)
        return self._part(plants)

    def between_plants(self) -> Part:
        """A group that would be better off at another plant, and whole groups that could make way."""
        group, plant = self._wish()
        plants = sorted({plant, int(self.source[group])} - {NOWHERE})
        if len(plants) == 1 or self.random.random() < 0.3:
            plants = sorted({*plants, self.random.choice(self.instance.reel_plant.tolist())})
        self._take(self.instance.members[group], self.size)
        self._take_groups(self._waiting(plants), len(self.free) + self.size // 4)
        movable = np.isin(self.source, plants) & (self.best.options[:, [*plants, NOWHERE]].sum(axis=1) > 1)
        if self.random.random() < 0.5:
            self._take_groups(np.flatnonzero(movable), self.size * self.random.uniform(0.4, 0.8))
        for reel in self._shuffled(np.array(sorted(self.reels))):
            if self.random.random() < 0.5:
                self._take(self._on(reel), self.size)
        self._take_reels([plant] if self.random.random() < 0.5 else plants)
        return self._part(plants)

    def _wish(self) -> tuple[int, int]:
        """A group and a plant for it: most often, one that would gain on the highest goal."""
        gain, source = self.instance.gain, self.source
        present = gain[np.arange(len(source)), source]
        change = gain[:, :NOWHERE] - present[:, None]
        undecided = self.best.options[:, :NOWHERE].copy()
        for goal in range(change.shape[2]):
            gains = undecided & (change[:, :, goal] > 0)
            if gains.any() and self.random.random() < 0.6:
                return self._any(gains)
            undecided &= change[:, :, goal] == 0
        return self._any(self.best.options[:, :NOWHERE])

    def _any(self, options: Array) -> tuple[int, int]:
        found = np.flatnonzero(options)
        return divmod(int(found[self.random.randrange(len(found))]), options.shape[1])

    def _waiting(self, plants: list[int]) -> Array:
        return np.flatnonzero((self.source < 0) & self.best.options[:, plants].any(axis=1))

    def _shuffled(self, values: Array) -> list[int]:
        return self.random.sample(values.tolist(), min(len(values), 4 * self.size))

    def _on(self, reel: int) -> list[int]:
        return np.flatnonzero(self.best.plan == reel).tolist()

    def _take_groups(self, groups: Array, limit: float) -> None:
        for group in self._shuffled(groups):
            if len(self.free) + len(self.instance.members[group]) <= limit:
                self._take(self.instance.members[group], limit)

    def _take_reels(self, plants: list[int]) -> None:
        used = np.unique(self.best.plan[self.best.plan >= 0])
        for reel in self._shuffled(used[np.isin(self.instance.reel_plant[used], plants)]):
            if len(self.free) >= self.size:
                break
            pieces = self._on(reel)
            if len(pieces) > self.size // 2:
                pieces = self.random.sample(pieces, self.size // 2)
            self._take(pieces, self.size)

    def _take(self, pieces: list[int], limit: float) -> None:
        """Free these pieces and the futures on their reels, unless that would be too many."""
        instance, plan = self.instance, self.best.plan
        wanted = {piece for piece in pieces if not instance.pinned[piece]}
        reels = {int(plan[piece]) for piece in pieces} - {NOWHERE}
        for reel in reels - self.reels:
            wanted.update(piece for piece in self._on(reel) if not instance.due[piece])
        if len(self.free | wanted) <= limit:
            self.free |= wanted
            self.reels |= reels

    def _part(self, plants: list[int]) -> Part:
        instance, plan = self.instance, self.best.plan
        pieces = np.array(sorted(self.free), dtype=np.int64)
        carried = instance.reel_totals(plan, np.ones(len(plan), dtype=bool))
        room = instance.reel_length - carried.ordered - carried.cuts
        useful = np.isin(instance.reel_plant, plants) & (room >= instance.length[pieces].min(initial=2**40))
        useful[plan[~instance.due & (plan >= 0)]] = False
        useful[sorted(self.reels)] = False
        others = self._shuffled(np.flatnonzero(useful))[: 3 * self.size // 2]
        return Part(self.best, pieces, np.array(sorted({*self.reels, *others}), dtype=np.int64))

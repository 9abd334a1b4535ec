"""Draws the pieces and reels of a subproblem that is worth solving again."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from solver.engine.optimize.incumbent import Incumbent
from solver.engine.optimize.instance import NOWHERE
from solver.engine.optimize.subproblem import Subproblem
from solver.engine.optimize.totals import Array


class Neighbourhood:
    """Gathers about `size` pieces, with the reels that they are on and others that have room.

    The draw favours reels that are no match, waiting groups that bring much for their length, and
    assigned groups that bring little. How strongly is itself drawn.
    """

    def __init__(self, best: Incumbent, random: Generator, size: int) -> None:
        self.best, self.random, self.size = best, random, size
        instance = self.instance = best.instance
        self.source = instance.sources(best.plan)
        self.free: set[int] = set()
        self.reels: set[int] = set()
        carried = instance.reel_totals(best.plan, np.ones(len(best.plan), dtype=bool))
        self._used, self._room = carried.pieces > 0, instance.reel_length - carried.ordered - carried.cuts
        self._bias = random.integers(3)
        self._need = np.where(instance.loads(slice(None), carried).is_match, 1.0, 3.0)
        goal = random.integers(min(best.proved + 1, len(best.score)))
        worth = instance.gain[:, :, best.proved if random.random() < 0.5 else goal].max(axis=1)
        density = worth / np.bincount(instance.group, instance.length)
        self._density = (density / max(density.mean(), 1e-12) + 0.1) ** 2
        best.counter.spend(0.7 + len(instance.pieces) / 1500)

    def within_plant(self) -> Subproblem:
        """Whole reels of one plant, and a few groups that could come to it."""
        placed = self.best.plan[self.best.plan >= 0]
        if not len(placed):
            return self.between_plants()
        plants = [int(self.instance.reel_plant[self.random.choice(placed)])]
        self._take_groups(self._waiting(plants), self._density, self.size // 6)
        self._take_reels(plants)
        return self._subproblem(plants)

    def between_plants(self) -> Subproblem:
        """A group that would be better off at another plant, and whole groups that could make way."""
        group, plant = self._wish()
        plants = sorted({plant, int(self.source[group])} - {NOWHERE})
        if self.random.random() < (0.7 if len(plants) == 1 else 0.3):
            plants = sorted({*plants, int(self.random.choice(self.instance.reel_plant))})
        self._take(self.instance.members[group], self.size)
        self._take_groups(self._waiting(plants), self._density, len(self.free) + self.size // 4)
        movable = np.isin(self.source, plants) & (self.best.options[:, [*plants, NOWHERE]].sum(axis=1) > 1)
        if self.random.random() < 0.7:
            self._take_groups(
                np.flatnonzero(movable), 1 / self._density, self.size * self.random.uniform(0.4, 0.8)
            )
        for reel in self._draw(np.array(sorted(self.reels), dtype=np.int64), self._need):
            if self.random.random() < 0.5:
                self._take(self._on(reel), self.size)
        self._take_reels([plant] if self.random.random() < 0.5 else plants)
        return self._subproblem(plants)

    def _wish(self) -> tuple[int, int]:
        """A group and a plant for it: most often, one that would gain on the highest goal that is open."""
        gain, groups = self.instance.gain, np.arange(len(self.source))
        options = self.best.options[:, :NOWHERE]
        undecided = options.copy()
        for goal in range(self.best.proved, self.instance.leading_piece_goals):
            change = gain[:, :NOWHERE, goal] - gain[groups, self.source, goal][:, None]
            if (gains := undecided & (change > 0)).any() and self.random.random() < 0.6:
                options = gains
                break
            undecided &= change == 0
        found = np.flatnonzero(options)
        if not len(found):
            return 0, int(self.instance.reel_plant[0])
        return divmod(self._draw(found, np.repeat(self._density, options.shape[1]))[0], options.shape[1])

    def _waiting(self, plants: list[int]) -> Array:
        return np.flatnonzero((self.source < 0) & self.best.options[:, plants].any(axis=1))

    def _draw(self, values: Array, weight: Array) -> list[int]:
        """Enough of the values, in a random order that favours those of greater `weight[value]`."""
        waits = self.random.exponential(size=len(values)) / weight[values] ** self._bias
        return values[np.argsort(waits)[: 4 * self.size]].tolist()

    def _on(self, reel: int) -> list[int]:
        return np.flatnonzero(self.best.plan == reel).tolist()

    def _take_groups(self, groups: Array, weight: Array, limit: float) -> None:
        for group in self._draw(groups, weight):
            if len(self.free) + len(self.instance.members[group]) <= limit:
                self._take(self.instance.members[group], limit)

    def _take_reels(self, plants: list[int]) -> None:
        for reel in self._draw(
            np.flatnonzero(self._used & np.isin(self.instance.reel_plant, plants)), self._need
        ):
            if len(self.free) >= self.size:
                break
            self._take(self.random.permutation(self._on(reel))[: self.size // 2].tolist(), self.size)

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

    def _subproblem(self, plants: list[int]) -> Subproblem:
        instance, plan = self.instance, self.best.plan
        pieces = np.array(sorted(self.free), dtype=np.int64)
        useful = np.isin(instance.reel_plant, plants) & (
            self._room >= instance.length[pieces].min(initial=2**40)
        )
        useful &= instance.admits[:, pieces].any(axis=1)
        useful[plan[~instance.due & (plan >= 0)]] = False
        useful[sorted(self.reels)] = False
        others = self._draw(np.flatnonzero(useful), np.sqrt(np.maximum(self._room, 1)))[: 3 * self.size // 2]
        return Subproblem(self.best, pieces, np.array(sorted({*self.reels, *others}), dtype=np.int64))

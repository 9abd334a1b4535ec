"""A subproblem: some of a plan's pieces, free to move among some of its reels while the rest stay."""

from __future__ import annotations

import numpy as np

from solver.engine.optimize.incumbent import Incumbent
from solver.engine.optimize.totals import Array, Loads, Totals, as_columns, reel_values


class Subproblem:
    """`reels` must hold every free piece that is assigned, and every future on them must be free.

    `base` is what stays on each reel. `groups` are those with a free piece, `group` gives each
    piece's place among them, and `options` and `gain` follow that order.
    """

    def __init__(self, best: Incumbent, pieces: Array, reels: Array) -> None:
        instance = self.instance = best.instance
        self.best, self.counter = best, best.counter
        self.pieces, self.reels = pieces, reels
        self.totals, self.due = instance.totals.at(pieces), instance.due[pieces]
        self.length = instance.reel_length[reels]
        self.plant = instance.reel_plant[reels]
        stays = np.ones(len(instance.pieces), dtype=bool)
        stays[pieces] = False
        self.base = instance.reel_totals(best.plan, stays).at(reels)
        self.base_value = as_columns(
            reel_values(instance.goals, self.load(slice(None), Totals())), len(reels)
        )
        self.age, self.sealed = instance.reel_age[reels], instance.sealed[reels]
        self._admits = instance.admits[reels][:, pieces]
        self._admits[self.sealed & (self.base.pieces > 0)] = False
        self.groups, self.group = np.unique(instance.group[pieces], return_inverse=True)
        self.gain = instance.gain[self.groups]

        self.options = best.options[self.groups]
        self.options[:, :-1] &= np.bincount(self.plant, minlength=len(instance.plants)) > 0
        anchored = np.flatnonzero(
            np.bincount(instance.group[stays], minlength=len(instance.members))[self.groups]
        )
        self.options[anchored] = False
        self.options[anchored, self.sources()[anchored]] = True

    @classmethod
    def at_plants(cls, best: Incumbent, plants: Array) -> Subproblem:
        """All the reels of these plants, with every piece that is there, or waits and could be."""
        instance = best.instance
        source = instance.sources(best.plan)
        here = np.isin(source, plants) | ((source < 0) & best.options[:, plants].any(axis=1))
        pieces = np.flatnonzero(here[instance.group] & ~instance.pinned)
        return cls(best, pieces, np.flatnonzero(np.isin(instance.reel_plant, plants)))

    def sources(self) -> Array:
        """Each group's plant in the best plan."""
        return self.instance.sources(self.best.plan)[self.groups]

    def best_gains(self, goal: int, options: Array) -> Array:
        """The most that each group can add to a goal's `per_piece` part."""
        return self.gain[:, :, goal].max(axis=1, where=options, initial=np.iinfo(np.int64).min)

    def ceiling(self, goal: int, options: Array) -> float:
        """A bound on a goal that has no `per_reel` part: its value if every group had its best option."""
        return np.inf if self.instance.goals[goal].per_reel else int(self.best_gains(goal, options).sum())

    def load(self, reel: Array | slice, due: Totals, futures: Totals | None = None) -> Loads:
        """These pieces on top of each reel's base."""
        return self.instance.loads(self.reels[reel], self.base.at(reel).plus(due), futures)

    def gains(self, reel: Array, loads: Loads) -> Array:
        """What each load adds to each goal's `per_reel` part."""
        return as_columns(reel_values(self.instance.goals, loads), len(reel)) - self.base_value[reel]

    def may_carry(self, reel: Array | int | slice = slice(None)) -> Array:
        """`[reel, piece]`: whether the reel admits the piece, and its plant is still an option for it."""
        return self._admits[reel] & self.options[self.group].T[self.plant[reel]]

    def room(self) -> Array:
        """The most that further pieces can measure on each reel, counting all their cuts but the smallest."""
        return self.length - self.base.ordered - self.base.cuts

"""Some of a plan's pieces, free to move among some of its reels while the rest stay."""

from __future__ import annotations

import numpy as np

from solver.engine.optimize.incumbent import Incumbent
from solver.engine.optimize.totals import Array, Totals, as_columns, judge


class Part:
    """`reels` must hold every free piece that is assigned, and every future on them must be free.

    `base` is what stays on each reel. `groups` are those with a free piece, `group` gives each
    piece's place among them, and `allowed`, `required` and `gain` follow that order.
    """

    def __init__(self, best: Incumbent, pieces: Array, reels: Array) -> None:
        instance = self.instance = best.instance
        self.pieces, self.reels = pieces, reels
        self.length = instance.reel_length[reels]
        self.plant = instance.reel_plant[reels]
        stays = np.ones(len(instance.pieces), dtype=bool)
        stays[pieces] = False
        self.base = instance.reel_totals(best.plan, stays).at(reels)
        self.base_value = as_columns(
            judge(instance.rules, instance.goals, self.length, self.base)[1], len(reels)
        )
        self.groups, self.group = np.unique(instance.group[pieces], return_inverse=True)
        self.gain = instance.gain[self.groups]

        source = instance.plants_of(best.plan)[instance.first_member[self.groups]]
        anchored = np.isin(self.groups, instance.group[stays])
        plants = np.arange(len(instance.plants))
        self.allowed = best.allowed[self.groups] & np.isin(plants, self.plant)
        self.allowed[anchored] &= plants == source[anchored, None]
        self.required = best.required[self.groups] | (anchored & (source >= 0))

    @classmethod
    def whole(cls, best: Incumbent) -> Part:
        instance = best.instance
        movable = ~instance.pinned & best.allowed.any(axis=1)[instance.group]
        return cls(best, np.flatnonzero(movable), np.arange(len(instance.reels)))

    def judge(self, reel: Array, due: Totals, futures: Totals) -> tuple[Array, Array]:
        """Whether each load is legal on top of its reel's base, and what it adds to each goal."""
        instance = self.instance
        legal, values = judge(
            instance.rules, instance.goals, self.length[reel], self.base.at(reel).plus(due), futures
        )
        return legal, as_columns(values, len(reel)) - self.base_value[reel]

    def room(self) -> Array:
        """The most that further pieces can measure on each reel, counting all their cuts but the smallest."""
        return self.length - self.base.ordered - self.base.cuts

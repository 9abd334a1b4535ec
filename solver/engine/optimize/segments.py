"""Compresses the goals' values on all of a plant's possible loads into piecewise linear segments.

A load's worth depends on its pieces only through their count in each class (its *mix*) and their
total length. Each goal is worked out, by its one definition, for every total, and runs of totals
over which all goals are constant or follow one slope become a *segment*.
"""

from __future__ import annotations

from dataclasses import dataclass, fields
from math import prod

import numpy as np

from solver.engine.optimize.columns import Family, StockByKind, traits_of
from solver.engine.optimize.totals import NO_CUT, Array, Totals, as_columns, reel_values

MOST_MIXES = 1_500
MOST_FUTURE_SETS = 200
MOST_SEGMENTS = 200_000
_TOTALS_AT_ONCE = 20_000


class TooLarge(Exception):
    """Tables for this subproblem would take too much time or memory."""


@dataclass(frozen=True)
class Segments:
    """Due pieces of one mix that total `low` to `high`, with one set of futures, on one kind of reel.

    Such a load gains `gain`, and where `sloped` also the family's `slope` times its total.
    """

    kind: Array
    mix: Array
    futures: Array
    low: Array
    high: Array
    sloped: Array
    gain: Array
    traits: Array

    def at(self, index: Array) -> Segments:
        return Segments(*(getattr(self, field.name)[index] for field in fields(self)))


class SegmentFinder:
    """One family's segments on the first `goals` goals. `classes` holds its due pieces, longest first.

    A mix is a number whose digits count the pieces of each class, the first class lowest.
    Piece by piece, `strides` is what it adds to a mix and `rows` how many mixes are then in reach.
    """

    def __init__(self, stock: StockByKind, family: Family, goals: int, most_totals: int) -> None:
        sub = self.sub = stock.sub
        self.most_totals, self.plant, self.goals = most_totals, family.plant, sub.instance.goals[:goals]
        self.stock, self.kinds = stock, family.kinds
        self.room = int(stock.room[self.kinds].max())
        here = family.may_carry
        due = np.flatnonzero(here & sub.due)
        due = due[np.argsort(-sub.totals.ordered[due], kind="stable")]
        terms = list(zip(sub.totals.cuts[due].tolist(), sub.totals.tolerance[due].tolist(), strict=True))
        self.classes = [due[[term == kind for term in terms]] for kind in sorted(set(terms))]
        self.digits = [self._most_of(pieces) + 1 for pieces in self.classes]
        # With the cut that the due pieces then no longer need, futures fit in what was a short remnant.
        reach = sub.instance.rules.short_remnant + int(sub.instance.cut.max())
        futures = stock.subsets(np.flatnonzero(here & ~sub.due), reach, MOST_FUTURE_SETS)
        if futures is None or prod(self.digits) > MOST_MIXES:
            raise TooLarge
        self.future_sets = futures[0]
        self.strides: list[int] = []
        self.rows: list[int] = []
        for index, pieces in enumerate(self.classes):
            stride = prod(self.digits[:index])
            self.strides += [stride] * len(pieces)
            self.rows += [stride * (self._most_of(pieces[: end + 1]) + 1) for end in range(len(pieces))]
        self.slope = np.zeros(len(sub.instance.goals), dtype=np.int64)

    def _most_of(self, pieces: Array) -> int:
        """How many of these pieces, of one class and longest first, can share a reel."""
        cut = self.sub.totals.cuts[pieces[0]]
        taken = np.cumsum(self.sub.totals.ordered[pieces[::-1]] + cut) - cut
        return int(taken.searchsorted(self.room, "right"))

    def segments(self) -> Segments:
        mixes, least, most = self._mixes()
        futures = self.sub.totals.of_sets(self.future_sets)
        if len(self.kinds) * len(least) * len(self.future_sets) > 5 * MOST_SEGMENTS:
            raise TooLarge
        kind, mix, future = (
            grid.ravel() for grid in np.meshgrid(self.kinds, range(len(least)), range(len(self.future_sets)))
        )
        # The load's spare if its due pieces had no length is the most that they can total.
        bare = self.sub.load(self.stock.reel[kind], mixes.at(mix).plus(futures.at(future)))
        high = np.minimum(most[mix], bare.spare)
        emptying = bare.spare - bare.tolerance - bare.rules.scrap_limit
        low = np.where(future > 0, np.maximum(least[mix], emptying), least[mix])
        first = low
        if all(goal.ignores_long_remnants or not goal.per_reel for goal in self.goals):
            first = np.clip(bare.spare - bare.long_spare - 1, low, high)
        possible = np.flatnonzero((low <= high) & (mix + future > 0))
        widths = high - first + 1
        if widths[possible].sum() > self.most_totals:
            raise TooLarge
        found: list[Segments] = []
        waiting = possible[np.argsort(-widths[possible], kind="stable")]
        while len(waiting) or not found:
            rows, waiting = np.split(waiting, [_TOTALS_AT_ONCE // widths[waiting[:1]].sum(initial=1) + 1])
            spans = kind[rows], mix[rows], future[rows], low[rows], first[rows], high[rows]
            found.append(self._split(mixes, futures, *spans))
            if sum(len(segments.kind) for segments in found) > MOST_SEGMENTS:
                raise TooLarge
        return Segments(
            *(np.concatenate([getattr(s, field.name) for s in found]) for field in fields(Segments))
        )

    def _mixes(self) -> tuple[Totals, Array, Array]:
        """Each mix's totals but for length, and the least and the most that it can measure."""
        totals = self.sub.totals
        left = np.arange(prod(self.digits))
        least = most = 0 * left
        mixes = Totals(least, least, least, least, least + NO_CUT)
        for pieces, digit in zip(self.classes, self.digits, strict=True):
            left, count = np.divmod(left, digit)
            cut, tolerance, lengths = (
                totals.cuts[pieces[0]],
                totals.tolerance[pieces[0]],
                totals.ordered[pieces],
            )
            mixes = mixes.plus(Totals(count, 0, count * cut, count * tolerance, np.where(count, cut, NO_CUT)))
            least = least + np.cumsum([0, *lengths[::-1]])[count]
            most = most + np.cumsum([0, *lengths])[count]
        return mixes, least, most

    def _split(self, mixes: Totals, futures: Totals, *spans: Array) -> Segments:
        """Works out the totals from `first` to `high`; those from `low` are known to be like the first."""
        kind, mix, future, low, first, high = spans
        total = first[:, None] + np.arange((high - first).max(initial=0) + 1)
        self.sub.counter.spend(0.6 + total.size / 15_000)
        reel = self.stock.reel[kind]
        due, joined = mixes.at(mix[:, None])._replace(ordered=total), futures.at(future[:, None])
        loads = self.sub.load(reel[:, None], due, joined)
        legal = loads.legal & (total <= high[:, None])
        values = reel_values(self.goals, loads) + [0] * (len(self.slope) - len(self.goals))
        traits = [legal, *traits_of(loads, due.pieces + joined.pieces)]
        joins, rising = self._joins(values, traits, total.shape)
        apart = np.ones((len(total), 1), dtype=bool)
        row, start = np.nonzero(np.hstack([apart, ~joins]) & legal)
        end = np.nonzero(np.hstack([~joins, apart]) & legal)[1]
        sloped = np.hstack([rising, ~apart])[row, start]
        gain, traits_there = (
            as_columns([np.broadcast_to(value, total.shape)[row, start] for value in arrays], len(row))
            for arrays in (values, traits[1:])
        )
        gain -= self.sub.base_value[reel[row]] + np.outer(sloped * total[row, start], self.slope)
        lowest = np.where(start == 0, low[row], total[row, start])
        return Segments(kind[row], mix[row], future[row], lowest, total[row, end], sloped, gain, traits_there)

    def _joins(self, values: list[Array], traits: list[Array], shape: tuple[int, ...]) -> tuple[Array, Array]:
        """Which totals are in one segment with the next, and which of those follow the slope."""
        alike = np.ones((shape[0], shape[1] - 1), dtype=bool)
        for trait in traits:
            if np.shape(trait) == shape:
                alike &= trait[:, 1:] == trait[:, :-1]
        steps = {goal: np.diff(value) for goal, value in enumerate(values) if np.shape(value) == shape}
        level = alike.copy()
        for step in steps.values():
            level &= step == 0
        rising = alike & ~level & traits[0][:, 1:]
        # A segment is level or sloped, not both, and the first total may stand for those below it.
        rising[:, :1] = False
        rising[:, 1:] &= ~level[:, :-1]
        rising[:, :-1] &= ~level[:, 1:]
        if rising.any() and not self.slope.any():
            self.slope[list(steps)] = [np.median(step[rising]) for step in steps.values()]
        for goal in range(len(values)):
            if goal in steps or self.slope[goal]:
                rising &= steps.get(goal, 0) == self.slope[goal]
        return level | rising, rising

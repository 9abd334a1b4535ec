"""What the goals make of every load that a plant's reels could carry, in few numbers.

A load's worth depends on its pieces only through their count in each class (its *shape*) and their
total length. Each goal is worked out, by its one definition, for every total, and runs of totals
over which all goals are constant or follow one slope become a *segment*.
"""

from __future__ import annotations

from dataclasses import dataclass, fields
from math import prod

import numpy as np

from solver.engine.optimize.columns import Stock, traits_of
from solver.engine.optimize.totals import NO_CUT, Array, Totals, as_columns, judge

MOST_SHAPES = 1_500
MOST_FUTURE_SETS = 200
MOST_SEGMENTS = 200_000
_TOTALS_AT_ONCE = 20_000


class TooLarge(Exception):
    """Tables for this part would take too much time or memory."""


@dataclass(frozen=True)
class Segments:
    """Due pieces of one shape that total `low` to `high`, with one set of futures, on one kind of reel.

    Such a load gains `gain`, and where `sloped` also the plant's `slope` times its total.
    """

    kind: Array
    shape: Array
    futures: Array
    low: Array
    high: Array
    sloped: Array
    gain: Array
    traits: Array

    def at(self, index: Array) -> Segments:
        return Segments(*(getattr(self, field.name)[index] for field in fields(self)))


class Survey:
    """The segments of one plant. `classes` holds its due pieces, longest first in each class.

    A shape is a number whose digits count the pieces of each class, the first class lowest.
    Piece by piece, `strides` is what it adds to a shape and `rows` how many shapes are then in reach.
    """

    def __init__(self, stock: Stock, plant: int, most_totals: int) -> None:
        part = self.part = stock.part
        self.most_totals = most_totals
        self.stock, self.kinds = stock, np.flatnonzero(stock.plant == plant)
        self.room = int(stock.room[self.kinds].max())
        here = part.options[part.group, plant]
        due = np.flatnonzero(here & part.due)
        due = due[np.argsort(-part.totals.ordered[due], kind="stable")]
        terms = list(zip(part.totals.cuts[due].tolist(), part.totals.tolerance[due].tolist(), strict=True))
        self.classes = [due[[term == kind for term in terms]] for kind in sorted(set(terms))]
        self.digits = [self._most_of(pieces) + 1 for pieces in self.classes]
        # With the cut that the due pieces then no longer need, futures fit in what was a short remnant.
        reach = part.instance.rules.short_remnant + int(part.instance.cut.max())
        futures = stock.subsets(np.flatnonzero(here & ~part.due), reach, MOST_FUTURE_SETS)
        if futures is None or prod(self.digits) > MOST_SHAPES:
            raise TooLarge
        self.future_sets = futures[0]
        self.strides: list[int] = []
        self.rows: list[int] = []
        for index, pieces in enumerate(self.classes):
            stride = prod(self.digits[:index])
            self.strides += [stride] * len(pieces)
            self.rows += [stride * (self._most_of(pieces[: end + 1]) + 1) for end in range(len(pieces))]
        self.slope = np.zeros(len(part.instance.goals), dtype=np.int64)

    def _most_of(self, pieces: Array) -> int:
        """How many of these pieces, of one class and longest first, can share a reel."""
        cut = self.part.totals.cuts[pieces[0]]
        taken = np.cumsum(self.part.totals.ordered[pieces[::-1]] + cut) - cut
        return int(taken.searchsorted(self.room, "right"))

    def segments(self) -> Segments:
        shapes, least, most = self._shapes()
        futures = self.part.totals.of_sets(self.future_sets)
        if len(self.kinds) * len(least) * len(self.future_sets) > 5 * MOST_SEGMENTS:
            raise TooLarge
        kind, shape, future = (
            grid.ravel() for grid in np.meshgrid(self.kinds, range(len(least)), range(len(self.future_sets)))
        )
        # The load's spare if its due pieces had no length is the most that they can total.
        bare = self.part.load(self.stock.reel[kind], shapes.at(shape).plus(futures.at(future)))
        high = np.minimum(most[shape], bare.spare)
        emptying = bare.spare - bare.tolerance - bare.rules.scrap_limit
        low = np.where(future > 0, np.maximum(least[shape], emptying), least[shape])
        first = low
        if all(goal.ignores_long_remnants or not goal.per_reel for goal in self.part.instance.goals):
            first = np.clip(bare.spare - bare.long_spare - 1, low, high)
        possible = np.flatnonzero((low <= high) & (shape + future > 0))
        widths = high - first + 1
        if widths[possible].sum() > self.most_totals:
            raise TooLarge
        found: list[Segments] = []
        waiting = possible[np.argsort(-widths[possible], kind="stable")]
        while len(waiting) or not found:
            rows, waiting = np.split(waiting, [_TOTALS_AT_ONCE // widths[waiting[:1]].sum(initial=1) + 1])
            spans = kind[rows], shape[rows], future[rows], low[rows], first[rows], high[rows]
            found.append(self._split(shapes, futures, *spans))
            if sum(len(segments.kind) for segments in found) > MOST_SEGMENTS:
                raise TooLarge
        return Segments(
            *(np.concatenate([getattr(s, field.name) for s in found]) for field in fields(Segments))
        )

    def _shapes(self) -> tuple[Totals, Array, Array]:
        """Each shape's totals but for length, and the least and the most that it can measure."""
        totals = self.part.totals
        left = np.arange(prod(self.digits))
        least = most = 0 * left
        shapes = Totals(least, least, least, least, least + NO_CUT)
        for pieces, digit in zip(self.classes, self.digits, strict=True):
            left, count = np.divmod(left, digit)
            cut, tolerance, lengths = (
                totals.cuts[pieces[0]],
                totals.tolerance[pieces[0]],
                totals.ordered[pieces],
            )
            shapes = shapes.plus(
                Totals(count, 0, count * cut, count * tolerance, np.where(count, cut, NO_CUT))
            )
            least = least + np.cumsum([0, *lengths[::-1]])[count]
            most = most + np.cumsum([0, *lengths])[count]
        return shapes, least, most

    def _split(self, shapes: Totals, futures: Totals, *spans: Array) -> Segments:
        """Works out the totals from `first` to `high`; those from `low` are known to be like the first."""
        kind, shape, future, low, first, high = spans
        total = first[:, None] + np.arange((high - first).max(initial=0) + 1)
        self.part.meter.spend(0.6 + total.size / 15_000)
        reel = self.stock.reel[kind]
        due, joined = shapes.at(shape[:, None])._replace(ordered=total), futures.at(future[:, None])
        loads = self.part.load(reel[:, None], due, joined)
        legal = loads.legal & (total <= high[:, None])
        values = judge(self.part.instance.goals, loads)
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
        gain -= self.part.base_value[reel[row]] + np.outer(sloped * total[row, start], self.slope)
        lowest = np.where(start == 0, low[row], total[row, start])
        return Segments(
            kind[row], shape[row], future[row], lowest, total[row, end], sloped, gain, traits_there
        )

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

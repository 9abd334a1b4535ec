"""Knapsack tables for the pricing problem: one prices every load of a family of reels, exactly."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solver.engine.optimize.columns import PIECES, Family, StockByKind
from solver.engine.optimize.master import Duals
from solver.engine.optimize.segments import SegmentFinder, Segments, TooLarge
from solver.engine.optimize.totals import Array

FEW_KINDS = 10


class Knapsack:
    """Layer `i` holds, for each mix and total, the best price of such a set among the first `i` pieces.

    A cell is `mix * width + total`. Piece `j` adds `stride[j]` to the mix and `size[j]` to the
    total, and `rows[j]` mixes can be reached with it and the pieces before it.
    """

    def __init__(
        self, stock: StockByKind, plant: int, segments: Segments, pieces: Array, size: Array
    ) -> None:
        self.counter, self.plant = stock.counter, plant
        self.pieces, self.size = pieces, size
        self.width = int(segments.high.max(initial=0)) + 1
        self.stride, self.rows = np.zeros_like(pieces), np.ones_like(pieces)
        self.future_sets = np.zeros((1, len(stock.sub.pieces)), dtype=bool)
        self.slope = np.zeros(segments.gain.shape[1], dtype=np.int64)
        # Last cell first, so that `reduceat` has nothing to scan between one segment and the next.
        self.segments = segments.at(np.argsort(-(segments.mix * self.width + segments.low), kind="stable"))
        self._first = self.segments.mix * self.width + self.segments.low
        self._last = self.segments.mix * self.width + self.segments.high
        self._cells = np.empty(0)

    @classmethod
    def by_mix(cls, stock: StockByKind, finder: SegmentFinder) -> Knapsack:
        pieces = np.concatenate([np.zeros(0, dtype=np.int64), *finder.classes])
        table = cls(stock, finder.plant, finder.segments(), pieces, stock.sub.totals.ordered[pieces])
        table.future_sets, table.slope = finder.future_sets, finder.slope
        table.stride[:], table.rows[:] = finder.strides, finder.rows
        return table

    @classmethod
    def by_room(cls, stock: StockByKind, family: Family, gain: Array) -> list[Knapsack]:
        """For goals that ask only whether a reel is used, which gains `gain[kind]`. Futures play no part.

        There is a table for each cut that could be a load's smallest.
        """
        sub, kinds, tables = stock.sub, family.kinds, []
        due = np.flatnonzero(family.may_carry & sub.due)
        due = due[np.argsort(-sub.totals.ordered[due], kind="stable")]
        none = np.zeros_like(kinds)
        used = np.outer(none + 1, np.arange(PIECES + 1) == PIECES)
        for cut in np.unique(sub.totals.cuts[due]):
            pieces = due[sub.totals.cuts[due] >= cut]
            size = (sub.totals.ordered + sub.totals.cuts)[pieces]
            room = stock.room[kinds] + np.minimum(cut, sub.base.smallest_cut[stock.reel[kinds]])
            high = np.minimum(room, size.sum())
            if family.sealed:
                size, high = np.ones_like(size), none + 1
            segments = Segments(kinds, none, none, none + 1, high, none > 0, gain[kinds], used)
            tables.append(cls(stock, family.plant, segments, pieces, size))
        return tables

    @property
    def cells(self) -> int:
        return (int(self.rows.sum()) + 1) * self.width

    @property
    def largest(self) -> Array:
        """No load's gain, nor any term of it, is further from 0."""
        return np.abs(self.segments.gain).max(axis=0, initial=0) + np.abs(self.slope) * float(self.width)

    def fill(self, price: Array, duals: Duals, kept: Array) -> Array:
        """The best profit in each segment. A piece that is barred has a price of minus infinity."""
        self._fill_layers(price)
        segments, top = self.segments, len(self._used)
        level = np.full(max(self._filled[top], self._last.max(initial=0) + 1) + 1, -np.inf)
        level[: self._filled[top]] = self._cells[self._start[top] :][: self._filled[top]]
        self._final = [level]
        if tilt := float((self.slope * duals.weight).sum()):
            self._final.append(level + tilt * (np.arange(len(level)) % self.width))
        self._view = segments.sloped & bool(tilt)
        futures = np.where(self.future_sets, price, 0).sum(axis=1)
        self._rest = duals.worth(segments) + futures[segments.futures]
        self._profit = np.full(len(kept), -np.inf)
        for view, final in enumerate(self._final):
            chosen = np.flatnonzero(kept & (self._view == view))
            edges = np.column_stack([self._first[chosen], self._last[chosen] + 1]).ravel()
            self._profit[chosen] = np.maximum.reduceat(final, edges)[::2] + self._rest[chosen]
        self.counter.spend(0.1 + top / 200 + self._filled.sum() / 900_000 + len(kept) / 10_000)
        return self._profit

    def best_loads(self, segments: Array, each: int) -> tuple[Array, Array]:
        """The kinds and pieces of the best loads, at up to `each` totals in each of these segments."""
        cells = []
        for segment in segments.tolist():
            values = self._values(segment)
            if each == 1 or len(values) == 1:
                cells.append(self._first[segment] + values.argmax(axis=0, keepdims=True))
            else:
                best = np.argpartition(-values, min(each, len(values)) - 1)[:each]
                cells.append(self._first[segment] + best[np.isfinite(values[best])])
        owner = np.repeat(segments, [len(found) for found in cells])
        has = self.future_sets[self.segments.futures[owner]]
        cell, load = np.concatenate(cells), np.arange(len(owner))
        top = np.full(len(cell), len(self._used))
        while (busy := cell > 0).any():
            cell, load, top = cell[busy], load[busy], top[busy]
            history = self._read(np.arange(len(self._start))[:, None], cell)
            top = (history >= history[top, np.arange(len(cell))]).argmax(axis=0) - 1
            piece = self._used[top]
            has[load, self.pieces[piece]] = True
            cell = cell - self.stride[piece] * self.width - self.size[piece]
        self.counter.spend(0.15 + len(owner) / 100)
        return self.segments.kind[owner], has

    def loads_above(self, least: Array, most: int) -> tuple[Array, Array] | None:
        """Every load whose profit is `least[kind]` or more; None if there are more than `most`."""
        needed = least[self.segments.kind]
        owners, cells, slacks = [np.zeros(0, dtype=np.int64)], [np.zeros(0, dtype=np.int64)], [np.zeros(0)]
        count = 0
        for segment in np.flatnonzero((self._profit >= needed) & np.isfinite(self._profit)).tolist():
            slack = self._values(segment) + (self._rest[segment] - needed[segment])
            places = np.flatnonzero(slack >= 0)
            if (count := count + len(places)) > most:
                return None
            owners.append(np.full(len(places), segment))
            cells.append(self._first[segment] + places)
            slacks.append(slack[places])
        self.counter.spend(len(owners) / 100)
        traced = self._trace(np.concatenate(cells), np.concatenate(slacks), most)
        if traced is None:
            return None
        owner = np.concatenate(owners)[traced[0]]
        return self.segments.kind[owner], traced[1] | self.future_sets[self.segments.futures[owner]]

    def _values(self, segment: int) -> Array:
        return self._final[int(self._view[segment])][self._first[segment] : self._last[segment] + 1]

    def _fill_layers(self, price: Array) -> None:
        width = self.width
        if not self._cells.size:
            self._cells = np.empty(self.cells)
            self._cells[:width] = -np.inf
            self._cells[0] = 0
        self._used = np.flatnonzero(np.isfinite(price[self.pieces]) & (self.size < width))
        self._price = price[self.pieces[self._used]]
        self._filled = np.append(1, self.rows[self._used]) * width
        self._start = np.cumsum(self._filled) - self._filled
        old = self._cells[:width].reshape(1, width)
        steps = [column[self._used].tolist() for column in (self.size, self.stride, self.rows)]
        for start, worth, size, stride, rows in zip(
            self._start[1:].tolist(), self._price, *steps, strict=True
        ):
            new = self._cells[start : start + rows * width].reshape(rows, width)
            new[: len(old)] = old
            if rows > len(old):
                new[len(old) :] = -np.inf
            reached = new[stride : stride + len(old), size:]
            np.maximum(reached, old[: len(reached), : width - size] + worth, out=reached)
            old = new

    def _read(self, layer: int | Array, cell: Array) -> Array:
        inside = (cell >= 0) & (cell < self._filled[layer])
        return np.where(inside, self._cells[self._start[layer] + cell * inside], -np.inf)

    def _trace(self, cell: Array, slack: Array, most: int) -> tuple[Array, Array] | None:
        """Every set of pieces that reaches one of these cells within its slack of the cell's best."""
        needed = self._read(len(self._used), cell) - slack
        history = []
        for layer in reversed(range(len(self._used))):
            piece = self._used[layer]
            before = cell - self.stride[piece] * self.width - self.size[piece]
            rest = needed - self._price[layer]
            without = np.flatnonzero(self._read(layer, cell) >= needed)
            within = np.flatnonzero(
                (self._read(layer, before) >= rest) & (cell % self.width >= self.size[piece])
            )
            self.counter.spend(0.03 + len(cell) / 40_000)
            if len(without) + len(within) > most:
                return None
            cell = np.concatenate([cell[without], before[within]])
            needed = np.concatenate([needed[without], rest[within]])
            history.append((self.pieces[piece], len(without), np.concatenate([without, within])))
        origin = np.arange(len(cell))
        has = np.zeros((len(cell), self.future_sets.shape[1]), dtype=bool)
        for piece, first_within, parent in reversed(history):
            has[origin >= first_within, piece] = True
            origin = parent[origin]
        return origin, has


@dataclass(frozen=True)
class TableSet:
    """With `surplus`, no goal loses when a piece is taken off a reel. A listing needs no tables."""

    tables: Sequence[Knapsack] = ()
    exact_loads: bool = True
    surplus: bool = False


class TableFactory:
    """The simplest tables that price a subproblem exactly on the goals down to a given one."""

    def __init__(self, stock: StockByKind, most_cells: int) -> None:
        self.stock, self.most_cells = stock, most_cells
        self._by_mix: dict[int, list[Knapsack] | None] = {}

    def for_goal(self, goal: int) -> TableSet:
        stock, instance = self.stock, self.stock.sub.instance
        gain: Array | None = np.zeros((len(stock.reel), len(instance.goals)), dtype=np.int64)
        if goal >= instance.leading_piece_goals:
            gain = self._gain_of_use(goal)
        if gain is None:
            tables = self._mix_tables(goal)
        else:
            tables = [t for family in stock.families() for t in Knapsack.by_room(stock, family, gain)]
        if sum(table.cells for table in tables) > self.most_cells:
            raise TooLarge
        return TableSet(tables, gain is None, gain is not None and bool((gain <= 0).all()))

    def _mix_tables(self, goal: int) -> list[Knapsack]:
        """One set serves many goals, but stops short of a lower goal that would make it much larger."""
        stock, goals = self.stock, self.stock.sub.instance.goals
        costly = (n for n, g in enumerate(goals) if n > goal and g.per_reel and not g.ignores_long_remnants)
        if (depth := next(costly, len(goals))) not in self._by_mix:
            self._by_mix[depth] = None
            most_totals = self.most_cells // max(len(np.unique(stock.plant)), 1)
            # A table has one slope, and reels of different ages would each need their own.
            families = stock.families(by_age=any(judged.reads_age for judged in goals[:depth]))
            finders = [SegmentFinder(stock, family, depth, most_totals) for family in families]
            cells = sum(sum(finder.rows) * finder.room for finder in finders)
            # Few kinds are quick to work out, and may turn out to need no mixes.
            if cells <= self.most_cells or len(stock.reel) <= FEW_KINDS:
                self._by_mix[depth] = [Knapsack.by_mix(stock, finder) for finder in finders]
        if (tables := self._by_mix[depth]) is None:
            raise TooLarge
        return tables

    def _gain_of_use(self, goal: int) -> Array | None:
        """What each kind of reel gains by being used, if that is all that these goals ask."""
        gain = np.zeros((len(self.stock.reel), len(self.stock.sub.instance.goals)), dtype=np.int64)
        for table in self._mix_tables(goal):
            kind, gains = table.segments.kind, table.segments.gain[:, : goal + 1]
            gain[kind, : goal + 1] = gains
            futures_alone = table.segments.mix == 0
            if (
                table.slope[: goal + 1].any()
                or futures_alone.any()
                or (gain[kind, : goal + 1] != gains).any()
            ):
                return None
        return gain

"""Solves the pricing problem for every kind of reel: prepares the knapsack kernel's arrays, and calls it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solver.engine.optimize.columns import Family, Shapes, StockByKind
from solver.engine.optimize.goal_weights import NAMES, goal_terms, rules_record
from solver.engine.optimize.kernels import knapsack as kernel
from solver.engine.optimize.kernels.knapsack import EITHER, NO, YES
from solver.engine.optimize.kernels.reel_value import TERMS
from solver.engine.optimize.master import Duals
from solver.engine.optimize.nodes import BarredColumn, Node
from solver.engine.optimize.totals import Array

# A table's cells stand for more than one unit of length if it would otherwise have more than this.
MOST_CELLS = 1_500_000
# Where only fitting counts there is one table, and a coarse one would misjudge the many loads that just fit.
MOST_CELLS_FOR_FIT = 3_000_000
MOST_NODES = 3_000
# Coarse tables are quick to fill and slow to search. A family's begin with this many cells for each piece,
# and are made finer when the search keeps taking this many times the work of filling them.
FIRST_WIDTH = 700
SEARCH_PER_FILL = 2
_FILLS_OF_PATIENCE = 8
_OF_USE = np.isin(NAMES, ("used", "used_length"))
_OF_MATCH = np.isin(NAMES, ("single_match", "combined_pieces"))


class PricedLoads(NamedTuple):
    """`apart` marks those that were found to share no piece with each other."""

    kind: Array
    has: Array
    apart: Array


class _Knapsack:
    """One family's arrays."""

    def __init__(self, stock: StockByKind, family: Family, exact_loads: bool) -> None:
        sub, reel = stock.sub, stock.reel[family.kinds]
        self.plant, self.sealed = family.plant, family.sealed
        totals, room = sub.totals, int(stock.room[family.kinds].max())
        index = np.flatnonzero(family.may_carry & (sub.due | exact_loads) & (totals.ordered <= room))
        self.index = index = index[np.lexsort((-totals.ordered[index], totals.cuts[index]))]
        self.pieces = pieces = np.zeros(len(index), kernel.PIECE)
        pieces["index"], pieces["length"], pieces["cut"] = index, totals.ordered[index], totals.cuts[index]
        pieces["tolerance"], pieces["future"] = totals.tolerance[index], ~sub.due[index]
        self.kind_index, self.kinds = family.kinds, np.zeros(len(reel), kernel.KIND)
        columns = {"index": family.kinds, "length": sub.length[reel], "age": sub.age[reel]}
        for name, column in (columns | sub.base.at(reel)._asdict()).items():
            self.kinds[name] = column
        self.finest = 1 + len(index) * room // (MOST_CELLS if exact_loads else MOST_CELLS_FOR_FIT)
        self.grain = max(self.finest, room // FIRST_WIDTH * exact_loads)
        self._room, self._overrun = room, 0.0
        self.most_pieces = int(np.sort(totals.ordered[index]).cumsum().searchsorted(room, "right"))
        self.job = job = np.zeros(1, kernel.JOB)
        job["age"] = sub.age[reel[0]]
        job["least_cut"], job["most_cut"] = sub.instance.cut.min(), sub.instance.cut.max()
        job["least_tolerance"] = totals.tolerance[index].min(initial=room)

    def width(self, grain: int) -> int:
        return self._room // grain + 1

    def note_work(self, filling: float, searching: float) -> None:
        self._overrun = max(self._overrun + searching - SEARCH_PER_FILL * filling, 0)
        if self._overrun > _FILLS_OF_PATIENCE * filling:
            self.grain, self._overrun = max(self.grain // 2, self.finest), 0.0


class Tables:
    """Prices loads on the goals down to `goal`. Without `exact_loads`, all that counts is to use a reel.

    With `surplus`, no goal loses when a piece is taken off a reel.
    """

    def __init__(self, stock: StockByKind, goal: int) -> None:
        sub, instance = stock.sub, stock.sub.instance
        self.stock = stock
        self._terms, self._rules = goal_terms(instance.problem)[: goal + 1], rules_record(instance.problem)
        self.exact_loads = bool(self._terms[:, ~_OF_USE].any())
        self.surplus = not self.exact_loads and bool((self._terms <= 0).all())
        # A table has one price for each piece, and reels of different ages would each need their own.
        families = stock.families(by_age=bool(self._terms[:, NAMES.index("aged_length")].any()))
        self._knapsacks = [_Knapsack(stock, family, self.exact_loads) for family in families]
        self._shapes = Shapes.of_kinds(len(stock.reel))
        self._depth = max((knapsack.most_pieces for knapsack in self._knapsacks), default=0)
        cells = max((len(k.pieces) * k.width(k.finest) for k in self._knapsacks), default=0)
        self._cells = np.empty(4 * cells)
        self._path = np.zeros(self._depth + 2, kernel.STEP)
        self._bounds = np.empty((self._depth + 2, len(sub.pieces)))

        longest = float(sub.length.max(initial=0) + instance.cut.max())
        sizes = dict.fromkeys(NAMES, self._depth + float(sub.base.pieces.max(initial=0)) + 1)
        sizes |= {"used_length": longest, "lost": 4 * longest, "over_shipment": 4 * longest}
        sizes["aged_length"] = longest * sub.age.max(initial=0)
        # No load's gain, nor any term of it or of its bound, is further from 0.
        self.largest = np.abs(sub.base_value).max(axis=0, initial=0).astype(float)
        self.largest[: goal + 1] += np.abs(self._terms) @ list(sizes.values())

    @staticmethod
    def can_price(stock: StockByKind, goal: int) -> bool:
        return goal < len(goal_terms(stock.sub.instance.problem))

    def best(self, node: Node, duals: Duals, rent: Array) -> tuple[Array, PricedLoads]:
        """A bound on the profit of each kind's loads, and some loads that earn more than `rent`."""
        floor = np.where(node.fewest > 0, -np.inf, 0)
        rows = 3 * len(floor) + 50 * len(self._knapsacks)
        loads = self._search(kernel.BEST, node, duals, floor, rent + 1e-7, rows, MOST_NODES)
        assert loads is not None
        best = np.full(len(floor), -np.inf)
        for knapsack in self._knapsacks:
            best[knapsack.kind_index] = knapsack.kinds["best"]
        return best, loads

    def above(self, node: Node, duals: Duals, least: Array, most: int) -> PricedLoads | None:
        """Every load whose profit is `least[kind]` or more; None if there are more than `most`."""
        floor = np.nextafter(least, -np.inf)
        return self._search(kernel.ALL, node, duals, floor, floor, most + 1, 10 * most + MOST_NODES)

    def _search(
        self, purpose: int, node: Node, duals: Duals, floor: Array, rent: Array, rows: int, most_nodes: int
    ) -> PricedLoads | None:
        stock, sub = self.stock, self.stock.sub
        price = np.where(node.open_pieces(stock), duals.price, -np.inf)
        weights = duals.weight[: len(self._terms)] @ self._terms
        bonus = np.where(node.keeps_shapes(self._shapes), duals.reward_for(self._shapes), -np.inf)
        bonus = bonus.reshape(-1, 8) - (sub.base_value[stock.reel] @ duals.weight)[:, None]
        modes, barred = self._modes(weights, bonus), self._barred(node)
        # A load that only ties with the best is passed over, and the bound is raised to match.
        tie = 1e-13 * (np.abs(duals.price).sum() + self.largest @ duals.weight) * (purpose == kernel.BEST)
        found, count = np.empty((rows, self._depth + 2), dtype=np.int32), 0
        for knapsack in self._knapsacks:
            job, pieces, kinds, kind = knapsack.job, knapsack.pieces, knapsack.kinds, knapsack.kind_index
            job["purpose"], job["found"], job["most_nodes"], job["tie"] = purpose, count, most_nodes, tie
            job["nodes"] = job["gave_up"] = pieces["taken"] = 0
            pieces["price"] = price[knapsack.plant, knapsack.index]
            kinds["floor"], kinds["rent"], kinds["left"] = floor[kind], rent[kind], node.most[kind]
            own = modes[:0] if knapsack.sealed else modes
            # A listing that gives up is lost, so it has the tightest bounds.
            job["grain"] = grain = knapsack.grain if purpose == kernel.BEST else knapsack.finest
            shape = len(own), len(pieces), knapsack.width(grain)
            tables = self._cells[: shape[0] * shape[1] * shape[2]].reshape(shape)
            kernel.search_family(
                *(job[0], self._rules[0], weights.view(TERMS)[0], own, pieces, kinds, bonus, tables),
                *(np.empty((4, shape[2])), self._path, self._bounds, barred, found),
            )
            filling, searching = tables.size / 900_000, int(job["nodes"][0]) * len(pieces) / 250_000
            stock.counter.spend(0.08 + filling + searching)
            if purpose == kernel.BEST:
                knapsack.note_work(filling, searching)
            if job["gave_up"][0]:
                return None
            count = int(job["found"][0])
        found = found[:count]
        load, place = np.nonzero(np.arange(self._depth) < found[:, 1:2])
        has = np.zeros((count, len(sub.pieces)), dtype=bool)
        has[load, found[load, place + 2]] = True
        apart = found[:, 0] < 0
        return PricedLoads(np.where(apart, -1 - found[:, 0], found[:, 0]).astype(np.int64), has, apart)

    def _modes(self, weights: Array, bonus: Array) -> Array:
        """Every load of two or more pieces is in exactly one."""
        rules = self.stock.sub.instance.rules
        if not self.exact_loads:
            modes = [(EITHER, EITHER)]
        elif not weights[_OF_MATCH].any() and (bonus[:, [1, 5]] == bonus[:, [3, 7]]).all():
            modes = [(YES, EITHER), (NO, EITHER)]
        else:
            modes = [(YES, YES), (YES, NO), (NO, NO), *[(NO, YES)] * (rules.match_window > rules.scrap_limit)]
        return np.array(modes, dtype=kernel.MODE)

    def _barred(self, node: Node) -> Array:
        columns = [decision for decision in node.decisions if isinstance(decision, BarredColumn)]
        rows = np.zeros((len(columns), len(self.stock.sub.pieces) + 2), dtype=np.int32)
        for row, column in zip(rows, columns, strict=True):
            pieces = np.flatnonzero(column.has)
            row[: len(pieces) + 2] = column.kind, len(pieces), *pieces
        return rows

"""The restricted master LP, solved by HiGHS. It only guides: no bound rests on its accuracy."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from solver.engine.optimize.columns import Columns, Shapes, StockByKind
from solver.engine.optimize.instance import NOWHERE
from solver.engine.optimize.nodes import LoadCount, Node
from solver.engine.optimize.totals import Array

_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "simplex_scale_strategy": 0,
    # Devex: steepest-edge weights would be worked out afresh after each round of new columns.
    "simplex_dual_edge_weight_strategy": 1,
    # Short runs, so that the budget is looked at in between.
    "simplex_iteration_limit": 500,
}
_EITHER, _DUAL, _PRIMAL = 0, 1, 4
_Status = highspy.HighsModelStatus
_LARGEST_COST = 100
_SPARE_COUNTS = 10
_SPARE_COLUMNS = 500


def fractionality(amount: Array) -> Array:
    """How far each amount is from a whole number; 0 if that is within the solver's tolerance."""
    distance = np.abs(amount - np.round(amount))
    return distance * (distance > 1e-5)


def _programme_with(rows: int) -> Any:
    """Untyped, since the library's stubs lack some of its methods."""
    highs: Any = highspy.Highs()
    for name, value in _OPTIONS.items():
        highs.setOptionValue(name, value)
    highs.addRows(rows, np.zeros(rows), np.zeros(rows), 0, np.zeros(rows, np.int32), [], [])
    return highs


class LpFailure(Exception):
    pass


@dataclass(frozen=True)
class Duals:
    """A column earns the `price[plant, piece]` of its pieces, its gain by `weight`, and its `rewards`."""

    price: Array
    weight: Array
    rewards: dict[LoadCount, float]

    def worth(self, loads: Columns) -> Array:
        """What each load earns apart from its pieces."""
        return np.einsum("lg,g->l", loads.gain, self.weight) + self.reward_for(loads)

    def reward_for(self, loads: Columns | Shapes) -> Array:
        worth = np.zeros(len(loads.kind))
        for count, reward in self.rewards.items():
            if reward:
                worth += reward * count.of(loads)
        return worth

    def towards(self, other: Duals, share: float) -> Duals:
        rewards = {
            count: (1 - share) * reward + share * other.rewards[count]
            for count, reward in self.rewards.items()
        }
        weight = np.where(
            self.weight == other.weight, self.weight, (1 - share) * self.weight + share * other.weight
        )
        return Duals((1 - share) * self.price + share * other.price, weight, rewards)


@dataclass(frozen=True)
class Solution:
    """`share` of each of `columns`, and `supply[group, plant]`. A column pays if it earns over `rent`."""

    value: float
    feasible: bool
    columns: Columns
    share: Array
    supply: Array
    duals: Duals
    rent: Array
    pivots: int

    @property
    def is_plan(self) -> bool:
        return self.feasible and not (fractionality(self.share).any() or fractionality(self.supply).any())


class Master:
    """Rows: each piece's cover at each plant, each kind of reel, group, goal that is held, and quota.

    Variables: each group's supply from each plant, a costly shortfall for each row (one for all
    quotas), then the columns. With `surplus`, a piece may be covered twice, which steadies the duals.
    """

    def __init__(
        self, stock: StockByKind, goal: int, held: dict[int, int], root: Node, columns: Columns, surplus: bool
    ) -> None:
        sub = stock.sub
        self.stock, self.goal, self.surplus = stock, goal, surplus
        self.held, self._held_values = list(held), np.array(list(held.values()), dtype=float)
        self._supplies = np.nonzero(root.options[:, :NOWHERE])
        self._covers = np.nonzero(root.options[sub.group, :NOWHERE].T)
        self._cover_row = np.full((sub.options.shape[1], len(sub.pieces)), -1)
        self._cover_row[self._covers] = np.arange(len(self._covers[0]))
        self._choosers = np.flatnonzero(root.options[:, :NOWHERE].sum(axis=1) > 1)
        sizes = len(self._covers[0]), len(stock.reel), len(self._choosers), len(held)
        self._first_kind, self._first_group, self._first_held, self.rows = np.cumsum(sizes).tolist()
        largest = np.abs(np.vstack([sub.gain[self._supplies], columns.gain])).max(axis=0, initial=1)
        self.unit = max(1.0, largest[goal] / _LARGEST_COST)
        self._held_unit = np.maximum(1.0, largest[self.held] / _LARGEST_COST)
        self._penalty = 10.0 * largest[goal] / self.unit

        self._highs = _programme_with(self.rows)
        self._row_bounds = np.zeros((2, self.rows))
        self._bounds = np.zeros((2, 0))
        self._add_supplies(root.options)
        self._counts: list[LoadCount] = []
        self._quotas: Mapping[LoadCount, int] = {}
        self._shortfalls = self._bounds.shape[1] + np.arange(self.rows + 1)
        self._append(
            np.full(self.rows + 1, self._penalty),
            np.arange(self.rows),
            np.arange(self.rows),
            np.ones(self.rows),
        )
        self._first_column = self._bounds.shape[1]
        self.columns = columns.at([])
        self._last_used, self._solves = np.zeros(0), 0
        self.add(columns.at(np.flatnonzero(root.keeps(stock, columns))))
        stock.counter.spend(0.7)

    def add(self, columns: Columns) -> None:
        column, piece = columns.entries
        covers = self._cover_row[self.stock.plant[columns.kind[column]], piece]
        own = np.arange(len(columns))
        rows = np.append(covers, self._first_kind + columns.kind)
        counts = np.reshape([count.of(columns) for count in self._counts], (len(self._counts), len(columns)))
        count, counted = np.nonzero(counts)
        self._append_gains(
            columns.gain,
            np.concatenate([column, own, counted]),
            np.append(rows, self.rows + count),
            np.append(np.ones(len(rows)), counts[count, counted]),
        )
        self.columns = self.columns.plus(columns)
        self._last_used = np.append(self._last_used, np.full(len(columns), self._solves))

    def enter(self, node: Node) -> None:
        """Make the programme that of this node."""
        stock, taken = self.stock, node.taken
        column, piece = taken.entries
        covers = np.zeros(self._first_kind)
        covers[self._cover_row[stock.plant[taken.kind[column]], piece]] = -1
        required = ~node.options[:, NOWHERE]
        held = (self._held_values - taken.gain[:, self.held].sum(axis=0)) / self._held_unit
        lower = np.concatenate([covers, np.minimum(node.fewest, node.most), required[self._choosers], held])
        most_cover = covers + (np.inf if self.surplus else 0)
        upper = np.concatenate([most_cover, node.most, np.ones(len(self._choosers)), held + np.inf])
        rows = np.flatnonzero((self._row_bounds != (lower, upper)).any(axis=0))
        self._highs.changeRowsBounds(len(rows), rows, lower[rows], upper[rows])
        self._row_bounds = np.array([lower, upper])
        self._set_quotas(node.quotas)

        bounds = self._bounds.copy()
        possible = node.options[self._supplies]
        bounds[:, : len(possible)] = possible & (node.options.sum(axis=1) == 1)[self._supplies[0]], possible
        bounds[1, self._first_column :] = np.where(node.keeps(stock, self.columns), np.inf, 0)
        changed = np.flatnonzero((bounds != self._bounds).any(axis=0))
        self._highs.changeColsBounds(len(changed), changed, *bounds[:, changed])
        self._bounds = bounds
        self._taken_value = float(taken.gain[:, self.goal].sum())
        stock.counter.spend(0.2 + len(self.columns) / 5000 + len(node.decisions) / 100)

    def raise_penalty(self) -> bool:
        """Make a shortfall dearer. False if it is as dear as the arithmetic can bear."""
        if self._penalty > 1e6:
            return False
        self._penalty *= 10
        self._highs.changeColsCost(self.rows + 1, self._shortfalls, np.full(self.rows + 1, self._penalty))
        return True

    def solve(self) -> Solution:
        pivots = self._run()
        solution = self._highs.getSolution()
        amount, dual = np.array(solution.col_value), np.array(solution.row_dual) * self.unit
        if not np.isfinite(dual).all():
            raise LpFailure("HiGHS gave duals that are not numbers.")
        share = amount[self._first_column :]
        used = np.flatnonzero(share > 1e-7)
        self._solves += 1
        self._last_used[used] = self._solves
        supply = np.zeros(self.stock.sub.options.shape)
        supply[self._supplies] = amount[: len(self._supplies[0])]
        supply[:, NOWHERE] = 1 - supply.sum(axis=1)
        price = np.zeros(self._cover_row.shape)
        price[self._covers] = dual[: self._first_kind]
        weight = np.zeros(self.columns.gain.shape[1])
        weight[self.held] = np.maximum(dual[self._first_held : self.rows], 0) / self._held_unit
        weight[self.goal] = 1
        rewards = dict(zip(self._counts, np.maximum(dual[self.rows :], 0).tolist(), strict=True))
        found = Solution(
            value=self._taken_value - self._highs.getObjectiveValue() * self.unit,
            feasible=amount[self._shortfalls].max(initial=0) < 1e-6,
            columns=self.columns.at(used),
            share=share[used],
            supply=supply,
            duals=Duals(price, weight, {count: rewards[count] for count in self._quotas}),
            rent=-dual[self._first_kind : self._first_group],
            pivots=pivots,
        )
        if len(self.columns) > _SPARE_COLUMNS + 4 * self.rows:
            self._forget(np.array(solution.col_dual)[self._first_column :])
        return found

    def try_out(self, node: Node) -> float:
        """The node's value with the columns in hand."""
        self.enter(node)
        self._run()
        return self._taken_value - self._highs.getObjectiveValue() * self.unit

    def _set_quotas(self, quotas: Mapping[LoadCount, int]) -> None:
        highs = self._highs
        if len(self._counts) > len(quotas) + _SPARE_COUNTS:
            # Only a row whose slack is in the basis can go without spoiling the basis.
            slack = set((-1 - highs.getBasicVariables()[1] - self.rows).tolist())
            idle = [row for row, count in enumerate(self._counts) if row in slack and count not in quotas]
            highs.deleteRows(len(idle), self.rows + np.array(idle, dtype=np.int32))
            self._counts = [count for row, count in enumerate(self._counts) if row not in idle]
        for count in quotas:
            if count not in self._counts:
                counted = np.flatnonzero(count.of(self.columns))
                variables = np.append(self._shortfalls[-1], self._first_column + counted)
                highs.addRow(
                    0, np.inf, len(variables), variables, np.append(1.0, np.full(len(counted), count.sign))
                )
                self._counts.append(count)
        lower = np.array([quotas.get(count, -np.inf) for count in self._counts], dtype=float)
        highs.changeRowsBounds(
            len(lower), self.rows + np.arange(len(lower)), lower, np.full(len(lower), np.inf)
        )
        self._quotas = quotas

    def _run(self) -> int:
        """Solve, and count the pivots. A solve that fails or stalls starts afresh by the other method."""
        highs, pivots = self._highs, 0
        size = self.rows + len(self.columns) / 4
        for strategy in (_EITHER, _DUAL, _PRIMAL):
            highs.setOptionValue("simplex_strategy", strategy)
            for _ in range(10 + self.rows // 5):
                highs.run()
                iterations = max(highs.getInfoValue("simplex_iteration_count")[1], 0)
                pivots += iterations
                self.stock.counter.spend(0.3 + size / 700 + iterations * (0.01 + size / 20_000))
                status = highs.getModelStatus()
                if status != _Status.kIterationLimit:
                    break
            if status in (_Status.kOptimal, _Status.kModelEmpty):
                return pivots
            highs.clearSolver()
            highs.setOptionValue("simplex_scale_strategy", 2)
        raise LpFailure(f"HiGHS ended with the status “{highs.modelStatusToString(status)}”.")

    def _forget(self, reduced_cost: Array) -> None:
        """Drop half of the columns: those that are barred or dearest, and not lately used."""
        dearness = np.where(self._bounds[1, self._first_column :] > 0, reduced_cost, np.inf)
        dearness[self._last_used > self._solves - 30] = -1
        basic = self._highs.getBasicVariables()[1] - self._first_column
        dearness[basic[basic >= 0]] = -np.inf
        order = np.argsort(-dearness, kind="stable")
        dropped, kept = np.sort(order[: len(order) // 2]), np.sort(order[len(order) // 2 :])
        self._highs.deleteCols(len(dropped), dropped + self._first_column)
        self._bounds = np.delete(self._bounds, dropped + self._first_column, axis=1)
        self.columns, self._last_used = self.columns.at(kept), self._last_used[kept]

    def _add_supplies(self, options: Array) -> None:
        sub = self.stock.sub
        variable = np.full(sub.options.shape, -1)
        variable[self._supplies] = np.arange(len(self._supplies[0]))
        plant, piece = self._covers
        chooser, source = np.nonzero(options[self._choosers, :NOWHERE])
        self._append_gains(
            sub.gain[self._supplies],
            np.append(variable[sub.group[piece], plant], variable[self._choosers[chooser], source]),
            np.append(np.arange(len(piece)), self._first_group + chooser),
            np.append(-np.ones(len(piece)), np.ones(len(chooser))),
        )

    def _append_gains(self, gain: Array, variable: Array, row: Array, value: Array) -> None:
        """Add variables with these entries, and their gains in the objective and the held goals."""
        held = gain[:, self.held] / self._held_unit
        owner, place = np.nonzero(held)
        self._append(
            -gain[:, self.goal] / self.unit,
            np.append(variable, owner),
            np.append(row, self._first_held + place),
            np.append(value, held[owner, place]),
        )

    def _append(self, cost: Array, variable: Array, row: Array, value: Array) -> None:
        order = np.argsort(variable, kind="stable")
        starts = variable[order].searchsorted(np.arange(len(cost)))
        bounds = np.array([np.zeros(len(cost)), np.full(len(cost), np.inf)])
        status = self._highs.addCols(len(cost), cost, *bounds, len(row), starts, row[order], value[order])
        if status == highspy.HighsStatus.kError:
            raise LpFailure("HiGHS refused a column.")
        self._bounds = np.hstack([self._bounds, bounds])

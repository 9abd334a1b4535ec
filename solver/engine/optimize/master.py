"""The restricted master LP. It only guides: no bound rests on its accuracy."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from solver.engine.optimize.columns import Columns, Shapes, StockByKind
from solver.engine.optimize.instance import NOWHERE
from solver.engine.optimize.nodes import LoadCount, Node
from solver.engine.optimize.programme import Programme
from solver.engine.optimize.totals import Array

_LARGEST_COST = 100
_SPARE_COUNTS = 10
_SPARE_COLUMNS = 500


def fractionality(amount: Array) -> Array:
    """How far each amount is from a whole number; 0 if that is within the solver's tolerance."""
    distance = np.abs(amount - np.round(amount))
    return distance * (distance > 1e-5)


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

        self._lp = Programme(self.rows, stock.counter)
        self._add_supplies(root.options)
        self._counts: list[LoadCount] = []
        self._quotas: Mapping[LoadCount, int] = {}
        self._shortfalls = len(self._lp.costs) + np.arange(self.rows + 1)
        self._lp.add_columns(
            np.full(self.rows + 1, self._penalty),
            np.arange(self.rows),
            np.arange(self.rows),
            np.ones(self.rows),
        )
        self._first_column = len(self._lp.costs)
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
        self._lp.row_bounds[:, : self.rows] = lower, upper
        self._set_quotas(node.quotas)

        bounds = self._lp.bounds
        possible = node.options[self._supplies]
        bounds[:, : len(possible)] = possible & (node.options.sum(axis=1) == 1)[self._supplies[0]], possible
        bounds[1, self._first_column :] = np.where(node.keeps(stock, self.columns), np.inf, 0)
        self._taken_value = float(taken.gain[:, self.goal].sum())
        stock.counter.spend(0.2 + len(self.columns) / 5000 + len(node.decisions) / 100)

    def raise_penalty(self) -> bool:
        """Make a shortfall dearer. False if it is as dear as the arithmetic can bear."""
        if self._penalty > 1e6:
            return False
        self._penalty *= 10
        self._lp.costs[self._shortfalls] = self._penalty
        return True

    def solve(self) -> Solution:
        pivots = self._lp.solve()
        amount, dual = self._lp.amounts, self._lp.duals * self.unit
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
            value=self._taken_value - self._lp.value * self.unit,
            feasible=amount[self._shortfalls].max(initial=0) < 1e-6,
            columns=self.columns.at(used),
            share=share[used],
            supply=supply,
            duals=Duals(price, weight, {count: rewards[count] for count in self._quotas}),
            rent=-dual[self._first_kind : self._first_group],
            pivots=pivots,
        )
        if len(self.columns) > _SPARE_COLUMNS + 4 * self.rows:
            self._forget()
        return found

    def try_out(self, node: Node) -> float:
        """The node's value with the columns in hand."""
        self.enter(node)
        self._lp.solve()
        return self._taken_value - self._lp.value * self.unit

    def _set_quotas(self, quotas: Mapping[LoadCount, int]) -> None:
        lp = self._lp
        if len(self._counts) > len(quotas) + _SPARE_COUNTS:
            slack = lp.basic()[0][self.rows :]
            idle = [row for row, count in enumerate(self._counts) if slack[row] and count not in quotas]
            lp.drop([self.rows + row for row in idle], [])
            self._counts = [count for row, count in enumerate(self._counts) if row not in idle]
        for count in quotas:
            if count not in self._counts:
                counted = np.flatnonzero(count.of(self.columns))
                variables = np.append(self._shortfalls[-1], self._first_column + counted)
                lp.add_row(variables, np.append(1.0, np.full(len(counted), count.sign)))
                self._counts.append(count)
        lp.row_bounds[0, self.rows :] = [quotas.get(count, -np.inf) for count in self._counts]
        lp.row_bounds[1, self.rows :] = np.inf
        self._quotas = quotas

    def _forget(self) -> None:
        """Drop half of the columns: those that are barred or dearest, and not lately used."""
        lp, first = self._lp, self._first_column
        dearness = np.where(lp.bounds[1, first:] > 0, lp.reduced_costs[first:], np.inf)
        dearness[self._last_used > self._solves - 30] = -1
        dearness[lp.basic()[1][first:]] = -np.inf
        order = np.argsort(-dearness, kind="stable")
        kept = np.sort(order[len(order) // 2 :])
        lp.drop([], first + order[: len(order) // 2])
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
        self._lp.add_columns(
            -gain[:, self.goal] / self.unit,
            np.append(variable, owner),
            np.append(row, self._first_held + place),
            np.append(value, held[owner, place]),
        )

"""The pricing problem: new columns, and a Lagrangian bound that holds for any duals.

Prices are paid by a group and earned by the columns that carry it, so in a real plan they cancel.
Hence no plan beats the sum of each group's best option and each reel's best load, each chosen
alone. That sum is worked out here over *all* loads, with an allowance for rounding.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from solver.engine.optimize.columns import Columns, StockByKind
from solver.engine.optimize.instance import NOWHERE
from solver.engine.optimize.master import Duals
from solver.engine.optimize.nodes import Node
from solver.engine.optimize.tables import PricedLoads, Tables
from solver.engine.optimize.totals import Array

NEW_COLUMNS = 60
MOST_LISTED = 10_000


@dataclass(frozen=True)
class Certificate:
    """A Lagrangian bound on a node's plans, with the reduced costs by which each choice lowers it.

    An option loses `option_loss`; a column loses what its profit is short of `par[kind]`.
    """

    bound: float
    duals: Duals
    option_loss: Array
    par: Array

    def options_for(self, target: int) -> Array:
        return self.option_loss <= self.bound - target

    def least_profit(self, target: int) -> Array:
        return self.par - (self.bound - target)


class Pricing:
    """Prices from the node's list of columns where it has one, and otherwise from the knapsack tables."""

    def __init__(self, stock: StockByKind, held: dict[int, int], tables: Tables | None) -> None:
        self.stock, self.sub, self.tables = stock, stock.sub, tables
        self._held = np.zeros(self.sub.gain.shape[2])
        self._held[list(held)] = list(held.values())
        self._gain = self.sub.gain.astype(float)
        size = self.sub.totals.ordered
        self._portion = size / np.bincount(self.sub.group, size)[self.sub.group]
        self._members = self.sub.group[:, None] * self.sub.options.shape[1] + np.arange(
            self.sub.options.shape[1]
        )
        self._largest = np.abs(self._gain).max(axis=1, initial=0).sum(axis=0) + np.abs(self._held)
        self._largest += tables.largest if tables else 0
        self._profits = np.zeros(0)
        self._found: PricedLoads | None = None
        self._priced = Duals(self._profits, self._held, {})

    def certify(self, node: Node, duals: Duals, rent: Array) -> Certificate:
        worth = np.einsum("opg,g->op", self._gain, duals.weight) - self._paid(duals.price)
        worth[~node.options] = -np.inf
        best_option = worth.max(axis=1)
        loss = best_option[:, None] - worth
        # Prices fall until every plant is as good as the best option: the loss passes to its columns.
        relief = np.where(node.options, loss, 0)[self.sub.group].T * self._portion
        relief[NOWHERE] = 0
        loss[:, :NOWHERE] = np.where(node.options[:, :NOWHERE], 0, np.inf)
        duals = replace(duals, price=duals.price - relief)
        best_load = self._price(node, duals, rent)
        slots = np.where(best_load > 0, node.most, node.fewest)
        bound = (
            best_option.sum()
            + (best_load[slots > 0] * slots[slots > 0]).sum()
            + self.profit(node.taken, replace(duals, rewards={})).sum()
            - (self._held * duals.weight).sum()
            - sum(reward * node.quotas[count] for count, reward in duals.rewards.items())
        )
        par = np.where(node.fewest > 0, best_load, np.maximum(best_load, 0))
        return Certificate(bound + self._rounding(node, duals, relief), duals, loss, par)

    def profit(self, columns: Columns, duals: Duals) -> Array:
        column, piece = columns.entries
        earned = duals.price[self.stock.plant[columns.kind][column], piece]
        return np.bincount(column, earned, len(columns)) + duals.worth(columns)

    def best_columns(self, node: Node, rent: Array) -> Columns:
        """The columns with the best reduced costs at the last duals. `rent` is each kind's dual."""
        if node.listing is not None:
            surplus = self._profits - rent[node.listing.kind]
            return node.listing.at(_leaders(surplus, node.listing.kind, NEW_COLUMNS, crowded=True))
        assert self._found is not None
        kind, has, apart = self._found
        columns = self.stock.columns(kind, has)
        surplus = np.where(apart, 0, self.profit(columns, self._priced) - rent[kind])
        chosen = np.append(np.flatnonzero(apart), _leaders(surplus, kind, NEW_COLUMNS // 2))
        distinct = {(kind[index], has[index].tobytes()): index for index in chosen.tolist()}
        columns = columns.at(list(distinct.values()))
        return columns.at(np.flatnonzero(node.keeps(self.stock, columns)))

    def listing(self, node: Node, certificate: Certificate, target: int, most: int) -> Columns | None:
        """Every column that a plan reaching `target` could use; None if the tables give over `most`."""
        least = certificate.least_profit(target)
        if node.listing is not None:
            known = self._priced is certificate.duals
            profits = self._profits if known else self.profit(node.listing, certificate.duals)
            return node.listing.at(np.flatnonzero(profits >= least[node.listing.kind]))
        assert self.tables
        if (found := self.tables.above(node, certificate.duals, least, most)) is None:
            return None
        columns = self.stock.columns(found.kind, found.has)
        return columns.at(np.flatnonzero(node.keeps(self.stock, columns)))

    def _paid(self, price: Array) -> Array:
        shape = self.sub.options.shape
        return np.bincount(self._members.ravel(), price.T.ravel(), shape[0] * shape[1]).reshape(shape)

    def _price(self, node: Node, duals: Duals, rent: Array) -> Array:
        """The most that any load can earn on each kind of reel."""
        self._priced = duals
        if node.listing is None:
            assert self.tables
            best, self._found = self.tables.best(node, duals, rent)
            return best
        self.stock.counter.spend(0.2 + len(node.listing) / 12_000)
        best, self._profits = np.full(len(self.stock.reel), -np.inf), self.profit(node.listing, duals)
        np.maximum.at(best, node.listing.kind, self._profits)
        return best

    def _rounding(self, node: Node, duals: Duals, relief: Array) -> float:
        """More than floating point can lose: sums, times terms in each, times their size, times 2⁻⁵⁰."""
        largest = self._largest + np.abs(node.taken.gain).sum(axis=0)
        if node.listing is not None:
            largest = largest + node.listing.largest
        size = np.abs(duals.price).sum() + 2 * relief.sum() + (largest * duals.weight).sum()
        size += sum(reward * (abs(node.quotas[count]) + 1) for count, reward in duals.rewards.items())
        sums = int(self.stock.count.sum()) + 4
        terms = len(self.sub.pieces) + len(self.stock.count) + len(duals.weight) + len(duals.rewards) + 8
        return sums * terms * size * 2.0**-50


def _leaders(surplus: Array, kind: Array, wanted: int, crowded: bool = False) -> Array:
    """The best of those with a surplus, taking each kind's first before any kind's second."""
    paying = np.flatnonzero(surplus > 1e-7)
    if crowded and len(paying) > 20 * wanted:
        paying = paying[np.argpartition(-surplus[paying], 20 * wanted)[: 20 * wanted]]
    paying = paying[np.lexsort((-surplus[paying], kind[paying]))]
    rank = np.arange(len(paying)) - kind[paying].searchsorted(kind[paying])
    return paying[np.lexsort((-surplus[paying], rank))[:wanted]]

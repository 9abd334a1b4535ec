"""A node of the branch-and-price tree, and the branching decisions that lead to it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from solver.engine.optimize.columns import Columns, Shapes, StockByKind
from solver.engine.optimize.totals import Array


@dataclass(frozen=True)
class LoadCount:
    """Counts the loads with at least `least` of a trait, on the kinds from `first` up to `last`.

    With a `sign` of -1 it counts down, so that a quota on it is a ceiling.
    """

    first: int
    last: int
    trait: int
    least: int
    sign: int = 1

    def spans(self, loads: Columns | Shapes) -> Array:
        return (loads.kind >= self.first) & (loads.kind < self.last)

    def of(self, loads: Columns | Shapes) -> Array:
        return self.sign * (self.spans(loads) & (loads.traits[:, self.trait] >= self.least))


@dataclass(frozen=True)
class TraitDecision:
    """The loads on a count's kinds are all counted by it, or none is."""

    count: LoadCount
    holds: bool

    def keeps(self, loads: Columns | Shapes) -> Array:
        return ~self.count.spans(loads) | ((self.count.of(loads) != 0) == self.holds)


@dataclass(frozen=True)
class PieceDecision:
    """The load that has a piece is counted by a count, or is not."""

    piece: int
    count: LoadCount
    holds: bool

    def keeps(self, columns: Columns) -> Array:
        return ~columns.has[:, self.piece] | ((self.count.of(columns) != 0) == self.holds)


@dataclass(frozen=True)
class PairDecision:
    """Two pieces share a reel, or do not."""

    first: int
    second: int
    holds: bool

    def keeps(self, columns: Columns) -> Array:
        first, second = columns.has[:, self.first], columns.has[:, self.second]
        return first == second if self.holds else ~(first & second)


@dataclass(frozen=True)
class BarredColumn:
    kind: int
    has: Array

    def keeps(self, columns: Columns) -> Array:
        kept = np.ones(len(columns), dtype=bool)
        suspects = np.flatnonzero((columns.kind == self.kind) & columns.has[:, self.has.argmax()])
        kept[suspects] = (columns.has[suspects] != self.has).any(axis=1)
        return kept


Decision = TraitDecision | PieceDecision | PairDecision | BarredColumn


@dataclass(frozen=True)
class Node:
    """`taken` columns are in the plan, and `fewest` to `most` more reels of each kind will be used.
    The further columns must bring each count to its quota.

    `listing`, once known, has every column that a good enough plan under this node could use.
    `bound` is proved, and `estimate` is only the value of the last linear programme.
    `origin` is the side and the candidate that made the node, and how far it moved that candidate's amount.
    """

    options: Array
    fewest: Array
    most: Array
    taken: Columns
    listing: Columns | None = None
    decisions: tuple[Decision, ...] = ()
    quotas: Mapping[LoadCount, int] = field(default_factory=dict)
    bound: float = np.inf
    estimate: float = np.inf
    origin: tuple[int, int, float] | None = None

    @property
    def nbytes(self) -> int:
        """About what a node like this one takes, apart from its listing."""
        return 4_000 + self.options.nbytes + 2 * self.most.nbytes

    @property
    def is_contradictory(self) -> bool:
        return bool((self.fewest > self.most).any()) or not self.options.any(axis=1).all()

    def open_pieces(self, stock: StockByKind) -> Array:
        """`[plant, piece]`: whether a further column there may have the piece."""
        return self.options[stock.sub.group].T & ~self.taken.has.any(axis=0)

    def keeps(self, stock: StockByKind, columns: Columns) -> Array:
        column, piece = columns.entries
        kept = self.most[columns.kind] > 0
        kept[column[~self.open_pieces(stock)[stock.plant[columns.kind[column]], piece]]] = False
        for decision in self.decisions:
            kept &= decision.keeps(columns)
        return kept

    def keeps_shapes(self, shapes: Shapes) -> Array:
        """Tables know nothing of decisions on pieces, which can only make their bounds too high."""
        kept = self.most[shapes.kind] > 0
        for decision in self.decisions:
            if isinstance(decision, TraitDecision):
                kept &= decision.keeps(shapes)
        return kept

    def with_decision(self, decision: Decision) -> Node:
        return replace(self, decisions=(*self.decisions, decision))

    def with_quota(self, count: LoadCount, quota: int) -> Node:
        return replace(self, quotas={**self.quotas, count: quota})

    def with_source(self, groups: Array | int, plant: int, holds: bool = True) -> Node:
        options = self.options.copy()
        options[groups] &= (np.arange(options.shape[1]) == plant) == holds
        return replace(self, options=options)

    def with_reels(self, kind: int, fewest: int, most: int) -> Node:
        node = replace(self, fewest=self.fewest.copy(), most=self.most.copy())
        node.fewest[kind], node.most[kind] = max(fewest, 0), most
        return node

    def with_column(self, stock: StockByKind, column: Columns) -> Node:
        kind = int(column.kind[0])
        node = self.with_source(stock.sub.group[column.has[0]], stock.plant[kind])
        node = node.with_reels(kind, self.fewest[kind] - 1, self.most[kind] - 1)
        quotas = {count: quota - int(count.of(column)[0]) for count, quota in self.quotas.items()}
        return replace(node, taken=self.taken.plus(column), quotas=quotas)

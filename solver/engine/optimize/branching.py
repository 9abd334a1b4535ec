"""Splits a node in two so that neither half keeps its fractional solution. The likelier half comes first."""

from __future__ import annotations

from random import Random

import numpy as np

from solver.engine.optimize.columns import Stock
from solver.engine.optimize.master import Solution, doubt
from solver.engine.optimize.nodes import BarredColumn, KindRule, Node, PairRule, TraitRule
from solver.engine.optimize.totals import Array

Halves = tuple[Node, Node]


class Branching:
    def __init__(self, stock: Stock, random: Random, on_use: bool, on_traits: bool) -> None:
        self.stock, self._random = stock, np.random.default_rng(random.getrandbits(32))
        self.on_use, self.on_traits = on_use, on_traits
        part = stock.part
        self._size = part.totals.ordered.astype(float)
        self._group_size = np.bincount(part.group, self._size)

    def to_dive(self, node: Node, solution: Solution) -> Halves | None:
        """Settles the largest groups, then whole reels: the quick way to a plan. None if it is whole."""
        merit = doubt(solution.supply).any(axis=1) * self._group_size * solution.supply.max(axis=1)
        if not merit.any():
            return self._on_column(node, solution)
        group = self._pick(merit)
        return self._on_source(node, group, self._pick(solution.supply[group]))

    def to_prove(self, node: Node, solution: Solution) -> Halves | None:
        """On plants first, then on reels, then on pieces, so that both halves lose. None if it is whole."""
        halves = self._on_dearest_source(node, solution)
        if not halves and self.on_traits:
            halves = self._on_trait(node, solution, 0) or self._on_trait(node, solution, 1)
        if not halves and self.on_use:
            halves = self._on_use(node, solution)
        if not halves and node.listing is not None:
            halves = self._on_kind(node, solution) or self._on_pair(node, solution)
        return halves or self._on_column(node, solution)

    def _pick(self, merit: Array) -> int:
        """One of the best, so that no two dives are alike."""
        return int((merit * self._random.uniform(0.7, 1, len(merit))).argmax())

    def _on_dearest_source(self, node: Node, solution: Solution) -> Halves | None:
        supply = solution.supply
        worth = np.einsum("opg,g->op", self.stock.part.gain, solution.duals.weight)
        stake = np.abs(worth - (worth * supply).sum(axis=1, keepdims=True)) * (doubt(supply) > 0) * supply
        size = self._group_size[:, None] / self._group_size.max(initial=1)
        merit = doubt(supply) * size + 3 * stake / max(stake.max(initial=0), 1e-3) * size**0.5
        if not merit.any():
            return None
        group, plant = divmod(int(merit.argmax()), merit.shape[1])
        halves = self._on_source(node, group, plant)
        return halves if supply[group, plant] >= 0.5 else halves[::-1]

    def _on_source(self, node: Node, group: int, plant: int) -> Halves:
        return node.with_source(group, plant), node.with_source(group, plant, holds=False)

    def _on_use(self, node: Node, solution: Solution) -> Halves | None:
        used = np.bincount(solution.columns.kind, solution.share, len(node.most))
        merit = doubt(used) * self.stock.room
        if not merit.any():
            return None
        kind = int(merit.argmax())
        below = int(used[kind])
        more, fewer = (
            node.with_reels(kind, below + 1, node.most[kind]),
            node.with_reels(kind, node.fewest[kind], below),
        )
        return (more, fewer) if used[kind] - below > 0.5 or node.most[kind] > 1 else (fewer, more)

    def _on_trait(self, node: Node, solution: Solution, trait: int) -> Halves | None:
        columns = solution.columns
        amount = np.bincount(columns.kind, solution.share * (columns.traits[:, trait] > 0), len(node.most))
        merit = doubt(amount) * (node.most == 1)
        if not merit.any():
            return None
        kind = int(merit.argmax())
        holds = node.with_reels(kind, 1, 1).with_rule(TraitRule(kind, trait, 1, True))
        fails = node.with_rule(TraitRule(kind, trait, 1, False))
        return (holds, fails) if amount[kind] > 0.5 else (fails, holds)

    def _on_kind(self, node: Node, solution: Solution) -> Halves | None:
        columns = solution.columns
        column, piece = columns.entries
        amount = np.zeros((len(self._size), len(node.most)))
        np.add.at(amount, (piece, columns.kind[column]), solution.share[column])
        merit = doubt(amount) * self._size[:, None] * (amount < 1)
        if not merit.any():
            return None
        piece, kind = divmod(int(merit.argmax()), len(node.most))
        holds = node.with_source(self.stock.part.group[piece], self.stock.plant[kind])
        return holds.with_rule(KindRule(piece, kind, True)), node.with_rule(KindRule(piece, kind, False))

    def _on_pair(self, node: Node, solution: Solution) -> Halves | None:
        has = solution.columns.has
        amount = np.zeros((len(self._size), len(self._size)))
        for column in np.flatnonzero(doubt(solution.share)):
            amount[np.ix_(has[column], has[column])] += solution.share[column]
        merit = np.triu(doubt(amount) * (amount < 1), 1) * np.add.outer(self._size, self._size)
        if not merit.any():
            return None
        first, second = divmod(int(merit.argmax()), len(self._size))
        return node.with_rule(PairRule(first, second, True)), node.with_rule(PairRule(first, second, False))

    def _on_column(self, node: Node, solution: Solution) -> Halves | None:
        merit = solution.share * (doubt(solution.share) > 0)
        if not merit.any():
            return None
        column = solution.columns.at([self._pick(merit)])
        return node.with_column(self.stock, column), node.with_rule(
            BarredColumn(column.kind[0], column.has[0])
        )

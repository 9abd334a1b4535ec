"""Branching rules. Each gives the LP's amount for each of its candidates; a fractional one can be split.

`children` gives the node with the amount rounded up, then down. Between them they hold all of its plans.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Protocol

import numpy as np

from solver.engine.optimize.columns import EMPTIED, MATCH, PIECES, StockByKind
from solver.engine.optimize.master import Solution, fractionality
from solver.engine.optimize.nodes import LoadCount, Node, PairDecision, PieceDecision, TraitDecision
from solver.engine.optimize.totals import Array

Children = tuple[Node, Node]


class BranchingRule(Protocol):
    """`promise` is a first guess at how much each candidate matters, from 0 to 1."""

    promise: Array

    def amounts(self, solution: Solution) -> Array: ...
    def children(self, node: Node, candidate: int, amount: float) -> Children: ...


class OnSource:
    """Whether a group comes from a plant."""

    def __init__(self, stock: StockByKind) -> None:
        size = np.bincount(stock.sub.group, stock.sub.totals.ordered)
        self._plants = stock.sub.options.shape[1]
        self.promise = np.repeat(size / size.max(initial=1), self._plants)

    def amounts(self, solution: Solution) -> Array:
        return solution.supply.ravel()

    def children(self, node: Node, candidate: int, amount: float) -> Children:
        group, plant = divmod(candidate, self._plants)
        return node.with_source(group, plant), node.with_source(group, plant, holds=False)


class OnCount:
    """How many reels in a run of lengths have a trait.

    Reels of nearly one length stand in for each other, so a count over many binds where one would not.
    """

    def __init__(self, stock: StockByKind, exact_loads: bool) -> None:
        self._kinds = len(stock.plant)
        self._traits = [(EMPTIED, 1), (MATCH, 1), (PIECES, 1), (PIECES, 2)] if exact_loads else [(PIECES, 1)]
        self._first, self._last = np.array([(0, self._kinds), *_halvings(stock.plant)]).T
        self.promise = np.tile(np.sqrt((self._last - self._first) / max(self._kinds, 1)), len(self._traits))

    def amounts(self, solution: Solution) -> Array:
        columns = solution.columns
        below = np.zeros((len(self._traits), self._kinds + 1))
        for row, (trait, least) in enumerate(self._traits):
            counted = solution.share * (columns.traits[:, trait] >= least)
            below[row, 1:] = np.bincount(columns.kind, counted, self._kinds).cumsum()
        amounts = below[:, self._last] - below[:, self._first]
        # A candidate that only repeats another would be tried for nothing.
        amounts[1:][np.abs(amounts[1:] - amounts[:1]) < 1e-6] = 0
        return amounts.ravel()

    def children(self, node: Node, candidate: int, amount: float) -> Children:
        row, span = divmod(candidate, len(self._first))
        count = LoadCount(int(self._first[span]), int(self._last[span]), *self._traits[row])
        kind, below = count.first, int(amount)
        if count.last == kind + 1 and (count.trait, count.least) == (PIECES, 1):
            return node.with_reels(kind, below + 1, node.most[kind]), node.with_reels(
                kind, node.fewest[kind], below
            )
        if count.last == kind + 1 and node.most[kind] == 1:
            has_it = node.with_reels(kind, 1, 1).with_decision(TraitDecision(count, True))
            return has_it, node.with_decision(TraitDecision(count, False))
        return node.with_quota(count, below + 1), node.with_quota(replace(count, sign=-1), -below)


class OnPlacement:
    """Whether a piece is on a kind of reel, in a match, or in company. Only a listing can obey this."""

    def __init__(self, stock: StockByKind) -> None:
        kinds, size = len(stock.plant), stock.sub.totals.ordered
        self._stock = stock
        self._counts = [LoadCount(kind, kind + 1, PIECES, 1) for kind in range(kinds)]
        self._counts += [LoadCount(0, kinds, MATCH, 1), LoadCount(0, kinds, PIECES, 2)]
        self.promise = np.outer(size / size.max(initial=1), [*[0.3] * kinds, 1, 0.5]).ravel()

    def amounts(self, solution: Solution) -> Array:
        columns, width = solution.columns, len(self._counts)
        column, piece = columns.entries
        share = solution.share[column]
        amounts = np.bincount(piece * width + columns.kind[column], share, len(self.promise))
        for place in (width - 2, width - 1):
            counted = share * self._counts[place].of(columns)[column]
            amounts[place::width] = np.bincount(piece, counted, len(amounts) // width)
        return amounts

    def children(self, node: Node, candidate: int, amount: float) -> Children:
        piece, place = divmod(candidate, len(self._counts))
        count, group = self._counts[place], self._stock.sub.group[piece]
        placed = node.with_source(group, node.options.shape[1] - 1, holds=False)
        counted, uncounted = (PieceDecision(piece, count, holds) for holds in (True, False))
        return placed.with_decision(counted), node.with_decision(uncounted)


class OnPair:
    """Whether two pieces share a reel. Only a listing can obey this."""

    def __init__(self, stock: StockByKind) -> None:
        size = stock.sub.totals.ordered
        self._pieces = len(size)
        self.promise = np.add.outer(size, size).ravel() * 0.15 / size.max(initial=1)

    def amounts(self, solution: Solution) -> Array:
        split = np.flatnonzero(fractionality(solution.share))
        column, piece = np.nonzero(solution.columns.has[split])
        first, second = np.nonzero((column[:, None] == column) & (piece[:, None] < piece))
        pair = piece[first] * self._pieces + piece[second]
        return np.bincount(pair, solution.share[split][column[first]], self._pieces**2)

    def children(self, node: Node, candidate: int, amount: float) -> Children:
        first, second = divmod(candidate, self._pieces)
        together, apart = (PairDecision(first, second, holds) for holds in (True, False))
        return node.with_decision(together), node.with_decision(apart)


def _halvings(plant: Array) -> Iterator[tuple[int, int]]:
    """Each plant's run of kinds, its halves, their halves, and so on."""
    spans = list(pairwise(np.flatnonzero(np.diff(plant, prepend=-1, append=-1)).tolist()))
    while spans:
        first, last = spans.pop()
        yield first, last
        if last - first > 1:
            spans += (first, (first + last) // 2), ((first + last) // 2, last)

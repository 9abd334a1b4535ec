"""Chooses how to split a node. The likelier half comes first."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.random import Generator

from solver.engine.optimize.branching_rules import Counts, Forks, Halves, Homes, Pairs, Sources
from solver.engine.optimize.master import Solution, doubt
from solver.engine.optimize.nodes import BarredColumn, Node
from solver.engine.optimize.relaxation import Relaxation
from solver.engine.optimize.totals import Array

# A search that has come this far is likely to be long, so forks are then worth trying before one is chosen.
TRIALS_FROM = 10
TRIALS = 3


class Branching:
    """Both methods give None when there is nothing to split on."""

    def __init__(self, relaxation: Relaxation, random: Generator) -> None:
        self.relaxation, self.stock = relaxation, relaxation.stock
        self._random = random
        self._sources = Sources(self.stock)
        self._splits = 0

    def to_dive(self, node: Node, solution: Solution) -> Halves | None:
        """Settles the largest groups, then whole reels: the quick way to a plan."""
        supply = solution.supply
        merit = (
            doubt(supply).any(axis=1, keepdims=True) * supply * self._sources.promise.reshape(supply.shape)
        )
        if not merit.any():
            return self._on_column(node, solution)
        return self._sources.halves(node, self._pick(merit.ravel()), 0)

    def to_prove(self, node: Node, solution: Solution) -> Halves | None:
        """Splits so that both halves lose, as far as can be told."""
        self._splits += 1
        halves = None
        if node.listing is None or not self.relaxation.on_reels:
            halves = self._on_source(node, solution)
        if not halves and node.listing is None:
            halves = self._on_count(node, solution)
        elif not halves:
            halves = self._record.best_split(node, solution, TRIALS if self._splits > TRIALS_FROM else 0)
        return halves or self._on_column(node, solution) or self._on_any_source(node, solution)

    def learn(self, node: Node, value: float) -> None:
        """Note what a node turned out to be worth."""
        if node.origin is not None:
            self._record.note(node, value)

    @cached_property
    def _counts(self) -> Counts:
        return Counts(self.stock, self.relaxation.exact_loads)

    @cached_property
    def _record(self) -> _Record:
        return _Record(self.relaxation, [self._sources, self._counts, Homes(self.stock), Pairs(self.stock)])

    def _pick(self, merit: Array) -> int:
        """One of the best, so that no two dives are alike."""
        return int((merit * self._random.uniform(0.7, 1, len(merit))).argmax())

    def _on_source(self, node: Node, solution: Solution) -> Halves | None:
        """A large group, or one whose options differ most in worth."""
        supply = solution.supply
        worth = np.einsum("opg,g->op", self.stock.part.gain, solution.duals.weight)
        stake = np.abs(worth - (worth * supply).sum(axis=1, keepdims=True)) * (doubt(supply) > 0) * supply
        size = self._sources.promise
        merit = doubt(supply).ravel() * size + 3 * stake.ravel() / stake.max(initial=1e-3) * np.sqrt(size)
        return _likelier_first(self._sources, node, supply.ravel(), merit)

    def _on_any_source(self, node: Node, solution: Solution) -> Halves | None:
        """For a whole solution that is not proved best, as when rates differ too widely for the LP."""
        undecided = node.options & (node.options.sum(axis=1, keepdims=True) > 1)
        return _likelier_first(self._sources, node, solution.supply.ravel(), undecided.ravel())

    def _on_count(self, node: Node, solution: Solution) -> Halves | None:
        if not self.relaxation.exact_loads:
            return None
        amounts = self._counts.amounts(solution)
        return _likelier_first(self._counts, node, amounts, doubt(amounts) * self._counts.promise)

    def _on_column(self, node: Node, solution: Solution) -> Halves | None:
        merit = solution.share * (doubt(solution.share) > 0)
        if not merit.any():
            return None
        column = solution.columns.at([self._pick(merit)])
        return node.with_column(self.stock, column), node.with_rule(
            BarredColumn(column.kind[0], column.has[0])
        )


def _likelier_first(forks: Forks, node: Node, amounts: Array, merit: Array) -> Halves | None:
    if not merit.any():
        return None
    fork = int(merit.argmax())
    up, down = forks.halves(node, fork, amounts[fork])
    return (up, down) if amounts[fork] % 1 >= 0.5 else (down, up)


class _Record:
    """What each half of each fork has lost so far, for each unit that it moved the amount (pseudocosts)."""

    def __init__(self, relaxation: Relaxation, families: list[Forks]) -> None:
        self.relaxation, self.families = relaxation, families
        self._promise = np.concatenate([family.promise for family in families])
        self._starts = np.cumsum([0, *(len(family.promise) for family in families)])
        self._lost = np.zeros((2, len(self._promise)))
        self._moved = np.zeros((2, len(self._promise)))

    def note(self, node: Node, value: float) -> None:
        assert node.origin is not None
        side, fork, moved = node.origin
        self._lost[side, fork] += max(node.estimate - max(value, self.relaxation.target - 1), 0)
        self._moved[side, fork] += moved

    def best_split(self, node: Node, solution: Solution, trials: int) -> Halves | None:
        """Tries some promising forks that have no record, and takes the one whose halves should lose most."""
        amounts = np.concatenate([family.amounts(solution) for family in self.families])
        self.relaxation.stock.meter.spend(0.4 + len(amounts) / 50_000)
        forks = np.flatnonzero(amounts)
        forks = forks[doubt(amounts[forks]) > 0]
        if not len(forks):
            return None
        guess = doubt(amounts[forks]) * self._promise[forks]
        untried = np.flatnonzero(~self._moved[:, forks].all(axis=0))
        for fork in forks[untried[np.argsort(-guess[untried], kind="stable")[:trials]]].tolist():
            for half in self._halves(node, fork, amounts[fork]):
                self.note(half, self.relaxation.master.try_out(half))
        part = amounts[forks] % 1
        loss = self._lost[:, forks] / np.maximum(self._moved[:, forks], 1e-9) * (1 - part, part)
        best = int(((loss + 0.01).prod(axis=0) + 0.01 * guess).argmax())
        up, down = self._halves(node, int(forks[best]), amounts[forks[best]])
        return (up, down) if loss[0, best] <= loss[1, best] + 0.01 else (down, up)

    def _halves(self, node: Node, fork: int, amount: float) -> Halves:
        family = int(self._starts.searchsorted(fork, "right")) - 1
        up, down = self.families[family].halves(node, fork - int(self._starts[family]), amount)
        return replace(up, origin=(0, fork, 1 - amount % 1)), replace(down, origin=(1, fork, amount % 1))

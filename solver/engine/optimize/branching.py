"""Chooses which branching rule and candidate split a node. The likelier child comes first."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.random import Generator

from solver.engine.optimize import branching_rules
from solver.engine.optimize.branching_rules import BranchingRule, Children, OnCount, OnSource
from solver.engine.optimize.master import Solution, fractionality
from solver.engine.optimize.nodes import BarredColumn, Node
from solver.engine.optimize.relaxation import Relaxation
from solver.engine.optimize.totals import Array

# Strong branching: after this many splits, so many candidates are tried on the LP before one is chosen.
TRIALS_FROM = 10
TRIALS = 3


class Branching:
    """Both methods give None when there is nothing to split on."""

    def __init__(self, relaxation: Relaxation, random: Generator) -> None:
        self.relaxation, self.stock = relaxation, relaxation.stock
        self._random = random
        self._sources = OnSource(self.stock)
        self._splits = 0

    def to_dive(self, node: Node, solution: Solution) -> Children | None:
        """Settles the largest groups, then whole reels: the quick way to a plan."""
        supply = solution.supply
        split = fractionality(supply).any(axis=1, keepdims=True)
        merit = split * supply * self._sources.promise.reshape(supply.shape)
        if not merit.any():
            return self._on_column(node, solution)
        return self._sources.children(node, self._pick(merit.ravel()), 0)

    def to_prove(self, node: Node, solution: Solution) -> Children | None:
        """Splits so that both children lose, as far as can be told."""
        self._splits += 1
        children = None
        if node.listing is None or not self.relaxation.on_reels:
            children = self._on_source(node, solution)
        if not children and node.listing is None:
            children = self._on_count(node, solution)
        elif not children:
            trials = TRIALS if self._splits > TRIALS_FROM else 0
            children = self._pseudocosts.best_split(node, solution, trials)
        return children or self._on_column(node, solution) or self._on_any_source(node, solution)

    def learn(self, node: Node, value: float) -> None:
        """Note what a node turned out to be worth."""
        if node.origin is not None:
            self._pseudocosts.note(node, value)

    @cached_property
    def _counts(self) -> OnCount:
        return OnCount(self.stock, self.relaxation.exact_loads)

    @cached_property
    def _pseudocosts(self) -> _Pseudocosts:
        on_pieces = branching_rules.OnPlacement(self.stock), branching_rules.OnPair(self.stock)
        return _Pseudocosts(self.relaxation, [self._sources, self._counts, *on_pieces])

    def _pick(self, merit: Array) -> int:
        """One of the best, so that no two dives are alike."""
        return int((merit * self._random.uniform(0.7, 1, len(merit))).argmax())

    def _on_source(self, node: Node, solution: Solution) -> Children | None:
        """A large group, or one whose options differ most in worth."""
        supply = solution.supply
        worth = np.einsum("opg,g->op", self.stock.sub.gain, solution.duals.weight)
        split, size = fractionality(supply), self._sources.promise
        stake = np.abs(worth - (worth * supply).sum(axis=1, keepdims=True)) * (split > 0) * supply
        merit = split.ravel() * size + 3 * stake.ravel() / stake.max(initial=1e-3) * np.sqrt(size)
        return _likelier_first(self._sources, node, supply.ravel(), merit)

    def _on_any_source(self, node: Node, solution: Solution) -> Children | None:
        """For a whole solution that is not proved best, as when rates differ too widely for the LP."""
        undecided = node.options & (node.options.sum(axis=1, keepdims=True) > 1)
        return _likelier_first(self._sources, node, solution.supply.ravel(), undecided.ravel())

    def _on_count(self, node: Node, solution: Solution) -> Children | None:
        if not self.relaxation.exact_loads:
            return None
        amounts = self._counts.amounts(solution)
        return _likelier_first(self._counts, node, amounts, fractionality(amounts) * self._counts.promise)

    def _on_column(self, node: Node, solution: Solution) -> Children | None:
        merit = solution.share * (fractionality(solution.share) > 0)
        if not merit.any():
            return None
        column = solution.columns.at([self._pick(merit)])
        barred = BarredColumn(column.kind[0], column.has[0])
        return node.with_column(self.stock, column), node.with_decision(barred)


def _likelier_first(rule: BranchingRule, node: Node, amounts: Array, merit: Array) -> Children | None:
    if not merit.any():
        return None
    candidate = int(merit.argmax())
    up, down = rule.children(node, candidate, amounts[candidate])
    return (up, down) if amounts[candidate] % 1 >= 0.5 else (down, up)


class _Pseudocosts:
    """How far each candidate's children have lowered the LP's value, per unit of rounding."""

    def __init__(self, relaxation: Relaxation, rules: list[BranchingRule]) -> None:
        self.relaxation, self.rules = relaxation, rules
        self._promise = np.concatenate([rule.promise for rule in rules])
        self._starts = np.cumsum([0, *(len(rule.promise) for rule in rules)])
        self._lost = np.zeros((2, len(self._promise)))
        self._moved = np.zeros((2, len(self._promise)))

    def note(self, node: Node, value: float) -> None:
        assert node.origin is not None
        side, candidate, moved = node.origin
        self._lost[side, candidate] += max(node.estimate - max(value, self.relaxation.target - 1), 0)
        self._moved[side, candidate] += moved

    def best_split(self, node: Node, solution: Solution, trials: int) -> Children | None:
        """Tries some candidates that have no record, and takes the one whose children should lose most."""
        amounts = np.concatenate([rule.amounts(solution) for rule in self.rules])
        self.relaxation.stock.counter.spend(0.4 + len(amounts) / 50_000)
        split = np.flatnonzero(amounts)
        split = split[fractionality(amounts[split]) > 0]
        if not len(split):
            return None
        guess = fractionality(amounts[split]) * self._promise[split]
        untried = np.flatnonzero(~self._moved[:, split].all(axis=0))
        for candidate in split[untried[np.argsort(-guess[untried], kind="stable")[:trials]]].tolist():
            for child in self._children(node, candidate, amounts[candidate]):
                self.note(child, self.relaxation.master.try_out(child))
        fraction = amounts[split] % 1
        loss = self._lost[:, split] / np.maximum(self._moved[:, split], 1e-9) * (1 - fraction, fraction)
        best = int(((loss + 0.01).prod(axis=0) + 0.01 * guess).argmax())
        up, down = self._children(node, int(split[best]), amounts[split[best]])
        return (up, down) if loss[0, best] <= loss[1, best] + 0.01 else (down, up)

    def _children(self, node: Node, candidate: int, amount: float) -> Children:
        rule = int(self._starts.searchsorted(candidate, "right")) - 1
        up, down = self.rules[rule].children(node, candidate - int(self._starts[rule]), amount)
        excess = amount % 1
        return replace(up, origin=(0, candidate, 1 - excess)), replace(down, origin=(1, candidate, excess))

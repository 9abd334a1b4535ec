"""Branch and price for one goal: dives that look for plans, and a complete search that bounds them."""

from __future__ import annotations

import heapq
from collections.abc import Callable
from dataclasses import replace
from itertools import count

import numpy as np
from numpy.random import Generator

from solver.engine.optimize.branching import Branching
from solver.engine.optimize.branching_rules import Children
from solver.engine.optimize.instance import NOWHERE
from solver.engine.optimize.master import Solution, fractionality
from solver.engine.optimize.nodes import Node
from solver.engine.optimize.pricing import MOST_LISTED
from solver.engine.optimize.relaxation import Relaxation, whole
from solver.engine.optimize.work_counter import Steps

MOST_OPEN_BYTES = 150_000_000
# After each dead end, a dive takes back this many decisions.
BACKJUMPS = (1, 2, 4, 8)
# Dives aim in turn at these shares of the way to the bound. One that aims high turns back sooner.
AMBITIONS = (0, 0.5, 0, 0.8)
# A node is not priced if it loses less than this share of its lead over the aim.
SMALL_LOSS = 0.1
# A plunge ends when it falls behind the best open node by this share of that node's lead.
PLUNGE = 0.5
# Smaller subproblems have too little to say about where the linkups should be.
SUGGEST_FROM = 55

Split = Callable[[Node, Solution], Children | None]


class Tree:
    """A node is closed only by a proved bound. One that can be neither closed nor split keeps its bound."""

    def __init__(self, relaxation: Relaxation, random: Generator) -> None:
        self.relaxation, self.stock = relaxation, relaxation.stock
        self.branching = Branching(relaxation, random)
        self._root = relaxation.root
        self._open: list[tuple[float, int, Node]] = []
        self._order, self._dives, self._plunges = count(), count(), count()
        self._bound = np.inf
        self._unresolved = -np.inf

    @property
    def bound(self) -> float:
        certificate = self.relaxation.certificate
        bound = min(self._bound, certificate.bound) if certificate else self._bound
        return max(whole(bound), self.relaxation.target - 1)

    @property
    def is_open(self) -> bool:
        return bool(self._open) and self.bound >= self.relaxation.target

    def begin(self) -> Steps[None]:
        solved = yield from self._solve(self._root, self.relaxation.target, np.inf)
        if solved:
            self._root = solved[0]
            self._push(self._root)
        else:
            self._bound = -np.inf

    def dive(self) -> Steps[None]:
        target, ambition = self.relaxation.target, AMBITIONS[next(self._dives) % len(AMBITIONS)]
        aim = target + round(ambition * (self.bound - target))
        node, others = self._root, []
        for backjump in (*BACKJUMPS, 0):
            while children := (yield from self._visit(node, aim, self.branching.to_dive, eager=False)):
                node = children[0]
                others.append(children[1])
            others = [other for other in others if other.bound >= max(aim, self.relaxation.target)]
            if not others or not backjump:
                return
            del others[max(len(others) - backjump, 0) + 1 :]
            node = others.pop()

    def plunge(self) -> Steps[None]:
        """Take the best open node, and go down from it while that stays promising."""
        node, eager = heapq.heappop(self._open)[-1], True
        while children := (yield from self._visit(node, self.relaxation.target, self._split_or_keep, eager)):
            node, eager = children[0], False
            self._push(children[1])
            leader = -self._open[0][0]
            if node.estimate < leader - max(PLUNGE * (leader - self.relaxation.target), 1):
                self._push(node)
                break
        if next(self._plunges) % (1 + len(self._open) // 50) == 0 or not self._open:
            self._prune_open_nodes()

    def _split_or_keep(self, node: Node, solution: Solution) -> Children | None:
        children = self.branching.to_prove(node, solution)
        if not children:
            self._unresolved = max(self._unresolved, node.bound)
        return children

    def _push(self, node: Node) -> None:
        heapq.heappush(self._open, (-whole(min(node.bound, node.estimate + 1e-6)), next(self._order), node))

    def _prune_open_nodes(self) -> None:
        """Between plunges, every better plan lies under an open node or an unresolved one."""
        target = self.relaxation.target
        self.stock.counter.spend(len(self._open) / 1000)
        self._open = [entry for entry in self._open if entry[-1].bound >= target]
        listings = {
            id(node.listing): node.listing.nbytes for *_, node in self._open if node.listing is not None
        }
        if sum(listings.values()) + len(self._open) * self._root.nbytes > MOST_OPEN_BYTES:
            # A listing can be made again, so only where there is none to drop is a node given up.
            entries, root = sorted(self._open), self._root.listing
            kept, later = entries[: len(entries) // 3], entries[len(entries) // 3 :]
            if any(node.listing is not root for *_, node in later):
                kept += [(value, order, replace(node, listing=root)) for value, order, node in later]
            else:
                self._unresolved = max(self._unresolved, *(node.bound for *_, node in later))
            self._open = kept
        heapq.heapify(self._open)
        self._bound = max([self._unresolved, *(node.bound for *_, node in self._open)])

    def _visit(self, node: Node, aim: int, split: Split, eager: bool) -> Steps[Children | None]:
        """The node's children; None if it has no plan that reaches `aim`, or cannot be split."""
        aim = max(aim, self.relaxation.target)
        if node.bound < aim or node.is_contradictory:
            return None
        if self.stock.sub.ceiling(self.relaxation.goal, node.options) < aim:
            return None
        enough = np.inf
        if node.listing is not None:
            node = replace(
                node, listing=node.listing.at(np.flatnonzero(node.keeps(self.stock, node.listing)))
            )
        elif not eager:
            enough = min(whole(node.bound), node.estimate - SMALL_LOSS * (node.estimate - aim))
        solved = yield from self._solve(node, aim, enough)
        return split(*solved) if solved else None

    def _suggest(self, solution: Solution) -> None:
        sub = self.stock.sub
        if sub.instance.goals[self.relaxation.goal].per_piece and len(sub.pieces) > SUGGEST_FROM:
            linkups = np.flatnonzero(np.bincount(sub.group, sub.due) > 1)
            supply = solution.supply[linkups]
            if len(linkups) and solution.feasible and not fractionality(supply).any():
                plants = supply.argmax(axis=1)
                sub.best.suggest(
                    sub.groups[linkups], np.where(plants == supply.shape[1] - 1, NOWHERE, plants)
                )

    def _solve(self, node: Node, aim: int, enough: float) -> Steps[tuple[Node, Solution] | None]:
        """The node without the options and columns that cannot reach `aim`; None if nothing can."""
        relaxation = self.relaxation
        solution, certificate = yield from relaxation.solve(node, aim, enough)
        aim = max(aim, relaxation.target)
        bound = min(node.bound, certificate.bound) if certificate else node.bound
        self.branching.learn(node, bound)
        if bound < aim:
            return None
        self._suggest(solution)
        options, listing = node.options, node.listing
        if certificate:
            options = options & certificate.options_for(aim)
            settled = certificate.bound - solution.value < 0.5 and not fractionality(solution.supply).any()
            if listing is not None or settled:
                listing = relaxation.pricing.listing(node, certificate, aim, MOST_LISTED)
        solved = replace(
            node, options=options, listing=listing, bound=bound, estimate=solution.value, origin=None
        )
        return solved, solution

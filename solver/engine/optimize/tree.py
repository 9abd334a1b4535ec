"""Branch and price for one goal: dives that look for plans, in turn with a complete search."""

from __future__ import annotations

import heapq
from collections.abc import Callable
from dataclasses import replace
from itertools import count
from random import Random

import numpy as np

from solver.engine.optimize.branching import Branching, Halves
from solver.engine.optimize.master import Solution, doubt
from solver.engine.optimize.meter import Steps
from solver.engine.optimize.nodes import Node
from solver.engine.optimize.relaxation import Relaxation, whole

MOST_OPEN_BYTES = 200_000_000
# After each dead end, a dive takes back this many decisions.
BACKJUMPS = (1, 2, 4, 8)
# A node is not priced if it loses less than this share of its lead over the aim.
SMALL_LOSS = 0.1

Split = Callable[[Node, Solution], Halves | None]


class Tree:
    """A node is closed only by a certificate. One that can be neither closed nor split keeps its bound."""

    def __init__(self, relaxation: Relaxation, random: Random) -> None:
        self.relaxation, self.stock = relaxation, relaxation.stock
        on_reels = relaxation.goal >= self.stock.part.instance.leading_piece_goals
        self.branching = Branching(self.stock, random, on_reels, on_reels and relaxation.exact_loads)
        self._open: list[tuple[float, int, Node]] = []
        self._order = count()
        self._bound = np.inf
        self._unresolved = -np.inf

    @property
    def bound(self) -> float:
        certificate = self.relaxation.certificate
        bound = min(self._bound, certificate.bound) if certificate else self._bound
        return max(whole(bound), self.relaxation.target - 1)

    def search(self) -> Steps[None]:
        relaxation, meter = self.relaxation, self.stock.meter
        solved = yield from self._solve(relaxation.root, relaxation.target, np.inf)
        if not solved:
            self._bound = -np.inf
            return
        root, dives, lead = solved[0], 0, 0.0
        self._push(root)
        while self._open and self.bound >= relaxation.target:
            yield
            began = meter.work
            meter.spend(0.05)
            if lead <= 0:
                # Every other dive aims high, and so turns back sooner.
                ambition = (0, 0.5, 0, 0.8)[dives % 4]
                yield from self._dive(
                    root, relaxation.target + round(ambition * (self.bound - relaxation.target))
                )
                dives, lead = dives + 1, lead + (meter.work - began) * (0.5 + dives / 8)
            else:
                yield from self._plunge(heapq.heappop(self._open)[-1])
                self._take_stock()
                lead -= meter.work - began

    def _dive(self, node: Node, aim: int) -> Steps[None]:
        others: list[Node] = []
        for backjump in (*BACKJUMPS, 0):
            while halves := (yield from self._visit(node, aim, self.branching.to_dive, eager=False)):
                node = halves[0]
                others.append(halves[1])
            others = [other for other in others if other.bound >= max(aim, self.relaxation.target)]
            if not others or not backjump:
                return
            del others[max(len(others) - backjump, 0) + 1 :]
            node = others.pop()

    def _plunge(self, node: Node) -> Steps[None]:
        eager = True
        while halves := (yield from self._visit(node, self.relaxation.target, self._split_or_keep, eager)):
            node, eager = halves[0], False
            self._push(halves[1])

    def _split_or_keep(self, node: Node, solution: Solution) -> Halves | None:
        halves = self.branching.to_prove(node, solution)
        if not halves:
            self._unresolved = max(self._unresolved, node.bound)
        return halves

    def _push(self, node: Node) -> None:
        heapq.heappush(self._open, (-whole(min(node.bound, node.estimate + 1e-6)), next(self._order), node))

    def _take_stock(self) -> None:
        """Between plunges every plan that is better lies under an open node, or an unresolved one."""
        target = self.relaxation.target
        self.stock.meter.spend(len(self._open) / 2000)
        self._open = [entry for entry in self._open if entry[-1].bound >= target]
        listings = {
            id(node.listing): node.listing.nbytes for *_, node in self._open if node.listing is not None
        }
        if sum(listings.values()) + len(self._open) * self.relaxation.root.nbytes > MOST_OPEN_BYTES:
            self._open.sort()
            self._unresolved = max(self._unresolved, *(node.bound for *_, node in self._open[1::2]))
            del self._open[1::2]
        heapq.heapify(self._open)
        self._bound = max([self._unresolved, *(node.bound for *_, node in self._open)])

    def _visit(self, node: Node, aim: int, split: Split, eager: bool) -> Steps[Halves | None]:
        """The node's halves; None if it has no plan that reaches `aim`, or cannot be split."""
        aim = max(aim, self.relaxation.target)
        if node.bound < aim or not node.options.any(axis=1).all():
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

    def _solve(self, node: Node, aim: int, enough: float) -> Steps[tuple[Node, Solution] | None]:
        """The node without the options and columns that cannot reach `aim`; None if nothing can."""
        relaxation = self.relaxation
        solution, certificate = yield from relaxation.solve(node, aim, enough)
        aim = max(aim, relaxation.target)
        bound = min(node.bound, certificate.bound) if certificate else node.bound
        if bound < aim:
            return None
        options, listing = node.options, node.listing
        if certificate:
            options = options & certificate.options_for(aim)
            settled = certificate.bound - solution.value < 0.5 and not doubt(solution.supply).any()
            if listing is not None or settled:
                listing = relaxation.pricing.listing(node, certificate, aim)
        return replace(node, options=options, listing=listing, bound=bound, estimate=solution.value), solution

"""Optimises one goal, sharing the work between dives, the full tree and trees over shortlists."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from solver.engine.optimize.relaxation import Relaxation
from solver.engine.optimize.tree import Tree
from solver.engine.optimize.work_counter import Steps

FIRST_SHORTLIST = 1_500
LAST_SHORTLIST = 100_000
# A probe rules out more as the plan improves.
PROBE_BEFORE_DIVES = (2, 5, 15)


class GoalSearch:
    """Plans close to the bound can use only a shortlist of columns, which is quick to search completely.

    If it has no such plan the bound falls, and a longer list is made for a lower aim. Where even
    the bound's own list is too long, the first tree goes on alone, pricing from the tables.
    """

    def __init__(self, relaxation: Relaxation, random: Generator) -> None:
        self.relaxation, self.random = relaxation, random
        self._counter = relaxation.stock.counter
        self._tree = Tree(relaxation, random)
        self._shortlisted: Tree | None = None
        self._most_listed = FIRST_SHORTLIST
        # Plunges to make before a longer list is tried.
        self._patience = 0
        # The gap when no list was short enough. A much smaller gap is worth a new try.
        self._refused_at: float | None = None
        self._bound = np.inf

    @property
    def bound(self) -> float:
        bound = min(self._bound, self._tree.bound)
        if self._shortlisted:
            bound = min(bound, self._shortlisted.bound)
        return max(bound, self.relaxation.target - 1)

    @property
    def _gap(self) -> float:
        return self.bound - self.relaxation.target + 1

    @property
    def _open_shortlist(self) -> Tree | None:
        return self._shortlisted if self._shortlisted and self._shortlisted.is_open else None

    def steps(self) -> Steps[None]:
        yield from self._tree.begin()
        dives, owed_to_proof = 0, 0.0
        while self._tree.is_open and self.bound >= self.relaxation.target:
            if owed_to_proof > 0:
                owed_to_proof -= yield from self._timed(self._prove)
                continue
            # Each dive is less likely to pay than the last.
            dives += 1
            if dives in PROBE_BEFORE_DIVES:
                yield from self.relaxation.probe()
            tree = (dives % 2 and self._open_shortlist) or self._tree
            owed_to_proof += (yield from self._timed(tree.dive)) * dives / 2

    def _timed(self, turn: Callable[[], Steps[None]]) -> Steps[float]:
        """The work of this turn alone, though others have theirs in its pauses."""
        self._counter.spend(0.05)
        work, resumed = 0.05, self._counter.work
        for _ in turn():
            work += self._counter.work - resumed
            yield
            resumed = self._counter.work
        work += self._counter.work - resumed
        yield
        return work

    def _prove(self) -> Steps[None]:
        if tree := self._open_shortlist:
            yield from tree.plunge()
            return
        self._bound, self._shortlisted = self.bound, None
        if self._refused_at is not None and self._gap < self._refused_at / 2:
            self._most_listed, self._patience, self._refused_at = FIRST_SHORTLIST, 0, None
        if self._most_listed <= LAST_SHORTLIST and self._patience <= 0:
            narrower = self.relaxation.shortlisted(int(self._bound), self._most_listed)
            self._patience, self._refused_at = (
                (0, None) if narrower else (self._most_listed // 150, self._gap)
            )
            self._most_listed *= 4
            if narrower:
                self._shortlisted = Tree(narrower, self.random)
                yield from self._shortlisted.begin()
                return
        self._patience -= 1
        yield from self._tree.plunge()

"""Bounds `cost` while a goal above it is still unproved, for the values that those goals have reached."""

from __future__ import annotations

from math import isfinite

import numpy as np
from numpy.random import Generator

from solver.engine.optimize.incumbent import Incumbent
from solver.engine.optimize.lexicographic import LexicographicSearch
from solver.engine.optimize.subproblem import Subproblem
from solver.engine.optimize.work_counter import Steps


class EarlyBound:
    """Searches on a copy of the plan, since the proof has dropped options that this bound must cover."""

    def __init__(self, best: Incumbent, goal: int, random: Generator) -> None:
        self.best, self.goal, self.random = best, goal, random
        self._held: tuple[int, ...] | None = None
        self._steps: Steps[None] | None = None

    @property
    def is_wanted(self) -> bool:
        ended = self._steps is None and self._held == self.best.score[: self.goal]
        return self.best.proved < self.goal and not ended

    def advance(self, work: float) -> None:
        if self._held != self.best.score[: self.goal]:
            self._held, self._steps = self.best.score[: self.goal], self._search()
        if self._steps and self.best.counter.run(self._steps, work):
            self._steps = None

    def _search(self) -> Steps[None]:
        best, goal, held = self.best, self.goal, self._held
        copy, pieces = Incumbent(best.instance, best.plan, best.counter), np.arange(len(best.plan))
        search = LexicographicSearch(Subproblem.at_plants(copy, np.arange(len(best.region))), self.random)
        while search.goal < goal:
            search.hold()
        steps, going, shared = search.steps(), True, copy.score
        while going:
            going = next(steps, False) is None
            if copy.score != shared:
                best.offer(pieces, copy.plan)
            elif best.score > shared and best.score[:goal] == held:
                copy.offer(pieces, best.plan)
            shared = copy.score
            best.suggestions.extend(copy.suggestions)
            copy.suggestions.clear()
            # A change above lowers the aim that the search has been pruning by.
            if shared[:goal] != held:
                return
            if isfinite(gap := search.gap):
                best.note_early_bound(shared[:goal], shared[goal] + int(gap))
            yield

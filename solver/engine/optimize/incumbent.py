"""The best plan so far, and what has been proved about it."""

from __future__ import annotations

from collections import deque
from operator import ge
from zlib import crc32

import numpy as np

from solver.engine.optimize.instance import Instance, Score
from solver.engine.optimize.totals import Array
from solver.engine.optimize.work_counter import WorkCounter


class Incumbent:
    """The first `proved` goals are at their best, and the next cannot pass `bound`.

    `options` narrows, as goals are proved, to what an optimal plan can still do with each group.
    Plants with different `region` labels then share no group, and are proved apart.
    """

    def __init__(self, instance: Instance, plan: Array, counter: WorkCounter) -> None:
        scores = instance.scores(plan)
        if scores is None:
            raise ValueError("The plan to start from breaks an absolute rule.")
        self.instance, self.counter = instance, counter
        self.options = instance.options.copy()
        self.region = np.zeros(len(instance.plants), dtype=np.int64)
        # Each tuple changes in one assignment, so that Ctrl-C cannot leave its members at odds.
        self._best = plan, _total(scores), scores
        self.proof: tuple[int, int | None] = 0, None
        self._early: tuple[Score, int] | None = None
        self.suggestions: deque[tuple[Array, Array]] = deque(maxlen=4)
        self._suggested: set[int] = set()

    @property
    def plan(self) -> Array:
        return self._best[0]

    @property
    def score(self) -> Score:
        return self._best[1]

    @property
    def proved(self) -> int:
        return self.proof[0]

    @property
    def bounds(self) -> dict[int, int]:
        """Of each goal that has one, given the values reached on those above it."""
        proved, bound = self.proof
        bounds = dict(enumerate([*self.score[:proved], *([] if bound is None else [bound])]))
        if self._early and all(map(ge, self.score, self._early[0])):
            goal, early = len(self._early[0]), self._early[1]
            bounds[goal] = min(bounds.get(goal, early), early)
        return bounds

    def note_early_bound(self, above: Score, bound: int) -> None:
        """The goal that comes next cannot pass `bound` in a plan that has at least these values."""
        if self._early and all(map(ge, above, self._early[0])):
            bound = min(bound, self._early[1])
        self._early = above, bound

    def ceiling(self, goal: int) -> int:
        """The goal's `per_piece` part if every group had its best option."""
        gain = self.instance.gain[:, :, goal]
        return int(gain.max(axis=1, where=self.options, initial=np.iinfo(np.int64).min).sum())

    def suggest(self, linkups: Array, plants: Array) -> None:
        """Note a choice of plants with which a linear programme finds a better plan."""
        key = crc32(np.append(linkups, [*plants, self.proved]).tobytes())
        if key not in self._suggested:
            self._suggested.add(key)
            self.suggestions.append((linkups, plants))

    def offer(self, pieces: Array, reels: Array) -> None:
        """Move these pieces to these reels, if the plan is then legal and no region is worse."""
        if (self.plan[pieces] == reels).all():
            return
        plan = self.plan.copy()
        plan[pieces] = reels
        scores = self.instance.scores(plan)
        if scores is not None and self._loses_nowhere(scores):
            self._best = plan, _total(scores), scores
        self.counter.spend(0.4 + len(self.instance.reels) / 2000)

    def _loses_nowhere(self, scores: Array) -> bool:
        """One region may be proved further than another, so its loss is not made up by the other's gain."""
        change = scores - self._best[2]
        level = (0,) * change.shape[1]
        touched = np.unique(self.region[change.any(axis=1)])
        return all(_total(change[self.region == region]) >= level for region in touched)


def _total(scores: Array) -> Score:
    return tuple(scores.sum(axis=0).tolist())

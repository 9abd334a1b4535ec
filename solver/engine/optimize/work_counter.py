"""Counts work against the budget. With a work limit, the clock can end a search but not steer it."""

from __future__ import annotations

import time
from collections.abc import Callable, Generator
from typing import TypeVar

from solver.engine.search import Budget, Stop

Result = TypeVar("Result")
# A search that pauses often, so that several can share one thread.
Steps = Generator[None, None, Result]

SECONDS_BETWEEN_POLLS = 0.05


class Stopped(Exception):
    def __init__(self, stop: Stop) -> None:
        super().__init__(stop)
        self.stop = stop


class WorkCounter:
    """Counts work in steps, each weighed to take about a millisecond."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.work = 0.0
        self._began = time.monotonic()
        self._next_poll = 0.0
        self.on_poll: Callable[[], None] = lambda: None

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    @property
    def used(self) -> float:
        """The share of the budget that has gone: of the work, if that is limited, so that a run repeats."""
        if self.budget.work is not None:
            return self.work / max(self.budget.work, 1)
        return self.seconds / max(self.budget.seconds, 1e-9)

    def spend(self, work: float) -> None:
        """Count work, and raise `Stopped` if the search must end."""
        self.work += work
        seconds = self.seconds
        if seconds >= self._next_poll:
            # The caller may have to ask a database.
            self._next_poll = seconds + SECONDS_BETWEEN_POLLS
            if self.budget.cancelled():
                raise Stopped(Stop.CANCELLED)
            self.on_poll()
        if self.budget.work is not None and self.work >= self.budget.work:
            raise Stopped(Stop.WORK_LIMIT)
        if seconds >= self.budget.seconds:
            raise Stopped(Stop.TIME_LIMIT)

    def off_the_clock(self, prepare: Callable[[], None]) -> None:
        began = time.monotonic()
        prepare()
        self._began += time.monotonic() - began

    def run(self, steps: Steps[None], work: float) -> bool:
        """Give a search its turn. True if it has finished."""
        until = self.work + work
        return all(self.work < until for _ in steps)

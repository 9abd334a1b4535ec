"""The optimiser's budget, progress reports and result."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from solver.engine.problem import Choice


class Stop(StrEnum):
    PROVED = "proved"
    TIME_LIMIT = "time_limit"
    WORK_LIMIT = "work_limit"
    CANCELLED = "cancelled"
    SOLVER_ERROR = "solver_error"


@dataclass(frozen=True)
class Progress:
    goal: str
    goals_proved: int
    goals_total: int
    value: int
    bound: int | None
    seconds: float


@dataclass(frozen=True)
class Budget:
    """`work` counts steps, not time: a search that ends on it repeats exactly for the same seed."""

    seconds: float = 10.0
    work: int | None = None
    seed: int = 0
    cancelled: Callable[[], bool] = lambda: False
    on_progress: Callable[[Progress], None] = lambda _: None


@dataclass(frozen=True)
class SearchResult:
    """`bounds[goal]` is the best value possible given the values reached on the goals above it."""

    choice: Choice
    stop: Stop
    bounds: Mapping[str, int] = field(default_factory=dict)
    detail: str = ""

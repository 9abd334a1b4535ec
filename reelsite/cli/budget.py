"""The optimiser's budget, from a command's --seconds, --work and --seed."""

import math

from reelsite.cli import BadInput
from solver.engine import Budget


def budget_from(seconds: float | None, work: int | None, seed: int, usual_seconds: float) -> Budget:
    """--work alone lifts the time limit, or the run would not repeat."""
    if seconds is None:
        seconds = usual_seconds if work is None else math.inf
    if math.isnan(seconds):
        raise BadInput("--seconds must be a number.")
    return Budget(seconds, work, seed)

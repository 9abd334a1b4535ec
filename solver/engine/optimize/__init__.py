"""The `optimize` method: improves a plan goal by goal, and proves what it can. See docs/optimiser.md."""

from solver.engine.optimize.driver import optimize

__all__ = ["optimize"]

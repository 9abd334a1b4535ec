"""Promises: finds cable for one more order at once, without taking what the waiting due orders need."""

from solver.engine.promises.claims import load_search
from solver.engine.promises.search import Forcing, PromiseSearch

__all__ = ["Forcing", "PromiseSearch", "load_search"]

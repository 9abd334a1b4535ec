"""Converts a stored reel for the engine. Snapshots and remedies compare the results, so both use this."""

from inventory.models import Reel
from solver.engine import problem as engine


def engine_reel(reel: Reel, length: int) -> engine.Reel:
    return engine.Reel(reel.number, reel.plant.name, length)

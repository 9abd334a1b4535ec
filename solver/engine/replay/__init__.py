"""Replay: solves many weeks in memory, each week's remnants becoming the next week's stock."""

from solver.engine.replay.scenario import Scenario, Week
from solver.engine.replay.simulate import CONTENDERS, Figures, replay, total
from solver.engine.replay.year import synthetic_year

__all__ = ["CONTENDERS", "Figures", "Scenario", "Week", "replay", "synthetic_year", "total"]

"""Remedies: the smallest change of stock or plan that would fill each unfilled subitem or linkup."""

from solver.engine.best_fit import unfilled_groups
from solver.engine.remedies.advise import find_remedies
from solver.engine.remedies.drums import Drum, drums_to_make
from solver.engine.remedies.reels_to_make import MakeList, ReelToMake, make_list
from solver.engine.remedies.remedy import Remedy, RemedyKind, Shortfall, apply_remedy

__all__ = [
    "Drum",
    "MakeList",
    "ReelToMake",
    "Remedy",
    "RemedyKind",
    "Shortfall",
    "apply_remedy",
    "drums_to_make",
    "find_remedies",
    "make_list",
    "unfilled_groups",
]

"""What would fix it: the smallest remedies for each due subitem or linkup that a plan leaves unfilled."""

from solver.engine.remedies.advise import find_remedies
from solver.engine.remedies.reels_to_make import MakeList, ReelToMake, make_list
from solver.engine.remedies.remedy import Remedy, RemedyKind, Shortfall, apply_remedy
from solver.engine.remedies.trial_plan import unfilled_groups

__all__ = [
    "MakeList",
    "ReelToMake",
    "Remedy",
    "RemedyKind",
    "Shortfall",
    "apply_remedy",
    "find_remedies",
    "make_list",
    "unfilled_groups",
]

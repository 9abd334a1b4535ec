"""What would fix it: the smallest remedies for each due subitem or linkup that a plan leaves unfilled."""

from solver.engine.remedies.advise import find_remedies
from solver.engine.remedies.making import MakeList, ReelToMake, make_list
from solver.engine.remedies.remedy import Kind, Remedy, Shortfall, apply_remedy
from solver.engine.remedies.stock import unfilled_groups

__all__ = [
    "Kind",
    "MakeList",
    "ReelToMake",
    "Remedy",
    "Shortfall",
    "apply_remedy",
    "find_remedies",
    "make_list",
    "unfilled_groups",
]

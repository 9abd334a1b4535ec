"""Describes goals, their values and changes in them in words for staff."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from solver.engine.goals import GOALS
from solver.engine.problem import Problem, show_length

MEANINGS = {
    "forced": "Emergencies that get a reel.",
    "service": "A point for each due subitem filled, and one more for each week that it is late.",
    "shutdown": "Weeks that filled subitems wait while their plant is closed.",
    "footage": "The ordered length of the due subitems filled.",
    "freight": "The rate times the ordered length, over the due subitems filled.",
    "one_to_one": "Reels that ship whole as one subitem, with no cut.",
    "combinations": "Subitems that share a reel and use it up together.",
    "short_reels": "Reels left in stock that are too short for most orders.",
    "waste": "Cable that leaves stock unordered: cut loss, over-shipment and scrap.",
    "near_scrap": "Reels left so little above the scrap limit that they will hardly sell.",
    "reels_opened": "Reels that have to be fetched.",
    "largest_reels": "The length of the reels fetched: other things being equal, use the large ones.",
    "cost": "Freight, lost cable, cuts and handling, with an allowance for each reel left in stock.",
    "oldest_first": "Each length shipped times its reel's age in weeks: the older the cable used, the more.",
}
# For the goals that count things: one of them, and several.
_COUNTED = {
    "forced": ("forced subitem filled", "forced subitems filled"),
    "service": ("service point", "service points"),
    "shutdown": ("week lost to a shutdown", "weeks lost to shutdowns"),
    "one_to_one": ("whole-reel match", "whole-reel matches"),
    "combinations": ("piece in a combination", "pieces in combinations"),
    "short_reels": ("short reel in stock", "short reels in stock"),
    "near_scrap": ("reel close to scrap", "reels close to scrap"),
    "reels_opened": ("reel handled", "reels handled"),
}
_MEASURED = {"footage": "filled", "waste": "waste", "largest_reels": "on the reels used"}


@dataclass(frozen=True)
class Effect:
    goal: str
    text: str
    better: bool


def effects(problem: Problem, changes: Mapping[str, int], rate_scale: int = 1) -> list[Effect]:
    """A move's changes in words. They keep their order, so the first one decides."""
    return [
        Effect(goal, describe_change(problem.unit, goal, delta, rate_scale), GOALS[goal].sense * delta > 0)
        for goal, delta in changes.items()
        if delta
    ]


def describe_change(unit: str, goal: str, delta: int, rate_scale: int = 1) -> str:
    """For example "12 ft more waste" or "1 fewer whole-reel match"."""
    size = show_value(unit, goal, abs(delta), rate_scale)
    if goal in _COUNTED:
        return f"{size} {'more' if delta > 0 else 'fewer'} {_COUNTED[goal][abs(delta) != 1]}"
    if goal == "oldest_first":
        return f"{'older' if delta > 0 else 'newer'} cable used, by {size}"
    return f"{size} {'more' if delta > 0 else 'less'} {_MEASURED.get(goal, GOALS[goal].label.lower())}"


def show_value(unit: str, goal: str, value: int, rate_scale: int = 1) -> str:
    """A length with its unit, or money as the site writes it: the problem's rates and costs are scaled up."""
    if goal in _MEASURED:
        return show_length(value, unit)
    if goal == "oldest_first":
        return f"{show_length(value, unit)}-weeks"
    if goal in ("freight", "cost") and rate_scale > 1:
        return f"{value / rate_scale:,.2f}"
    return f"{value:,}"

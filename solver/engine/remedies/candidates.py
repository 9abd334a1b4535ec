"""Builds the smallest remedy of each kind. Plants are tried best first, and the first wins a tie."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from itertools import count

from solver.engine.best_fit import best_plants
from solver.engine.problem import Problem, Reel
from solver.engine.reel_space import find_places
from solver.engine.remedies.displace import Displacer
from solver.engine.remedies.extra_reels import fewest_reels, most_from_stock
from solver.engine.remedies.remedy import Remedy, RemedyKind
from solver.engine.remedies.trial_plan import Group, TrialPlan, worth


def from_stock(trial: TrialPlan, group: Group, displacers: Sequence[Displacer]) -> Remedy | None:
    """In free room if there is any; else by moving others, or at the least cost to them."""
    plants = best_plants(trial.problem, group)
    for plant in plants:
        spaces = trial.spaces_at(plant, group)
        places = find_places(group, spaces) or most_from_stock(group, spaces)
        if len(places) == len(group):
            return Remedy(RemedyKind.ASSIGN, plant, places)
    found = [remedy for plant in plants for d in displacers if (remedy := d.make_room(trial, group, plant))]
    return min(
        found, key=lambda remedy: worth([trial.problem.pieces[s] for s in remedy.displaced]), default=None
    )


def with_other_reels(
    trial: TrialPlan, group: Group, kind: RemedyKind, on_offer: Callable[[str], Sequence[Reel]]
) -> Remedy | None:
    """With the fewest, then the shortest, of the reels that are on offer to a plant."""
    found = []
    for plant in best_plants(trial.problem, group):
        if fewest := fewest_reels(group, trial.spaces_at(plant, group), on_offer(plant)):
            reels, places = fewest
            found.append(Remedy(kind, plant, places, tuple(reels)))
    return min(
        found, key=lambda remedy: (len(remedy.reels), sum(reel.length for reel in remedy.reels)), default=None
    )


def with_expected_reels(trial: TrialPlan, group: Group, expected: Mapping[Reel, date]) -> Remedy | None:
    """With reels that are on their way, by the earliest day on which enough will have come."""

    def by(day: date) -> Remedy | None:
        come = [reel for reel, arrives in expected.items() if arrives <= day]
        return with_other_reels(trial, group, RemedyKind.WAIT, lambda at: [r for r in come if r.plant == at])

    days = sorted(set(expected.values()))
    first = bisect_left(days, True, key=lambda day: by(day) is not None)
    remedy = by(days[first]) if first < len(days) else None
    if remedy is None or not remedy.reels:
        return None
    return replace(remedy, arrives=max(expected[reel] for reel in remedy.reels))


def on_their_way(problem: Problem, expected: Mapping[Reel, date] | None) -> dict[Reel, date]:
    """Less any that the problem has in stock already, or that go to a plant that it does not know."""
    return {
        reel: day
        for reel, day in (expected or {}).items()
        if reel.id not in problem.reel_by_id and reel.plant in problem.plant_by_id
    }


def with_new_reels(trial: TrialPlan, group: Group, names: Iterator[str]) -> Remedy:
    """The least cable to make: a reel for each piece that stock cannot hold, so that no cut is lost."""
    plants = best_plants(trial.problem, group)
    in_stock = {plant: most_from_stock(group, trial.spaces_at(plant, group)) for plant in plants}
    plant = max(plants, key=lambda name: sum(piece.length for piece in group if piece.id in in_stock[name]))
    reels = {
        piece.id: Reel(next(names), plant, piece.length, tags=piece.needs)
        for piece in group
        if piece.id not in in_stock[plant]
    }
    moves = in_stock[plant] | {subitem: reel.id for subitem, reel in reels.items()}
    return Remedy(RemedyKind.MAKE, plant, moves, tuple(reels.values()))


def new_reel_names(taken: Collection[str]) -> Iterator[str]:
    return (name for number in count(1) if (name := f"new-{number}") not in taken)

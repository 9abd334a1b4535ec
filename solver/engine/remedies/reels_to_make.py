"""The make list: the reels to make so that every due subitem can be filled."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from solver.engine.best_fit import unfilled_groups
from solver.engine.checker import check
from solver.engine.edits import Draft
from solver.engine.plan import IllegalPlan
from solver.engine.problem import Choice, Problem, Reel
from solver.engine.remedies import candidates
from solver.engine.remedies.displace import Displacer
from solver.engine.remedies.remedy import RemedyKind
from solver.engine.remedies.trial_plan import Group, TrialPlan

# Every stored plan and every edit waits for its list, so only the most urgent try moving others.
MOST_REARRANGEMENTS = 200


@dataclass(frozen=True)
class ReelToMake:
    """`length` is the least that will do: the subitem takes the whole reel, so nothing is cut."""

    plant: str
    length: int
    subitem: str
    linkup: str | None
    lateness: int
    forced: bool
    needs: Sequence[str] = field(default=(), kw_only=True)


@dataclass(frozen=True)
class MakeList:
    """`in_stock` subitems need no new reel, and no reel can help the `blocked`: no plant may supply them.

    `expected` maps the subitems that a reel on its way would fill to that reel.
    """

    reels: list[ReelToMake] = field(default_factory=list)
    in_stock: list[str] = field(default_factory=list)
    blocked: list[str] = field(default_factory=list)
    expected: dict[str, str] = field(default_factory=dict)


def make_list(problem: Problem, choice: Choice, expected: Mapping[Reel, date] | None = None) -> MakeList:
    """Most urgent first. Spare cable is counted once, and no due subitem loses its place."""
    if not (groups := unfilled_groups(problem, choice)):
        return MakeList()
    coming = candidates.on_their_way(problem, expected)
    if coming:
        problem = replace(problem, reels=(*problem.reels, *coming))
    trial = TrialPlan.of(Draft(problem, choice))
    # An expected reel is out of sight until a group that stock cannot fill asks for it.
    hidden = {reel: trial.spaces[reel.plant].pop(reel.id) for reel in coming}
    displacers, names = [Displacer(trial, optimistic=True)], candidates.new_reel_names(problem.reel_by_id)
    in_stock, blocked, lacking = [], [], []
    # Spare cable goes first to those that it fills outright.
    for number, group in enumerate(groups):
        if number * len(problem.plants) > MOST_REARRANGEMENTS:
            displacers = []
        if not problem.plants_for(group):
            blocked += [piece.id for piece in group]
        elif (remedy := candidates.from_stock(trial, group, displacers)) and remedy.kind is RemedyKind.ASSIGN:
            trial.move(remedy.moves)
            in_stock += [piece.id for piece in group]
        else:
            lacking.append(group)
    lacking = [group for group in lacking if not (coming and _await(trial, group, coming))]
    for reel, space in hidden.items():
        trial.spaces[reel.plant].setdefault(reel.id, space)
    made: dict[str, Reel] = {}
    for group in lacking:
        remedy = candidates.with_new_reels(trial, group, names)
        new = {reel.id: reel for reel in remedy.reels}
        made |= {subitem: new[reel] for subitem, reel in remedy.moves.items() if reel in new}
        trial.move({subitem: reel for subitem, reel in remedy.moves.items() if reel not in new})
    _verify(problem, trial.places, made)
    on_the_way = {reel.id for reel in coming}
    awaited = {subitem: reel for subitem, reel in trial.places.items() if reel in on_the_way}
    lines = [_line(problem, subitem, reel) for subitem, reel in made.items()]
    return MakeList(lines, in_stock, blocked, awaited)


def _await(trial: TrialPlan, group: Group, coming: Mapping[Reel, date]) -> bool:
    """Put a group on what is left of the expected reels in use, or else on the earliest others."""
    unused = {reel: day for reel, day in coming.items() if reel.id not in trial.loads}
    remedy = candidates.from_stock(trial, group, ()) or candidates.with_expected_reels(trial, group, unused)
    if remedy:
        trial.move(remedy.moves)
    return remedy is not None


def _verify(problem: Problem, places: Choice, made: Mapping[str, Reel]) -> None:
    choice = {**places, **{subitem: reel.id for subitem, reel in made.items()}}
    if faults := check(replace(problem, reels=(*problem.reels, *made.values())), choice):
        raise IllegalPlan(faults)


def _line(problem: Problem, subitem: str, reel: Reel) -> ReelToMake:
    piece = problem.pieces[subitem]
    needs = tuple(sorted(piece.needs))
    return ReelToMake(
        reel.plant, reel.length, subitem, piece.linkup, piece.lateness, piece.forced, needs=needs
    )

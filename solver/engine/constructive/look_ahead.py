"""The look-ahead: whom to keep room for, which matches to aim at, and which pairings to offer."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from solver.engine.best_fit import best_fit, best_plants, most_urgent_first
from solver.engine.constructive.kept import KeptRoom
from solver.engine.constructive.matches import keep_matches
from solver.engine.constructive.model import Offer, shortest_first
from solver.engine.constructive.programme import Array
from solver.engine.goals import GOALS
from solver.engine.packing import fit_tightest, rooms_by_plant
from solver.engine.pins import place_pins
from solver.engine.problem import Choice, Piece, Problem
from solver.engine.rooms import Room

Group = tuple[Piece, ...]

# These two bound the model's size. Neither touches a week of the usual size.
_MOST_PAIRINGS = 750_000
_MOST_ALIKE = 16


def offers_at_start(problem: Problem) -> Offer:
    """The offer for all due subitems, with room kept for the best set that a few rules find."""
    pins = place_pins(problem)
    settled = {subitem: reel for subitem, reel in pins.items() if problem.pieces[subitem].pinned_reel}
    kept = _admit(KeptRoom(problem, settled, clerks := best_fit(problem)), _waiting(problem, clerks))
    if _waiting(problem, {**settled, **kept.homes}):
        waiting = _waiting(problem, pins)
        orders = (waiting, sorted(waiting, key=_most_service_a_foot_first))
        kept = max([kept, *(_admit(KeptRoom(problem, settled, pins), order) for order in orders)], key=_worth)
    return _offer(kept, settled)


def offers_after(problem: Problem, settled: Choice) -> Offer | None:
    """A further offer, if what is left of the stock holds any subitem or linkup that is left."""
    kept = _admit(KeptRoom(problem, settled, {}), _waiting(problem, settled))
    return _offer(kept, settled) if kept.homes else None


def _waiting(problem: Problem, placed: Choice) -> list[Group]:
    groups = (group for group in problem.groups if group[0].due and group[0].id not in placed)
    return sorted(groups, key=most_urgent_first)


def _most_service_a_foot_first(group: Group) -> tuple[float, float]:
    length = sum(piece.length + piece.cut for piece in group)
    return -sum(piece.forced for piece in group) / length, -len(group) * (group[0].lateness + 1) / length


def _admit(kept: KeptRoom, groups: Sequence[Group]) -> KeptRoom:
    for group in groups:
        kept.admit(group)
    return kept


def _worth(kept: KeptRoom) -> list[int]:
    """The goals that depend only on who is filled and from which plant, in their default order."""
    pieces = [kept.problem.pieces[subitem] for subitem in kept.homes]
    return [
        goal.sense * sum(goal.per_piece(kept.problem, kept.plant_of(piece), piece) for piece in pieces)
        for goal in GOALS.values()
        if goal.per_piece
    ]


def _offer(kept: KeptRoom, settled: Choice) -> Offer:
    problem, in_use = kept.problem, set(settled.values())
    combinations = keep_matches(kept, [reel for reel in problem.reels if reel.id not in in_use])
    return Offer(settled, dict(_pairings(kept, settled)), list(combinations.items()), kept.homes)


def _pairings(kept: KeptRoom, settled: Choice) -> Iterator[tuple[str, Array]]:
    """Each waiting piece's reels, as places in `shortest_first`."""
    problem, reels = kept.problem, shortest_first(kept.problem)
    place_of = {reel.id: place for place, reel in enumerate(reels)}
    rooms = rooms_by_plant(problem, settled)
    free = np.zeros(len(reels), np.int64)
    at_plant = {plant: np.zeros(len(reels), bool) for plant in rooms}
    for plant, plant_rooms in rooms.items():
        places = [place_of[room.reel] for room in plant_rooms]
        free[places], at_plant[plant][places] = [room.free for room in plant_rooms], True
    offered = {}
    for group in (group for group in problem.groups if group[0].due):
        waiting = [piece for piece in group if piece.id not in settled]
        if waiting and (plants := _plants_offered(kept, waiting, rooms)):
            allowed = np.any([at_plant[plant] for plant in plants], axis=0)
            offered.update({piece: np.flatnonzero(allowed & (free >= piece.length)) for piece in waiting})
    for piece, share in _shared_out(offered):
        home = [place_of[kept.homes[piece.id]]] if piece.id in kept.homes else []
        yield piece.id, np.union1d(share, np.array(home, np.int64))


def _plants_offered(kept: KeptRoom, group: Sequence[Piece], rooms: dict[str, list[Room]]) -> list[str]:
    """A linkup that spilled into a second plant would be barred from both, so it is offered one."""
    if not group[0].linkup:
        return kept.problem.plants_for(group)
    if group[0].id in kept.homes:
        return [kept.plant_of(group[0])]
    return [plant for plant in best_plants(kept.problem, group) if fit_tightest(rooms[plant].copy(), group)][
        :1
    ]


def _shared_out(offered: dict[Piece, Array]) -> Iterator[tuple[Piece, Array]]:
    """Where there are very many pairings, or many alike pieces, each piece is offered every n-th reel."""
    thinning = 1 + sum(map(len, offered.values())) // _MOST_PAIRINGS
    alike = Counter((piece.length, piece.lateness) for piece in offered)
    for turn, piece in enumerate(sorted(offered, key=lambda piece: (piece.length, piece.lateness, piece.id))):
        step = max(thinning, -(-alike[piece.length, piece.lateness] // _MOST_ALIKE))
        yield piece, offered[piece][turn % step :: step]

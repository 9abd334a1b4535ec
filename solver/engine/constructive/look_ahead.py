"""The look-ahead: whom to keep room for, which matches to aim at, and which pairings to offer."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from solver.engine.constructive.matches import keep_matches
from solver.engine.constructive.model import Offer, shortest_first
from solver.engine.constructive.programme import Array
from solver.engine.constructive.provisional_plan import KeptRoom, Stock
from solver.engine.constructive.selection import secure_at_start, secure_rest
from solver.engine.problem import Choice, Piece, Problem

# These two bound the model's size. Neither touches a week of the usual size.
_MOST_PAIRINGS = 750_000
_MOST_ALIKE = 16


def first_offer(problem: Problem) -> Offer:
    return _offer(secure_at_start(problem))


def further_offer(problem: Problem, settled: Choice) -> Offer | None:
    """None unless what is left of the stock holds a subitem or linkup that is left."""
    kept = secure_rest(Stock(problem, settled), {})
    return _offer(kept) if kept.homes else None


def _offer(kept: KeptRoom) -> Offer:
    in_use = set(kept.stock.settled.values())
    combinations = keep_matches(kept, [reel for reel in kept.problem.reels if reel.id not in in_use])
    return Offer(kept.stock.settled, dict(_pairings(kept)), list(combinations.items()), kept.homes)


def _pairings(kept: KeptRoom) -> Iterator[tuple[str, Array]]:
    """Each waiting piece's reels, as places in `shortest_first`."""
    problem, reels = kept.problem, shortest_first(kept.problem)
    place_of = {reel.id: place for place, reel in enumerate(reels)}
    free = np.array([kept.stock.room[reel.id].free for reel in reels])
    at_plant = {plant: np.array([reel.plant == plant for reel in reels]) for plant in problem.plant_by_id}
    offered = {}
    for group in (group for group in problem.groups if group[0].due):
        waiting = [piece for piece in group if piece.id not in kept.stock.settled]
        if waiting and (plants := _plants_offered(kept, waiting)):
            allowed = np.any([at_plant[plant] for plant in plants], axis=0)
            offered.update({piece: np.flatnonzero(allowed & (free >= piece.length)) for piece in waiting})
    for piece, share in _shared_out(offered):
        home = [place_of[kept.homes[piece.id]]] if piece.id in kept.homes else []
        yield piece.id, np.union1d(share, np.array(home, np.int64))


def _plants_offered(kept: KeptRoom, group: Sequence[Piece]) -> list[str]:
    """A linkup that spilled into a second plant would be barred from both, so it is offered one."""
    if not group[0].linkup:
        return kept.stock.plants_for(group)
    return [kept.plant_of(group[0])] if group[0].id in kept.homes else kept.stock.plants_for(group)[:1]


def _shared_out(offered: dict[Piece, Array]) -> Iterator[tuple[Piece, Array]]:
    """Where there are very many pairings, or many alike pieces, each piece is offered every n-th reel."""
    thinning = 1 + sum(map(len, offered.values())) // _MOST_PAIRINGS
    alike = Counter((piece.length, piece.lateness) for piece in offered)
    for turn, piece in enumerate(sorted(offered, key=lambda piece: (piece.length, piece.lateness, piece.id))):
        step = max(thinning, -(-alike[piece.length, piece.lateness] // _MOST_ALIKE))
        yield piece, offered[piece][turn % step :: step]

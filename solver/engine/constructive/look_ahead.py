"""The look-ahead: makes a provisional plan, and from it the pairings that the model may use."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from solver.engine.constructive.matches import find_matches
from solver.engine.constructive.model import ModelOffer, shortest_first
from solver.engine.constructive.programme import Array
from solver.engine.constructive.provisional_plan import ProvisionalPlan, RemainingStock
from solver.engine.constructive.selection import select_at_start, select_rest
from solver.engine.eligibility import admission_table
from solver.engine.problem import Choice, Piece, Problem

# These two bound the model's size. Neither touches a week of the usual size.
_MOST_PAIRINGS = 750_000
_MOST_ALIKE = 16


def first_offer(problem: Problem) -> ModelOffer:
    return _offer(select_at_start(problem))


def further_offer(problem: Problem, settled: Choice) -> ModelOffer | None:
    """None unless what is left of the stock holds a subitem or linkup that is left."""
    plan = select_rest(RemainingStock(problem, settled), {})
    return _offer(plan) if plan.homes else None


def _offer(plan: ProvisionalPlan) -> ModelOffer:
    in_use = set(plan.stock.settled.values())
    combinations = find_matches(plan, [reel for reel in plan.problem.reels if reel.id not in in_use])
    return ModelOffer(plan.stock.settled, dict(_pairings(plan)), list(combinations.items()), plan.homes)


def _pairings(plan: ProvisionalPlan) -> Iterator[tuple[str, Array]]:
    """Each waiting piece's reels, as places in `shortest_first`."""
    problem, reels = plan.problem, shortest_first(plan.problem)
    place_of = {reel.id: place for place, reel in enumerate(reels)}
    free = np.array([plan.stock.space[reel.id].free for reel in reels])
    at_plant = {plant: np.array([reel.plant == plant for reel in reels]) for plant in problem.plant_by_id}
    admitting = dict(
        zip(problem.pieces, admission_table(reels, list(problem.pieces.values())).T, strict=True)
    )
    offered = {}
    for group in (group for group in problem.groups if group[0].due):
        waiting = [piece for piece in group if piece.id not in plan.stock.settled]
        if waiting and (plants := _plants_offered(plan, waiting)):
            allowed = np.any([at_plant[plant] for plant in plants], axis=0)
            for piece in waiting:
                offered[piece] = np.flatnonzero(allowed & admitting[piece.id] & (free >= piece.length))
    for piece, share in _shared_out(offered):
        home = [place_of[plan.homes[piece.id]]] if piece.id in plan.homes else []
        yield piece.id, np.union1d(share, np.array(home, np.int64))


def _plants_offered(plan: ProvisionalPlan, group: Sequence[Piece]) -> list[str]:
    """A linkup that spilled into a second plant would be barred from both, so it is offered one."""
    if not group[0].linkup:
        return plan.stock.plants_for(group)
    return [plan.plant_of(group[0])] if group[0].id in plan.homes else plan.stock.plants_for(group)[:1]


def _shared_out(offered: dict[Piece, Array]) -> Iterator[tuple[Piece, Array]]:
    """Where there are very many pairings, or many alike pieces, each piece is offered every n-th reel."""
    thinning = 1 + sum(map(len, offered.values())) // _MOST_PAIRINGS
    alike = Counter((piece.length, piece.lateness) for piece in offered)
    for turn, piece in enumerate(sorted(offered, key=lambda piece: (piece.length, piece.lateness, piece.id))):
        step = max(thinning, -(-alike[piece.length, piece.lateness] // _MOST_ALIKE))
        yield piece, offered[piece][turn % step :: step]

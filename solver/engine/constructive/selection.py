"""Selects the due subitems to fill, by trying a few priority orders and keeping the best."""

from __future__ import annotations

from collections.abc import Sequence

from solver.engine.best_fit import best_fit, most_urgent_first
from solver.engine.constructive.provisional_plan import ProvisionalPlan, RemainingStock
from solver.engine.goals import DEFAULT_POLICY, GOALS
from solver.engine.pins import place_pins
from solver.engine.problem import Choice, Piece, Problem

Group = tuple[Piece, ...]

# How many of the linkups and subitems that were left out get a second try, at the head of the queue.
_PROMOTIONS = 3


def select_at_start(problem: Problem) -> ProvisionalPlan:
    """Never worse on `forced`, then `service`, than best fit, which is one of the candidates."""
    pins = place_pins(problem)
    stock = RemainingStock(
        problem, {name: reel for name, reel in pins.items() if problem.pieces[name].pinned_reel}
    )
    plan = select_rest(stock, best_fit(problem))
    if not _waiting(stock, plan.homes):
        return plan
    return max(plan, _by_other_orders(stock, pins), key=_piece_goals)


def select_rest(stock: RemainingStock, homes: Choice) -> ProvisionalPlan:
    return _admitted(stock, homes, _waiting(stock, homes))


def _by_other_orders(stock: RemainingStock, pins: Choice) -> ProvisionalPlan:
    urgent = _waiting(stock, pins)
    orders = (urgent, sorted(urgent, key=_most_service_a_foot_first))
    order, best = max(
        ((order, _admitted(stock, pins, order)) for order in orders), key=lambda o: _piece_goals(o[1])
    )
    left_out = sorted(_waiting(stock, best.homes), key=_most_service_first)
    for group in left_out[:_PROMOTIONS]:
        promoted = [other for other in order if other is not group]
        promoted.insert(0 if _forced(group) else sum(map(bool, map(_forced, promoted))), group)
        if _piece_goals(tried := _admitted(stock, pins, promoted)) > _piece_goals(best):
            order, best = promoted, tried
    return best


def _waiting(stock: RemainingStock, homes: Choice) -> list[Group]:
    """The due groups without a reel, less those that no plant could hold."""
    due = (group for group in stock.problem.groups if group[0].due)
    unplaced = (group for group in due if group[0].id not in homes and group[0].id not in stock.settled)
    return sorted(filter(stock.plants_for, unplaced), key=most_urgent_first)


def _admitted(stock: RemainingStock, homes: Choice, groups: Sequence[Group]) -> ProvisionalPlan:
    plan = ProvisionalPlan(stock, homes)
    for group in groups:
        plan.admit(group)
    return plan


def _forced(group: Group) -> int:
    return sum(piece.forced for piece in group)


def _most_service_first(group: Group) -> tuple[int, int]:
    return -_forced(group), -len(group) * (group[0].lateness + 1)


def _most_service_a_foot_first(group: Group) -> list[float]:
    length = sum(piece.length + piece.cut for piece in group)
    return [worth / length for worth in _most_service_first(group)]


def _piece_goals(plan: ProvisionalPlan) -> list[int]:
    """The goals that depend only on who is filled and from which plant, in their default order."""
    problem = plan.problem
    placed = [(problem.reel_by_id[reel].plant, problem.pieces[name]) for name, reel in plan.homes.items()]
    return [
        goal.sense * sum(goal.per_piece(problem, plant, piece) for plant, piece in placed)
        for goal in (GOALS[name] for name in DEFAULT_POLICY)
        if goal.per_piece
    ]

"""Best fit, the baseline method: each piece goes on the tightest reel, as a clerk would do by hand."""

from __future__ import annotations

from collections.abc import Sequence

from solver.engine.packing import fit_tightest, spaces_by_plant
from solver.engine.pins import place_pins
from solver.engine.problem import Choice, Piece, Problem


def best_fit(problem: Problem) -> Choice:
    """Most urgent linkup first, at the best plant that holds it, longest piece first on the tightest reel."""
    choice = place_pins(problem)
    spaces = spaces_by_plant(problem, choice)
    for group in unfilled_groups(problem, choice):
        for plant in best_plants(problem, group):
            if placed := fit_tightest(spaces[plant], group):
                choice.update(placed)
                break
    return choice


def unfilled_groups(problem: Problem, choice: Choice) -> list[Sequence[Piece]]:
    """The due linkups and lone subitems that have no reel, most urgent first."""
    waiting = [group for group in problem.groups if group[0].due and group[0].id not in choice]
    return sorted(waiting, key=most_urgent_first)


def most_urgent_first(group: Sequence[Piece]) -> tuple[int, ...]:
    """A sort key for linkups and lone pieces."""
    return -sum(p.forced for p in group), -group[0].lateness, -sum(p.length for p in group)


def best_plants(problem: Problem, group: Sequence[Piece]) -> list[str]:
    """The plants that may supply a group: least delayed by shutdowns first, then cheapest."""
    return sorted(problem.plants_for(group), key=lambda plant: plant_cost(problem, plant, group))


def plant_cost(problem: Problem, plant: str, group: Sequence[Piece]) -> tuple[int, int]:
    return (
        sum(problem.closed_weeks(plant, piece) for piece in group),
        sum(problem.freight(plant, piece) for piece in group),
    )

"""Finds sets of futures that would empty a short remnant, once the due subitems are settled."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice

from solver.engine.best_fit import best_plants
from solver.engine.constructive.model import ModelOffer
from solver.engine.eligibility import Terms
from solver.engine.load import load_of
from solver.engine.problem import Choice, Piece, Problem, Reel, longest_first

# For one reel: the sets of futures that are offered, and those that are looked at to find them.
_SETS = 20
_STEPS = 400


def offer_futures(problem: Problem, settled: Choice, turn: int) -> ModelOffer | None:
    """The futures that may go early. On each turn a linkup is offered the next of its plants."""
    short = problem.rules.short_remnant
    waiting: dict[str, list[Piece]] = defaultdict(list)
    for group in problem.groups:
        if not group[0].due and group[0].id not in settled and group[0].length < short:
            plants = best_plants(problem, group)
            for plant in plants[turn : turn + 1] if group[0].linkup else plants * (turn == 0):
                waiting[plant] += group
    if not waiting:
        return None
    at_plant = {plant: longest_first(pieces) for plant, pieces in waiting.items()}
    generated = []
    for name, load in sorted(problem.loads(settled).items()):
        reel = problem.reel_by_id[name]
        if reel.plant in at_plant and load_of(problem.rules, reel.length, load).leaves_short_remnant:
            sets = _emptying_sets(problem, reel, load, at_plant[reel.plant])
            generated += [(name, futures) for futures in islice(sets, _SETS)]
    return ModelOffer(settled, generated=generated)


def _emptying_sets(
    problem: Problem, reel: Reel, due: Sequence[Piece], futures: Sequence[Piece]
) -> Iterator[tuple[Piece, ...]]:
    """Fewest futures first, and within those the longest."""
    remnant = load_of(problem.rules, reel.length, due).remnant
    futures = [piece for piece in filter(Terms.of(reel).admits, futures) if piece.length <= remnant]
    partial: list[tuple[tuple[Piece, ...], int, int]] = [((), 0, remnant)]
    steps = _STEPS
    for taken, start, left in partial:
        for place in range(start, len(futures)):
            if futures[place].length > left:
                continue
            if (steps := steps - 1) < 0:
                return
            together = (*taken, futures[place])
            load = load_of(problem.rules, reel.length, [*due, *together])
            if load.spare >= 0:
                partial.append((together, place + 1, left - futures[place].length - futures[place].cut))
                if load.emptied:
                    yield together

"""Makes room for a group by taking the least valuable other subitems off their reels."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import NamedTuple

from solver.engine.best_fit import best_plants
from solver.engine.problem import Piece, longest_first
from solver.engine.reel_space import Space
from solver.engine.remedies.remedy import Remedy, RemedyKind
from solver.engine.remedies.trial_plan import Group, TrialPlan, worth

# A reel with more pieces than this gives them up one at a time, or cheapest first.
MOST_TO_COMBINE = 6


class _Eviction(NamedTuple):
    cost: tuple[int, ...]
    space: Space
    pieces: tuple[Piece, ...]


class Displacer:
    """Forced and pinned subitems, with their linkups, stay where they are.

    A `optimistic` one counts a piece as free to take off if another reel has room for it. That finds
    rearrangements, but can be wrong: two such pieces may want the same room.
    """

    def __init__(self, start: TrialPlan, optimistic: bool) -> None:
        self.problem = start.problem
        self.costs = {
            piece.id: (0, 0, 0)
            if optimistic and _has_another_place(start, piece)
            else worth(self.problem.group_of(piece))
            for pieces in start.loads.values()
            for piece in pieces
            if not any(mate.forced or mate.pinned_reel for mate in self.problem.group_of(piece))
        }
        self._evictions: dict[tuple[str, ...], list[_Eviction]] = {}

    def make_room(self, before: TrialPlan, group: Group, plant: str) -> Remedy | None:
        """It is a plain assignment if all who are taken off find another reel."""
        trial = before.copy()
        evicted: dict[str, tuple[Piece, ...]] = {}
        for piece in longest_first(group):
            places = trial.find(plant, [piece])
            if places is None:
                eviction = self._cheapest(trial, piece, plant)
                if eviction is None:
                    return None
                for others in map(self.problem.group_of, eviction.pieces):
                    evicted[others[0].id] = others
                    trial.move({other.id: None for other in others})
                places = {piece.id: eviction.space.reel}
            trial.move(places)
        for others in sorted(evicted.values(), key=worth, reverse=True):
            _place_again(trial, others, before, plant)
        touched = [piece.id for pieces in (group, *evicted.values()) for piece in pieces]
        moves = {s: trial.places.get(s) for s in touched if trial.places.get(s) != before.places.get(s)}
        displaced = tuple(subitem for subitem, reel in moves.items() if reel is None)
        return Remedy(RemedyKind.FORCE if displaced else RemedyKind.ASSIGN, plant, moves, displaced=displaced)

    def _cheapest(self, trial: TrialPlan, piece: Piece, plant: str) -> _Eviction | None:
        best = None
        for reel in trial.spaces[plant]:
            if self.problem.reel_by_id[reel].length < piece.length:
                continue
            for eviction in self._evictions_from(reel, trial.loads.get(reel, ())):
                if best and eviction[:2] >= best[:2]:
                    break
                if eviction.space.holds(piece):
                    best = eviction
        return best

    def _evictions_from(self, reel: str, load: Sequence[Piece]) -> list[_Eviction]:
        key = (reel, *[piece.id for piece in load])
        if key not in self._evictions:
            movable = sorted((p for p in load if p.id in self.costs), key=lambda p: (self.costs[p.id], p.id))
            evictions = [
                _Eviction(
                    self._cost(leaving),
                    Space.on(self.problem.reel_by_id[reel], [p for p in load if p not in leaving]),
                    leaving,
                )
                for leaving in _subsets(movable)
            ]
            self._evictions[key] = sorted(evictions, key=lambda eviction: eviction[:2])
        return self._evictions[key]

    def _cost(self, leaving: Sequence[Piece]) -> tuple[int, ...]:
        """A linkup is lost once, however many of its members leave."""
        dearest_last = sorted(leaving, key=lambda piece: self.costs[piece.id])
        costs = {self.problem.group_of(piece)[0].id: self.costs[piece.id] for piece in dearest_last}
        return (*map(sum, zip(*costs.values(), strict=True)), len(leaving))


def _subsets(pieces: Sequence[Piece]) -> Iterable[tuple[Piece, ...]]:
    sizes = range(1, len(pieces) + 1)
    if len(pieces) <= MOST_TO_COMBINE:
        return [subset for size in sizes for subset in combinations(pieces, size)]
    return [*combinations(pieces, 1), *(tuple(pieces[:size]) for size in sizes[1:])]


def _has_another_place(trial: TrialPlan, piece: Piece) -> bool:
    reel = trial.problem.reel_by_id[trial.places[piece.id]]
    plants = [reel.plant] if piece.linkup else trial.problem.plants_for([piece])
    return any(
        space.free >= piece.length and space.reel != reel.id and space.holds(piece)
        for plant in plants
        for space in trial.spaces[plant].values()
    )


def _place_again(trial: TrialPlan, group: Group, before: TrialPlan, plant: str) -> None:
    """Back on its old reels as far as they allow, or else wherever the whole group fits."""
    for piece in longest_first(group):
        if trial.spaces[plant][before.places[piece.id]].holds(piece):
            trial.move({piece.id: before.places[piece.id]})
    places = trial.find(plant, [piece for piece in group if piece.id not in trial.places])
    if places is None:
        trial.move({piece.id: None for piece in group})
        places = next(
            filter(None, (trial.find(other, group) for other in best_plants(trial.problem, group))), {}
        )
    trial.move(places)

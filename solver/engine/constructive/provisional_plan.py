"""A provisional reel for each selected subitem. The model may not take that space for another."""

from __future__ import annotations

from bisect import bisect_left, insort
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import partial

from solver.engine.best_fit import best_plants, plant_cost
from solver.engine.packing import pack, spaces_by_plant, take_tightest
from solver.engine.problem import Choice, Piece, Problem, longest_first
from solver.engine.reel_space import Space

SpacesByPlant = dict[str, list[Space]]

# Once each piece has been laid out again this often on average, only free room is tried.
_REPACKINGS = 8
_SEARCH_STEPS = 300


class RemainingStock:
    """The space left by the `settled` subitems, which stay on their reels."""

    def __init__(self, problem: Problem, settled: Choice) -> None:
        self.problem, self.settled = problem, settled
        self.spaces = spaces_by_plant(problem, settled)
        self.space = {space.reel: space for spaces in self.spaces.values() for space in spaces}
        self._terms = {plant: Counter(space.terms for space in at) for plant, at in self.spaces.items()}
        self._plants: dict[tuple[str, ...], list[str]] = {}

    def plants_for(self, group: Sequence[Piece]) -> list[str]:
        """The plants that could hold a linkup or lone piece if it had them to itself, best first."""
        if (key := tuple(piece.id for piece in group)) not in self._plants:
            plants = best_plants(self.problem, group)
            self._plants[key] = [plant for plant in plants if _packed(self.spaces[plant], group)]
        return self._plants[key]

    def reels_open_to(self, plant: str, piece: Piece) -> int:
        """How many reels at the plant admit the piece, sealed ones apart: those with few should go first."""
        counted = self._terms[plant].items()
        return sum(count for terms, count in counted if not terms.sealed_length and terms.admits(piece))


class ProvisionalPlan:
    """`homes` maps each selected subitem to its provisional reel. Together they always fit the stock."""

    def __init__(self, stock: RemainingStock, homes: Choice) -> None:
        self.stock, self.problem = stock, stock.problem
        self.homes: dict[str, str] = {}
        self._loads: dict[str, dict[str, Piece]] = defaultdict(dict)
        self._space, self._spaces = stock.space.copy(), _copied(stock.spaces)
        self._effort = _REPACKINGS * len(self.problem.pieces)
        self._move({subitem: reel for subitem, reel in homes.items() if subitem not in stock.settled})

    def plant_of(self, piece: Piece) -> str:
        return self._plant(self.homes[piece.id])

    def as_good_plants(self, piece: Piece) -> list[str]:
        """Where a piece may move with no more delay or freight. A linkup's members stay at its plant."""
        here = self.plant_of(piece)
        if piece.linkup:
            return [here]
        cost = plant_cost(self.problem, here, [piece])
        return [at for at in self.stock.plants_for([piece]) if plant_cost(self.problem, at, [piece]) <= cost]

    def admit(self, group: Sequence[Piece]) -> None:
        """Add a linkup or lone piece at the best plant that has space, repacking a plant if need be."""
        for find in (self._in_free_room, self._by_repacking):
            for plant in self.stock.plants_for(group):
                if homes := find(plant, group):
                    self._move(homes)
                    return

    def give_whole_reel(self, reel: str, pieces: Sequence[Piece]) -> bool:
        """Keep a reel for just these pieces, if those that it was kept for can go elsewhere.

        It is then closed to all others, so this comes after the last `admit`.
        """
        homes = {piece.id: reel for piece in pieces}
        trial = _copied(self._spaces)
        _remove(trial[self._plant(reel)], self._space[reel])
        for vacated in {self.homes[subitem] for subitem in homes} - {reel}:
            _remove(trial[self._plant(vacated)], self._space[vacated])
            insort(trial[self._plant(vacated)], self._space_on(vacated, without=homes))
        for piece in longest_first(p for p in self._loads[reel].values() if p.id not in homes):
            if not (home := _take_first(trial, self.as_good_plants(piece), piece)):
                return False
            homes[piece.id] = home
        self._move(homes)
        _remove(self._spaces[self._plant(reel)], self._space[reel])
        return True

    def _in_free_room(self, plant: str, group: Sequence[Piece]) -> dict[str, str] | None:
        return _packed(self._spaces[plant], group)

    def _by_repacking(self, plant: str, group: Sequence[Piece]) -> dict[str, str] | None:
        """Lay the plant out afresh with the group. Lone pieces that then miss go to other plants."""
        if self._effort <= 0:
            return None
        present = [piece for space in self._spaces[plant] for piece in self._loads[space.reel].values()]
        pieces = longest_first([*present, *group])
        self._effort -= len(pieces)
        movable = {piece.id for piece in present if not piece.linkup and self._has_room_elsewhere(piece)}
        orders = [pieces]
        for key in (lambda piece: piece.id in movable, partial(self.stock.reels_open_to, plant)):
            if (order := tuple(sorted(pieces, key=key))) not in orders:
                orders.append(order)
        return next(filter(None, (self._lay_out(plant, order, movable) for order in orders)), None)

    def _has_room_elsewhere(self, piece: Piece) -> bool:
        others = (plant for plant in self.stock.plants_for([piece]) if plant != self.plant_of(piece))
        return any(self._spaces[plant][-1].free >= piece.length for plant in others)

    def _lay_out(self, plant: str, pieces: Sequence[Piece], movable: set[str]) -> dict[str, str] | None:
        spaces = _copied(self._spaces | {plant: self.stock.spaces[plant]})
        homes = {}
        for piece in pieces:
            elsewhere = self.stock.plants_for([piece]) if piece.id in movable else []
            if not (home := _take_first(spaces, [plant, *elsewhere], piece)):
                return None
            homes[piece.id] = home
        return homes

    def _move(self, homes: Choice) -> None:
        changed = set()
        for subitem, reel in homes.items():
            if (old := self.homes.get(subitem)) != reel:
                if old:
                    del self._loads[old][subitem]
                self.homes[subitem], self._loads[reel][subitem] = reel, self.problem.pieces[subitem]
                changed |= {old or reel, reel}
        for reel in changed:
            spaces = self._spaces[self._plant(reel)]
            _remove(spaces, self._space[reel])
            self._space[reel] = self._space_on(reel)
            insort(spaces, self._space[reel])

    def _space_on(self, reel: str, without: Collection[str] = ()) -> Space:
        space = self.stock.space[reel]
        for piece in self._loads[reel].values():
            if piece.id not in without:
                space = space.less(piece)
        return space

    def _plant(self, reel: str) -> str:
        return self.problem.reel_by_id[reel].plant


def _packed(spaces: Sequence[Space], group: Sequence[Piece]) -> dict[str, str] | None:
    return (
        pack(spaces, group, _SEARCH_STEPS).choice if spaces and spaces[-1].free >= group[0].length else None
    )


def _take_first(spaces: SpacesByPlant, plants: Iterable[str], piece: Piece) -> str | None:
    for plant in plants:
        if reel := take_tightest(spaces[plant], piece):
            return reel
    return None


def _copied(spaces: SpacesByPlant) -> SpacesByPlant:
    return {plant: at_plant.copy() for plant, at_plant in spaces.items()}


def _remove(spaces: list[Space], space: Space) -> None:
    del spaces[bisect_left(spaces, space)]

"""Room kept for subitems, so that whatever else is assigned, each still has a reel to go to."""

from __future__ import annotations

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterable, Sequence

from solver.engine.best_fit import best_plants, plant_cost
from solver.engine.packing import fit_tightest, pack, rooms_by_plant, take_tightest, tightest
from solver.engine.problem import Choice, Piece, Problem, longest_first
from solver.engine.rooms import Room

# How many pieces may be laid out again, in all, before only free room is tried.
_REPACKING_EFFORT = 100_000
_SEARCH_STEPS = 300


class KeptRoom:
    """`settled` subitems are on their reels for good. Each of the others in `homes` may still be moved."""

    def __init__(self, problem: Problem, settled: Choice, homes: Choice) -> None:
        self.problem = problem
        self.homes: dict[str, str] = {}
        self.loads: dict[str, list[Piece]] = defaultdict(list)
        self._stock = rooms_by_plant(problem, settled)
        self._unkept = {room.reel: room for rooms in self._stock.values() for room in rooms}
        self._rooms = {plant: rooms.copy() for plant, rooms in self._stock.items()}
        self._effort = _REPACKING_EFFORT
        self._plants: dict[str, list[str]] = {}
        self._move({subitem: reel for subitem, reel in homes.items() if subitem not in settled})

    def plant_of(self, piece: Piece) -> str:
        return self.problem.reel_by_id[self.homes[piece.id]].plant

    def as_good_plants(self, piece: Piece) -> list[str]:
        """Where a piece may move with no more delay or freight. A linkup's members stay at its plant."""
        here = self.plant_of(piece)
        if piece.linkup:
            return [here]
        plants, cost = self._plants_for(piece), plant_cost(self.problem, here, [piece])
        return [plant for plant in plants if plant_cost(self.problem, plant, [piece]) <= cost]

    def admit(self, group: Sequence[Piece]) -> None:
        """Keep room for a linkup or lone piece at the best plant that has it, or can be made to."""
        plants = best_plants(self.problem, group)
        for find in (self._in_free_room, self._by_repacking):
            for plant in plants:
                if homes := find(plant, group):
                    self._move(homes)
                    return

    def give_whole_reel(self, reel: str, pieces: Sequence[Piece]) -> bool:
        """Keep a reel for just these pieces, if those that it was kept for can go elsewhere.

        It is then closed to all others, so this comes after the last `admit`.
        """
        before = {piece.id: self.homes[piece.id] for piece in (*pieces, *self.loads[reel])}
        evicted = longest_first(piece for piece in self.loads[reel] if piece not in pieces)
        allowed = [self.as_good_plants(piece) for piece in evicted]
        self._release(evicted)
        self._move({piece.id: reel for piece in pieces})
        self._take_out(reel)
        for piece, plants in zip(evicted, allowed, strict=True):
            if not (home := self._tightest(piece, plants)):
                self._put_back(reel)
                self._move(before)
                return False
            self._move({piece.id: home})
        return True

    def _tightest(self, piece: Piece, plants: Sequence[str]) -> str | None:
        for plant in plants:
            if (index := tightest(self._rooms[plant], piece)) is not None:
                return self._rooms[plant][index].reel
        return None

    def _in_free_room(self, plant: str, group: Sequence[Piece]) -> dict[str, str] | None:
        rooms = self._rooms[plant]
        if not rooms or rooms[-1].free < group[0].length:
            return None
        return pack(rooms, group, _SEARCH_STEPS).choice

    def _by_repacking(self, plant: str, group: Sequence[Piece]) -> dict[str, str] | None:
        """Lay the plant out afresh with the group. Lone pieces that then miss go to other plants."""
        stock = self._stock[plant]
        if self._effort <= 0 or fit_tightest(stock.copy(), group) is None:
            return None
        present = [piece for room in stock for piece in self.loads[room.reel]]
        pieces = longest_first([*present, *group])
        bound = {piece.id for piece in pieces if piece.linkup or len(self._plants_for(piece)) == 1}
        bound.update(piece.id for piece in group)
        orders = [pieces]
        if len(bound) < len(pieces):
            orders.append(tuple(sorted(pieces, key=lambda piece: piece.id not in bound)))
        return next(filter(None, (self._lay_out(plant, order, bound) for order in orders)), None)

    def _lay_out(self, plant: str, pieces: Sequence[Piece], bound: set[str]) -> dict[str, str] | None:
        self._effort -= len(pieces)
        rooms = {name: rooms.copy() for name, rooms in (self._rooms | {plant: self._stock[plant]}).items()}
        homes = {}
        for piece in pieces:
            for name in [plant] if piece.id in bound else [plant, *self._plants_for(piece)]:
                if reel := take_tightest(rooms[name], piece):
                    homes[piece.id] = reel
                    break
            else:
                return None
        return homes

    def _plants_for(self, piece: Piece) -> list[str]:
        if piece.id not in self._plants:
            self._plants[piece.id] = best_plants(self.problem, [piece])
        return self._plants[piece.id]

    def _move(self, homes: Choice) -> None:
        moving = [self.problem.pieces[name] for name, reel in homes.items() if self.homes.get(name) != reel]
        self._release(piece for piece in moving if piece.id in self.homes)
        for piece in moving:
            reel = self.homes[piece.id] = homes[piece.id]
            self._take_out(reel)
            self.loads[reel].append(piece)
            self._put_back(reel)

    def _release(self, pieces: Iterable[Piece]) -> None:
        for piece in pieces:
            reel = self.homes.pop(piece.id)
            self._take_out(reel)
            self.loads[reel].remove(piece)
            self._put_back(reel)

    def _take_out(self, reel: str) -> None:
        rooms = self._rooms[self.problem.reel_by_id[reel].plant]
        del rooms[bisect_left(rooms, self._room(reel))]

    def _put_back(self, reel: str) -> None:
        insort(self._rooms[self.problem.reel_by_id[reel].plant], self._room(reel))

    def _room(self, reel: str) -> Room:
        room = self._unkept[reel]
        for piece in self.loads[reel]:
            room = room.less(piece)
        return room

"""The due pieces on every reel, as a scratch copy to try things on."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from solver.engine.best_fit import most_urgent_first
from solver.engine.edits import Draft
from solver.engine.problem import Choice, Piece, Problem
from solver.engine.reel_space import Space, find_places

Group = Sequence[Piece]


@dataclass
class Stock:
    """Futures are left out: they give way to any due piece."""

    problem: Problem
    places: dict[str, str]
    loads: dict[str, tuple[Piece, ...]]
    rooms: dict[str, dict[str, Space]]

    @classmethod
    def of(cls, draft: Draft) -> Stock:
        loads = {reel: tuple(draft.due_on(reel)) for reel in draft.loads}
        places = {piece.id: reel for reel, pieces in loads.items() for piece in pieces}
        return cls(draft.problem, places, loads, draft.rooms).copy()

    def copy(self) -> Stock:
        rooms = {plant: rooms.copy() for plant, rooms in self.rooms.items()}
        return Stock(self.problem, self.places.copy(), self.loads.copy(), rooms)

    def rooms_at(self, plant: str, group: Group) -> list[Space]:
        """Those of any use to the group, tightest first."""
        shortest = min(piece.length for piece in group)
        return sorted(room for room in self.rooms[plant].values() if room.free >= shortest)

    def find(self, plant: str, group: Group) -> dict[str, str] | None:
        return find_places(group, self.rooms_at(plant, group)) if group else {}

    def move(self, moves: Mapping[str, str | None]) -> None:
        for subitem, reel in moves.items():
            piece = self.problem.pieces[subitem]
            if old := self.places.pop(subitem, None):
                self._load(old, tuple(other for other in self.loads[old] if other is not piece))
            if reel is not None:
                self.places[subitem] = reel
                self._load(reel, (*self.loads.get(reel, ()), piece))

    def _load(self, reel_id: str, pieces: tuple[Piece, ...]) -> None:
        reel = self.problem.reel_by_id[reel_id]
        self.loads[reel_id] = pieces
        self.rooms[reel.plant][reel_id] = Space.on(reel, pieces)


def worth(group: Group) -> tuple[int, int, int]:
    """What filling the group earns on forced, service and footage."""
    return (
        sum(piece.forced for piece in group),
        sum(piece.lateness + 1 for piece in group),
        sum(piece.length for piece in group),
    )


def unfilled_groups(problem: Problem, choice: Choice) -> list[Group]:
    """The due linkups and lone subitems that have no reel, most urgent first."""
    waiting = [group for group in problem.groups if group[0].due and group[0].id not in choice]
    return sorted(waiting, key=most_urgent_first)

"""A scratch copy of a plan's due pieces, on which remedies are tried."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from solver.engine.edits import Draft
from solver.engine.problem import Piece, Problem
from solver.engine.reel_space import Space, find_places

Group = Sequence[Piece]


@dataclass
class TrialPlan:
    """Futures are left out: they give way to any due piece."""

    problem: Problem
    places: dict[str, str]
    loads: dict[str, tuple[Piece, ...]]
    spaces: dict[str, dict[str, Space]]

    @classmethod
    def of(cls, draft: Draft) -> TrialPlan:
        loads = {reel: tuple(draft.due_on(reel)) for reel in draft.loads}
        places = {piece.id: reel for reel, pieces in loads.items() for piece in pieces}
        return cls(draft.problem, places, loads, draft.spaces).copy()

    def copy(self) -> TrialPlan:
        spaces = {plant: spaces.copy() for plant, spaces in self.spaces.items()}
        return TrialPlan(self.problem, self.places.copy(), self.loads.copy(), spaces)

    def spaces_at(self, plant: str, group: Group) -> list[Space]:
        """Those of any use to the group, tightest first."""
        shortest = min(piece.length for piece in group)
        return sorted(space for space in self.spaces[plant].values() if space.free >= shortest)

    def find(self, plant: str, group: Group) -> dict[str, str] | None:
        return find_places(group, self.spaces_at(plant, group)) if group else {}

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
        self.spaces[reel.plant][reel_id] = Space.on(reel, pieces)


def worth(group: Group) -> tuple[int, int, int]:
    """What filling the group earns on forced, service and footage."""
    return (
        sum(piece.forced for piece in group),
        sum(piece.lateness + 1 for piece in group),
        sum(piece.length for piece in group),
    )

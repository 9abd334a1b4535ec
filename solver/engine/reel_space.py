"""The room left on one plant's reels, and a quick search for places in it."""

from __future__ import annotations

from bisect import bisect_left, insort
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from solver.engine.problem import MAX_LENGTH, Piece, Reel, longest_first

# Placements that a search may take back before it gives up. A page waits for it.
RETRIES = 60


class Space(NamedTuple):
    """What a reel has left once every piece on it has paid for a cut. Rooms sort tightest first."""

    free: int
    reel: str
    smallest_cut: int = MAX_LENGTH

    @classmethod
    def on(cls, reel: Reel, pieces: Sequence[Piece] = ()) -> Space:
        room = cls(reel.length, reel.id)
        for piece in pieces:
            room = room.less(piece)
        return room

    def less(self, piece: Piece) -> Space:
        return Space(self.free - piece.length - piece.cut, self.reel, min(self.smallest_cut, piece.cut))

    def longest(self, piece: Piece) -> int:
        """The most that this piece could measure and still fit: the reel's end saves the smallest cut."""
        return self.free - max(0, piece.cut - self.smallest_cut)

    def holds(self, piece: Piece) -> bool:
        return piece.length <= self.longest(piece)


def rooms_for(piece: Piece, rooms: Sequence[Space]) -> Iterator[int]:
    """Where the piece may go among sorted rooms, tightest first."""
    for index in range(bisect_left(rooms, (piece.length,)), len(rooms)):
        if rooms[index].holds(piece) and piece.pinned_reel in (None, rooms[index].reel):
            yield index


def find_places(
    pieces: Sequence[Piece],
    rooms: Sequence[Space],
    accept: Callable[[dict[str, str]], bool] = lambda _: True,
    retries: int = RETRIES,
) -> dict[str, str] | None:
    """A reel for every piece: best fit, longest first, with a little backtracking. None proves nothing."""
    if not pieces:
        return {}
    waiting, start = longest_first(pieces), sorted(rooms)
    if not _could_hold(waiting, start):
        return None
    places: dict[str, str] = {}
    trail = [(start, rooms_for(waiting[0], start))]
    while trail and retries >= 0:
        left, candidates = trail[-1]
        piece, index = waiting[len(trail) - 1], next(candidates, None)
        if index is None:
            trail.pop()
            retries -= 1
            continue
        places[piece.id] = left[index].reel
        if len(trail) < len(waiting):
            after = left.copy()
            insort(after, after.pop(index).less(piece))
            trail.append((after, rooms_for(waiting[len(trail)], after)))
        elif accept(places):
            return places
        else:
            retries -= 1
    return None


def _could_hold(pieces: Sequence[Piece], rooms: Sequence[Space]) -> bool:
    """False when the longest pieces, which come first, outweigh all the rooms long enough for them."""
    wanted = offered = 0
    index = len(rooms)
    for piece in pieces:
        while index and rooms[index - 1].free >= piece.length:
            index -= 1
            offered += rooms[index].free
        wanted += piece.length
        if wanted > offered:
            return False
    return True

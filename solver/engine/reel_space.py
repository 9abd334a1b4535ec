"""The length still free on each reel, and a quick heuristic that places pieces in it."""

from __future__ import annotations

from bisect import bisect_left, insort
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import NamedTuple

from solver.engine.eligibility import Terms
from solver.engine.problem import MAX_LENGTH, Piece, Reel, longest_first

# Placements that a search may take back before it gives up. A page waits for it.
RETRIES = 60


class Space(NamedTuple):
    """A reel's length less its pieces and a cut for each. Spaces sort tightest first."""

    free: int
    reel: str
    smallest_cut: int = MAX_LENGTH
    terms: Terms = Terms()

    @classmethod
    def on(cls, reel: Reel, pieces: Sequence[Piece] = ()) -> Space:
        space = cls(reel.length, reel.id, terms=Terms.of(reel))
        for piece in pieces:
            space = space.less(piece)
        return space

    def less(self, piece: Piece) -> Space:
        free = self.free - piece.length - piece.cut
        if self.terms.sealed_length:
            # A sealed reel takes one piece, however much is left.
            free = min(free, 0)
        return Space(free, self.reel, min(self.smallest_cut, piece.cut), self.terms)

    def longest(self, piece: Piece) -> int:
        """The most that this piece could measure and still fit: the reel's end saves the smallest cut."""
        return self.free - max(0, piece.cut - self.smallest_cut)

    def holds(self, piece: Piece) -> bool:
        return piece.length <= self.longest(piece) and self.terms.admits(piece)


def spaces_for(piece: Piece, spaces: Sequence[Space]) -> Iterator[int]:
    """Where the piece may go among sorted spaces, tightest first."""
    for index in range(bisect_left(spaces, (piece.length,)), len(spaces)):
        if spaces[index].holds(piece) and piece.pinned_reel in (None, spaces[index].reel):
            yield index


def most_free(piece: Piece, spaces: Collection[Space]) -> tuple[int, str]:
    """The most that the piece could have of one reel, and words to follow "reel" if a rule bars any."""
    allowed = [space.longest(piece) for space in spaces if space.terms.admits(piece)]
    return max([0, *allowed]), " that it may use" * (len(allowed) < len(spaces))


def find_places(
    pieces: Sequence[Piece],
    spaces: Sequence[Space],
    accept: Callable[[dict[str, str]], bool] = lambda _: True,
    retries: int = RETRIES,
) -> dict[str, str] | None:
    """A reel for every piece: best fit, longest first, with a little backtracking. None proves nothing."""
    if not pieces:
        return {}
    waiting, start = longest_first(pieces), sorted(spaces)
    if not _could_hold(waiting, start):
        return None
    places: dict[str, str] = {}
    stack = [(start, spaces_for(waiting[0], start))]
    while stack and retries >= 0:
        left, candidates = stack[-1]
        piece, index = waiting[len(stack) - 1], next(candidates, None)
        if index is None:
            stack.pop()
            retries -= 1
            continue
        places[piece.id] = left[index].reel
        if len(stack) < len(waiting):
            after = left.copy()
            insort(after, after.pop(index).less(piece))
            stack.append((after, spaces_for(waiting[len(stack)], after)))
        elif accept(places):
            return places
        else:
            retries -= 1
    return None


def _could_hold(pieces: Sequence[Piece], spaces: Sequence[Space]) -> bool:
    """False when the longest pieces, which come first, outweigh all the spaces long enough for them."""
    wanted = offered = 0
    index = len(spaces)
    for piece in pieces:
        while index and spaces[index - 1].free >= piece.length:
            index -= 1
            offered += spaces[index].free
        wanted += piece.length
        if wanted > offered:
            return False
    return True

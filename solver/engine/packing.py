"""Decides whether pieces fit on one plant's reels: by best fit first, then by a complete search."""

from __future__ import annotations

from bisect import bisect_left, insort
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from solver.engine.eligibility import Terms
from solver.engine.problem import Choice, Piece, Problem, longest_first
from solver.engine.reel_space import Space, spaces_for


def spaces_by_plant(problem: Problem, choice: Choice) -> dict[str, list[Space]]:
    """Each plant's reels under a choice, tightest first."""
    spaces = {reel.id: Space.on(reel) for reel in problem.reels}
    for subitem, reel in choice.items():
        spaces[reel] = spaces[reel].less(problem.pieces[subitem])
    by_plant: dict[str, list[Space]] = {plant.id: [] for plant in problem.plants}
    for space in sorted(spaces.values()):
        by_plant[problem.reel_by_id[space.reel].plant].append(space)
    return by_plant


def take_tightest(spaces: list[Space], piece: Piece) -> str | None:
    """Put a piece on the tightest of the sorted spaces that takes it, and name that reel."""
    if (index := next(spaces_for(piece, spaces), None)) is None:
        return None
    space = spaces.pop(index)
    insort(spaces, space.less(piece))
    return space.reel


def fit_tightest(spaces: list[Space], pieces: Iterable[Piece]) -> dict[str, str] | None:
    """Put each piece in turn on its tightest reel. Sorted `spaces` change only if all of them fit."""
    trial, placed = spaces.copy(), {}
    for piece in pieces:
        if (reel := take_tightest(trial, piece)) is None:
            return None
        placed[piece.id] = reel
    spaces[:] = trial
    return placed


@dataclass(frozen=True)
class Packing:
    """With no `choice`, `proved` says whether none exists or the search ran out of steps."""

    choice: dict[str, str] | None
    proved: bool = True


def pack(spaces: Sequence[Space], pieces: Iterable[Piece], steps: int) -> Packing:
    """Find every piece a place in sorted spaces, or prove that there is none, within so many steps."""
    ordered = longest_first(pieces)
    if (choice := fit_tightest(list(spaces), ordered)) is not None:
        return Packing(choice)
    usable = [space for space in spaces if space.free >= ordered[-1].length]
    terms = {space.terms for space in usable}
    if _plainly_too_much(usable, ordered) or _barred_from_enough(usable, terms, ordered):
        return Packing(None)
    return _search(usable, ordered, _Search(ordered, terms, steps))


def _plainly_too_much(spaces: Sequence[Space], pieces: Sequence[Piece]) -> bool:
    """The longest k pieces need the reels that take the k-th: enough length there, and enough places."""
    widest = max(piece.cut for piece in pieces)
    narrowest = min(piece.cut for piece in pieces)
    needed = 0
    for count, piece in enumerate(pieces, start=1):
        needed += piece.length + piece.cut
        long_enough = spaces[bisect_left(spaces, (piece.length,)) :]
        if len(long_enough) >= count:
            continue
        if needed > sum(_capacity(space, widest) for space in long_enough):
            return True
        if count > sum((space.free + narrowest) // (piece.length + narrowest) for space in long_enough):
            return True
    return False


def _barred_from_enough(spaces: Sequence[Space], terms: set[Terms], pieces: Sequence[Piece]) -> bool:
    """Whether the pieces that only some reels admit are plainly too much for those reels."""
    admitting = [frozenset(own for own in terms if own.admits(piece)) for piece in pieces]
    return any(
        _plainly_too_much(
            [space for space in spaces if space.terms in some],
            [piece for piece, own in zip(pieces, admitting, strict=True) if own <= some],
        )
        for some in set(admitting) - {frozenset(terms)}
    )


def _capacity(space: Space, widest_cut: int) -> int:
    return space.free + min(space.smallest_cut, widest_cut)


def _search(spaces: Sequence[Space], pieces: Sequence[Piece], search: _Search) -> Packing:
    """Fill one reel at a time, beginning each with the longest piece that is left."""
    slack = sum(_capacity(space, search.widest) for space in spaces) - sum(p.length + p.cut for p in pieces)
    stack = [search.fillings(tuple(spaces), tuple(pieces), slack)]
    filled: list[tuple[str, tuple[Piece, ...]]] = []
    while stack:
        del filled[len(stack) - 1 :]
        if (step := next(stack[-1], None)) is None:
            if search.steps < 0:
                return Packing(None, proved=False)
            stack.pop()
            continue
        filled.append((step.reel, step.load))
        if not step.pieces:
            return Packing({piece.id: reel for reel, load in filled for piece in load})
        stack.append(search.fillings(step.spaces, step.pieces, step.slack))
    return Packing(None)


class _Step(NamedTuple):
    reel: str
    load: tuple[Piece, ...]
    spaces: tuple[Space, ...]
    pieces: tuple[Piece, ...]
    slack: int


class _Search:
    def __init__(self, pieces: Sequence[Piece], terms: set[Terms], steps: int) -> None:
        # Pieces of one likeness can change places, so only one order of them is tried.
        self.likeness = {p.id: (p.length, p.cut, [own.admits(p) for own in terms]) for p in pieces}
        self.widest = max(piece.cut for piece in pieces)
        self.steps = steps

    def fillings(self, spaces: tuple[Space, ...], pieces: tuple[Piece, ...], slack: int) -> Iterator[_Step]:
        """Every way to finish a reel that has the first piece, losing no more length than can be spared."""
        first, rest = pieces[0], pieces[1:]
        self.steps -= 1 + (len(spaces) + len(pieces)) // 20
        for index, space in enumerate(spaces):
            if not space.holds(first) or (index and spaces[index - 1]._replace(reel=space.reel) == space):
                continue
            for end, taken in self._full_loads(space.less(first), rest):
                lost = _capacity(space, self.widest) - (space.free - end.free)
                if lost <= slack:
                    load = (first, *(rest[place] for place in taken))
                    left = tuple(piece for place, piece in enumerate(rest) if place not in taken)
                    yield _Step(space.reel, load, spaces[:index] + spaces[index + 1 :], left, slack - lost)

    def _full_loads(self, space: Space, pieces: Sequence[Piece]) -> Iterator[tuple[Space, tuple[int, ...]]]:
        """The loads that no further piece could join. Taking a piece off a reel never overloads it."""
        stack: list[tuple[Space, tuple[int, ...]]] = [(space, ())]
        while stack and self.steps >= 0:
            space, taken = stack.pop()
            self.steps -= 1 + len(pieces) // 5
            fitting = [
                place for place, piece in enumerate(pieces) if space.holds(piece) and place not in taken
            ]
            if not fitting:
                yield space, taken
            start = taken[-1] + 1 if taken else 0
            stack.extend(
                (space.less(pieces[place]), (*taken, place))
                for place in reversed(fitting)
                if place == start or (place > start and not self._alike(pieces[place - 1], pieces[place]))
            )

    def _alike(self, one: Piece, other: Piece) -> bool:
        return self.likeness[one.id] == self.likeness[other.id]

"""Finds how much of a group a plant's stock holds, and the fewest extra reels that hold the rest."""

from __future__ import annotations

from bisect import bisect_left, insort
from collections.abc import Sequence
from itertools import islice

from solver.engine.eligibility import Terms
from solver.engine.problem import Reel, longest_first
from solver.engine.reel_space import Space, find_places, spaces_for
from solver.engine.remedies.trial_plan import Group

# The search for the least to make stops here, which is far enough to be exact for a small linkup.
STEPS = 200
SPACES_TRIED = 4
# Choosing reels runs a search for each one tried, so each is kept short.
RETRIES = 8


def most_from_stock(group: Group, spaces: Sequence[Space]) -> dict[str, str]:
    """Places among sorted spaces for as much of the group's length as can be found."""
    pieces = longest_first(group)
    best: dict[str, str] = {}
    least_missing = sum(piece.length for piece in pieces)
    stack: list[tuple[int, int, Sequence[Space], dict[str, str]]] = [(0, 0, spaces, {})]
    for _ in range(len(pieces) + STEPS):
        if not stack:
            break
        index, missing, left, places = stack.pop()
        if missing >= least_missing:
            continue
        if index == len(pieces):
            best, least_missing = places, missing
            continue
        piece = pieces[index]
        stack.append((index + 1, missing + piece.length, left, places))
        for spot in reversed(list(islice(spaces_for(piece, left), SPACES_TRIED))):
            after = list(left)
            insort(after, after.pop(spot).less(piece))
            stack.append((index + 1, missing, after, {**places, piece.id: left[spot].reel}))
    return best


def fewest_reels(
    group: Group, spaces: Sequence[Space], spare: Sequence[Reel]
) -> tuple[list[Reel], dict[str, str]] | None:
    """The fewest spare reels, then the shortest, that let the spaces hold the group; and its places.

    The longest reels settle how many it takes; then each in turn is traded for the shortest that will do.
    """
    spare = [reel for reel in spare if any(map(Space.on(reel).holds, group))]
    pool = sorted(spare, key=lambda reel: (reel.length, reel.id))
    found: dict[frozenset[Reel], dict[str, str] | None] = {}

    def suffice(reels: Sequence[Reel]) -> bool:
        key = frozenset(reels)
        if key not in found:
            found[key] = find_places(group, [*spaces, *map(Space.on, reels)], retries=RETRIES)
        return found[key] is not None

    counts = range(1, min(len(pool), len(group)) + 1)
    if not counts:
        return None
    if not suffice(pool[-counts[-1] :]):
        # Where rules bar some pieces from some reels, the longest reels need not be the most useful.
        if all(Terms.of(reel).admits(piece) for reel in pool for piece in group) or not suffice(pool):
            return None
        used = set((found[frozenset(pool)] or {}).values())
        pool = [reel for reel in pool if reel.id in used]
        counts = range(1, len(pool) + 1)
        if not counts or not suffice(pool):
            return None
    count = counts[bisect_left(counts, True, key=lambda count: suffice(pool[-count:]))]
    chosen, pool = pool[-count:], pool[:-count]
    for _ in range(count):
        insort(pool, longest := chosen.pop(0), key=lambda reel: (reel.length, reel.id))
        end = pool.index(longest)
        chosen.append(pool.pop(bisect_left(pool, True, hi=end, key=lambda reel: suffice([*chosen, reel]))))
    places = found[frozenset(chosen)] or {}
    return [reel for reel in chosen if reel.id in places.values()], places

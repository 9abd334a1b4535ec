"""Finds one-to-one matches, and at most one combination for each of the other reels."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice

from solver.engine.constructive.provisional_plan import ProvisionalPlan
from solver.engine.constructive.subset_sums import SubsetSums
from solver.engine.eligibility import Terms
from solver.engine.load import Load
from solver.engine.problem import Piece, Reel, Rules, longest_first

# A reel's combination is sought among this many pieces, and this many of the best are tried.
_POOL = 48
_TRIES = 8


def find_matches(plan: ProvisionalPlan, untouched: Sequence[Reel]) -> dict[str, tuple[Piece, ...]]:
    """Keep whole reels for matches wherever that shuts nothing out. Gives the combinations, by reel."""
    reels = sorted(untouched, key=lambda reel: (reel.length, reel.id))
    pieces = longest_first(plan.problem.pieces[subitem] for subitem in plan.homes)
    matched = _one_to_one(plan, pieces[::-1], reels)
    unmatched = [piece for piece in pieces if plan.homes[piece.id] not in matched]
    cuttable = [reel for reel in reels if reel.id not in matched and not reel.sealed]
    return _combinations_by_reel(plan, unmatched, cuttable)


def _one_to_one(plan: ProvisionalPlan, shortest_first: Sequence[Piece], reels: Sequence[Reel]) -> set[str]:
    free, matched = list(reels), set()
    for piece in shortest_first:
        window = max(plan.problem.rules.match_window, piece.tolerance)
        first = bisect_left(free, piece.length, key=lambda reel: reel.length)
        last = bisect_right(free, piece.length + window, key=lambda reel: reel.length)
        plants = plan.as_good_plants(piece) if first < last else []
        places = (place for plant in plants for place in range(first, last) if free[place].plant == plant)
        for place in islice((at for at in places if Terms.of(free[at]).admits(piece)), _TRIES):
            if plan.give_whole_reel(free[place].id, [piece]):
                matched.add(free.pop(place).id)
                break
    return matched


def _combinations_by_reel(
    plan: ProvisionalPlan, pieces: Sequence[Piece], reels: Sequence[Reel]
) -> dict[str, tuple[Piece, ...]]:
    at_plant: dict[str, dict[str, Piece]] = defaultdict(dict)
    for piece in pieces:
        for plant in plan.as_good_plants(piece):
            at_plant[plant][piece.id] = piece
    found = {}
    for reel in reels:
        admitted = filter(Terms.of(reel).admits, at_plant[reel.plant].values())
        pool = _pool([piece for piece in admitted if piece.length < reel.length])
        for combination in islice(combinations(plan.problem.rules, reel.length, pool), _TRIES):
            if plan.give_whole_reel(reel.id, combination):
                found[reel.id] = combination
                for waiting in at_plant.values():
                    for piece in combination:
                        waiting.pop(piece.id, None)
                break
    return found


def _pool(pieces: Sequence[Piece]) -> Sequence[Piece]:
    """All the pieces, or an even spread of their lengths."""
    if len(pieces) <= _POOL:
        return pieces
    return [pieces[place * (len(pieces) - 1) // (_POOL - 1)] for place in range(_POOL)]


def combinations(rules: Rules, length: int, pieces: Sequence[Piece]) -> Iterator[tuple[Piece, ...]]:
    """Matches of two or more pieces on a reel: most pieces first, then least spare."""
    if len(pieces) < 2:
        return
    narrowest, widest = min(piece.cut for piece in pieces), max(piece.cut for piece in pieces)
    loosest = max(piece.tolerance for piece in pieces)
    subsets = SubsetSums(pieces, length + widest)
    for count in range(subsets.most_pieces, 1, -1):
        least = length + narrowest - max(rules.match_window, count * loosest)
        # With several classes a total alone does not settle the spare, so each is checked.
        loads = [
            (Load.of(rules, length, found), found) for found in islice(subsets.of(count, least), 2 * _TRIES)
        ]
        matches = [(load.spare, found) for load, found in loads if load.spare >= 0 and load.is_match]
        yield from (found for _, found in sorted(matches, key=lambda match: match[0]))

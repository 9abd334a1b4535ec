"""Packs the subitems of a make list onto a cable type's standard drum sizes."""

from __future__ import annotations

from bisect import insort
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from solver.engine.load import load_of
from solver.engine.packing import take_tightest
from solver.engine.problem import Piece, Problem, Reel, longest_first
from solver.engine.reel_space import Space


@dataclass(frozen=True)
class Drum:
    """A drum to make or buy, with what it would fill and leave. One over every size is not `standard`."""

    plant: str
    length: int
    standard: bool
    needs: tuple[str, ...]
    subitems: tuple[str, ...]
    remnant: int
    scrap: int


def drums_to_make(problem: Problem, plants: Mapping[str, str], sizes: Collection[int]) -> list[Drum]:
    """Drums for the subitems that `plants` maps to their plant: the least cable found, then the fewest.

    Subitems share a drum only if they need the same tags, since one drum may not be able to have both sets.
    """
    batches: dict[tuple[str, tuple[str, ...]], list[Piece]] = defaultdict(list)
    for subitem, plant in plants.items():
        piece = problem.pieces[subitem]
        batches[plant, tuple(sorted(piece.needs))].append(piece)
    drums = []
    for (plant, needs), pieces in sorted(batches.items()):
        packings = [_packed(problem, pieces, sizes, size) for size in sorted(sizes) or [0]]
        best = min(packings, key=lambda packing: (sum(length for length, _ in packing), len(packing)))
        for length, on_drum in best:
            load, names = load_of(problem.rules, length, on_drum), tuple(piece.id for piece in on_drum)
            drums.append(Drum(plant, length, length in sizes, needs, names, load.remnant, load.scrap))
    return drums


def _packed(
    problem: Problem, pieces: Sequence[Piece], sizes: Collection[int], usual: int
) -> list[tuple[int, list[Piece]]]:
    """Best fit on drums of at least the usual size. Each then becomes the smallest that holds its load."""

    def smallest(length: int) -> int:
        return min((size for size in sizes if size >= length), default=length)

    spaces: list[Space] = []
    choice: dict[str, str] = {}
    for piece in longest_first(pieces):
        if not (name := take_tightest(spaces, piece)):
            drum = Reel(name := piece.id, "", smallest(max(usual, piece.length)), tags=piece.needs)
            insort(spaces, Space.on(drum, [piece]))
        choice[piece.id] = name
    # On a reel of no length, the spare is minus the length that the load takes.
    return [
        (smallest(-load_of(problem.rules, 0, load).spare), load) for load in problem.loads(choice).values()
    ]

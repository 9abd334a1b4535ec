"""Decides whether a piece may use a reel, whatever else is on it. Every such rule is written here."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.engine.problem import Piece, Problem, Reel, listed


class Terms(NamedTuple):
    """All that the rules may know of a reel, so that reels with equal terms admit the same pieces.

    To add a rule, add a field here and a clause to `bar`. Every method, edit and reason then obeys it.
    """

    tags: frozenset[str] = frozenset()
    kept_for: str | None = None
    sealed_length: int = 0

    @classmethod
    def of(cls, reel: Reel) -> Terms:
        return cls(reel.tags, reel.kept_for, reel.length if reel.sealed else 0)

    def bar(self, piece: Piece) -> str | None:
        """What keeps the piece off the reel, in words that follow the reel's name."""
        if self.kept_for is not None and self.kept_for != piece.customer:
            return f"is kept for {self.kept_for}"
        if not piece.needs <= self.tags:
            return f"lacks {tag_names(piece.needs - self.tags)}"
        if self.sealed_length > piece.length + piece.tolerance:
            return "is sealed, and would have to be cut"
        return None

    def admits(self, piece: Piece) -> bool:
        return self.bar(piece) is None


def refusal(problem: Problem, reel: Reel, piece: Piece) -> tuple[int, str] | None:
    """The number of the rule that keeps the piece off the reel, and why. It may still be too long for it."""
    if piece.plant not in (None, reel.plant):
        return 6, f"{piece.id} must come from {piece.plant}, and reel {reel.id} is at {reel.plant}."
    if not problem.supplies(reel.plant, piece):
        return 4, f"{reel.plant} has no rate to {piece.destination}, where {piece.id} is going."
    if bar := Terms.of(reel).bar(piece):
        return 7, f"{piece.id} may not use reel {reel.id}, which {bar}."
    return None


def admission_table(reels: Sequence[Reel], pieces: Sequence[Piece]) -> NDArray[np.bool_]:
    """`[reel, piece]`: whether the reel's terms admit the piece. Plants and lengths are not looked at."""
    terms = [Terms.of(reel) for reel in reels]
    rows = {distinct: np.array([distinct.admits(piece) for piece in pieces], bool) for distinct in set(terms)}
    return np.array([rows[own] for own in terms], bool).reshape(len(reels), len(pieces))


def tag_names(tags: Collection[str]) -> str:
    quoted = [f'"{tag}"' for tag in sorted(tags)]
    return f"the tag{'s' * (len(tags) > 1)} {listed(quoted)}"

"""Decides whether a piece may use a reel, whatever else is on it. Every such rule is written here."""

from __future__ import annotations

from solver.engine.problem import Piece, Problem, Reel


def refusal(problem: Problem, reel: Reel, piece: Piece) -> tuple[int, str] | None:
    """The number of the rule that keeps the piece off the reel, and why. Length is not looked at."""
    if problem.supplies(reel.plant, piece):
        return None
    if piece.plant not in (None, reel.plant):
        return 6, f"{piece.id} must come from {piece.plant}, and reel {reel.id} is at {reel.plant}."
    return 4, f"{reel.plant} has no rate to {piece.destination}, where {piece.id} is going."

"""Splits a reel's length into shipped length, cut loss, scrap and remnant."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from solver.engine.problem import NO_COSTS, Costs, Piece, Problem, Reel, Rules

# An int, or a NumPy array of them. `Load` has no branches, so that one definition
# serves the checker, a reel at a time, and the optimiser, a table at a time.
Ints = Any


class Cuttable(Protocol):
    @property
    def length(self) -> int: ...
    @property
    def tolerance(self) -> int: ...
    @property
    def cut(self) -> int: ...


@dataclass(frozen=True)
class Load:
    """A reel's length and the totals of the pieces on it. With no pieces, the reel is untouched."""

    rules: Rules
    length: Ints
    pieces: Ints = 0
    ordered: Ints = 0
    cuts: Ints = 0
    smallest_cut: Ints = 0
    tolerance: Ints = 0
    futures: Ints = 0
    age: Ints = 0
    costs: Costs = NO_COSTS

    @classmethod
    def of(cls, rules: Rules, length: int, pieces: Sequence[Cuttable], **others: Any) -> Load:
        return cls(
            rules,
            length,
            pieces=len(pieces),
            ordered=sum(piece.length for piece in pieces),
            cuts=sum(piece.cut for piece in pieces),
            smallest_cut=min((piece.cut for piece in pieces), default=0),
            tolerance=sum(piece.tolerance for piece in pieces),
            **others,
        )

    @property
    def spare(self) -> Ints:
        """The last piece may take the reel's end, which saves the smallest cut."""
        return self.length - self.ordered - self.cuts + self.smallest_cut

    @property
    def emptied(self) -> Ints:
        return (self.pieces > 0) & (self.spare - self.tolerance <= self.rules.scrap_limit)

    @property
    def remnant(self) -> Ints:
        return (self.length - self.ordered - self.cuts) * (1 - self.emptied)

    @property
    def cut_loss(self) -> Ints:
        return self.cuts - self.smallest_cut * self.emptied

    @property
    def scrap(self) -> Ints:
        beyond = self.spare - self.tolerance
        return beyond * (beyond > 0) * self.emptied

    @property
    def over_shipment(self) -> Ints:
        return self.spare * self.emptied - self.scrap

    @property
    def is_match(self) -> Ints:
        close = (self.spare <= self.rules.match_window) | (self.spare <= self.tolerance)
        return (self.pieces > 0) & (self.futures == 0) & close

    @property
    def leaves_short_remnant(self) -> Ints:
        remnant = self.remnant
        return (remnant > 0) & (remnant < self.rules.short_remnant)

    @property
    def charges(self) -> dict[str, Ints]:
        """What each of the costs comes to on this reel."""
        costs, scrap = self.costs, self.scrap
        return {
            "cable": costs.cable * (self.cut_loss + scrap),
            "over_shipment": costs.over_shipment * self.over_shipment,
            "cut": costs.cut * (self.pieces - (self.emptied & (scrap == 0))),
            "handling": costs.handling * (self.pieces > 0),
            "keeping": costs.keeping * (self.remnant > 0),
            "short_reel": costs.short_reel * self.leaves_short_remnant,
        }


def load_of(rules: Rules, length: int, pieces: Sequence[Piece]) -> Load:
    return Load.of(rules, length, pieces, futures=sum(not piece.due for piece in pieces))


def load_on(problem: Problem, reel: Reel, pieces: Sequence[Piece]) -> Load:
    """The load with all that a goal may ask: the reel's age and the problem's costs too."""
    futures = sum(not piece.due for piece in pieces)
    return Load.of(problem.rules, reel.length, pieces, futures=futures, age=reel.age, costs=problem.costs)


def ship_lengths(load: Load, pieces: Sequence[Cuttable]) -> list[int]:
    """What each piece ships at: the over-shipment is shared as evenly as the tolerances allow."""
    lengths = [piece.length for piece in pieces]
    left = load.over_shipment
    tightest_first = sorted(range(len(pieces)), key=lambda index: pieces[index].tolerance)
    for served, index in enumerate(tightest_first):
        share = min(pieces[index].tolerance, left // (len(pieces) - served))
        lengths[index] += share
        left -= share
    return lengths

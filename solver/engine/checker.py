"""Checks a choice of reels against the absolute rules. Every plan passes here, whoever made it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from solver.engine.eligibility import refusal
from solver.engine.load import load_of
from solver.engine.problem import Choice, Piece, Problem, Reel


@dataclass(frozen=True)
class Breach:
    rule: int
    message: str

    def __str__(self) -> str:
        return f"Rule {self.rule}: {self.message}"


class RulesBroken(ValueError):
    """Its message gives each broken rule's number and the figures."""

    def __init__(self, faults: Iterable[Breach]) -> None:
        self.faults = list(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return " ".join(map(str, self.faults))


def check(problem: Problem, choice: Choice) -> list[Breach]:
    """Everything that a choice of reels breaks; empty when it is legal."""
    if unknown := list(_unknown_ids(problem, choice)):
        return unknown
    faults = [
        fault
        for reel, pieces in problem.loads(choice).items()
        for fault in reel_faults(problem, problem.reel_by_id[reel], pieces)
    ]
    return [*faults, *_linkup_faults(problem, choice), *_pin_faults(problem, choice)]


def reel_faults(problem: Problem, reel: Reel, pieces: Sequence[Piece]) -> Iterator[Breach]:
    """The rules that can be judged on one reel alone."""
    spare = load_of(problem.rules, reel.length, pieces).spare
    if spare < 0:
        yield Breach(
            2,
            f"reel {reel.id} has {problem.show(reel.length)}, but {_names(pieces)} would take "
            f"{problem.show(reel.length - spare)} with cuts: {problem.show(-spare)} too much.",
        )
    yield from (Breach(*found) for piece in pieces if (found := refusal(problem, reel, piece)))
    if reel.sealed and len(pieces) > 1:
        yield Breach(7, f"reel {reel.id} is sealed, so it cannot be shared by {_names(pieces)}.")
    if spare >= 0 and (why := _why_futures_wait(problem, reel, pieces)):
        futures = _names([piece for piece in pieces if not piece.due])
        yield Breach(5, f"a future ({futures}) is assigned only to eliminate a short remnant, and {why}.")


def _why_futures_wait(problem: Problem, reel: Reel, pieces: Sequence[Piece]) -> str | None:
    rules = problem.rules
    due = [piece for piece in pieces if piece.due]
    if len(due) == len(pieces):
        return None
    short = problem.show(rules.short_remnant)
    if long := [piece for piece in pieces if not piece.due and piece.length >= rules.short_remnant]:
        return f"{long[0].id} is {problem.show(long[0].length)}, not under {short}"
    if not due:
        return f"reel {reel.id} has no due piece"
    without = load_of(rules, reel.length, due)
    if not without.leaves_short_remnant:
        left = problem.show(without.remnant)
        return f"the due pieces of reel {reel.id} leave {left}, not between 0 and {short}"
    if left_over := load_of(rules, reel.length, pieces).remnant:
        return f"reel {reel.id} would still have {problem.show(left_over)}"
    return None


def _unknown_ids(problem: Problem, choice: Choice) -> Iterator[Breach]:
    for subitem, reel in choice.items():
        if subitem not in problem.pieces:
            yield Breach(1, f"there is no subitem {subitem} in this problem.")
        if reel not in problem.reel_by_id:
            yield Breach(1, f"there is no reel {reel} in this problem.")


def _linkup_faults(problem: Problem, choice: Choice) -> Iterator[Breach]:
    for label, members in problem.linkups.items():
        plants = sorted({problem.reel_by_id[choice[p.id]].plant for p in members if p.id in choice})
        missing = [piece for piece in members if piece.id not in choice]
        if len(plants) > 1:
            yield Breach(3, f"linkup {label} must come from one plant, not from {' and '.join(plants)}.")
        if plants and missing:
            yield Breach(
                3,
                f"linkup {label} is assigned entirely or not at all, and {len(missing)} of its "
                f"{len(members)} members would have no reel: {_names(missing)}.",
            )


def _pin_faults(problem: Problem, choice: Choice) -> Iterator[Breach]:
    for piece in problem.pieces.values():
        if piece.pinned_reel and choice.get(piece.id) != piece.pinned_reel:
            yield Breach(6, f"{piece.id} is pinned to reel {piece.pinned_reel}.")


def _names(pieces: Sequence[Piece]) -> str:
    return ", ".join(piece.id for piece in pieces)

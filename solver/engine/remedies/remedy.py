"""The `Remedy` and `Shortfall` records, and the problem and plan that a remedy would make."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum

from solver.engine.edits import Moves
from solver.engine.problem import Choice, Problem, Reel


class RemedyKind(StrEnum):
    """In the order of how much each asks: the last one makes another customer wait."""

    ASSIGN = "assign"
    RELEASE = "release"
    TRANSFER = "transfer"
    WAIT = "wait"
    MAKE = "make"
    FORCE = "force"

    @property
    def label(self) -> str:
        return {
            RemedyKind.ASSIGN: "Assign it",
            RemedyKind.RELEASE: "Release a held reel",
            RemedyKind.TRANSFER: "Move a reel",
            RemedyKind.WAIT: "Wait for a delivery",
            RemedyKind.MAKE: "Make a reel",
            RemedyKind.FORCE: "Force it",
        }[self]


@dataclass(frozen=True)
class Remedy:
    """`reels` are to be made, released, awaited or moved to `plant`; one to be moved names where it is.

    `moves` is every change to the plan, and `displaced` the due subitems that would lose their reel.
    `arrives` is when the last of the awaited reels is expected.
    """

    kind: RemedyKind
    plant: str
    moves: Moves
    reels: tuple[Reel, ...] = ()
    displaced: tuple[str, ...] = ()
    sentence: str = ""
    arrives: date | None = None


@dataclass(frozen=True)
class Shortfall:
    """A due subitem or linkup with no reel. `obstacle` says why, when it has no remedy at all.

    Its remedies are alternatives, and each holds if the rest of the plan stays as it is.
    """

    subitems: tuple[str, ...]
    linkup: str | None
    length: int
    lateness: int
    forced: bool
    remedies: tuple[Remedy, ...]
    obstacle: str = ""


def apply_remedy(problem: Problem, choice: Choice, remedy: Remedy) -> tuple[Problem, dict[str, str]]:
    """The problem and the plan as they would be with the remedy taken."""
    arrivals = {reel.id: replace(reel, plant=remedy.plant) for reel in remedy.reels}
    reels = (*(reel for reel in problem.reels if reel.id not in arrivals), *arrivals.values())
    subitems = problem.subitems
    if remedy.kind is RemedyKind.FORCE:
        subitems = tuple(
            replace(item, forced=True) if remedy.moves.get(item.id) and item.id not in choice else item
            for item in subitems
        )
    after = {subitem: reel for subitem, reel in {**choice, **remedy.moves}.items() if reel is not None}
    return replace(problem, reels=reels, subitems=subitems), after

"""A stored plan, laid out for its pages: the reels with their pieces, and what has no reel."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from django.utils.safestring import SafeString

from solver.engine.arithmetic import Load, load_of, ship_lengths
from solver.engine.problem import Piece, Problem, Reel, longest_first
from solver.engine.reasons import Reason
from solver.models import Plan
from solver.templatetags.reel_bar import BarPiece, reel_bar

_SUBITEM = ("subitem__label", "subitem", "subitem__order__customer", "subitem__forced")


@dataclass
class Line:
    """A subitem of the plan. `piece` is as it was when the plan was made."""

    piece: Piece
    pk: int
    customer: str
    forced_today: bool
    state: str = ""
    ship_length: int = 0
    why: str = ""

    def matches(self, text: str) -> bool:
        return any(text in name.lower() for name in (self.piece.id, self.customer, self.piece.linkup or ""))


@dataclass
class ReelRow:
    reel: Reel
    pk: int
    location: str
    length_today: int
    status_today: str
    lines: list[Line]
    load: Load
    bar: str = ""

    @property
    def pinned(self) -> bool:
        return any(line.piece.pinned_reel for line in self.lines)

    @property
    def state(self) -> str:
        """That of its pieces, where they share one."""
        states = {line.state for line in self.lines}
        return states.pop() if len(states) == 1 else "mixed"

    def matches(self, text: str) -> bool:
        names = (self.reel.id, self.reel.plant, self.location)
        return any(text in name.lower() for name in names) or any(line.matches(text) for line in self.lines)


@dataclass
class Waiting:
    """A subitem with no reel, or the members of a linkup that share their reason."""

    lines: list[Line]
    reason: Reason
    detail: str

    @property
    def first(self) -> Piece:
        return self.lines[0].piece

    @property
    def forced(self) -> bool:
        return any(line.piece.forced for line in self.lines)


def reel_rows(plan: Plan, problem: Problem) -> list[ReelRow]:
    """By plant, then by number."""
    reel_fields = ("reel__number", "reel", "reel__location", "reel__length", "reel__status")
    lines: dict[tuple[str, int, str, int, str], list[Line]] = defaultdict(list)
    for label, *row in plan.assignments.values_list(*_SUBITEM, "state", "ship_length", *reel_fields):
        lines[tuple(row[-len(reel_fields) :])].append(Line(problem.pieces[label], *row[: -len(reel_fields)]))
    rows = []
    for (number, *today), on_reel in lines.items():
        reel, pieces = problem.reel_by_id[number], cutting_order([line.piece for line in on_reel])
        on_reel.sort(key=lambda line: pieces.index(line.piece))
        rows.append(ReelRow(reel, *today, on_reel, load_of(problem.rules, reel.length, pieces)))
    return sorted(rows, key=lambda row: (row.reel.plant, row.reel.id))


def waiting_rows(plan: Plan, problem: Problem) -> list[Waiting]:
    """The most urgent first."""
    groups: dict[tuple[str, str, str], Waiting] = {}
    for reason, detail, label, *row in plan.unassigned.values_list("reason", "detail", *_SUBITEM).order_by(
        "pk"
    ):
        piece = problem.pieces[label]
        group = groups.setdefault(
            (piece.linkup or label, reason, detail), Waiting([], Reason(reason), detail)
        )
        group.lines.append(Line(piece, *row))
    return sorted(
        groups.values(), key=lambda group: (not group.forced, -group.first.lateness, group.first.id)
    )


def cutting_order(pieces: Sequence[Piece]) -> list[Piece]:
    """As on the cut sheet: the smallest cut comes last, where the reel's end can save it."""
    return sorted(longest_first(pieces), key=lambda piece: -piece.cut)


def draw(problem: Problem, reel: Reel, pieces: Sequence[Piece], scale: int = 0) -> SafeString:
    load = load_of(problem.rules, reel.length, pieces)
    as_planned = longest_first(pieces)
    ships = {p.id: length for p, length in zip(as_planned, ship_lengths(load, as_planned), strict=True)}
    in_order = cutting_order(pieces)
    drawn = [
        BarPiece(
            piece.id,
            ships[piece.id],
            0 if load.emptied and piece is in_order[-1] else piece.cut,
            piece.lateness,
            piece.forced,
            linked=bool(piece.linkup),
        )
        for piece in in_order
    ]
    return reel_bar(
        reel.length, drawn, scrap=load.scrap, remnant=load.remnant, unit=problem.unit, scale=scale
    )

"""A stored plan, laid out for its pages: the reels with their pieces, and what has no reel."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from django.utils.safestring import SafeString

from inventory.models import Reel as StoredReel
from orders.models import Subitem
from reelsite.desk.templatetags.reel_bar import BarPiece, reel_bar
from solver.engine.load import Load, load_of, ship_lengths
from solver.engine.problem import Piece, Problem, Reel, longest_first
from solver.engine.reasons import Reason
from solver.models import Assignment, Plan
from solver.services.planning.outcome import real_reels


@dataclass
class SubitemLine:
    """A subitem of the plan. `piece` is as it was when the plan was made."""

    piece: Piece
    pk: int
    customer: str
    forced_today: bool
    state: str = Assignment.State.PROPOSED
    ship_length: int = 0
    why: str = ""

    def matches(self, text: str) -> bool:
        return any(text in name.lower() for name in (self.piece.id, self.customer, self.piece.linkup or ""))


@dataclass
class PlannedReel:
    """`reel` is as it was when the plan was made, less what earlier plans had reserved."""

    reel: Reel
    lines: list[SubitemLine]
    load: Load
    today: StoredReel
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
        names = (self.reel.id, self.reel.plant, self.today.location)
        return any(text in name.lower() for name in names) or any(line.matches(text) for line in self.lines)


@dataclass
class UnassignedGroup:
    """A subitem with no reel, or the members of a linkup that share their reason."""

    lines: list[SubitemLine]
    reason: Reason
    detail: str

    @property
    def first(self) -> Piece:
        return self.lines[0].piece

    @property
    def forced(self) -> bool:
        return any(line.piece.forced for line in self.lines)


def lay_out(plan: Plan, problem: Problem) -> tuple[list[PlannedReel], list[UnassignedGroup]]:
    """Assignments are read from the plan's own row, so an edit made meanwhile cannot be seen half done."""
    subitems = Subitem.objects.filter(label__in=problem.pieces)
    lines = {
        label: SubitemLine(problem.pieces[label], pk, customer, forced)
        for label, pk, customer, forced in subitems.values_list("label", "pk", "order__customer", "forced")
    }
    reels = _reel_rows(plan, problem, lines)
    if plan.state in (Plan.State.APPROVED, Plan.State.WITHDRAWN):
        rows = plan.assignments.values_list("subitem__label", "state", "length", "ship_length")
        for label, state, ordered, ships_at in rows:
            line = lines[label]
            line.state = state
            if state != Assignment.State.RESERVED or ordered != line.piece.length:
                line.ship_length = ships_at
    return reels, _waiting_rows(plan, lines)


def _reel_rows(plan: Plan, problem: Problem, lines: Mapping[str, SubitemLine]) -> list[PlannedReel]:
    """By plant, then by number."""
    loads = problem.loads(plan.choice)
    rows, reels = [], {**problem.reel_by_id, **real_reels(plan)}
    for today in StoredReel.objects.filter(number__in=loads):
        reel, pieces = reels[today.number], longest_first(loads[today.number])
        load = load_of(problem.rules, reel.length, pieces)
        for piece, length in zip(pieces, ship_lengths(load, pieces), strict=True):
            lines[piece.id].ship_length = length
        rows.append(PlannedReel(reel, [lines[piece.id] for piece in _cutting_order(pieces)], load, today))
    return sorted(rows, key=lambda row: (row.reel.plant, row.reel.id))


def _waiting_rows(plan: Plan, lines: Mapping[str, SubitemLine]) -> list[UnassignedGroup]:
    """The most urgent first."""
    groups: dict[tuple[str, str], UnassignedGroup] = {}
    for row in plan.result["unassigned"]:
        line, detail = lines[row["subitem"]], row["detail"]
        key = (line.piece.linkup or line.piece.id, detail)
        groups.setdefault(key, UnassignedGroup([], Reason(row["reason"]), detail)).lines.append(line)
    return sorted(groups.values(), key=lambda g: (not g.forced, -g.first.lateness, g.first.id))


def _cutting_order(pieces: Sequence[Piece]) -> list[Piece]:
    """As on the cut sheet: the smallest cut comes last, where the reel's end can save it."""
    return sorted(longest_first(pieces), key=lambda piece: -piece.cut)


def draw(problem: Problem, reel: Reel, pieces: Sequence[Piece], scale: int = 0) -> SafeString:
    load = load_of(problem.rules, reel.length, pieces)
    as_planned = longest_first(pieces)
    ships = {p.id: length for p, length in zip(as_planned, ship_lengths(load, as_planned), strict=True)}
    in_order = _cutting_order(pieces)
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

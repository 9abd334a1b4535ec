"""Recording cuts as a sheet showed them. A hash of the sheet, its code, detects any change since."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from hashlib import sha256

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet

from solver.engine.problem import listed
from solver.models import Assignment
from solver.services.common.errors import Conflict, Refusal
from solver.services.common.locks import lock_cable_types
from solver.services.records.cut_sheets import PlannedCut, PlannedPiece, cut_sheet
from solver.services.records.cutting import record_cuts


def code_of(cuts: Iterable[PlannedCut]) -> str:
    """Changes with any piece, length or mark, and is short enough to compare with the paper by eye."""
    facts = sorted((cut.reel.pk, cut.reel.length, cut.left, list(map(_facts, cut.pieces))) for cut in cuts)
    return sha256(repr(facts).encode()).hexdigest()[:6].upper()


def _facts(piece: PlannedPiece) -> tuple[int, ...]:
    marks = (mark for mark in (piece.start_mark, piece.end_mark) if mark is not None)
    return piece.assignment.pk, piece.ship_length, *marks


@transaction.atomic
def record_sheet(wanted: QuerySet[Assignment], code: str, *, actor: User | None) -> list[PlannedCut]:
    if not (cuts := locked_sheet(wanted)):
        raise Conflict("Nothing on this sheet is left to cut, so nothing more was recorded.")
    if code_of(cuts) != code:
        raise Conflict("The sheet has changed since you opened it, so nothing was recorded. Check it again.")
    return _record(cuts, actor)


@transaction.atomic
def record_reels(
    wanted: QuerySet[Assignment], codes: Mapping[int, str], *, actor: User | None
) -> list[PlannedCut]:
    """Some of a sheet's reels, by id, each with its own code."""
    if not codes:
        raise Refusal("Tick the reels that were cut.")
    cuts = locked_sheet(wanted.filter(reel__in=codes))
    if len(cuts) < len(codes):
        raise Conflict("A reel has already been cut or released since you opened it. Nothing was recorded.")
    if changed := [cut.reel.number for cut in cuts if code_of([cut]) != codes[cut.reel.pk]]:
        raise Conflict(f"The cuts of {listed(changed)} have changed since you looked. Nothing was recorded.")
    return _record(cuts, actor)


def locked_sheet(wanted: QuerySet[Assignment]) -> list[PlannedCut]:
    """The cuts, which nobody else can change before the caller's transaction ends."""
    types = set(wanted.values_list("reel__cable_type", flat=True))
    lock_cable_types(types)
    return cut_sheet(wanted.filter(reel__cable_type__in=types))


def _record(cuts: Sequence[PlannedCut], actor: User | None) -> list[PlannedCut]:
    record_cuts([piece.assignment for cut in cuts for piece in cut.pieces], actor=actor)
    return list(cuts)

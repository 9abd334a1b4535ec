"""Cut sheets: what to cut from each reel, worked out from its reservations and its length today."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from django.db.models import QuerySet

from inventory.models import CableType, Plant, Reel, Site
from solver.engine.load import ship_lengths
from solver.engine.problem import Rules
from solver.models import Assignment
from solver.services.common.open_questions import subitems_in_doubt
from solver.services.common.reservations import by_reel, cutting_order, final_load, live
from solver.services.common.settings_in_force import settings_for
from solver.services.records.marks import Marks

_DIGITS = re.compile("[0-9]+")


@dataclass(frozen=True)
class PlannedPiece:
    assignment: Assignment
    ship_length: int
    left_after: int
    takes_the_end: bool
    start_mark: int | None = None
    end_mark: int | None = None
    ships_whole: bool = False  # all that is left on the reel, with no cut


@dataclass(frozen=True)
class PlannedCut:
    reel: Reel
    pieces: Sequence[PlannedPiece]
    cut_loss: int
    scrap: int
    left: int


def plan_cut(reel: Reel, reserved: Sequence[Assignment], rules: Rules, only: Collection[int]) -> PlannedCut:
    """Cut the reservations whose ids are in `only`. While others wait on the reel, it is not emptied."""
    pieces = sorted((a for a in reserved if a.pk in only), key=cutting_order)
    load = final_load(rules, reel.length, pieces)
    earlier = pieces[: len(pieces) - load.pieces]
    emptied = len(pieces) == len(reserved) and bool(load.emptied)
    lengths, cuts = [piece.length for piece in pieces], sum(piece.cut for piece in earlier)
    if emptied:
        lengths[len(earlier) :] = ship_lengths(load, pieces[len(earlier) :])
    planned, left, marks = [], reel.length, Marks.of(reel)
    for piece, length in zip(pieces, lengths, strict=True):
        last = emptied and piece is pieces[-1]
        start, end = marks.at(reel.length - left), marks.at(reel.length - left + length)
        whole, left = last and length == left, 0 if last else left - length - piece.cut
        planned.append(PlannedPiece(piece, length, left, last, start, end, ships_whole=whole))
    if emptied:
        return PlannedCut(reel, planned, cuts + load.cut_loss, load.scrap, 0)
    return PlannedCut(reel, planned, cuts + load.cuts, 0, left)


def cut_sheet(wanted: QuerySet[Assignment]) -> list[PlannedCut]:
    """The cuts for those of the assignments that are reserved, by plant, cable type and location."""
    wanted = wanted.filter(state=Assignment.State.RESERVED).exclude(subitem__in=subitems_in_doubt())
    only, site = set(wanted.values_list("pk", flat=True)), Site.load()
    reserved = live().filter(reel__in=wanted.values("reel"))
    loads = by_reel(reserved.select_related("subitem__order", "subitem__destination", "linkup"))
    reels = list(Reel.objects.filter(pk__in=wanted.values("reel")))
    # Shared, not joined: a join would make the same few objects again for each reel.
    plants, types = Plant.objects.in_bulk(), CableType.objects.in_bulk()
    for reel in reels:
        reel.plant, reel.cable_type = plants[reel.plant_id], types[reel.cable_type_id]
    rules = {pk: settings_for(types[pk], site).rules for pk in {reel.cable_type_id for reel in reels}}
    reels.sort(key=_sheet_order)
    cuts = (plan_cut(reel, loads.get(reel.pk, []), rules[reel.cable_type_id], only) for reel in reels)
    return [cut for cut in cuts if cut.pieces]


def _sheet_order(reel: Reel) -> tuple[str, ...]:
    return reel.plant.name, reel.cable_type.name, natural_key(reel.location), natural_key(reel.number)


def natural_key(text: str) -> str:
    """Sorts Bay 2 before Bay 10."""
    return _DIGITS.sub(lambda digits: digits[0].zfill(20), text.lower())

"""Noting what the ERP must hear of. The caller holds the transaction and the cable type's lock."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from inventory import clock
from inventory.models import LedgerEntry, Reel
from solver.models import Assignment, Cutting, Movement

Kind, Origin = Movement.Kind, Movement.Origin
_SIGNED = ("change", "pieces", "ordered_length", "real_length", "cut_loss", "scrap")


def note_cut(cutting: Cutting, shipped: Mapping[Assignment, int], found: int, in_erp: bool) -> None:
    """One movement for each piece, after one for any length `found` over or under the books."""
    left = cutting.left + sum(shipped.values()) + cutting.cut_loss + cutting.scrap
    shared = {"cutting": cutting, "reel": cutting.reel, "plant_id": cutting.plant_id, "at": cutting.at}
    shared["origin"] = Origin.ERP if in_erp else Origin.HERE
    movements = [Movement(kind=Kind.CORRECTION, change=found, remnant=left, **shared)] if found else []
    unshared_loss = cutting.cut_loss
    for number, (piece, length) in enumerate(shipped.items(), 1):
        last = number == len(shipped)
        loss, scrap = (unshared_loss, cutting.scrap) if last else (min(piece.cut, unshared_loss), 0)
        unshared_loss -= loss
        left -= length + loss + scrap
        movements.append(
            Movement(
                kind=Kind.CUT,
                subitem_id=piece.subitem_id,
                change=-(length + loss + scrap),
                remnant=left,
                pieces=1,
                ordered_length=piece.length,
                real_length=length,
                cut_loss=loss,
                scrap=scrap,
                **shared,
            )
        )
    Movement.objects.bulk_create(movements)


def note_split(cutting: Cutting, part: Reel | None, ordered: int) -> None:
    """Cable that shipped to nobody: one movement for all that left the reel, and one for any new reel.

    `ordered` is for an over-long piece: an ERP may book it at that length, on the reel that it came off.
    """
    shared = {"cutting": cutting, "plant_id": cutting.plant_id, "at": cutting.at}
    moved = part.length if part else 0
    Movement.objects.create(
        kind=Kind.SPLIT if part else Kind.SCRAP,
        reel=cutting.reel,
        change=-(moved + cutting.cut_loss + cutting.scrap),
        remnant=cutting.left,
        ordered_length=ordered,
        cut_loss=cutting.cut_loss,
        scrap=cutting.scrap,
        **shared,
    )
    if part:
        Movement.objects.create(kind=Kind.SPLIT, reel=part, change=moved, remnant=moved, **shared)


def note_undo(cutting: Cutting, length_before: int) -> None:
    left, reversals = length_before, []
    for movement in cutting.movements.order_by("-pk"):
        own = movement.reel_id == cutting.reel_id
        left -= movement.change * own
        reversals.append(
            Movement(
                kind=movement.kind,
                reverses=movement,
                cutting=cutting,
                reel_id=movement.reel_id,
                plant_id=movement.plant_id,
                subitem_id=movement.subitem_id,
                remnant=max(0, left) * own,
                **{name: -getattr(movement, name) for name in _SIGNED},
            )
        )
    Movement.objects.bulk_create(reversals)


def note_corrections(entries: Iterable[LedgerEntry]) -> None:
    Movement.objects.bulk_create(
        Movement(
            kind=Kind.CORRECTION,
            entry=entry,
            reverses=Movement.objects.filter(entry=entry.reverses_id).first() if entry.reverses_id else None,
            reel_id=entry.reel_id,
            plant_id=entry.plant_id,
            change=entry.change,
            remnant=entry.balance,
        )
        for entry in entries
    )


def note_transfers(origins: Mapping[Reel, int]) -> None:
    """`origins` gives the plant that each reel has left."""
    Movement.objects.bulk_create(
        Movement(
            kind=Kind.TRANSFER, reel=reel, plant_id=reel.plant_id, from_plant_id=left, remnant=reel.length
        )
        for reel, left in origins.items()
    )


def note_return(piece: Assignment, reel: Reel, reopen: bool) -> None:
    Movement.objects.create(
        kind=Kind.RETURN,
        at=clock.now(),
        reel=reel,
        plant_id=reel.plant_id,
        subitem_id=piece.subitem_id,
        change=reel.length,
        remnant=reel.length,
        pieces=-int(reopen),
        ordered_length=-piece.length,
        real_length=-reel.length,
    )

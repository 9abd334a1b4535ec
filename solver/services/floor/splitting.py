"""Taking cable off a reel that ships to nobody: it is scrap, or a new reel. The caller holds the lock."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import count
from string import ascii_uppercase

from django.db import IntegrityError, transaction

from inventory.ledger import Posting
from inventory.models import LedgerEntry, Reel
from solver.engine.problem import show_length
from solver.models import Cutting, FormerName
from solver.services.common.errors import Conflict
from solver.services.common.history import Action, History
from solver.services.common.lookup import by_name
from solver.services.common.validation import require_text, require_unit
from solver.services.records import movements
from solver.services.records.marks import Marks, move_marks

Kind = LedgerEntry.Kind


@dataclass(frozen=True)
class Part:
    """What becomes a new reel. With no number, it is named after the reel that it came off."""

    length: int
    outer_mark: int | None
    inner_mark: int | None
    number: str = ""
    ordered: int = 0  # if it is an over-long piece


def take_off(
    reel: Reel, part: Part | None, *, scrap: int, cut_loss: int, marks: Marks, history: History
) -> tuple[Cutting, Reel | None]:
    """`marks` are the reel's afterwards."""
    moved = part.length if part else 0
    new = _new_reel(reel, part, history) if part else None
    posting = Posting(history.actor, history.reason)
    if new:
        new.length = 0  # its ledger opens with the row below
        posting.add(new, Kind.TRANSFERRED, moved, note=f"From reel {reel}")
        posting.add(reel, Kind.TRANSFERRED, -moved, note=f"To reel {new}")
    posting.add(reel, Kind.CUT_LOSS, -cut_loss)
    posting.add(reel, Kind.SCRAP, -scrap)
    entries, changes = posting.save_entries(), move_marks(reel, marks)
    if reel.sealed:
        reel.sealed, changes["sealed"] = False, [True, False]
        reel.save(update_fields=["sealed"])
    cutting = Cutting.objects.create(
        reel=reel,
        cable_type_id=reel.cable_type_id,
        plant_id=reel.plant_id,
        over_shipment=0,
        cut_loss=cut_loss,
        scrap=scrap,
        left=reel.length,
        reel_changes=changes or None,
    )
    cutting.entries.add(*entries)
    movements.note_split(cutting, new, part.ordered if part else 0)
    return cutting, new


def next_number(reel: Reel) -> str:
    """R1-A, R1-B and so on, for parts of R1 and of its parts."""
    stem = (re.sub("-[A-Z][0-9]*$", "", reel.number) if reel.parent_id else reel.number)[:90]
    for round_ in count(1):
        names = [f"{stem}-{letter}{round_ if round_ > 1 else ''}" for letter in ascii_uppercase]
        # A part that an ERP has renumbered may still wear its first label.
        former = by_name(FormerName.objects.exclude(reel=None), "name", names)
        taken = {*by_name(Reel.objects.all(), "number", names), *former}
        if free := [name for name in names if name.lower() not in taken]:
            return free[0]
    raise AssertionError


def _new_reel(reel: Reel, part: Part, history: History) -> Reel:
    number = part.number.strip() or next_number(reel)
    require_text(number, Reel, "number")
    new = Reel(
        number=number,
        cable_type=reel.cable_type,
        plant=reel.plant,
        location=reel.location,
        length=part.length,
        status=reel.status,
        received_at=reel.received_at,
        outer_mark=part.outer_mark,
        inner_mark=part.inner_mark,
        kept_for=reel.kept_for,
        parent=reel,
        **{name: getattr(reel, name) for name in Reel.INHERITED},
    )
    try:
        with transaction.atomic():
            new.save()
    except IntegrityError as error:
        raise Conflict(f"The reel number {number} is already in use.") from error
    after = {"cable_type": new.cable_type.name, "plant": new.plant.name, "length": new.length}
    summary = f"Reel {new} came off reel {reel} with {show_length(new.length, require_unit())}."
    history.add(Action.REEL_RECEIVED, summary, reel_id=new.pk, after=after | {"status": new.status})
    if new.status == Reel.Status.ON_HOLD:  # so that an import knows the hold to be ours, and keeps it
        before, after = {"status": Reel.Status.AVAILABLE}, {"status": new.status}
        summary = f"Reel {new} is on hold, like reel {reel}."
        history.add(Action.REEL_HELD, summary, reel_id=new.pk, before=before, after=after)
    return new

"""Moving a reservation to another reel than the planned one."""

from __future__ import annotations

from django.contrib.auth.models import User
from django.db import transaction

from inventory.models import Reel
from orders.models import Subitem
from solver.models import Assignment
from solver.services.common.errors import Conflict, Refusal
from solver.services.common.history import Action, History
from solver.services.common.locks import locked
from solver.services.common.open_questions import safe_lengths, subitems_in_doubt
from solver.services.common.reservations import Released, fits, live, release, stranded_futures
from solver.services.common.settings_in_force import settings_for
from solver.services.common.trade_rules import bar_on
from solver.services.common.urgency import urgency_today


def reservation_of(subitem: Subitem) -> Assignment:
    if not (piece := live().filter(subitem=subitem).first()):
        raise Conflict(f"{subitem} is {subitem.get_status_display().lower()}, not reserved.")
    return piece


def locked_reservation(piece: Assignment) -> Assignment:
    """The piece as it is now, if it may still be cut from the reel that the caller saw it on."""
    locked(piece.reel)
    now = live().filter(pk=piece.pk, reel=piece.reel_id).select_related("reel", "subitem").first()
    if not now:
        raise Conflict(f"{piece.subitem} is no longer reserved on reel {piece.reel}. Nothing was recorded.")
    if subitems_in_doubt().filter(subitem=now.subitem_id).exists():
        raise Conflict(f"{piece.subitem} waits for the desk to settle a difference with the ERP.")
    return now


@transaction.atomic
def move_reservation(piece: Assignment, reel: Reel, *, actor: User | None, reason: str = "") -> Released:
    """Take a reserved piece from another reel at its plant, if every rule allows it."""
    reel = locked(reel, also=[piece.reel.cable_type_id])
    piece = locked_reservation(piece)
    planned = piece.reel
    if obstacle := _obstacle(piece, reel):
        raise Refusal(f"{piece.subitem} cannot come from reel {reel}, which {obstacle}.")
    if not piece.due:
        urgency = urgency_today(planned.cable_type, [piece])[piece]
        if not urgency.due:
            raise Refusal(f"Rule 5: {piece.subitem} is not due. It is cut only to use up reel {planned}.")
        piece.lateness = max(0, urgency.lateness)
    piece.reel, piece.ship_length = reel, piece.length
    piece.save(update_fields=["reel", "lateness", "ship_length"])
    with History(actor, reason) as history:
        note_move(piece, planned, history)
        return release(
            stranded_futures([planned.pk]), history, "the due piece beside it went to another reel"
        )


def note_move(piece: Assignment, planned: Reel, history: History) -> None:
    history.add(
        Action.SUBITEM_RESERVED,
        f"{piece.subitem} moved from reel {planned} to reel {piece.reel}.",
        piece.subitem,
        reel_id=piece.reel_id,
        plan_id=piece.plan_id,
        before={"reel": planned.number},
        after={"reel": piece.reel.number},
    )


def _obstacle(piece: Assignment, reel: Reel) -> str | None:
    others, show = list(live().filter(reel=reel)), settings_for(reel.cable_type).show
    if reel.pk == piece.reel_id:
        return "is the reel that it is reserved on"
    if reel.cable_type_id != piece.subitem.cable_type_id:
        return f"holds {reel.cable_type}, not {piece.subitem.cable_type}"
    # Another plant would change the freight, the dates and any linkup. That is a new plan's to decide.
    if reel.plant_id != piece.plant_id:
        return f"is at {reel.plant}, not at {piece.plant}"
    if reel.status != Reel.Status.AVAILABLE:
        return f"is {reel.get_status_display().lower()}"
    if reel.pk in safe_lengths():
        return "waits for the desk to settle a difference with the ERP"
    if reel.sealed and others:
        return "is sealed, and takes only one piece"
    if not fits(reel.length, [*others, piece]):
        reserved = f", with {show(sum(it.length for it in others))} reserved" if others else ""
        return f"has only {show(reel.length)}{reserved}"
    return bar_on(piece, reel)

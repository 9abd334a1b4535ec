"""Gathering an order's cut pieces into shipments."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Prefetch, QuerySet

from inventory import clock
from orders.models import Subitem
from solver.engine.problem import listed
from solver.models import Assignment, Shipment
from solver.services.common.errors import Conflict, Refusal
from solver.services.common.history import Action, History
from solver.services.common.locks import lock_cable_types
from solver.services.common.lookup import lot_is_held
from solver.services.common.validation import require_reason, require_text

State = Assignment.State


def unpacked() -> QuerySet[Assignment]:
    return Assignment.objects.filter(state=State.CUT, shipment=None)


@transaction.atomic
def pack(pieces: Iterable[Assignment], *, actor: User | None, reference: str = "") -> Shipment:
    """Make a shipment. The subitems are `shipped` already: they have been since they were cut."""
    require_text(reference, Shipment, "reference")
    chosen = Assignment.objects.filter(pk__in=[piece.pk for piece in pieces])
    lock_cable_types(chosen.values_list("subitem__cable_type", flat=True))
    if not (found := list(chosen.select_related("subitem").order_by("pk"))):
        raise Refusal("Choose the pieces to pack.")
    for piece in found:
        if piece.shipment_id:
            raise Conflict(f"{piece.subitem} is already in shipment {piece.shipment_id}. Nothing was packed.")
        if piece.state != State.CUT:
            raise Conflict(f"{piece.subitem} is {piece.state}, not cut. Nothing was packed.")
    shared: dict[str, set[int | None]] = {
        "is for one order": {piece.subitem.order_id for piece in found},
        "leaves from one plant": {piece.plant_id for piece in found},
        "goes to one destination": {piece.subitem.destination_id for piece in found},
    }
    for rule, values in shared.items():
        if len(values) > 1:
            raise Refusal(f"A shipment {rule}. Pack these pieces separately.")
    first = found[0]
    shipment = Shipment.objects.create(order=first.subitem.order, plant=first.plant, reference=reference)
    chosen.update(shipment=shipment)
    with History(actor) as history:
        for piece in found:
            history.add(Action.PACKED, f"{piece.subitem} packed in shipment {shipment.pk}.", piece.subitem)
    return shipment


@transaction.atomic
def unpack(shipment: Shipment, *, actor: User | None, reason: str) -> None:
    """Undo a packing. The shipment keeps its number, with no pieces."""
    require_reason(reason)
    lock_cable_types(shipment.pieces.values_list("subitem__cable_type", flat=True))
    if not (pieces := list(shipment.pieces.select_related("subitem"))):
        raise Conflict(f"{shipment} has already been unpacked.")
    shipment.pieces.update(shipment=None)
    Shipment.objects.filter(pk=shipment.pk).update(unpacked_at=clock.now())
    with History(actor, reason) as history:
        for piece in pieces:
            summary = f"{piece.subitem} taken out of shipment {shipment.pk}."
            history.add(Action.UNPACKED, summary, piece.subitem)


def held_lots(pieces: Iterable[Assignment]) -> list[str]:
    """Those of the pieces' lots that are on hold. A piece's own reel may be empty, and so show no hold."""
    return sorted(filter(lot_is_held, {piece.reel.lot for piece in pieces} - {""}))


def warnings(pieces: Sequence[Assignment]) -> list[str]:
    """What to know before these pieces leave."""
    held = [f"All that is left of lot {lot} is on hold." for lot in held_lots(pieces)]
    return [*linkup_warnings(pieces), *held]


def linkup_warnings(pieces: Sequence[Assignment]) -> list[str]:
    """A sentence for each linkup that has members beyond these pieces, with where those are."""
    here = {piece.subitem_id for piece in pieces}
    if not (linkups := {piece.subitem.linkup_id for piece in pieces} - {None}):
        return []
    cut = Prefetch("assignments", Assignment.objects.filter(state=State.CUT), to_attr="cut")
    members = Subitem.objects.filter(linkup__in=linkups).exclude(status=Subitem.Status.CANCELLED)
    missing: dict[str, list[str]] = {}
    for member in members.exclude(pk__in=here).select_related("linkup").prefetch_related(cut).order_by("pk"):
        missing.setdefault(str(member.linkup), []).append(f"{member} ({_whereabouts(member, member.cut)})")
    return [f"Linkup {label} is incomplete without {listed(names)}." for label, names in missing.items()]


def _whereabouts(member: Subitem, cut: Sequence[Assignment]) -> str:
    if not cut:
        return "came back" if member.status == Subitem.Status.SHIPPED else "not cut yet"
    return f"in shipment {cut[0].shipment_id}" if cut[0].shipment_id else "cut, not packed"

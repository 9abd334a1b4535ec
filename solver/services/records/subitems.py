"""Changing, holding, cancelling and reopening subitems."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence, Set
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import F, prefetch_related_objects

from inventory.bulk import save_many
from inventory.lists import join_tags
from orders.models import Destination, FreightRate, Linkup, Subitem
from solver.models import Assignment, ErpLine, Event, Plan
from solver.services.common.errors import Conflict
from solver.services.common.history import Action, History, apply_changes, record
from solver.services.common.locks import locked, locked_many
from solver.services.common.lookup import chunks
from solver.services.common.reservations import Released, fits, flag_linkups, live, release, stranded_futures
from solver.services.common.trade_rules import bar_on, release_barred, tolerance_today
from solver.services.common.validation import require_length, require_reason, require_text
from solver.services.records.ordering import find_linkups, shared_label

Status = Subitem.Status


def change_subitem(subitem: Subitem, *, actor: User | None, reason: str = "", **changes: Any) -> Released:
    return change_subitems({subitem: changes}, actor=actor, reason=reason)


@transaction.atomic
def change_subitems(
    changes: Mapping[Subitem, Mapping[str, Any]], *, actor: User | None, reason: str = ""
) -> Released:
    """Change any of `Subitem.DETAILS`. `linkup` is a label, or empty for none."""
    if unknown := {name for values in changes.values() for name in values} - set(Subitem.DETAILS):
        raise TypeError(f"A subitem's {', '.join(sorted(unknown))} cannot be changed.")
    subitems = locked_many(changes, [v["cable_type"].pk for v in changes.values() if "cable_type" in v])
    prefetch_related_objects(
        subitems, "order", "cable_type", "destination", "subitem_class", "linkup", "plant"
    )
    wanted = {subitem: _linkup_after(subitem, changes[subitem]) for subitem in subitems}
    for subitem, (type_id, label) in wanted.items():
        if subitem.order.ship_together and not label:
            given = (
                key[1] for it, key in wanted.items() if (it.order_id, key[0]) == (subitem.order_id, type_id)
            )
            wanted[subitem] = type_id, shared_label(subitem.order, type_id, given, leaving=subitems)
    stay = {key: it.linkup for it, key in wanted.items() if key == _linkup_after(it, {}) and it.linkup}
    linkups = find_linkups(key for key in wanted.values() if key[1] and key not in stay)
    linkups |= {(type_id, label.lower()): linkup for (type_id, label), linkup in stay.items()}
    changed, released = {}, Released()
    with History(actor, reason) as history:
        for subitem, (type_id, label) in wanted.items():
            values = {**changes[subitem], "linkup": linkups.get((type_id, label.lower()))}
            require_length(values.get("length", subitem.length), str(subitem))
            if "needs" in values:
                values["needs"] = join_tags([values["needs"]])
                require_text(values["needs"], Subitem, "needs")
            before, after = apply_changes(subitem, values)
            if after:
                changed[subitem] = set(after)
                history.add(
                    Action.SUBITEM_CHANGED, f"{subitem} changed.", subitem, before=before, after=after
                )
        _require_status(list(changed), Status.OPEN, Status.RESERVED, Status.ON_HOLD)
        save_many(list(changed), Subitem.DETAILS)
        for subitem, fields in changed.items():
            if subitem.status == Status.ON_HOLD and "linkup" in fields:
                released += _release_with_linkup(subitem, history, f"{subitem} is on hold")
            elif subitem.status == Status.RESERVED and fields & Subitem.RESERVATION_FIELDS - {"length"}:
                released += _release_unless_promised(subitem, fields, history)
        released += _resize([subitem for subitem, fields in changed.items() if "length" in fields], history)
        for some in chunks(
            it for it, fields in changed.items() if "needs" in fields and it.status == Status.RESERVED
        ):
            released += release_barred(live().filter(subitem__in=some), history)
    return released


def take_lengths_ordered_since(
    subitems: Sequence[Subitem], cut_at: datetime, *, actor: User | None
) -> Released:
    """For pieces whose cut is undone: the new length that the ERP has since given the rest of their line."""
    changes = {}
    for subitem in subitems:
        line = ErpLine.objects.filter(order=subitem.order_id, line=subitem.line).first()
        said = line.pieces.get(str(subitem.pk), {}) if line else {}
        # A line from release 1.0 has no length of its own until an export lists it.
        if not line or "length" not in line.fields or said.get("length") != str(subitem.length):
            continue
        # A line's pieces may always have differed, so one like this must have been given the line's length.
        length = int(line.fields["length"])
        changed = Event.objects.filter(action=Action.SUBITEM_CHANGED, at__gte=cut_at).filter(
            subitem__order=line.order_id, subitem__line=line.line
        )
        alike = changed.filter(before__length=subitem.length).values("subitem")
        if changed.filter(subitem__in=alike, after__length=length).exists():
            changes[subitem] = {"length": length}
            del said["length"]
            line.save(update_fields=["pieces"])
    reason = "The ERP changed its line's length while it was recorded as cut"
    return change_subitems(changes, actor=actor, reason=reason) if changes else Released()


def promise_stands(piece: Assignment, changes: Mapping[str, Any]) -> bool:
    """Whether a promised piece keeps its reel through changes that would release any other.

    A caller often gives no destination, and the ERP knows nothing of the promise's linkup. Released, a piece
    that is not due yet would lose its cable to other orders.
    """
    relied_on = changes.keys() & Subitem.RESERVATION_FIELDS - {"length"}
    if not relied_on <= {"destination", "linkup"} or changes.get("linkup"):
        return False
    promised = Plan.objects.filter(pk=piece.plan_id, method=Plan.PROMISE).exists()
    return promised and _rate(piece, changes.get("destination")) is not None


def _rate(piece: Assignment, destination: Destination | None) -> Decimal | None:
    """None if its plant does not ship there."""
    rates = dict(FreightRate.objects.filter(plant=piece.plant_id).values_list("destination", "rate"))
    return rates.get(destination.pk) if rates and destination else Decimal()


def _release_unless_promised(subitem: Subitem, fields: Set[str], history: History) -> Released:
    if not (piece := live().filter(subitem=subitem).first()):
        return Released()  # it went with its linkup
    if not promise_stands(piece, {name: getattr(subitem, name) for name in fields}):
        return release([piece], history, f"{subitem} was changed")
    if "destination" in fields:
        piece.freight = (_rate(piece, subitem.destination) or Decimal()) * piece.length
    piece.linkup = subitem.linkup
    piece.save(update_fields=["freight", "linkup"])
    return Released()


def _resize(subitems: Sequence[Subitem], history: History) -> Released:
    """A reserved piece keeps its reel if its new length fits. Those that shrink make room first."""
    released = Released()
    pieces = live().filter(subitem__in=[it.pk for it in subitems if it.status == Status.RESERVED])
    for pk in pieces.order_by(F("subitem__length") - F("length"), "pk").values_list("pk", flat=True):
        if not (piece := live().filter(pk=pk).select_related("subitem", "reel").first()):
            continue  # it went with its linkup
        length = piece.subitem.length
        piece.freight, piece.length, piece.ship_length = piece.freight * length / piece.length, length, length
        piece.tolerance = tolerance_today(piece.subitem)  # it may be a percentage of the length
        if not fits(piece.reel.length, [*live().filter(reel=piece.reel).exclude(pk=pk), piece]):
            released += release([piece], history, f"{piece.subitem} no longer fits")
        elif piece.reel.sealed and (bar := bar_on(piece, piece.reel)):
            released += release([piece], history, f"reel {piece.reel} {bar}")
        else:
            piece.save(update_fields=["freight", "length", "ship_length", "tolerance"])
    return released


def _linkup_after(subitem: Subitem, changes: Mapping[str, Any]) -> tuple[int, str]:
    """A label holds within one cable type, so a change of type changes the linkup too."""
    label = changes.get("linkup", subitem.linkup.label if subitem.linkup else "")
    return changes.get("cable_type", subitem.cable_type).pk, label or ""


@transaction.atomic
def hold_subitems(subitems: Iterable[Subitem], *, actor: User | None, reason: str) -> Released:
    """A held member holds its whole linkup."""
    require_reason(reason)
    subitems = locked_many(subitems)
    _require_status(subitems, Status.OPEN, Status.RESERVED)
    released = Released()
    with History(actor, reason) as history:
        for subitem in subitems:
            released += _release_with_linkup(subitem, history, f"{subitem} was put on hold")
            _set_status(subitem, Status.ON_HOLD, history, Action.SUBITEM_HELD, "put on hold")
    return released


@transaction.atomic
def cancel_subitems(subitems: Iterable[Subitem], *, actor: User | None, reason: str) -> Released:
    """A cancelled member leaves its linkup: the others keep their reels, and the linkup is flagged."""
    require_reason(reason)
    subitems = locked_many(subitems)
    _require_status(subitems, Status.OPEN, Status.RESERVED, Status.ON_HOLD)
    released, reels = Released(), set()
    with History(actor, reason) as history:
        for subitem in subitems:
            links = {}
            if reservation := live().filter(subitem=subitem).first():
                reservation.state = Assignment.State.CANCELLED
                reservation.save(update_fields=["state"])
                links = {"reel_id": reservation.reel_id, "plan_id": reservation.plan_id}
                reels.add(reservation.reel_id)
                released.subitems.append(subitem.label)
            _set_status(subitem, Status.CANCELLED, history, Action.SUBITEM_CANCELLED, "cancelled", **links)
        for subitem in subitems:
            if subitem.linkup and subitem.linkup.members.exclude(status=Status.CANCELLED).exists():
                released += Released(linkups=flag_linkups([subitem.linkup], f"{subitem} was cancelled."))
        released += release(stranded_futures(reels), history, "the due piece beside it was cancelled")
    return released


@transaction.atomic
def reopen_subitems(subitems: Iterable[Subitem], *, actor: User | None, reason: str) -> None:
    """Take subitems off hold, or undo their cancellation."""
    require_reason(reason)
    subitems = locked_many(subitems)
    _require_status(subitems, Status.ON_HOLD, Status.CANCELLED)
    with History(actor, reason) as history:
        for subitem in subitems:
            _set_status(subitem, Status.OPEN, history, Action.SUBITEM_REOPENED, "reopened")
    # If staff cancel it again, that is no longer an import's doing, for an import to undo.
    ids = {subitem.pk for subitem in subitems}
    for orders in chunks({subitem.order_id for subitem in subitems}):
        for line in ErpLine.objects.filter(order__in=orders).only("cancelled"):
            if ids.intersection(line.cancelled):
                line.cancelled = [pk for pk in line.cancelled if pk not in ids]
                line.save(update_fields=["cancelled"])
    # Its order may have asked to ship together while it was cancelled.
    prefetch_related_objects(subitems, "order")
    if unlinked := [it for it in subitems if it.order.ship_together and not it.linkup_id]:
        change_subitems({it: {} for it in unlinked}, actor=actor, reason=reason)


@transaction.atomic
def clear_flag(linkup: Linkup, *, actor: User | None) -> None:
    linkup = locked(linkup)
    before, after = apply_changes(linkup, {"flag": ""})
    if after:
        linkup.save(update_fields=["flag"])
        summary = f"The flag on linkup {linkup} of {linkup.cable_type} was cleared."
        record(actor, Action.FLAG_CLEARED, summary, before=before, after=after)


def _release_with_linkup(subitem: Subitem, history: History, cause: str) -> Released:
    reserved = (
        live().filter(linkup=subitem.linkup_id) if subitem.linkup_id else live().filter(subitem=subitem)
    )
    return release(reserved, history, cause)


def _require_status(subitems: Sequence[Subitem], *allowed: str) -> None:
    for subitem in subitems:
        if subitem.status not in allowed:
            raise Conflict(f"{subitem} is {subitem.get_status_display().lower()}.")


def _set_status(
    subitem: Subitem, status: str, history: History, action: str, what: str, **links: Any
) -> None:
    before, after = apply_changes(subitem, {"status": status})
    subitem.save(update_fields=["status"])
    history.add(action, f"{subitem} {what}.", subitem, before=before, after=after, **links)

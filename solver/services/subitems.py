"""Changing, holding, cancelling and reopening subitems."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction

from orders.models import Linkup, Subitem
from solver.models import Assignment
from solver.services.errors import Conflict
from solver.services.locks import locked, locked_many
from solver.services.ordering import find_linkups
from solver.services.reservations import Released, flag_linkups, live, release, stranded_futures
from solver.services.trail import Action, Trail, apply_changes, record
from solver.services.validation import require_length, require_reason

Status = Subitem.Status

# A reservation was made on these terms, and does not survive a change to one of them.
RESERVED_TERMS = frozenset({"cable_type", "length", "destination", "subitem_class", "linkup", "plant"})
CHANGEABLE = RESERVED_TERMS | {"want_date", "forced"}


@transaction.atomic
def change_subitem(subitem: Subitem, *, actor: User | None, reason: str = "", **changes: Any) -> Released:
    """Change any of the `CHANGEABLE` fields. `linkup` is a label, or empty for none."""
    if unknown := set(changes) - CHANGEABLE:
        raise TypeError(f"A subitem's {', '.join(sorted(unknown))} cannot be changed.")
    subitem = locked(subitem, also=[changes["cable_type"].pk] if "cable_type" in changes else [])
    if "length" in changes:
        require_length(changes["length"], str(subitem))
    before, after = apply_changes(subitem, changes | {"linkup": _linkup_after(subitem, changes)})
    if not after:
        return Released()
    _require_status([subitem], Status.OPEN, Status.RESERVED, Status.ON_HOLD)
    subitem.save(update_fields=list(after))
    with Trail(actor, reason) as trail:
        trail.add(Action.SUBITEM_CHANGED, f"{subitem} changed.", subitem, before=before, after=after)
        if RESERVED_TERMS.isdisjoint(after):
            return Released()
        if subitem.status == Status.ON_HOLD:
            return _release_with_linkup(subitem, trail, f"{subitem} is on hold")
        return release(live().filter(subitem=subitem), trail, f"{subitem} was changed")


def _linkup_after(subitem: Subitem, changes: dict[str, Any]) -> Linkup | None:
    """A label holds within one cable type, so a change of type changes the linkup too."""
    label = changes.get("linkup", subitem.linkup.label if subitem.linkup else "")
    type_id = changes["cable_type"].pk if "cable_type" in changes else subitem.cable_type_id
    return find_linkups([(type_id, label)])[type_id, label.lower()] if label else None


@transaction.atomic
def hold_subitems(subitems: Iterable[Subitem], *, actor: User | None, reason: str) -> Released:
    """A held member holds its whole linkup."""
    require_reason(reason)
    subitems = locked_many(subitems)
    _require_status(subitems, Status.OPEN, Status.RESERVED)
    released = Released()
    with Trail(actor, reason) as trail:
        for subitem in subitems:
            released += _release_with_linkup(subitem, trail, f"{subitem} was put on hold")
            _set_status(subitem, Status.ON_HOLD, trail, Action.SUBITEM_HELD, "put on hold")
    return released


@transaction.atomic
def cancel_subitems(subitems: Iterable[Subitem], *, actor: User | None, reason: str) -> Released:
    """A cancelled member leaves its linkup: the others keep their reels, and the linkup is flagged."""
    require_reason(reason)
    subitems = locked_many(subitems)
    _require_status(subitems, Status.OPEN, Status.RESERVED, Status.ON_HOLD)
    released, reels = Released(), set()
    with Trail(actor, reason) as trail:
        for subitem in subitems:
            links = {}
            if reservation := live().filter(subitem=subitem).first():
                reservation.state = Assignment.State.CANCELLED
                reservation.save(update_fields=["state"])
                links = {"reel_id": reservation.reel_id, "plan_id": reservation.plan_id}
                reels.add(reservation.reel_id)
                released.subitems.append(subitem.label)
            _set_status(subitem, Status.CANCELLED, trail, Action.SUBITEM_CANCELLED, "cancelled", **links)
        for subitem in subitems:
            if subitem.linkup and subitem.linkup.members.exclude(status=Status.CANCELLED).exists():
                released += Released(linkups=flag_linkups([subitem.linkup], f"{subitem} was cancelled."))
        released += release(stranded_futures(reels), trail, "the due piece beside it was cancelled")
    return released


@transaction.atomic
def reopen_subitems(subitems: Iterable[Subitem], *, actor: User | None, reason: str) -> None:
    """Take subitems off hold, or undo their cancellation."""
    require_reason(reason)
    subitems = locked_many(subitems)
    _require_status(subitems, Status.ON_HOLD, Status.CANCELLED)
    with Trail(actor, reason) as trail:
        for subitem in subitems:
            _set_status(subitem, Status.OPEN, trail, Action.SUBITEM_REOPENED, "reopened")


@transaction.atomic
def clear_flag(linkup: Linkup, *, actor: User | None) -> None:
    linkup = locked(linkup)
    before, after = apply_changes(linkup, {"flag": ""})
    if after:
        linkup.save(update_fields=["flag"])
        summary = f"The flag on linkup {linkup} of {linkup.cable_type} was cleared."
        record(actor, Action.FLAG_CLEARED, summary, before=before, after=after)


def _release_with_linkup(subitem: Subitem, trail: Trail, cause: str) -> Released:
    reserved = (
        live().filter(linkup=subitem.linkup_id) if subitem.linkup_id else live().filter(subitem=subitem)
    )
    return release(reserved, trail, cause)


def _require_status(subitems: Sequence[Subitem], *allowed: str) -> None:
    for subitem in subitems:
        if subitem.status not in allowed:
            raise Conflict(f"{subitem} is {subitem.get_status_display().lower()}.")


def _set_status(subitem: Subitem, status: str, trail: Trail, action: str, what: str, **links: Any) -> None:
    before, after = apply_changes(subitem, {"status": status})
    subitem.save(update_fields=["status"])
    trail.add(action, f"{subitem} {what}.", subitem, before=before, after=after, **links)

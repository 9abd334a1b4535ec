"""Recording cuts, undoing them, and taking pieces back."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction

from inventory import clock
from inventory.ledger import Posting
from inventory.models import LedgerEntry, Plant, Reel
from orders.models import Subitem
from solver.models import Assignment, Cutting, Incident, Movement, Plan
from solver.services.common.errors import Conflict, Refusal
from solver.services.common.history import Action, History
from solver.services.common.locks import locked, locked_many
from solver.services.common.lookup import lot_is_held
from solver.services.common.reservations import (
    Released,
    by_reel,
    flag_linkups,
    live,
    release,
    release_overflow,
    stranded_futures,
)
from solver.services.common.settings_in_force import SettingsInForce, settings_for
from solver.services.common.trade_rules import release_barred, tolerance_today
from solver.services.common.validation import require_length, require_reason
from solver.services.records import movements
from solver.services.records.cut_sheets import PlannedCut, plan_cut
from solver.services.records.marks import Marks, Span, length_by, move_marks
from solver.services.records.stock import NewReel, hold_reel, receive_reels
from solver.services.records.subitems import take_lengths_ordered_since

Kind, State = LedgerEntry.Kind, Assignment.State


@dataclass(frozen=True)
class _Measured:
    shipped: Mapping[Assignment, int]
    cut_loss: int
    scrap: int
    left: int
    trimmed: Mapping[Assignment, int] = field(default_factory=dict)  # each is part of the scrap
    spans: Mapping[Assignment, Span] = field(default_factory=dict)


@transaction.atomic
def record_cuts(
    assignments: Iterable[Assignment],
    *,
    actor: User | None,
    shipped: Mapping[Assignment, int] | None = None,
    left: Mapping[Reel, int] | None = None,
    spans: Mapping[Assignment, Span] | None = None,
    trimmed: Mapping[Assignment, int] | None = None,
    reason: str = "",
    as_of: datetime | None = None,
) -> Released:
    """Record reserved pieces as cut: as planned, but for the real lengths in `shipped` and `left`.

    `spans` are marks read from the cable, and `trimmed` is what was cut off pieces that came out too long.
    Only an import gives `as_of`: the time of the export that showed the cut.
    """
    ids = {assignment.pk for assignment in assignments}
    chosen = Assignment.objects.filter(pk__in=ids).select_related("subitem")
    reels = locked_many(Reel.objects.filter(pk__in=chosen.values("reel")))
    _require_reserved(chosen, len(ids))
    if stray := [str(reel) for reel in left or {} if reel not in reels]:
        raise Refusal(f"No piece is being cut from reel {stray[0]}.")
    loads = by_reel(live().filter(reel__in=reels).select_related("subitem"))
    in_force = {kind.pk: settings_for(kind) for kind in {reel.cable_type for reel in reels}}
    released = Released()
    with History(actor, reason) as history:
        for reel in reels:
            own = in_force[reel.cable_type_id]
            planned = plan_cut(reel, loads[reel.pk], own.rules, ids)
            read = _spans_on(planned, spans or {})
            lengths = {it: length_by(span, (shipped or {}).get(it), it.subitem) for it, span in read.items()}
            cut = _measure(
                planned, {**(shipped or {}), **lengths}, (left or {}).get(reel), trimmed or {}, own
            )
            _post_cut(reel, replace(cut, spans=read), own, history, as_of)
        # Only now: a release must not take a linkup's member that this same call records as cut.
        for reel in reels:
            if any(piece.pk not in ids for piece in loads[reel.pk]):
                cause = f"reel {reel} has only {in_force[reel.cable_type_id].show(reel.length)} left"
                released += release_overflow(reel, history, cause)
    return released


def _require_reserved(chosen: Iterable[Assignment], expected: int) -> None:
    found = list(chosen)
    if not expected:
        raise Refusal("Choose at least one piece.")
    if len(found) < expected:
        raise Conflict("Some of these pieces are no longer in their plan. Nothing was recorded.")
    for piece in found:
        if piece.state != State.RESERVED:
            state = "already cut" if piece.cutting_id else f"{piece.state}, not reserved"
            raise Conflict(f"{piece.subitem} on reel {piece.reel} is {state}. Nothing was recorded.")


def _spans_on(planned: PlannedCut, spans: Mapping[Assignment, Span]) -> dict[Assignment, Span]:
    read = {it.assignment: spans[it.assignment] for it in planned.pieces if it.assignment in spans}
    if 0 < len(read) < len(planned.pieces):
        raise Refusal(f"Give the marks of every piece that was cut from reel {planned.reel}, or of none.")
    Marks.of(planned.reel).require_on_reel(list(read.values()), planned.reel)
    return read


def _measure(
    planned: PlannedCut,
    real: Mapping[Assignment, int | None],
    left: int | None,
    trimmed: Mapping[Assignment, int],
    in_force: SettingsInForce,
) -> _Measured:
    shipped = {
        it.assignment: it.ship_length if (length := real.get(it.assignment)) is None else length
        for it in planned.pieces
    }
    trimmed = {piece: trimmed[piece] for piece in shipped if piece in trimmed}
    for piece, length in shipped.items():
        if not piece.length <= length <= piece.length + piece.tolerance:
            raise Refusal(
                f"Rule 1: {piece.subitem} ships at {piece.length:,} to "
                f"{in_force.show(piece.length + piece.tolerance)}, not at {in_force.show(length)}. "
                "If it was cut so, record a miscut."
            )
    rest = planned.reel.length - sum(shipped.values()) - sum(trimmed.values()) - planned.cut_loss
    if left is None:
        left = max(0, rest) if planned.left else 0
    require_length(left, f"What is left on reel {planned.reel}", least=0)
    # A tail is scrap only if it is short enough to be one; more than that, and the books were wrong.
    longest_tail = in_force.rules.scrap_limit + sum(piece.tolerance for piece in shipped)
    scrap = rest if not left and 0 < rest <= longest_tail else 0
    return _Measured(shipped, planned.cut_loss, scrap + sum(trimmed.values()), left, trimmed)


def _mark(reel: Reel, marks: Marks, cut: _Measured, reported: bool) -> dict[str, list[object]]:
    """Give the pieces their marks, unsaved, and move the reel's. An ERP does not report the order of cuts."""
    taken = 0
    for piece, length in cut.shipped.items():
        expected = (None, None) if reported else (marks.at(taken), marks.at(taken + length))
        piece.start_mark, piece.end_mark = cut.spans.get(piece, expected)
        taken += length + cut.trimmed.get(piece, 0) + piece.cut
    if cut.spans:
        last = max(cut.spans, key=lambda piece: cut.spans[piece].step * cut.spans[piece].end)
        beyond = last.cut + cut.trimmed.get(last, 0)
        return move_marks(reel, marks.after_reading(list(cut.spans.values()), beyond, cut.left))
    return move_marks(reel, marks.after(taken, cut.left))


def _post_cut(
    reel: Reel, cut: _Measured, in_force: SettingsInForce, history: History, as_of: datetime | None
) -> None:
    before, marks = reel.length, Marks.of(reel)
    found = sum(cut.shipped.values()) + cut.cut_loss + cut.scrap + cut.left
    posting = Posting(history.actor, history.reason, as_of)
    posting.add(reel, Kind.ADJUSTED, found - before, note="Found at the cut")
    for piece, length in cut.shipped.items():
        posting.add(reel, Kind.SHIPPED, -length, note=piece.subitem.label)
    posting.add(reel, Kind.CUT_LOSS, -cut.cut_loss)
    posting.add(reel, Kind.SCRAP, -cut.scrap)
    changes = _mark(reel, marks, cut, reported=bool(as_of))
    if reel.sealed and cut.left:  # it was cut after all
        reel.sealed, changes["sealed"] = False, [True, False]
        reel.save(update_fields=["sealed"])
    cutting = Cutting.objects.create(
        reel=reel,
        cable_type_id=reel.cable_type_id,
        plant_id=reel.plant_id,
        over_shipment=sum(length - piece.length for piece, length in cut.shipped.items()),
        cut_loss=cut.cut_loss,
        scrap=cut.scrap,
        left=cut.left,
        reel_changes=changes or None,
    )
    cutting.entries.add(*posting.save_entries())
    movements.note_cut(cutting, cut.shipped, found - before, in_erp=bool(as_of))
    history.add(
        Action.REEL_CUT,
        f"Reel {reel} cut, leaving {in_force.show(cut.left)}.",
        reel_id=reel.pk,
        before={"length": before},
        after={"length": cut.left, "cut_loss": cut.cut_loss, "scrap": cut.scrap, "adjusted": found - before},
    )
    for piece, length in cut.shipped.items():
        piece.state, piece.ship_length, piece.cutting = State.CUT, length, cutting
        piece.save(update_fields=["state", "ship_length", "cutting", "start_mark", "end_mark"])
        summary = f"{piece.subitem} cut from reel {reel} at {in_force.show(length)}."
        _set_status(piece, Subitem.Status.SHIPPED, history, Action.SUBITEM_SHIPPED, summary)


@transaction.atomic
def undo_cut(cutting: Cutting, *, actor: User | None, reason: str, length: int | None = None) -> Released:
    """Reverse a cut that was recorded by mistake. Its pieces are reserved again where they still can be.

    `length` is what is really on the reel. It is needed if the reel has been counted since the cut.
    """
    require_reason(reason)
    reel = locked(cutting.reel, also=[cutting.cable_type_id])
    cutting.refresh_from_db()
    pieces = list(cutting.assignments.select_related("subitem"))
    if cutting.undone_at:
        raise Conflict("This cut has already been undone.")
    if returned := [piece for piece in pieces if piece.state == State.RETURNED]:
        raise Refusal(f"{returned[0].subitem} has come back as a reel, so this cut did happen.")
    if packed := [piece for piece in pieces if piece.shipment_id]:
        raise Refusal(f"{packed[0].subitem} is in shipment {packed[0].shipment_id}. Unpack that first.")
    before, part = reel.length, _part_to_rejoin(cutting)
    uncut = before - sum(cutting.entries.filter(reel=reel).values_list("change", flat=True))
    if length is None and counted_since(cutting):
        raise Conflict(
            f"Reel {reel} has been counted since this cut, so the cut's length may be back on it already. "
            f"Say what is on the reel: it has {before:,} here, and undoing alone would make it {uncut:,}."
        )
    require_length(uncut if length is None else length, f"Reel {reel}, uncut", least=0)
    hold = "" if before else _lasting_hold(reel, shipped=bool(pieces))
    _reverse(cutting, reel, Posting(actor, reason), part)
    movements.note_undo(cutting, before)
    if length is not None and length != uncut:
        counting = Posting(actor, reason)
        counting.add(reel, Kind.ADJUSTED, length - uncut, note="Counted at the undo")
        movements.note_corrections(counting.save_entries())
    cutting.assignments.update(state=State.RESERVED, cutting=None, start_mark=None, end_mark=None)
    _withdraw_consent(pieces, reel)
    rejoined = list(live().filter(reel=part).select_related("subitem")) if part else []
    live().filter(pk__in=[piece.pk for piece in rejoined]).update(reel=reel)
    with History(actor, reason) as history:
        summary = f"The cut of reel {reel} was undone."
        history.add(
            Action.CUT_UNDONE, summary, reel=reel, before={"length": before}, after={"length": reel.length}
        )
        if part:
            history.add(Action.CUT_UNDONE, f"Reel {part} is part of reel {reel} again.", reel=part)
        for piece in (*pieces, *rejoined):
            _set_status(piece, Subitem.Status.RESERVED, history, Action.CUT_UNDONE, summary)
        released = release(_lapsed([*pieces, *rejoined], reel, cutting), history, "its cut was undone")
        released += release_barred(live().filter(reel=reel), history)
        released += release(stranded_futures([reel.pk]), history, "its cut was undone")
        released += release_overflow(reel, history, f"reel {reel} is too short")
    released += take_lengths_ordered_since([it.subitem for it in pieces], cutting.at, actor=actor)
    if hold and reel.length:
        released += hold_reel(reel, actor=actor, reason=hold)
    return released


def _lasting_hold(reel: Reel, shipped: bool) -> str:
    """Why an empty reel, which can show no hold, must go on hold if it gets its cable back."""
    if lot_is_held(reel.lot):
        return f"All that is left of lot {reel.lot} is on hold"
    holds = reel.events.filter(action__in=[Action.REEL_HELD, Action.REEL_FREED]).order_by("pk")
    was_held = not shipped and holds.values_list("action", flat=True).last() == Action.REEL_HELD
    return "It was on hold when it was scrapped" * was_held


def _withdraw_consent(pieces: Sequence[Assignment], reel: Reel) -> None:
    """Consent widened an over-long piece's tolerance, which must not outlast the cut that it allowed."""
    for piece in pieces:
        if (
            Incident.objects.filter(piece=piece, part=reel)
            .exclude(consented_by=None)
            .update(consented_by=None)
        ):
            live().filter(pk=piece.pk).update(
                tolerance=tolerance_today(piece.subitem), ship_length=piece.length
            )


def _part_to_rejoin(cutting: Cutting) -> Reel | None:
    """The reel that a miscut or damage made, which must still be as it was made."""
    if not (made := cutting.entries.exclude(reel=cutting.reel_id).select_related("reel").first()):
        return None
    part = made.reel
    if (part.length, part.plant_id, part.cable_type_id) != (
        made.change,
        made.plant_id,
        cutting.cable_type_id,
    ):
        raise Refusal(f"Reel {part} came of this cut, and has been cut or changed since. Undo that first.")
    if part.status == Reel.Status.ON_HOLD and cutting.reel.status != Reel.Status.ON_HOLD:
        raise Refusal(f"Reel {part} came of this cut, and is on hold. Take it off hold first.")
    return part


def _reverse(cutting: Cutting, reel: Reel, posting: Posting, part: Reel | None = None) -> None:
    for entry in cutting.entries.order_by("change"):
        own = part if part and entry.reel_id == part.pk else reel
        require_length(own.length - entry.change, f"Reel {own}, uncut", least=0)
        posting.add(own, entry.kind, -entry.change, reverses=entry)
    cutting.entries.add(*posting.save_entries())
    _take_back_changes(cutting, reel)
    # Cuts before it that were undone first could not move the marks back then.
    for earlier in reel.cuttings.filter(pk__lt=cutting.pk).order_by("-pk"):
        if not earlier.undone_at or not Marks.of(reel).surplus:
            break
        if earlier.undone_at >= cutting.at:
            _take_back_changes(earlier, reel)
    cutting.undone_at = clock.now()
    cutting.save(update_fields=["undone_at"])


def _take_back_changes(cutting: Cutting, reel: Reel) -> None:
    """Marks that have moved on since stay. If they are now wrong, they disagree with the length."""
    changes = cutting.reel_changes or {}
    if all(getattr(reel, name) == after for name, (_, after) in changes.items()):
        vars(reel).update({name: before for name, (before, _) in changes.items()})
        reel.save(update_fields=list(changes))


@transaction.atomic
def move_cut(cutting: Cutting, drop: LedgerEntry, *, actor: User | None, reason: str) -> Released:
    """A cut of one piece that the ERP reported was not from this reel: it is the drop on another."""
    assumed, reel = locked(cutting.reel), locked(drop.reel)
    piece = cutting.assignments.select_related("subitem").get()
    posted_at, before = cutting.movements.get(kind=Movement.Kind.CUT).in_order_export, assumed.length
    cutting.movements.all().delete()  # the ERP never knew of it
    _reverse(cutting, assumed, Posting(actor, reason))
    left = max(0, min(reel.length, reel.length - drop.change - piece.length - piece.cut))
    posting = Posting(actor, reason)
    posting.add(reel, drop.kind, -drop.change, reverses=drop)
    posting.save()
    piece.reel, piece.plant_id = reel, reel.plant_id
    piece.save(update_fields=["reel", "plant"])
    cut_loss = max(0, min(piece.cut, reel.length - piece.length))
    with History(actor, reason) as history:
        summary = f"{piece.subitem} was cut from reel {reel}, not from reel {assumed}."
        lengths: dict[str, Any] = {"before": {"length": before}, "after": {"length": assumed.length}}
        history.add(Action.CUT_UNDONE, summary, reel=assumed, **lengths)
        cut = _Measured({piece: piece.length}, cut_loss, 0, left)
        _post_cut(reel, cut, settings_for(reel.cable_type), history, drop.effective_at)
        posted = {"in_stock_export": drop.effective_at, "in_order_export": posted_at}
        Movement.objects.filter(cutting=piece.cutting).update(**posted)
        released = release(
            stranded_futures([assumed.pk]), history, "the due piece beside it was cut elsewhere"
        )
        released += release_overflow(reel, history, f"reel {reel} is too short")
        return released


def counted_since(cutting: Cutting) -> bool:
    """Whether staff, a later cut or an import has set the reel's length since."""
    later = cutting.reel.ledger.filter(pk__gt=cutting.entries.latest("pk").pk, kind=Kind.ADJUSTED)
    return later.filter(reverses=None, reversal=None).exists()


def _lapsed(pieces: Sequence[Assignment], reel: Reel, cutting: Cutting) -> list[Assignment]:
    """The pieces that would have been released since, had they not been recorded as cut."""
    if (reel.plant_id, reel.cable_type_id, reel.status) != (
        cutting.plant_id,
        cutting.cable_type_id,
        "available",
    ):
        return list(pieces)
    withdrawn = Plan.objects.filter(pk__in={piece.plan_id for piece in pieces}, state=Plan.State.WITHDRAWN)
    plans = set(withdrawn.values_list("pk", flat=True))
    linkups = {piece.linkup_id for piece in pieces if piece.linkup_id}
    broken = {
        *Assignment.objects.filter(linkup__in=linkups, state=State.RELEASED).values_list("plan", "linkup"),
    }
    held = Subitem.objects.filter(linkup__in=linkups, status=Subitem.Status.ON_HOLD)
    on_hold = set(held.values_list("linkup", flat=True))
    return [
        p
        for p in pieces
        if p.plan_id in plans
        or (p.plan_id, p.linkup_id) in broken
        or p.linkup_id in on_hold
        or _against_its_order(p)
    ]


def _against_its_order(piece: Assignment) -> bool:
    subitem, order = piece.subitem, piece.subitem.order
    wrong_plant = not subitem.plant_id and order.plant_id not in (None, piece.plant_id)
    return wrong_plant or (order.ship_together and not subitem.linkup_id)


@transaction.atomic
def return_piece(
    subitem: Subitem, *, number: str, length: int, plant: Plant, reopen: bool, actor: User | None, reason: str
) -> Reel:
    """A shipped piece comes back, tested, as a new reel. `reopen` if the customer still needs one."""
    require_reason(reason)
    subitem = locked(subitem)
    if not (piece := subitem.assignments.filter(state=State.CUT).first()):
        raise Conflict(f"{subitem} has no shipped piece that could come back.")
    if length > piece.ship_length:
        raise Refusal(f"{subitem} shipped at {piece.ship_length:,}, so {length:,} cannot come back.")
    inherited = {name: getattr(piece.reel, name) for name in Reel.INHERITED}
    new = NewReel(number, subitem.cable_type, plant, length, parent=piece.reel, **inherited)
    held = lot_is_held(new.lot)
    [reel] = receive_reels([new], actor=actor, reason=f"Returned from {subitem}: {reason}")
    if held:  # or a recalled piece would be planned for the next customer
        hold_reel(reel, actor=actor, reason=f"All that is left of lot {reel.lot} is on hold")
        reel.refresh_from_db()
    movements.note_return(piece, reel, reopen)
    piece.state = State.RETURNED
    piece.save(update_fields=["state"])
    with History(actor, reason) as history:
        status = Subitem.Status.OPEN if reopen else Subitem.Status.SHIPPED
        summary = f"{subitem} came back as reel {reel}."
        _set_status(piece, status, history, Action.SUBITEM_RETURNED, summary)
    if subitem.linkup:
        flag_linkups([subitem.linkup], summary)
    return reel


def _set_status(piece: Assignment, status: str, history: History, action: str, summary: str) -> None:
    subitem = piece.subitem
    before, subitem.status = subitem.status, status
    subitem.save(update_fields=["status"])
    history.add(
        action,
        summary,
        subitem,
        reel_id=piece.reel_id,
        plan_id=piece.plan_id,
        before={"status": before},
        after={"status": status},
    )

"""Pieces that were cut outside their tolerance, and what becomes of them."""

from __future__ import annotations

from dataclasses import dataclass

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import F, QuerySet

from inventory.models import Reel
from orders.models import Subitem
from solver.models import Assignment, Cutting, Incident
from solver.services.common.errors import Conflict, Refusal
from solver.services.common.history import Action, History
from solver.services.common.locks import locked
from solver.services.common.reservations import (
    Released,
    live,
    release,
    release_overflow,
    stranded_futures,
)
from solver.services.common.settings_in_force import SettingsInForce, settings_for
from solver.services.common.validation import require_length, require_reason
from solver.services.floor.reassigning import locked_reservation
from solver.services.floor.splitting import Part, take_off
from solver.services.records.cutting import record_cuts
from solver.services.records.marks import Marks, Span, length_by

Outcome = Incident.Outcome
TOO_LONG = (Outcome.TRIM, Outcome.SET_ASIDE)
TOO_SHORT = (Outcome.STOCK, Outcome.SCRAP)


@dataclass(frozen=True)
class Recorded:
    incident: Incident
    released: Released


def outcomes_for(piece: Assignment, length: int) -> tuple[Incident.Outcome, ...]:
    """What may become of the piece at that length. Nothing, if that is no miscut."""
    if length < piece.length:
        return TOO_SHORT
    return TOO_LONG if length > piece.length + piece.tolerance else ()


@transaction.atomic
def record_miscut(
    piece: Assignment,
    outcome: str,
    *,
    actor: User | None,
    length: int | None = None,
    span: Span | None = None,
    number: str = "",
    reason: str = "",
) -> Recorded:
    """Record a reserved piece as cut at a wrong `length`, or between wrong marks.

    One that is set aside or kept as stock becomes a reel called `number`, and so does what is left
    of a trimmed one if that is too long to scrap.
    """
    piece = locked_reservation(piece)
    reel, in_force = piece.reel, settings_for(piece.reel.cable_type)
    if (length := length_by(span, length, piece.subitem)) is None:
        raise Refusal(f"Give the real length of {piece.subitem}, or its marks.")
    require_length(length, str(piece.subitem))
    Marks.of(reel).require_on_reel([span] if span else [], reel)
    _require_outcome(piece, length, outcome, in_force)
    longest = piece.length + piece.tolerance
    with History(actor, reason) as history:
        summary = (
            f"{piece.subitem} was miscut from reel {reel}: {in_force.show(length)} for "
            f"{in_force.show(piece.length)}. {Outcome(outcome).label}."
        )
        history.add(Action.MISCUT, summary, piece.subitem, reel_id=reel.pk, plan_id=piece.plan_id)
    if outcome == Outcome.TRIM and length - longest <= in_force.rules.scrap_limit:
        (cutting, released), part = _trim(piece, length, span, actor, reason), None
    else:
        with History(actor, reason) as history:
            cutting, part = _take_off(piece, length, span, outcome, number, history)
        if outcome in TOO_LONG:  # it stays reserved, on itself
            live().filter(pk=piece.pk).update(reel=part, lateness=max(0, piece.lateness))
        # Before any release, which would take an uncut piece along with its linkup.
        released = record_cuts([piece], actor=actor, reason=reason) if outcome == Outcome.TRIM else Released()
        with History(actor, reason) as history:
            if outcome in TOO_SHORT:
                released += release([piece], history, f"{piece.subitem} was cut short")
            released += release(stranded_futures([reel.pk]), history, "the due piece beside it was miscut")
            released += release_overflow(reel, history, f"reel {reel} is too short after a miscut")
    incident = Incident.objects.create(
        cutting=cutting, outcome=outcome, length=length, piece=piece, part=part
    )
    return Recorded(incident, released)


def _require_outcome(piece: Assignment, length: int, outcome: str, in_force: SettingsInForce) -> None:
    allowed, show = outcomes_for(piece, length), in_force.show
    if not allowed:
        raise Refusal(f"{piece.subitem} may ship at {show(length)}, so that is no miscut. Record the cut.")
    if outcome not in allowed:
        choice = "long: trim it or set it aside" if allowed == TOO_LONG else "short: keep it or scrap it"
        raise Refusal(f"At {show(length)}, {piece.subitem} is too {choice}.")
    if length >= piece.reel.length:
        raise Refusal(
            f"Reel {piece.reel} has {show(piece.reel.length)} in all, so {show(length)} cannot have been "
            "cut off it. Correct the reel's length first."
        )


def _trim(
    piece: Assignment, length: int, span: Span | None, actor: User | None, reason: str
) -> tuple[Cutting, Released]:
    """One ordinary cut with some scrap, so that the ERP hears of no reel that lasted a minute."""
    longest = piece.length + piece.tolerance
    released = record_cuts(
        [piece],
        shipped={piece: longest},
        trimmed={piece: length - longest},
        spans={piece: Span(span.start, span.start + span.step * longest)} if span else None,
        actor=actor,
        reason=reason,
    )
    return Cutting.objects.get(assignments=piece), released


def _take_off(
    piece: Assignment, length: int, span: Span | None, outcome: str, number: str, history: History
) -> tuple[Cutting, Reel | None]:
    reel, marks = piece.reel, Marks.of(piece.reel)
    cut_loss = min(piece.cut, reel.length - length)
    left = reel.length - length - cut_loss
    after = marks.after_reading([span], cut_loss, left) if span else marks.after(length + cut_loss, left)
    start, end = span or (marks.at(0), marks.at(length))
    # Winding it onto another drum leaves the end that was cut last on the outside.
    ordered = piece.length if outcome in TOO_LONG else 0
    part = None if outcome == Outcome.SCRAP else Part(length, end, start, number, ordered)
    scrap = 0 if part else length
    return take_off(reel, part, scrap=scrap, cut_loss=cut_loss, marks=after, history=history)


def set_aside() -> QuerySet[Incident]:
    """Over-long pieces that wait to be trimmed, or for an approver's consent."""
    return Incident.objects.filter(
        outcome=Outcome.SET_ASIDE,
        cutting__undone_at=None,
        piece__state=Assignment.State.RESERVED,
        piece__reel=F("part"),
    )


def to_be_cut() -> QuerySet[Assignment]:
    """The reservations for sheets and lists, which must not have a piece trimmed while its fate is open."""
    return live().exclude(pk__in=set_aside().values("piece"))


@transaction.atomic
def ship_over_long(subitem: Subitem, *, actor: User | None, reason: str) -> Released:
    """Consent to shipping a piece that was set aside as it is, and record it as cut."""
    require_reason(reason)
    waiting = set_aside().filter(piece__subitem=locked(subitem)).first()
    if not (waiting and waiting.piece):
        raise Conflict(f"No over-long piece is set aside for {subitem}.")
    piece = locked_reservation(waiting.piece)
    part, show = piece.reel, settings_for(piece.reel.cable_type).show
    if part.length != waiting.length:
        raise Conflict(f"Reel {part} now has {show(part.length)}, not the {show(waiting.length)} set aside.")
    if other := live().filter(reel=part).exclude(pk=piece.pk).first():
        raise Refusal(f"{other.subitem} is now reserved on reel {part} too, so it cannot ship whole.")
    with History(actor, reason) as history:
        summary = f"{piece.subitem} may ship at {show(part.length)}, for {show(piece.length)} ordered."
        before, after = {"tolerance": piece.tolerance}, {"tolerance": max(0, part.length - piece.length)}
        history.add(Action.CONSENT_GIVEN, summary, piece.subitem, reel=part, before=before, after=after)
    live().filter(pk=piece.pk).update(ship_length=part.length, **after)
    Incident.objects.filter(pk=waiting.pk).update(consented_by=actor)
    return record_cuts([piece], actor=actor, reason=reason)

"""Cutting a bad length out of a reel."""

from __future__ import annotations

from collections.abc import Sequence

from django.contrib.auth.models import User
from django.db import transaction

from inventory.models import Reel
from solver.models import Assignment, Incident
from solver.services.common.errors import Refusal
from solver.services.common.history import Action, History
from solver.services.common.locks import locked
from solver.services.common.reservations import Released, fits, live, release, stranded_futures
from solver.services.common.settings_in_force import settings_for
from solver.services.common.urgency import urgency_today
from solver.services.floor.miscuts import Recorded
from solver.services.floor.reassigning import note_move
from solver.services.floor.splitting import Part, take_off
from solver.services.records.marks import Marks, Span, length_by


@transaction.atomic
def record_damage(
    reel: Reel, *, good: int, bad: int, actor: User | None, number: str = "", reason: str = ""
) -> Recorded:
    """`good` is the length from the free end to the damage. It becomes a reel called `number`.

    `bad` is all that is cut out, with what testing the new ends takes.
    """
    reel = locked(reel)
    show, marks, before = settings_for(reel.cable_type).show, Marks.of(reel), reel.length
    inside = reel.length - good - bad
    if good < 0 or bad < 1:
        raise Refusal("Give the good length before the damage, and a bad length of at least 1.")
    if inside < 0:
        raise Refusal(f"Reel {reel} has {show(reel.length)}, not {show(good)} good and {show(bad)} bad.")
    if good and not inside:
        part, after = None, Marks(marks.outer, marks.at(good) if marks.step else None, good)
    else:
        # Winding it onto another drum leaves the end that was cut last on the outside.
        part = Part(good, marks.at(good), marks.at(0), number) if good else None
        after = marks.after(good + bad, inside)
    with History(actor, reason) as history:
        cutting, new = take_off(reel, part, scrap=bad, cut_loss=0, marks=after, history=history)
        history.add(
            Action.REEL_DAMAGED,
            f"{show(bad)} of damage cut out of reel {reel}, leaving {show(reel.length)}"
            + (f", and {show(new.length)} as reel {new}." if new else "."),
            reel_id=reel.pk,
            before={"length": before},
            after={"length": reel.length, "scrap": bad},
        )
        released = _share_reservations(reel, new, history)
    incident = Incident.objects.create(cutting=cutting, outcome=Incident.Outcome.DAMAGE, length=bad, part=new)
    return Recorded(incident, released)


def _share_reservations(reel: Reel, part: Reel | None, history: History) -> Released:
    """Keep each piece that fits on one of the two beside all that are more urgent today."""
    released, lengths = Released(), (reel.length, part.length if part else 0)
    cause = f"reel {reel} was damaged"
    while (moved := _to_move(pieces := list(live().filter(reel=reel)), *lengths)) is None:
        urgency = urgency_today(reel.cable_type, pieces)
        pieces.sort(key=lambda it: (urgency[it], it.linkup_id is not None, it.length, -it.pk), reverse=True)
        kept: list[Assignment] = []
        for piece in pieces:
            if _to_move([*kept, piece], *lengths) is not None:
                kept.append(piece)
        # One at a time: its linkup may take others off this reel, and leave room for the rest.
        released += release([[piece for piece in pieces if piece not in kept][-1]], history, cause)
    for piece in moved:
        assert part
        piece.reel = part
        piece.save(update_fields=["reel"])
        note_move(piece, reel, history)
    released += release(stranded_futures([it.pk for it in (reel, part) if it]), history, cause)
    return released


def _to_move(pieces: Sequence[Assignment], staying: int, leaving: int) -> Sequence[Assignment] | None:
    """The least to put on the part that leaves, so that all fit. None if there is no way."""
    # Two sets fit alike if they take the same length, and leave the same smallest cut on each side.
    most = max((piece.cut for piece in pieces), default=0)
    sets: dict[tuple[int, int, int], tuple[Assignment, ...]] = {(0, most, most): ()}
    for piece in pieces:
        grown = {}
        for (taken, there, here), some in sets.items():
            grown[taken, there, min(here, piece.cut)] = some
            if taken + piece.length + piece.cut - min(there, piece.cut) <= leaving:
                grown[taken + piece.length + piece.cut, min(there, piece.cut), here] = (*some, piece)
        sets = grown
    for _, some in sorted(sets.items(), key=lambda item: item[0]):
        if fits(staying, [piece for piece in pieces if piece not in some]):
            return some
    return None


def good_and_bad(reel: Reel, good: int | None, bad: int | None, span: Span | None) -> tuple[int, int]:
    """From the marks at the two ends of the bad length, or as given."""
    marks = Marks.of(reel)
    if span:
        if reel.outer_mark is None or not (marks.step and marks.trusted):
            raise Refusal(f"The marks of reel {reel} are not known well enough. Give the lengths.")
        marks.require_on_reel([span], reel)
        good = length_by(Span(reel.outer_mark, span.start), good, "The good length")
        bad = length_by(span, bad, "The bad length")
    if good is None or bad is None:
        raise Refusal("Give the good length before the damage, which may be 0, and the bad length.")
    return good, bad

"""Whether anything that a plan uses has changed since it was made."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import asdict
from fractions import Fraction

from inventory.models import Reel
from orders.models import Subitem
from solver.engine.eligibility import Terms
from solver.engine.problem import Choice, Piece, Problem, listed
from solver.models import Plan
from solver.services.planning.names import use_todays_names
from solver.services.planning.snapshot import Snapshot, snapshot

_PIECE_FIELDS = {
    "length": "length",
    "tolerance": "tolerance",
    "cut": "cut",
    "linkup": "linkup",
    "destination": "destination",
    "plant": "plant it is held to",
    "lateness": "lateness in weeks",
    "preparation_weeks": "weeks of preparation",
}


def changes_since(plan: Plan) -> list[str]:
    """A sentence for each change. Orders and reels that the plan does not use do not count."""
    then, choice = use_todays_names(plan).pinned_problem(), plan.choice
    if not choice:
        return []
    fresh = _today(plan, then)
    now = fresh.problem
    pieces = [then.pieces[label] for label in sorted(choice)]
    routes = {(then.reel_by_id[choice[piece.id]].plant, piece) for piece in pieces}
    changes = [
        *(change for _, change in _reel_changes(plan, then, now, sorted(set(choice.values())))),
        *_subitem_changes(pieces, now),
        *_bars(choice, now),
        *_linkup_changes(then, now, sorted({piece.linkup for piece in pieces if piece.linkup})),
        *sorted(_route_changes(then, now, routes, Fraction(fresh.rate_scale, plan.rate_scale))),
        *_rule_changes(then, now),
    ]
    return list(dict.fromkeys(changes))


def changed_reels(plan: Plan) -> dict[str, str]:
    """What has become of each reel of the plan's problem, used or not, that is no longer as it was."""
    then = use_todays_names(plan).pinned_problem()
    return dict(_reel_changes(plan, then, _today(plan, then).problem, list(then.reel_by_id)))


def _today(plan: Plan, then: Problem) -> Snapshot:
    largest_cut = max(kind.cut for kind in then.classes.values())
    return snapshot(plan.cable_type, plan.run_date, plan.pins, largest_cut)


def _reel_changes(plan: Plan, then: Problem, now: Problem, numbers: list[str]) -> Iterator[tuple[str, str]]:
    for reel in Reel.objects.filter(number__in=[n for n in numbers if n not in now.reel_by_id]):
        if reel.cable_type_id != plan.cable_type_id:
            yield reel.number, f"Reel {reel} now holds another cable type."
        else:
            available = reel.status == Reel.Status.AVAILABLE
            state = "fully reserved" if available else reel.get_status_display().lower()
            yield reel.number, f"Reel {reel} is now {state}."
    for number in numbers:
        was, found = then.reel_by_id[number], now.reel_by_id.get(number)
        if found and found.plant != was.plant:
            yield number, f"Reel {number} was at {was.plant}, and is now at {found.plant}."
        if found and found.length != was.length:
            had, has = then.show(was.length), now.show(found.length)
            yield number, f"Reel {number} had {had} free, and now has {has}."
        if found and found.sealed and not was.sealed:
            yield number, f"Reel {number} is now sealed."


def _bars(choice: Choice, now: Problem) -> Iterator[str]:
    """A change of tags, needs, customer or age counts only if it keeps a piece off its reel."""
    for label, number in sorted(choice.items()):
        piece, reel = now.pieces.get(label), now.reel_by_id.get(number)
        if piece and reel and (bar := Terms.of(reel).bar(piece)):
            yield f"{label} may no longer use reel {number}, which {bar}."


def _subitem_changes(pieces: list[Piece], now: Problem) -> Iterator[str]:
    for row in Subitem.objects.filter(label__in=[piece.id for piece in pieces if piece.id not in now.pieces]):
        if row.status == Subitem.Status.OPEN:
            yield f"{row} is no longer in this run: its date, its type or a hold on its linkup has changed."
        else:
            yield f"{row} is now {row.get_status_display().lower()}."
    for was in pieces:
        if not (found := now.pieces.get(was.id)):
            continue
        if found.forced != was.forced:
            yield f"{was.id} is {'now' if found.forced else 'no longer'} forced."
        for field, words in _PIECE_FIELDS.items():
            if (old := getattr(was, field)) != (new := getattr(found, field)):
                yield f"{was.id}: the {words} was {_shown(old)}, and is now {_shown(new)}."


def _linkup_changes(then: Problem, now: Problem, labels: list[str]) -> Iterator[str]:
    for label in labels:
        joined = {piece.id for piece in now.linkups.get(label, ())} - {
            piece.id for piece in then.linkups[label]
        }
        if joined:
            yield f"Linkup {label} has been joined by {listed(sorted(joined))}."


def _route_changes(
    then: Problem, now: Problem, routes: Iterable[tuple[str, Piece]], rescale: Fraction
) -> Iterator[str]:
    for plant, piece in routes:
        found = now.pieces.get(piece.id)
        if plant not in now.plant_by_id or found is None or found.destination != piece.destination:
            continue
        if (rate := now.rate(plant, piece)) is None:
            yield f"{plant} no longer ships to {piece.destination}."
        elif rate != (then.rate(plant, piece) or 0) * rescale:
            yield f"The rate from {plant} to {piece.destination} has changed."
        if now.closed_weeks(plant, piece) != then.closed_weeks(plant, piece):
            yield f"The shutdowns of {plant} have changed."


def _rule_changes(then: Problem, now: Problem) -> Iterator[str]:
    for name, old in asdict(then.rules).items():
        if (new := getattr(now.rules, name)) != old:
            yield f"The {name.replace('_', ' ')} was {then.show(old)}, and is now {now.show(new)}."


def _shown(value: object) -> str:
    return "none" if value is None else f"{value:,}" if isinstance(value, int) else str(value)

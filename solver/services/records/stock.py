"""Receiving, adjusting, moving and holding reels."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any

from django.contrib.auth.models import User
from django.db import IntegrityError, transaction

from inventory import clock
from inventory.bulk import create_many, save_many
from inventory.ledger import Posting
from inventory.lists import join_tags
from inventory.models import REEL_TERMS, CableType, ExpectedReel, LedgerEntry, Plant, Reel
from solver.engine.marks import MAX_MARK
from solver.engine.problem import listed, show_length
from solver.services.common.errors import Conflict, Refusal
from solver.services.common.history import Action, History, apply_changes
from solver.services.common.locks import lock_cable_types, locked, locked_many
from solver.services.common.lookup import by_name, chunks
from solver.services.common.reservations import Released, live, release, release_overflow
from solver.services.common.trade_rules import release_barred
from solver.services.common.validation import require_length, require_reason, require_text, require_unit
from solver.services.records import movements


@dataclass(frozen=True)
class NewReel:
    number: str
    cable_type: CableType
    plant: Plant
    length: int
    location: str = ""
    on_hold: bool = False
    sealed: bool = False
    tags: str = ""
    kept_for: str = ""
    made_on: date | None = None
    lot: str = ""
    maker: str = ""
    certificate: str = ""
    outer_mark: int | None = None
    inner_mark: int | None = None
    parent: Reel | None = None


@transaction.atomic
def receive_reels(
    new: Sequence[NewReel], *, actor: User | None, reason: str = "", as_of: datetime | None = None
) -> list[Reel]:
    lock_cable_types(item.cable_type.pk for item in new)
    unit = require_unit()
    expected = _expected(item.number for item in new)
    new = [_as_expected(item, expected.get(item.number.lower())) for item in new]
    reels = _store(new)
    posting = Posting(actor, reason, as_of)
    with History(actor, reason) as history:
        _stop_expecting(list(expected.values()), history)
        for item, reel in zip(new, reels, strict=True):
            posting.open(reel)
            history.add(
                Action.REEL_RECEIVED,
                f"Reel {reel} received at {item.plant} with {show_length(reel.length, unit)}.",
                reel_id=reel.pk,
                after={
                    "cable_type": item.cable_type.name,
                    "plant": item.plant.name,
                    **{name: value for name, value in _details(reel).items() if _says(name, value)},
                    "length": reel.length,
                    "status": reel.status,
                },
            )
    posting.save()
    return reels


def _details(reel: Reel | NewReel) -> dict[str, Any]:
    return _tidied({name: getattr(reel, name) for name in Reel.DETAILS})


def _says(name: str, value: object) -> bool:
    return bool(value) or name == "location" or (name in Reel.MARKS and value == 0)


def _tidied(details: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: join_tags([value]) if name == "tags" and value else value for name, value in details.items()
    }


def _expected(numbers: Iterable[str]) -> dict[str, ExpectedReel]:
    return by_name(ExpectedReel.objects.all(), "number", numbers) if ExpectedReel.objects.exists() else {}


def _as_expected(item: NewReel, expected: ExpectedReel | None) -> NewReel:
    """A receipt that is silent on its terms must not free a reel that was bought for one customer."""
    if not expected or expected.cable_type_id != item.cable_type.pk:
        return item
    return replace(item, **{name: getattr(item, name) or getattr(expected, name) for name in REEL_TERMS})


def _stop_expecting(arrived: Sequence[ExpectedReel], history: History) -> None:
    """However a reel comes in, it must not be counted a second time as on its way."""
    for reel in arrived:
        history.add(Action.REEL_EXPECTED, f"Reel {reel} is no longer expected: it has come.")
    for some in chunks(reel.pk for reel in arrived):
        ExpectedReel.objects.filter(pk__in=some).delete()


def _require_details(number: str, details: Mapping[str, object]) -> None:
    for name, value in details.items():
        if name not in Reel.DETAILS:
            raise TypeError(f"A reel's {name} cannot be changed this way.")
        if value and isinstance(value, str):
            require_text(value, Reel, name)
        if name in Reel.MARKS and isinstance(value, int) and not 0 <= value <= MAX_MARK:
            raise Refusal(f"Reel {number}: a mark must be from 0 to {MAX_MARK:,}, not {value:,}.")


def _store(new: Sequence[NewReel]) -> list[Reel]:
    details = [_details(item) for item in new]
    for item, given in zip(new, details, strict=True):
        require_text(item.number, Reel, "number")
        _require_details(item.number, given)
        require_length(item.length, f"Reel {item.number}")
    now = clock.now()
    reels = [
        Reel(
            number=item.number,
            cable_type_id=item.cable_type.pk,
            plant_id=item.plant.pk,
            length=item.length,
            status=Reel.Status.ON_HOLD if item.on_hold else Reel.Status.AVAILABLE,
            received_at=now,
            parent=item.parent,
            **given,
        )
        for item, given in zip(new, details, strict=True)
    ]
    try:
        with transaction.atomic():
            create_many(reels, unique="number")
    except IntegrityError as error:
        taken = by_name(Reel.objects.all(), "number", (item.number for item in new))
        if not taken:
            raise Refusal("The same reel number is given twice.") from error
        raise Conflict(f"Reel numbers already in use: {listed(sorted(map(str, taken.values())))}.") from error
    return reels


@transaction.atomic
def adjust_reels(
    lengths: Mapping[Reel, int], *, actor: User | None, reason: str, as_of: datetime | None = None
) -> Released:
    """Set reels to their true lengths, and release what no longer fits."""
    require_reason(reason)
    reels = locked_many(lengths)
    for reel in reels:
        require_length(lengths[reel], f"Reel {reel}", least=0)
    changes = {reel: lengths[reel] - reel.length for reel in reels if lengths[reel] != reel.length}
    return _adjust(changes, History(actor, reason), as_of)


@transaction.atomic
def reverse_entry(entry: LedgerEntry, *, actor: User | None, reason: str) -> Released:
    """Undo a mistaken receipt or adjustment with a reversing row."""
    require_reason(reason)
    reel = locked(entry.reel)
    if entry.cuttings.exists():
        raise Refusal("This row belongs to a recorded cut. Undo the cut instead.")
    if entry.kind == LedgerEntry.Kind.TRANSFERRED:
        raise Refusal("A transfer is undone by transferring the reel back.")
    if entry.reverses_id:
        raise Refusal("This row is itself a reversal. Adjust the reel instead.")
    if LedgerEntry.objects.filter(reverses=entry).exists():
        raise Conflict("This row has already been reversed.")
    require_length(reel.length - entry.change, f"Reel {reel}, with this row reversed", least=0)
    return _adjust({reel: -entry.change}, History(actor, reason), reverses=entry)


def _adjust(
    changes: Mapping[Reel, int],
    history: History,
    as_of: datetime | None = None,
    reverses: LedgerEntry | None = None,
) -> Released:
    unit = require_unit()
    posting = Posting(history.actor, history.reason, as_of)
    released = Released()
    with history:
        for reel, change in changes.items():
            before = reel.length
            posting.add(reel, reverses.kind if reverses else LedgerEntry.Kind.ADJUSTED, change, reverses)
            history.add(
                Action.REEL_ADJUSTED,
                f"Reel {reel} adjusted from {before:,} to {show_length(reel.length, unit)}.",
                reel_id=reel.pk,
                before={"length": before},
                after={"length": reel.length},
            )
        if as_of:
            posting.save()
        else:
            movements.note_corrections(posting.save_entries())
        for reel in _reserved(changes):
            released += release_overflow(
                reel, history, f"reel {reel} has only {show_length(reel.length, unit)}"
            )
            if reel.sealed:
                released += release_barred(live().filter(reel=reel), history)
    return released


def transfer_reel(
    reel: Reel,
    plant: Plant,
    *,
    actor: User | None,
    reason: str,
    location: str = "",
    as_of: datetime | None = None,
) -> Released:
    return transfer_reels({reel: plant}, actor=actor, reason=reason, locations={reel: location}, as_of=as_of)


@transaction.atomic
def transfer_reels(
    plants: Mapping[Reel, Plant],
    *,
    actor: User | None,
    reason: str,
    locations: Mapping[Reel, str] | None = None,
    as_of: datetime | None = None,
) -> Released:
    """Move reels between plants, which releases them. One that `locations` leaves out keeps its own."""
    require_reason(reason)
    reels, names = locked_many(plants), dict(Plant.objects.values_list("pk", "name"))
    posting, origins = Posting(actor, reason, as_of), {reel: reel.plant_id for reel in reels}
    with History(actor, reason) as history:
        for reel in reels:
            plant, location = plants[reel], (locations or {}).get(reel, reel.location)
            require_text(location, Reel, "location")
            if reel.plant_id == plant.pk:
                raise Conflict(f"Reel {reel} is already at {plant}.")
            if not reel.length:
                raise Refusal(f"Reel {reel} is empty.")
            history.add(
                Action.REEL_TRANSFERRED,
                f"Reel {reel} transferred from {names[reel.plant_id]} to {plant}.",
                reel_id=reel.pk,
                before={"plant": names[reel.plant_id], "location": reel.location},
                after={"plant": plant.name, "location": location},
            )
            posting.transfer(reel, plant.pk)
            reel.location = location
        posting.save()
        save_many(reels, ["location"])
        if not as_of:
            movements.note_transfers(origins)
        return _release_all(reels, history, lambda reel: f"reel {reel} moved to {plants[reel]}")


def hold_reel(reel: Reel, *, actor: User | None, reason: str) -> Released:
    return hold_reels([reel], actor=actor, reason=reason)


@transaction.atomic
def hold_reels(reels: Iterable[Reel], *, actor: User | None, reason: str) -> Released:
    """A held reel may not be cut, so its reservations are released."""
    require_reason(reason)
    reels = locked_many(reels)
    for reel in reels:
        if reel.status != Reel.Status.AVAILABLE:
            raise Conflict(f"Reel {reel} is {reel.get_status_display().lower()}.")
    with History(actor, reason) as history:
        changes = {reel: {"status": Reel.Status.ON_HOLD} for reel in reels}
        _change(changes, history, Action.REEL_HELD, "put on hold")
        return _release_all(reels, history, lambda reel: f"reel {reel} was put on hold")


def free_reel(reel: Reel, *, actor: User | None, reason: str) -> None:
    free_reels([reel], actor=actor, reason=reason)


@transaction.atomic
def free_reels(reels: Iterable[Reel], *, actor: User | None, reason: str) -> None:
    require_reason(reason)
    reels = locked_many(reels)
    for reel in reels:
        if reel.status != Reel.Status.ON_HOLD:
            raise Conflict(f"Reel {reel} is not on hold.")
    with History(actor, reason) as history:
        changes = {reel: {"status": Reel.Status.AVAILABLE} for reel in reels}
        _change(changes, history, Action.REEL_FREED, "taken off hold")


def change_reel(reel: Reel, *, actor: User | None, reason: str = "", **values: Any) -> Released:
    return change_reels({reel: values}, actor=actor, reason=reason)


@transaction.atomic
def change_reels(
    changes: Mapping[Reel, Mapping[str, Any]], *, actor: User | None, reason: str = ""
) -> Released:
    """Correct reels' `cable_type`, or any of `Reel.DETAILS`."""
    reels = locked_many(
        changes, [values["cable_type"].pk for values in changes.values() if "cable_type" in values]
    )
    changes = {reel: _tidied(values) for reel, values in changes.items()}
    for reel, values in changes.items():
        _require_details(reel.number, {name: value for name, value in values.items() if name != "cable_type"})
    relied_on = [
        reel
        for reel in reels
        if any(
            getattr(reel, name) != changes[reel][name]
            for name in Reel.RESERVATION_FIELDS & changes[reel].keys()
        )
    ]
    with History(actor, reason) as history:
        _change(_with_parts({reel: changes[reel] for reel in reels}), history, Action.REEL_CHANGED, "changed")
        released = _release_all(relied_on, history, lambda reel: f"reel {reel} was changed")
        for some in chunks(_reserved(reel for reel in reels if changes[reel].keys() & REEL_TERMS)):
            released += release_barred(live().filter(reel__in=some), history)
        return released


def _with_parts(changes: Mapping[Reel, Mapping[str, Any]]) -> dict[Reel, Mapping[str, Any]]:
    """A corrected lot, maker or certificate goes on to the reels that inherited the old one."""
    every, own = dict(changes), {reel.pk: reel for reel in changes}
    parents = {reel.pk: reel for reel, values in changes.items() if values.keys() & Reel.TRACING}
    while parts := [it for some in chunks(parents) for it in Reel.objects.filter(parent__in=some)]:
        for part in (own.setdefault(it.pk, it) for it in parts):
            parent = parents[part.parent_id or 0]
            same = [name for name in Reel.TRACING if getattr(part, name) == getattr(parent, name)]
            passed_on = {name: value for name, value in every[parent].items() if name in same}
            every[part] = {**passed_on, **every.get(part, {})}
        parents = {it.pk: own[it.pk] for it in parts}
    return every


def _change(changes: Mapping[Reel, Mapping[str, object]], history: History, action: str, what: str) -> None:
    changed = []
    fields: set[str] = set()
    for reel, values in changes.items():
        before, after = apply_changes(reel, values)
        if after:
            changed.append(reel)
            fields.update(after)
            history.add(action, f"Reel {reel} {what}.", reel_id=reel.pk, before=before, after=after)
    save_many(changed, fields)


def _release_all(reels: Sequence[Reel], history: History, cause: Callable[[Reel], str]) -> Released:
    released = Released()
    for reel in _reserved(reels):
        released += release(live().filter(reel=reel), history, cause(reel))
    return released


def _reserved(reels: Iterable[Reel]) -> list[Reel]:
    reserved = set(live().values_list("reel", flat=True))
    return [reel for reel in reels if reel.pk in reserved]

"""Reels on their way. Receiving a reel of the same number, by any way in, ends its wait."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import datetime
from typing import Any

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction

from inventory.models import REEL_TERMS, ExpectedReel, Reel
from solver.engine.problem import show_length
from solver.services.common.errors import Conflict, InvalidRow
from solver.services.common.history import Action, apply_changes, as_recorded, record
from solver.services.common.locks import lock_cable_types
from solver.services.common.lookup import by_name
from solver.services.common.validation import require_unit
from solver.services.records import stock


@transaction.atomic
def expect_reel(
    *, actor: User | None, reason: str = "", as_of: datetime | None = None, **fields: Any
) -> ExpectedReel:
    """`fields` are its number and any of `ExpectedReel.DETAILS`. Only an import gives `as_of`."""
    reel = ExpectedReel(**fields)
    lock_cable_types([reel.cable_type_id])
    _save(reel)
    after = {name: as_recorded(getattr(reel, name)) for name, value in fields.items() if value}
    _record(reel, _summary(reel), actor, reason, as_of, None, after)
    return reel


@transaction.atomic
def change_expected(
    reel: ExpectedReel, *, actor: User | None, reason: str = "", as_of: datetime | None = None, **changes: Any
) -> ExpectedReel:
    reel = _locked(reel, [changes["cable_type"].pk] if "cable_type" in changes else [])
    before, after = apply_changes(reel, changes)
    if after:
        _save(reel)
        _record(reel, _summary(reel), actor, reason, as_of, before, after)
    return reel


@transaction.atomic
def cancel_expected(
    reel: ExpectedReel, *, actor: User | None, reason: str = "", as_of: datetime | None = None
) -> None:
    _end(_locked(reel), "cancelled", actor, reason, as_of)


@transaction.atomic
def receive_expected(reel: ExpectedReel, *, actor: User | None, reason: str = "", **as_found: Any) -> Reel:
    """Take it into stock as it was expected, but for any fields of `NewReel` that are given."""
    reel = _locked(reel, [as_found["cable_type"].pk] if "cable_type" in as_found else [])
    fields = {name: getattr(reel, name) for name in ("number", "cable_type", "plant", "length", *REEL_TERMS)}
    _end(reel, "received", actor, reason, None, received_as=as_found.get("number", reel.number))
    reason = reason or f"Expected as {reel} on {reel.expected_on}"
    return stock.receive_reels([stock.NewReel(**fields | as_found)], actor=actor, reason=reason)[0]


def _end(
    reel: ExpectedReel, how: str, actor: User | None, reason: str, as_of: datetime | None, **more: str
) -> None:
    before = {"length": reel.length, "expected_on": reel.expected_on}
    _record(
        reel,
        f"Reel {reel} is no longer expected: it was {how}.",
        actor,
        reason,
        as_of,
        before,
        {"ended": how, **more},
    )
    reel.delete()


def _record(
    reel: ExpectedReel,
    summary: str,
    actor: User | None,
    reason: str,
    as_of: datetime | None,
    before: dict[str, Any] | None,
    after: dict[str, Any],
) -> None:
    """The row goes when the wait ends, so imports learn what staff have done from these events."""
    after = {"number": reel.number, **after, **({"as_of": as_of} if as_of else {})}
    record(actor, Action.REEL_EXPECTED, summary, reason, before=before, after=after)


def _locked(reel: ExpectedReel, also: Iterable[int] = ()) -> ExpectedReel:
    lock_cable_types([reel.cable_type_id, *also])
    if not (found := ExpectedReel.objects.filter(pk=reel.pk, cable_type=reel.cable_type_id).first()):
        raise Conflict(f"Reel {reel} has just been received, changed or cancelled. Look at it again.")
    return found


def _save(reel: ExpectedReel) -> None:
    require_unit()
    if by_name(Reel.objects.exclude(status=Reel.Status.EMPTY), "number", [reel.number]):
        raise Conflict(f"Reel {reel} is already in stock.")
    try:
        reel.full_clean()
        reel.save()
    except ValidationError as error:
        raise InvalidRow(error) from error
    except IntegrityError as error:
        raise Conflict(f"Reel {reel} is already expected.") from error


def _summary(reel: ExpectedReel) -> str:
    length = show_length(reel.length, require_unit())
    return f"Reel {reel} is expected at {reel.plant} on {reel.expected_on}: {length} of {reel.cable_type}."

"""Where a lot's cable went, and holding what is left of it."""

from __future__ import annotations

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet, Sum

from inventory.models import LedgerEntry, Reel
from solver.models import Assignment, Movement
from solver.services.common.errors import Conflict
from solver.services.common.locks import lock_cable_types
from solver.services.common.lookup import reels_of_lot
from solver.services.common.reservations import Released
from solver.services.records.stock import hold_reels


def pieces_of_lot(lot: str) -> QuerySet[Assignment]:
    """Every piece that was cut from it, with those that have come back."""
    states = [Assignment.State.CUT, Assignment.State.RETURNED]
    return Assignment.objects.filter(reel__in=reels_of_lot(lot), state__in=states)


def reel_is_assumed() -> Exists:
    """For a piece: an order export said that it shipped, and no stock export has yet said from which reel."""
    return Exists(Movement.objects.filter(cutting=OuterRef("cutting"), reel_assumed=True))


def untraced(lot: str) -> QuerySet[Reel]:
    """Its reels that counts have left shorter, each by `lost`. That cable may have gone to anyone."""
    lost = -Sum("ledger__change", filter=Q(ledger__kind=LedgerEntry.Kind.ADJUSTED))
    return reels_of_lot(lot).annotate(lost=lost).filter(lost__gt=0).order_by("-lost", "number")


@transaction.atomic
def hold_lot(lot: str, *, actor: User | None, reason: str) -> tuple[list[Reel], Released]:
    """Hold each of its reels that is available. Gives those, and what was released."""
    lock_cable_types()
    if not (reels := list(reels_of_lot(lot).filter(status=Reel.Status.AVAILABLE).order_by("number"))):
        raise Conflict(f"Nothing of lot {lot} is left to hold.")
    return reels, hold_reels(reels, actor=actor, reason=reason)

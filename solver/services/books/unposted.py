"""What was done here and has not yet shown in an export, and how old the last exports are."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Exists, ExpressionWrapper, F, Max, OuterRef, Q, QuerySet
from django.db.models.fields import BooleanField

from inventory import clock
from inventory.models import Reel
from solver.filters import OUTSTANDING_STATUSES
from solver.models import ErpHabits, ErpLine, ErpReel, Event, Import, Movement
from solver.services.books.rows import Kind
from solver.services.common.errors import Conflict
from solver.services.common.history import Action, History, apply_changes, record
from solver.services.common.locks import lock_cable_types, locked


@dataclass(frozen=True)
class LastExport:
    kind: str
    as_of: datetime


def last_exports() -> list[LastExport]:
    """Of reels and of orders. A site that has imported neither has no ERP to keep in step with."""
    imports = Import.objects.filter(kind__in=[Kind.REELS, Kind.ORDERS]).values_list("kind")
    return [LastExport(*row) for row in imports.annotate(Max("as_of")).order_by("-kind")]


def unposted_movements() -> QuerySet[Movement]:
    """Oldest first. `awaits_stock` and `awaits_orders` say which export has yet to show each."""
    known = Q(reel__erp__not_found=0, reel__erp__retired=False)
    made_here = Q(reel__erp=None, change=F("remnant"), change__gt=0) & Q(Exists(ErpReel.objects.all()))
    stock = Q(in_stock_export=None) & (known | (made_here & Q(reel__length__gt=0)))
    lines = ErpLine.objects.filter(
        order=OuterRef("subitem__order"), line=OuterRef("subitem__line"), missing=False
    )
    if ErpHabits.load().quantity == ErpHabits.Quantity.ORIGINAL:
        lines = lines.filter(net=True)  # the others show nothing until they close
    # A closed line whose piece is undone and cut again may never reopen in an export.
    still_open = Q(Exists(lines.filter(quantity__gt=0)))
    wanted = Q(subitem__status__in=OUTSTANDING_STATUSES) & Q(Exists(lines))
    orders = Q(in_order_export=None) & ~Q(pieces=0) & (still_open | wanted)
    # A movement and its undo leave an export as it was, whether the ERP has booked both or neither.
    pair = Movement.objects.filter(Q(pk=OuterRef("reverses")) | Q(reverses=OuterRef("pk")))
    stock &= ~Q(Exists(pair.filter(in_stock_export=None)))
    orders &= ~Q(Exists(pair.filter(in_order_export=None)))
    flags = {
        name: ExpressionWrapper(condition, BooleanField())
        for name, condition in (("awaits_stock", stock), ("awaits_orders", orders))
    }
    waiting = Movement.objects.filter(stock | orders)
    return waiting.annotate(**flags).select_related("reel", "subitem", "plant").order_by("pk")


def unposted_holds() -> QuerySet[Reel]:
    """Reels held or freed here, that the ERP last showed otherwise. `since` is when."""
    held = Q(status=Reel.Status.ON_HOLD, erp__fields__status="")
    freed = Q(status=Reel.Status.AVAILABLE, erp__fields__status="on_hold")
    changes = Q(events__action__in=[Event.Action.REEL_HELD, Event.Action.REEL_FREED])
    return (
        Reel.objects.filter(held | freed).annotate(since=Max("events__at", filter=changes)).order_by("since")
    )


@transaction.atomic
def mark_as_booked(reel: Reel, *, actor: User | None) -> None:
    """For an emptied reel that the exports simply stop listing. Its number is then free for other cable."""
    reel = locked(reel)
    movements = reel.movements.filter(in_stock_export=None)
    if reel.length or not movements.exists():
        raise Conflict(f"Reel {reel} is not an emptied reel with cuts that wait for an export.")
    movements.update(in_stock_export=clock.now(), reel_assumed=False)
    ErpReel.objects.filter(reel=reel).update(length=0)
    record(
        actor, Action.MOVEMENTS_POSTED, f"Reel {reel} was marked as empty in the ERP too.", reel_id=reel.pk
    )


@transaction.atomic
def set_habits(*, actor: User | None, **values: str) -> None:
    lock_cable_types()
    habits = ErpHabits.load()
    before, after = apply_changes(habits, values)
    if after:
        habits.save()
        with History(actor) as history:
            history.add(Action.SETTINGS_CHANGED, "The ERP's habits were changed.", before=before, after=after)

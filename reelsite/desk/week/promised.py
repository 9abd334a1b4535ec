"""The orders that were promised lately, and those whose promise is in danger."""

from __future__ import annotations

from datetime import timedelta
from typing import Any

from django.db.models import Exists, F, OuterRef, QuerySet

from inventory import clock
from orders.models import Subitem
from solver.models import Assignment, ErpLine, Import, Plan
from solver.services.common.open_questions import subitems_in_doubt

DAYS = 7
# How long after a promise an export may come, and still be expected to list it.
_EXPORT_DAYS = 35
_MOST_NAMED = 8


def promised_orders() -> dict[str, Any]:
    """`unconfirmed` are missing from a later export, which may hold them under another number.

    `released` have lost their reel. Until they are due, no other figure shows it.
    """
    today, plans = clock.today(), Plan.objects.filter(state=Plan.State.APPROVED, method=Plan.PROMISE)
    wanted = Assignment.objects.exclude(subitem__status=Subitem.Status.CANCELLED)
    recent = _orders(wanted.filter(plan__in=plans.filter(run_date__gt=today - timedelta(DAYS))))
    exports = Import.objects.filter(kind="orders", as_of__gt=OuterRef("plan__created_at"))
    unconfirmed = wanted.filter(
        Exists(exports),
        ~Exists(exports.filter(at__gt=OuterRef("plan__created_at"), at__lte=clock.now() - timedelta(DAYS))),
        ~Exists(ErpLine.objects.filter(order=OuterRef("subitem__order"), line=OuterRef("subitem__line"))),
        plan__in=plans.filter(run_date__gt=today - timedelta(_EXPORT_DAYS)),
    ).exclude(subitem__in=subitems_in_doubt())
    # From the open subitems, which are few however many plans there have been.
    lost = Assignment.objects.filter(
        Exists(plans.filter(pk=OuterRef("plan"))), subitem=OuterRef("pk"), state=Assignment.State.RELEASED
    )
    released = Subitem.objects.filter(Exists(lost), status=Subitem.Status.OPEN)
    return {
        "count": len(recent),
        "latest": recent[:_MOST_NAMED],
        "unconfirmed": _orders(unconfirmed),
        "released": list(released.values("order", number=F("order__number")).distinct().order_by("number")),
    }


def _orders(pieces: QuerySet[Assignment]) -> list[Any]:
    """The latest first."""
    rows = pieces.values(order=F("subitem__order"), number=F("subitem__order__number")).order_by("-pk")
    return list({row["order"]: row for row in rows}.values())

"""The orders that were promised lately, and whether the ERP has sent them yet."""

from __future__ import annotations

from datetime import timedelta
from typing import Any

from django.db.models import Exists, F, OuterRef

from inventory import clock
from solver.models import Assignment, ErpLine, Import, Plan

DAYS = 7
_MOST_NAMED = 8


def promised_orders() -> dict[str, Any]:
    """`unconfirmed` are missing from a later export, which may hold them under another number."""
    plans = Plan.objects.filter(
        state=Plan.State.APPROVED, run_date__gt=clock.today() - timedelta(DAYS), method=Plan.PROMISE
    )
    exported_since = Import.objects.filter(kind="orders", as_of__gt=OuterRef("plan__created_at"))
    in_the_erp = ErpLine.objects.filter(order=OuterRef("subitem__order"))
    pieces = Assignment.objects.filter(plan__in=plans).exclude(subitem__status="cancelled")
    rows = pieces.values(
        order=F("subitem__order"),
        number=F("subitem__order__number"),
        unconfirmed=Exists(exported_since) & ~Exists(in_the_erp),
    )
    orders = list({row["order"]: row for row in rows.order_by("-pk")}.values())
    return {
        "count": len(orders),
        "latest": orders[:_MOST_NAMED],
        "unconfirmed": [order for order in orders if order["unconfirmed"]],
    }

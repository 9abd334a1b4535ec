"""Amounts of money, and the parts of pages that show a plan's."""

from __future__ import annotations

from decimal import Decimal
from typing import Any

from django import template

from inventory.models import Site
from reelsite.desk.templatetags.desk import NOTHING
from solver.models import Plan
from solver.services.common.money import show_money
from solver.services.reports.spending import plan_money
from solver.services.reports.split_orders import split_orders

register = template.Library()

PARTS = {
    "freight": "Freight",
    "cable": "Cut loss and scrap",
    "over_shipment": "Shipped over, unpaid",
    "cut": "Cuts",
    "handling": "Handling reels",
}


@register.filter
def money(amount: Decimal | float | str | None, currency: str = "") -> str:
    if amount is None or isinstance(amount, str):
        return NOTHING
    return show_money(amount, str(currency)).replace("-", "−").replace(" ", "\N{NO-BREAK SPACE}")


@register.inclusion_tag("plans/_money.html")
def money_card(plan: Plan) -> dict[str, Any]:
    if not (found := plan_money(plan)):
        return {}
    saved = found.best_fit_spent - found.spent if found.best_fit_spent is not None else 0
    return {
        "plan": plan,
        "money": found,
        "parts": [(PARTS[name], amount) for name, amount in found.parts.items() if amount],
        "saved": saved,
        "difference": abs(saved),
        "currency": Site.load().currency,
    }


@register.inclusion_tag("decisions/_money_compared.html")
def money_compared(source: Plan, copy: Plan) -> dict[str, Any]:
    before, after = plan_money(source), plan_money(copy)
    if not (before and after):
        return {}
    pairs = [(PARTS[name], amount, after.parts[name]) for name, amount in before.parts.items()]
    pairs = [pair for pair in pairs if any(pair[1:])] + [("Spent", before.spent, after.spent)]
    return {
        "source": source,
        "rows": [(label, old, new, abs(new - old)) for label, old, new in pairs],
        "sides": (before, after),
        "same_work": source.totals["footage"] == copy.totals["footage"],
        "currency": Site.load().currency,
    }


@register.inclusion_tag("plans/_split_orders.html")
def split_orders_card(plan: Plan) -> dict[str, Any]:
    return {"orders": split_orders(plan)}

"""Amounts of money, and the parts of pages that show a plan's."""

from __future__ import annotations

from collections.abc import Mapping
from decimal import Decimal
from itertools import takewhile
from typing import Any

from django import template
from django.utils.safestring import mark_safe

from inventory import clock
from inventory.models import CableType, Site
from reelsite.charts import Chart, Series
from reelsite.desk.templatetags.desk import NOTHING, day
from solver.engine.goals import POLICIES
from solver.models import Plan
from solver.services.common.money import show_money
from solver.services.reports.overruled_plants import overruled_in
from solver.services.reports.spending import against_best_fit, plan_money, spent_by_week
from solver.services.reports.split_orders import split_orders
from solver.services.reports.trends import WEEK, monday_of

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
        "held_back": _held_back(plan),
        "difference": abs(saved),
        "currency": Site.load().currency,
    }


def _held_back(plan: Plan) -> str:
    """What its bound on cost takes as given, apart from how much is filled."""
    above = takewhile(lambda goal: goal != "cost", (row["goal"] for row in plan.result["score"]))
    given = {"its pins": plan.pins, "the goals above cost": set(above) - set(POLICIES["least_cost"])}
    return " and ".join(words for words, present in given.items() if present)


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


@register.inclusion_tag("decisions/_money_trends.html")
def money_trends(weeks: int, filters: Mapping[str, Any]) -> dict[str, Any]:
    """For the weeks up to this one, and the cable type and plant that the page's filters name."""
    chosen = {name: row.pk for name in ("cable_type", "plant") if (row := filters[name])}
    mondays = [monday_of(clock.today()) - back * WEEK for back in reversed(range(weeks))]
    if not (spent := spent_by_week(mondays[0], **chosen)):
        return {}
    totals = {name: sum(week[name] for week in spent.values()) for name in PARTS}
    used, currency = [name for name in PARTS if totals[name]], Site.load().currency
    rows = {monday: [spent.get(monday, {}).get(name, Decimal()) for name in used] for monday in mondays}
    # As in the other charts, this week is not over and would look like a slump.
    drawn = mondays[:-1] or mondays
    line = Series("Spent", [round(sum(rows[monday])) for monday in drawn])
    title = f"Spent ({currency})" if currency else "Spent"
    chart = Chart(title, [day(monday) for monday in drawn], [line], "The table below has the figures.")
    return {
        "chart": mark_safe(chart.svg()),
        "parts": [(PARTS[name], totals[name]) for name in used],
        "whole": sum(totals.values()),
        "rows": [(monday, [*row, sum(row)]) for monday, row in reversed(rows.items())],
        "unpriced": "cable_type" not in chosen and CableType.objects.exclude(price__gt=0).count(),
        "approved": None if "plant" in chosen else against_best_fit(mondays[0], **chosen),
        "currency": currency,
    }


@register.inclusion_tag("plans/_split_orders.html")
def split_orders_card(plan: Plan) -> dict[str, Any]:
    return {"orders": split_orders(plan)}


@register.inclusion_tag("orders/_overruled.html")
def overruled_notice(plan: Plan) -> dict[str, Any]:
    in_hand = plan.state in (Plan.State.PROPOSED, Plan.State.APPROVED)
    return {"overruled": list(overruled_in(plan).values()) if in_hand else []}

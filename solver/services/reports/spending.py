"""What a plan spends, and what the recorded cuts have cost, in the site's currency."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Count, Q, Sum

from inventory import clock
from inventory.models import CableType, Site
from solver.models import Cutting, Plan
from solver.services.common.money import in_currency, prices_for
from solver.services.reports.trends import monday_of

SPENT = ("freight", "cable", "over_shipment", "cut", "handling")


@dataclass(frozen=True)
class PlanMoney:
    """`parts` add up to `spent`. `within` is how far from the least possible cost it is proved to be."""

    spent: Decimal
    parts: Mapping[str, Decimal]
    allowances: Decimal
    best_fit_spent: Decimal | None
    best_fit_filled: int | None
    within: Decimal | None


def plan_money(plan: Plan) -> PlanMoney | None:
    """At the prices of its day. None if its cable type had no price."""
    if not (money := plan.result.get("money")):
        return None

    def amount(value: int) -> Decimal:
        return in_currency(value, plan.rate_scale)

    parts = {name: money[name] for name in SPENT} | {"freight": money["freight"] + money["early_freight"]}
    best_fit = money["best_fit"]
    within = None
    for row in plan.result["score"]:
        if row["goal"] == "cost" and row["bound"] is not None:
            within = amount(row["value"] - row["bound"])
    return PlanMoney(
        spent=amount(money["spent"]),
        parts={name: amount(value) for name, value in parts.items()},
        allowances=amount(money["keeping"] + money["short_reel"]),
        best_fit_spent=amount(best_fit["spent"]) if best_fit else None,
        best_fit_filled=best_fit["filled"] if best_fit else None,
        within=within,
    )


def spent_by_week(first: date, **chosen: int) -> dict[date, dict[str, Decimal]]:
    """Each Monday's parts of `SPENT`, at today's prices. Cable types without a price are left out.

    `chosen` may name a `cable_type` and a `plant`.
    """
    site = Site.load()
    prices = {kind.pk: its for kind in CableType.objects.all() if (its := prices_for(kind, site))}
    cuts = Cutting.objects.filter(
        day__range=(first, clock.today()), undone_at=None, cable_type__in=prices, **chosen
    )
    days = cuts.values_list("day", "cable_type").order_by()
    weeks: dict[date, dict[str, Decimal]] = defaultdict(lambda: dict.fromkeys(SPENT, Decimal()))
    # A reel whose pieces are recorded one by one is still fetched once.
    for day, kind, reels, lost, over in days.annotate(
        Count("reel", distinct=True), lost=Sum("cut_loss") + Sum("scrap"), over=Sum("over_shipment")
    ):
        week, price = weeks[monday_of(day)], prices[kind]
        week["cable"] += price.cable * lost
        week["over_shipment"] += 0 if price.over_shipment_invoiced else price.cable * over
        week["handling"] += (price.handling_cost or 0) * reels
    # The piece that takes a reel's very end needs no cut.
    ends = Count("pk", distinct=True, filter=Q(left=0, scrap=0, assignments__isnull=False))
    for day, kind, pieces, freight, uncut in days.annotate(
        Count("assignments"), Sum("assignments__freight"), ends=ends
    ):
        weeks[monday_of(day)]["freight"] += freight or 0
        weeks[monday_of(day)]["cut"] += (prices[kind].cut_cost or 0) * (pieces - uncut)
    return dict(weeks)


def against_best_fit(first: date, **chosen: int) -> dict[str, Decimal | int]:
    """The number of plans approved since that day, what they came to, and what best fit would have spent."""
    plans = Plan.objects.filter(
        state=Plan.State.APPROVED, run_date__gte=first, best_fit_spent__isnull=False, **chosen
    ).exclude(method=Plan.PROMISE)
    return plans.aggregate(plans=Count("pk"), planned=Sum("spent"), best_fit=Sum("best_fit_spent"))

"""What a plan spends, and what the recorded cuts have cost, in the site's currency."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from solver.models import Plan
from solver.services.common.money import in_currency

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

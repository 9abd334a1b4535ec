"""A cable type's prices as the engine's whole-number costs, and amounts of money for display."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from decimal import ROUND_HALF_UP, Decimal

from inventory.models import COST_SETTINGS, CableType, Site
from solver.engine.goals import DEFAULT_POLICY, GOALS, POLICIES
from solver.engine.money import costs_from_prices
from solver.engine.problem import MAX_REEL_COST, Costs, Rules

CENTS = 100


@dataclass(frozen=True)
class Prices:
    """In the site's currency. An allowance that is None is derived from the rest."""

    cable: Decimal
    over_shipment_invoiced: bool
    handling_cost: Decimal | None
    cut_cost: Decimal | None
    keeping_cost: Decimal | None
    short_reel_cost: Decimal | None

    @property
    def scale(self) -> int:
        """The least by which they must be multiplied to be whole numbers."""
        return max(CENTS, whole_number_scale([self.cable]))

    def costs(self, rules: Rules, scale: int) -> Costs:
        def scaled(amount: Decimal | None) -> int | None:
            return None if amount is None else int(amount * scale)

        costs = costs_from_prices(
            rules,
            cable=int(self.cable * scale),
            handling=scaled(self.handling_cost) or 0,
            cut=scaled(self.cut_cost) or 0,
            over_shipment_invoiced=self.over_shipment_invoiced,
            keeping=scaled(self.keeping_cost),
            short_reel=scaled(self.short_reel_cost),
        )
        return Costs(**{name: min(cost, MAX_REEL_COST) for name, cost in asdict(costs).items()})


def prices_for(cable_type: CableType, site: Site) -> Prices | None:
    """None for a type without a price: counting its cable as free would waste it to save handling."""
    if not cable_type.price:
        return None
    own = {name: getattr(cable_type, name) for name in COST_SETTINGS}
    costs = {name: getattr(site, name) if cost is None else cost for name, cost in own.items()}
    return Prices(Decimal(cable_type.price), site.over_shipment_invoiced, **costs)


def prices_are_known() -> bool:
    return CableType.objects.filter(price__gt=0).exists()


def goals_on_offer(priced: bool) -> list[str]:
    return [goal for goal in GOALS if priced or goal != "cost"]


def orders_on_offer(priced: bool) -> dict[str, str]:
    """The ready-made goal orders, with their labels."""
    labels = {name: name.replace("_", " ").capitalize() for name in POLICIES}
    least_cost = labels.pop("least_cost")
    return {"least_cost": f"{least_cost} (recommended)", **labels} if priced else labels


def policy_for(policy: Sequence[str], priced: bool) -> tuple[str, ...]:
    """Without a price, the default order's other goals stand in for `cost`."""
    others = [goal for goal in DEFAULT_POLICY if goal not in policy]
    return tuple(each for goal in policy for each in (others if goal == "cost" and not priced else [goal]))


def whole_number_scale(amounts: Iterable[Decimal]) -> int:
    scale = 1
    for amount in amounts:
        while amount * scale % 1:
            scale *= 10
    return scale


def in_currency(amount: int, rate_scale: int) -> Decimal:
    """One of the engine's amounts, such as `money_of(problem, choice).spent`."""
    return Decimal(amount) / rate_scale


def show_money(amount: Decimal | float, currency: str = "") -> str:
    rounded = Decimal(amount).quantize(Decimal("0.01"), ROUND_HALF_UP)
    return f"{rounded + 0:,} {currency}".strip()

"""Stores the answers of the first-run set-up, all of them or none."""

from __future__ import annotations

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction

from inventory.models import CableType, Plant, Site
from orders.models import Destination, FreightRate
from solver.engine.goals import POLICIES
from solver.models import RunSettings
from solver.models.runs import default_policy
from solver.services.common.locks import lock_cable_types
from solver.services.common.money import prices_are_known
from solver.services.setup import master_data


def has_the_default_goal_order() -> bool:
    return RunSettings.load().policy == default_policy()


@transaction.atomic
def set_up(
    settings: Mapping[str, Any],
    prices: Mapping[CableType, Decimal | None],
    rates: Mapping[tuple[Plant, Destination], Decimal | None],
    *,
    least_cost: bool,
    actor: User | None,
) -> None:
    """A rate of None closes its route. `least_cost` replaces only the default goal order, given a price."""
    lock_cable_types()
    master_data.save(Site.load(), settings, actor=actor)
    for cable_type, price in prices.items():
        master_data.save(CableType.objects.get(pk=cable_type.pk), {"price": price}, actor=actor)
    for (plant, destination), rate in rates.items():
        route = FreightRate.objects.filter(plant=plant, destination=destination).first()
        if rate is not None:
            route = route or FreightRate(plant=plant, destination=destination)
            master_data.save(route, {"rate": rate}, actor=actor)
        elif route:
            master_data.delete(route, actor=actor)
    if least_cost and prices_are_known() and has_the_default_goal_order():
        master_data.save(RunSettings.load(), {"policy": list(POLICIES["least_cost"])}, actor=actor)

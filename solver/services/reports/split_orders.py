"""The orders that a plan has ship from more than one plant."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from django.db.models import Q

from solver.models import Assignment, Plan

State = Assignment.State


class SplitOrder(NamedTuple):
    id: int
    number: str
    customer: str
    plants: list[str]


def split_orders(plan: Plan) -> list[SplitOrder]:
    """What other plans have reserved or cut for the same order counts too, whatever its cable type."""
    own = Q(plan=plan, state__in=[State.PROPOSED, State.RESERVED, State.CUT])
    pieces = Assignment.objects.filter(
        own | Q(state__in=[State.RESERVED, State.CUT]),
        subitem__order__in=Assignment.objects.filter(own).values("subitem__order"),
    )
    columns = ("subitem__order", "subitem__order__number", "subitem__order__customer", "plant__name")
    plants = defaultdict(list)
    for pk, number, customer, plant in pieces.values_list(*columns).distinct():
        plants[pk, number, customer].append(plant)
    found = [SplitOrder(*order, sorted(names)) for order, names in plants.items() if len(names) > 1]
    return sorted(found, key=lambda order: order.number)

"""What has shipped of an order against what was ordered, for invoicing."""

from __future__ import annotations

from typing import NamedTuple

from django.db.models import Count, Min, Sum

from orders.models import Order
from solver.models import Assignment


class ShippedLine(NamedTuple):
    """The pieces of a line that are cut. One that has come back does not count."""

    line: str
    cable_type: str
    pieces: int
    ordered: int
    shipped: int

    @property
    def over(self) -> int:
        return self.shipped - self.ordered


def shipped_lines(order: Order) -> list[ShippedLine]:
    cut = Assignment.objects.filter(subitem__order=order, state=Assignment.State.CUT)
    lines = cut.values_list("subitem__line", "subitem__cable_type__name")
    totals = lines.annotate(Count("pk"), Sum("length"), Sum("ship_length"), first=Min("subitem"))
    return [ShippedLine(*row[:5]) for row in totals.order_by("first")]

"""Changing what holds for a whole order: its customer, its plant, and whether it ships together."""

from __future__ import annotations

from typing import Any

from django.contrib.auth.models import User
from django.db import transaction

from orders.models import Order
from solver.filters import OUTSTANDING_STATUSES
from solver.services.common.history import Action, History, apply_changes
from solver.services.common.locks import lock_cable_types
from solver.services.common.reservations import Released, live, release
from solver.services.common.trade_rules import Customers, release_for_customer
from solver.services.common.validation import require_text
from solver.services.records.ordering import order_label
from solver.services.records.subitems import change_subitems


@transaction.atomic
def change_order(order: Order, *, actor: User | None, reason: str = "", **changes: Any) -> Released:
    """Change any of `Order.DETAILS`, and release what the order then does not allow."""
    if unknown := changes.keys() - set(Order.DETAILS):
        raise TypeError(f"An order's {', '.join(sorted(unknown))} cannot be changed.")
    for name, value in changes.items():
        if isinstance(value, str):
            require_text(value, Order, name)
    # All of them, since a line of another type may be on its way into the order.
    lock_cable_types()
    order, released = Order.objects.get(pk=order.pk), Released()
    had_terms = Customers().named(order.customer)
    before, after = apply_changes(order, changes)
    if not after:
        return released
    order.save(update_fields=list(after))
    reserved = live().filter(subitem__order=order)
    with History(actor, reason) as history:
        summary = f"Order {order} changed."
        history.add(Action.ORDER_CHANGED, summary, order_id=order.pk, before=before, after=after)
        if "customer" in after:
            reclassed = bool(had_terms or Customers().named(order.customer))
            released += release_for_customer(reserved, history, reclassed)
        if after.get("plant"):
            elsewhere = reserved.filter(subitem__plant=None).exclude(plant=order.plant)
            released += release(elsewhere, history, f"order {order} must now come from {order.plant}")
    if "ship_together" in after:
        lines = order.subitems.filter(status__in=OUTSTANDING_STATUSES)
        own = lines.filter(linkup__label__iexact=order_label(order))
        relinked = lines.filter(linkup=None) if order.ship_together else own
        released += change_subitems({line: {"linkup": ""} for line in relinked}, actor=actor, reason=reason)
    return released


def linked_apart(order: Order) -> list[str]:
    """On an order that ships together, the linkups that divide its lines of one cable type all the same."""
    if not order.ship_together:
        return []
    lines = order.subitems.filter(status__in=OUTSTANDING_STATUSES)
    linkups = set(lines.values_list("cable_type", "linkup__label"))
    return sorted({label for kind, label in linkups if sum(kind == other for other, _ in linkups) > 1})

"""Changing what holds for a whole order: its customer, its plant, and whether it ships together."""

from __future__ import annotations

from collections.abc import Mapping
from copy import copy
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction

from orders.models import Order, Subitem
from solver.filters import OUTSTANDING_STATUSES
from solver.models import Assignment
from solver.services.common.history import Action, History, apply_changes
from solver.services.common.locks import lock_cable_types
from solver.services.common.reservations import Released, live
from solver.services.common.trade_rules import CustomerTerms, against_customers, release_each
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
    order = Order.objects.get(pk=order.pk)
    causes = would_release(order, changes)
    before, after = apply_changes(order, changes)
    if not after:
        return Released()
    order.save(update_fields=list(after))
    with History(actor, reason) as history:
        history.add(
            Action.ORDER_CHANGED, f"Order {order} changed.", order_id=order.pk, before=before, after=after
        )
        released = release_each(causes, history)
    if "ship_together" in after:
        released += change_subitems(
            {line: {"linkup": ""} for line in _to_relink(order)}, actor=actor, reason=reason
        )
    return released


def would_release(order: Order, changes: Mapping[str, Any]) -> dict[Assignment, str]:
    """The order's reservations that these changes would not allow, each with why."""
    pieces = list(live().filter(subitem__order=order).select_related("subitem", "reel__plant").order_by("pk"))
    changed, causes = copy(order), {}
    _, after = apply_changes(changed, changes)
    for piece in pieces:
        piece.subitem.order = changed
    if pieces and "customer" in after:
        has_terms = any(map(CustomerTerms().named, (order.customer, changed.customer)))
        causes = against_customers(pieces, reclassed=has_terms)
    relinked = _to_relink(changed) if pieces and "ship_together" in after else []
    for piece in pieces:
        if after.get("plant") and not piece.subitem.plant_id and piece.plant_id != changed.plant_id:
            causes[piece] = f"order {order} must now come from {changed.plant}"
        elif piece.subitem in relinked:
            causes[piece] = f"order {order} {'now' if changed.ship_together else 'no longer'} ships together"
    return causes


def _to_relink(order: Order) -> list[Subitem]:
    """The lines that join a linkup now that it ships together, or leave its own now that it does not."""
    lines = order.subitems.filter(status__in=OUTSTANDING_STATUSES)
    own = lines.filter(linkup__label__iexact=order_label(order))
    return list(lines.filter(linkup=None) if order.ship_together else own)


def linked_apart(order: Order) -> list[str]:
    """On an order that ships together, the linkups that divide its lines of one cable type all the same."""
    if not order.ship_together:
        return []
    lines = order.subitems.filter(status__in=OUTSTANDING_STATUSES)
    linkups = set(lines.values_list("cable_type", "linkup__label"))
    return sorted({label for kind, label in linkups if sum(kind == other for other, _ in linkups) > 1})

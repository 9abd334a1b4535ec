"""Saving and deleting a customer's standing terms, which can release reservations."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet

from orders.models import Customer
from solver.models import Assignment
from solver.services.common.errors import Conflict
from solver.services.common.history import History
from solver.services.common.locks import lock_cable_types
from solver.services.common.reservations import Released, live
from solver.services.common.trade_rules import CustomerTerms, against_customers, customer_key, release_each
from solver.services.setup import master_data


@transaction.atomic
def save_customer(
    row: Customer, changes: Mapping[str, Any] | None = None, *, actor: User | None, reason: str = ""
) -> Released:
    lock_cable_types()
    names = list(Customer.objects.filter(pk=row.pk).values_list("name", flat=True))
    # The database's own test of uniqueness knows neither accents nor doubled spaces.
    if (other := CustomerTerms().named((changes or {}).get("name", row.name))) and other.pk != row.pk:
        raise Conflict(f"There is already a customer {other}.")
    master_data.save(row, changes, actor=actor, reason=reason)
    return _release([*names, row.name], actor)


@transaction.atomic
def delete_customer(row: Customer, *, actor: User | None) -> Released:
    lock_cable_types()
    master_data.delete(row, actor=actor)
    return _release([row.name], actor)


def reserved_for(names: Iterable[str]) -> QuerySet[Assignment]:
    keys = set(map(customer_key, names))
    in_use = live().values_list("subitem__order__customer", flat=True).distinct()
    pieces = live().filter(
        subitem__order__customer__in=[name for name in in_use if customer_key(name) in keys]
    )
    return pieces.select_related("subitem__order", "reel__plant").order_by("pk")


def _release(names: list[str], actor: User | None) -> Released:
    with History(actor, f"The terms of {names[-1]} changed") as history:
        return release_each(against_customers(reserved_for(names)), history)

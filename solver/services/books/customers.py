"""Importing customers' standing terms. Stricter ones can release reservations, so those are asked about."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from typing import Any

from inventory.lists import join_tags
from inventory.models import CableType
from orders.models import Customer
from solver.services.books.checks import row_key
from solver.services.books.context import Asker, Context, Halted, Writing
from solver.services.books.faults import listed
from solver.services.books.fields import comparable, stated
from solver.services.books.names import tidy
from solver.services.books.report import Change, Outcome, Question, change_of
from solver.services.books.rows import CustomerRow
from solver.services.common.settings_in_force import settings_for
from solver.services.common.trade_rules import CustomerTerms, against_customers
from solver.services.setup import customers


def compare_customers(context: Context) -> list[Change]:
    known = CustomerTerms()
    return [_compare(context, row, known.named(row.customer)) for row in context.batch.rows]


def _compare(context: Context, row: CustomerRow, stored: Customer | None) -> Change:
    context.keys.append(key := row_key(context.batch.kind, row))
    customer = stored or Customer(name=tidy(row.customer))
    given = stated(context, row, ("subitem_class", "needs", "max_age_weeks"))
    tidied = {"needs": join_tags([row.needs or ""]), "max_age_weeks": row.max_age_weeks or None}
    given = {name: tidied.get(name, value) for name, value in given.items()}
    values = {k: new for k, new in given.items() if comparable(k, new) != comparable(k, getattr(customer, k))}
    typed_since = stored and stored.history.filter(history_date__gt=context.as_of, history_change_reason=None)
    why = "It was changed here after the as-of time." if typed_since else context.newer_import_of(key)
    if values and why:
        return Change(row.row, customer.name, Outcome.LEFT_ALONE, why)
    change = change_of(row.row, customer.name, customer, values, context.unit)
    if values and not stored:
        change.outcome = Outcome.ADDED
    return _after_asking(context, change) if values else change


def _after_asking(context: Context, change: Change) -> Change:
    if not (released := _would_release(change.stored, dict(change.values))):
        return change
    change.detail, change.question = f"{change.detail} Applying this releases {listed(released)}.", "conflict"
    answers = {"apply": "Apply the change", "skip": "Leave it alone"}
    try:
        Asker(context, change.name, change.row, []).ask(
            Question("conflict", change.name, change.detail, answers)
        )
    except Halted as halted:
        # Only questions about reels and orders are kept for later.
        if halted.change.open and halted.change.open.waits:
            halted.change.open = None
            halted.change.detail += " Import the file again to decide."
        return halted.change
    return change


def _would_release(customer: Customer, values: dict[str, Any]) -> list[str]:
    if (kind := values.get("subitem_class")) and not kind.pk:
        standard = settings_for(CableType()).standard  # what a new class starts as
        kind.tolerance, kind.cut_allowance = standard.tolerance, standard.cut_allowance
    changed = copy(customer)
    for name, value in values.items():
        setattr(changed, name, value)
    pieces = list(customers.reserved_for([customer.name]))
    return [piece.subitem.label for piece in against_customers(pieces, unsaved=[changed])] if pieces else []


def write_customers(changes: Sequence[Change], writing: Writing) -> None:
    for step in writing.steps([change for change in changes if change.values]):
        for change in step:
            writing.released += customers.save_customer(change.stored, change.values, **writing.by)

"""Importing freight rates, shutdowns and prices. None touches a reservation."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from inventory.lists import drum_sizes
from inventory.models import CableType, Plant, Shutdown
from orders.models import FreightRate
from solver.engine.problem import rates_warning
from solver.services.books.checks import row_key
from solver.services.books.context import Context, Writing
from solver.services.books.names import tidy
from solver.services.books.report import Change, Outcome, change_of
from solver.services.setup import master_data


def compare_rates(context: Context) -> list[Change]:
    stored = {(rate.plant_id, rate.destination_id): rate for rate in FreightRate.objects.all()}
    has_rates = {plant.name: any(pk == plant.pk for pk, _ in stored) for plant in Plant.objects.all()}
    changes = []
    for row in context.batch.rows:
        plant, destination = (
            context.names.find("plant", row.plant),
            context.names.find("destination", row.destination),
        )
        values = {"rate": Decimal(row.rate).quantize(Decimal("0.0001")), "transit_days": row.transit_days}
        change = _compare(
            context, row, f"{plant} to {destination}", stored.get((plant.pk, destination.pk)), values
        )
        if change.outcome is Outcome.ADDED:
            change.values = {"plant": plant, "destination": destination, **change.values}
            change.detail = f"{values['rate']} per {context.unit}, {row.transit_days or 0} days in transit."
        changes.append(change)
        has_rates[plant.name] = True
    context.notes += filter(None, [rates_warning(has_rates)])
    return changes


def compare_shutdowns(context: Context) -> list[Change]:
    stored = {(shutdown.plant_id, shutdown.first_day): shutdown for shutdown in Shutdown.objects.all()}
    changes = []
    for row in context.batch.rows:
        plant = context.names.find("plant", row.plant)
        values = {"last_day": row.last_day, "reason": row.reason}
        change = _compare(
            context, row, f"{plant} from {row.first_day}", stored.get((plant.pk, row.first_day)), values
        )
        if change.outcome is Outcome.ADDED:
            change.values = {"plant": plant, "first_day": row.first_day, **change.values}
            change.detail = f"Closed until {row.last_day}."
        changes.append(change)
    return changes


def compare_prices(context: Context) -> list[Change]:
    changes = []
    for row in context.batch.rows:
        kind = context.names.find("cable_type", row.cable_type)
        context.keys.append(key := row_key(context.batch.kind, row))
        given: dict[str, Any] = {"price": Decimal(row.price).quantize(Decimal("0.0001"))}
        if row.drum_sizes is not None:
            given["drum_sizes"] = " ".join(map(str, drum_sizes(row.drum_sizes)))
        if row.tolerance_percent is not None:
            given["tolerance_percent"] = None if row.tolerance_percent == "" else row.tolerance_percent
        values = {name: new for name, new in given.items() if new != getattr(kind, name)}
        if not (row.price or kind.price):
            values.pop("price", None)  # 0 stands for no price
        if not kind.pk:
            detail, values = f"{given['price']} per {context.unit}.", {"cable_type": kind, **given}
            changes.append(Change(row.row, kind.name, Outcome.ADDED, detail, values=values))
        elif values and (why := context.newer_import_of(key) or _changed_here(kind, values, context)):
            changes.append(Change(row.row, kind.name, Outcome.LEFT_ALONE, why))
        else:
            changes.append(change_of(row.row, kind.name, kind, values, context.unit))
    if not context.site.currency or context.site.handling_cost is None:
        context.notes.append("To plan in money, also give the site settings a currency and a handling cost.")
    return changes


def _changed_here(kind: CableType, values: dict[str, Any], context: Context) -> str:
    """A cable type has many other fields, and a change to those is no reason to refuse a price."""
    for version in kind.history.filter(history_date__gt=context.as_of, history_change_reason=None):
        was = version.prev_record or CableType()
        if any(getattr(version, name) != getattr(was, name) for name in values):
            return "It was changed here after the as-of time."
    return ""


def write_prices(changes: Sequence[Change], writing: Writing) -> None:
    for step in writing.steps(changes):
        for change in step:
            values = dict(change.values)
            master_data.save(values.pop("cable_type", change.stored), values, **writing.by)


def _compare(context: Context, row: Any, name: str, stored: Any, values: dict[str, Any]) -> Change:
    context.keys.append(key := row_key(context.batch.kind, row))
    outdated = context.newer_import_of(key)
    values = {field: value for field, value in values.items() if value is not None}
    if stored:
        values = {
            field: new for field, new in values.items() if tidy(str(new)) != tidy(str(getattr(stored, field)))
        }
    if (
        stored
        and values
        and stored.history.filter(history_date__gt=context.as_of, history_change_reason=None).exists()
    ):
        outdated = "It was changed here after the as-of time."
    if outdated and values:
        return Change(row.row, name, Outcome.LEFT_ALONE, outdated)
    if stored:
        return change_of(row.row, name, stored, values, context.unit)
    return Change(row.row, name, Outcome.ADDED, values=values)


def write(changes: Sequence[Change], writing: Writing) -> None:
    for step in writing.steps(changes):
        for change in step:
            row = change.stored or (FreightRate() if "destination" in change.values else Shutdown())
            master_data.save(row, change.values, **writing.by)

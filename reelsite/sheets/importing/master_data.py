"""Importing freight rates and shutdowns. Neither touches a reservation."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from inventory.models import Plant, Shutdown
from orders.models import FreightRate
from reelsite.sheets.importing.checks import row_key
from reelsite.sheets.importing.names import save_as
from reelsite.sheets.importing.report import Change, Outcome, difference
from reelsite.sheets.importing.scene import Scene, Writing
from reelsite.sheets.reading.cells import tidy
from solver.engine.problem import rates_warning


def compare_rates(scene: Scene) -> list[Change]:
    stored = {(rate.plant_id, rate.destination_id): rate for rate in FreightRate.objects.all()}
    has_rates = {plant.name: any(pk == plant.pk for pk, _ in stored) for plant in Plant.objects.all()}
    changes = []
    for row in scene.batch.rows:
        plant, destination = (
            scene.names.find("plant", row.plant),
            scene.names.find("destination", row.destination),
        )
        values = {"rate": Decimal(row.rate).quantize(Decimal("0.0001")), "transit_days": row.transit_days}
        change = _compare(
            scene, row, f"{plant} to {destination}", stored.get((plant.pk, destination.pk)), values
        )
        if change.outcome is Outcome.ADDED:
            change.values = {"plant": plant, "destination": destination, **change.values}
            change.detail = f"{values['rate']} per {scene.unit}, {row.transit_days or 0} days in transit."
        changes.append(change)
        has_rates[plant.name] = True
    scene.notes += filter(None, [rates_warning(has_rates)])
    return changes


def compare_shutdowns(scene: Scene) -> list[Change]:
    stored = {(shutdown.plant_id, shutdown.first_day): shutdown for shutdown in Shutdown.objects.all()}
    changes = []
    for row in scene.batch.rows:
        plant = scene.names.find("plant", row.plant)
        values = {"last_day": row.last_day, "reason": row.reason}
        change = _compare(
            scene, row, f"{plant} from {row.first_day}", stored.get((plant.pk, row.first_day)), values
        )
        if change.outcome is Outcome.ADDED:
            change.values = {"plant": plant, "first_day": row.first_day, **change.values}
            change.detail = f"Closed until {row.last_day}."
        changes.append(change)
    return changes


def _compare(scene: Scene, row: Any, name: str, stored: Any, values: dict[str, Any]) -> Change:
    outdated = scene.outdated(row_key(scene.batch.kind, row))
    values = {key: value for key, value in values.items() if value is not None}
    if stored:
        values = {
            key: value for key, value in values.items() if tidy(str(value)) != tidy(str(getattr(stored, key)))
        }
    if (
        stored
        and values
        and stored.history.filter(history_date__gt=scene.as_of, history_change_reason=None).exists()
    ):
        outdated = "It was changed here after the as-of time."
    if outdated and values:
        return Change(row.row, name, Outcome.LEFT_ALONE, outdated)
    if stored:
        return difference(row.row, name, stored, values, scene.unit)
    return Change(row.row, name, Outcome.ADDED, values=values)


def write(changes: Sequence[Change], writing: Writing) -> None:
    for step in writing.steps(changes):
        for change in step:
            row = change.stored or (FreightRate() if "destination" in change.values else Shutdown())
            for key, value in change.values.items():
                setattr(row, key, value)
            row._change_reason = writing.reason[:100]  # type: ignore[union-attr]
            save_as(row, writing.actor)

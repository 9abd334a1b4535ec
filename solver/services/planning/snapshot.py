"""Builds the engine's problem for one cable type from the stock, orders and settings in the database."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from inventory import clock
from inventory.models import CableType, Plant, Reel, Shutdown
from orders.models import FreightRate, Subitem
from solver.engine import dates
from solver.engine import problem as engine
from solver.models import Assignment, RunSettings
from solver.services.common.lookup import share_related
from solver.services.common.money import policy_for, whole_number_scale
from solver.services.common.open_questions import safe_lengths, subitems_in_doubt
from solver.services.common.reservations import by_reel, final_load, live
from solver.services.common.settings_in_force import SettingsInForce, settings_for
from solver.services.common.trade_rules import CustomerTerms, EngineReels, customer_key, engine_class


@dataclass(frozen=True)
class Snapshot:
    problem: engine.Problem
    rate_scale: int


def snapshot(
    cable_type: CableType,
    run_date: date,
    pins: Mapping[str, str] | None = None,
    largest_cut: int | None = None,
    extra: Sequence[Subitem] = (),
) -> Snapshot:
    """What a run would see now, with any `extra` subitems, which need not be saved.

    For a consistent view, hold the cable type's lock.
    """
    in_force, customers = settings_for(cable_type), CustomerTerms()
    policy = policy_for(RunSettings.load().policy, priced=in_force.prices is not None)
    rows = [*_waiting_subitems(cable_type), *extra]
    routes = list(FreightRate.objects.select_related("destination").order_by("pk"))
    plants = dict(Plant.objects.values_list("pk", "name"))
    subitems = _subitems(cable_type, rows, routes, plants, in_force, customers, run_date, pins or {})
    classes = _classes(rows, subitems, in_force, customers)
    if largest_cut is None:
        largest_cut = max(kind.cut for kind in classes.values())
    reels = _free_reels(cable_type, in_force, largest_cut, EngineReels(subitems, run_date, policy))
    if len(plants) > engine.MAX_PLANTS:
        in_use = {reel.plant for reel in reels} | {item.plant for item in subitems}
        plants = {pk: name for pk, name in plants.items() if name in in_use}
    prices = in_force.prices
    scale = max(whole_number_scale(route.rate for route in routes), prices.scale if prices else 1)
    weeks = dates.preparation_weeks(in_force.processing_days)
    problem = engine.Problem(
        plants=_plants(plants, routes, scale, {item.destination for item in subitems}, run_date, weeks),
        reels=reels,
        subitems=subitems,
        unit=in_force.unit,
        rules=in_force.rules,
        classes=classes,
        policy=policy,
        costs=prices.costs(in_force.rules, scale) if prices else engine.NO_COSTS,
    )
    return Snapshot(problem, scale)


def free_length(
    length: int, reserved: Sequence[Assignment], rules: engine.Rules, largest_cut: int = 0
) -> int:
    """What a run may still use of a reel: the remnant that its reservations would leave."""
    if not reserved:
        return length
    remnant, smallest_cut = final_load(rules, length, reserved).remnant, min(piece.cut for piece in reserved)
    # Only a reel's smallest cut is ever saved. A later run sees the remnant alone, and would save
    # its own piece's cut; where that is the larger, the difference must not be offered.
    return max(0, remnant - max(0, largest_cut - smallest_cut))


def _waiting_subitems(cable_type: CableType) -> list[Subitem]:
    waiting = cable_type.subitems.filter(
        status__in=[Subitem.Status.OPEN, Subitem.Status.ON_HOLD], created_at__lte=clock.now()
    )
    rows = list(waiting.defer("created_at").order_by("pk"))
    share_related(rows, "order", "destination", "subitem_class", "linkup")
    stopped = {*subitems_in_doubt(), *(row.pk for row in rows if row.status == Subitem.Status.ON_HOLD)}
    held = {row.linkup_id for row in rows if row.pk in stopped and row.linkup_id}
    return [row for row in rows if row.pk not in stopped and row.linkup_id not in held]


def _subitems(
    cable_type: CableType,
    rows: Sequence[Subitem],
    routes: Sequence[FreightRate],
    plants: Mapping[int, str],
    in_force: SettingsInForce,
    customers: CustomerTerms,
    run_date: date,
    pins: Mapping[str, str],
) -> tuple[engine.Subitem, ...]:
    begun = Assignment.objects.filter(
        linkup__in=cable_type.subitems.filter(status=Subitem.Status.OPEN).values("linkup"),
        state__in=[Assignment.State.RESERVED, Assignment.State.CUT],
    )
    linkup_plants: dict[int | None, int | None] = dict(begun.values_list("linkup", "plant"))
    transit: dict[int | None, dict[int, int]] = defaultdict(dict)
    for route in routes:
        transit[route.destination_id][route.plant_id] = route.transit_days
    kept_for = _customers_with_reels(cable_type)

    def convert(row: Subitem) -> engine.Subitem:
        plant, kind = (
            linkup_plants.get(row.linkup_id, row.plant_id or row.order.plant_id),
            customers.class_of(row),
        )
        days = max((d for p, d in transit[row.destination_id].items() if plant in (None, p)), default=0)
        return engine.Subitem(
            id=row.label,
            length=row.length,
            class_name=kind.name if kind else engine.STANDARD,
            lateness=dates.lateness(row.want_date, run_date, in_force.processing_days, days),
            forced=row.forced,
            linkup=row.linkup.label if row.linkup else None,
            destination=row.destination.name if row.destination else None,
            preparation_weeks=dates.preparation_weeks(in_force.processing_days),
            plant=plants[plant] if plant else None,
            pinned_reel=pins.get(row.label),
            needs=customers.needs_of(row),
            customer=kept_for.get(customer_key(row.order.customer)),
        )

    return dates.within_horizon(map(convert, rows), in_force.future_weeks)


def _customers_with_reels(cable_type: CableType) -> dict[str, str]:
    """One spelling of each. The others go unnamed, so that their subitems stay interchangeable."""
    in_stock = cable_type.reels.filter(status__in=[Reel.Status.AVAILABLE, Reel.Status.ON_HOLD])
    names = [
        reels.exclude(kept_for="").order_by().values_list("kept_for", flat=True)
        for reels in (in_stock, cable_type.expected_reels)
    ]
    return {customer_key(name): name for name in sorted(names[0].union(names[1])) if name.strip()}


def _classes(
    rows: Sequence[Subitem],
    subitems: Sequence[engine.Subitem],
    in_force: SettingsInForce,
    customers: CustomerTerms,
) -> dict[str, engine.SubitemClass]:
    in_use = {item.class_name for item in subitems}
    return {engine.STANDARD: in_force.standard} | {
        kind.name: engine_class(kind, in_force)
        for row in rows
        if (kind := customers.class_of(row)) and kind.name in in_use
    }


def _free_reels(
    cable_type: CableType, in_force: SettingsInForce, largest_cut: int, converter: EngineReels
) -> tuple[engine.Reel, ...]:
    reserved = by_reel(live().filter(reel__cable_type=cable_type))
    reels = cable_type.reels.filter(status=Reel.Status.AVAILABLE, received_at__lte=clock.now()).order_by("pk")
    safe, rows = safe_lengths(), list(reels)
    share_related(rows, "plant")
    return tuple(
        converter.convert(reel, free)
        for reel in rows
        for length in [min(reel.length, safe.get(reel.pk, reel.length))]
        if (free := free_length(length, reserved.get(reel.pk, []), in_force.rules, largest_cut))
    )


def _plants(
    plants: Mapping[int, str],
    routes: Sequence[FreightRate],
    scale: int,
    destinations: set[str | None],
    run_date: date,
    weeks: int,
) -> tuple[engine.Plant, ...]:
    shutdowns = defaultdict(list)
    for shutdown in Shutdown.objects.filter(last_day__gte=run_date):
        shutdowns[shutdown.plant_id].append((shutdown.first_day, shutdown.last_day))
    rates: dict[int, dict[str, int]] = defaultdict(dict)
    for route in routes:
        # A plant's first rate is kept even if unused: with none, it would ship anywhere for nothing.
        if route.destination.name in destinations or not rates[route.plant_id]:
            rates[route.plant_id][route.destination.name] = int(route.rate * scale)
    return tuple(
        engine.Plant(name, dates.closed_weeks(shutdowns[pk], run_date, weeks), rates[pk])
        for pk, name in plants.items()
    )

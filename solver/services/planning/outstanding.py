"""Where every cable type's orders stand now, whatever its last plan said. The queries are few and fixed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any, NamedTuple

from django.db.models import Exists, F, OuterRef, Q
from django.db.models.functions import Coalesce

from inventory import clock
from inventory.models import CableType, Reel, Site
from orders.models import Customer, FreightRate, Subitem
from solver.engine import dates
from solver.engine.load import Load
from solver.engine.problem import Rules
from solver.models import Assignment, Cutting, Event, Job, Plan
from solver.services.common.lookup import chunks
from solver.services.common.open_questions import safe_lengths, subitems_in_doubt
from solver.services.common.reservations import by_reel, final_load, live
from solver.services.common.settings_in_force import settings_for
from solver.services.common.trade_rules import barred_from_proposals, customer_key
from solver.services.planning.snapshot import free_length

Status, Action = Subitem.Status, Event.Action
# Rows of named values: thousands of model instances would be too slow for the home page.
Row = Any


class Unfilled(NamedTuple):
    """A due subitem with no reel. A `stopped` one is left out of runs, for a hold or a doubt in its group.

    `release_on` is the last day on which it can go to the floor and still be on time.
    """

    pk: int
    cable_type_id: int
    forced: bool
    lateness: int
    release_on: date
    stopped: bool


@dataclass
class Standing:
    """A subitem counts once: as `cut`, `to_cut` or `proposed`, or among the `unfilled`.

    `waste` is that of the cuts, as recorded, and of the other two, as planned on today's reels.
    """

    cut: int = 0
    to_cut: int = 0
    proposed: int = 0
    unfilled: list[Unfilled] = field(default_factory=list)
    late_with_a_reel: int = 0
    waste: int = 0

    @property
    def filled(self) -> int:
        return self.cut + self.to_cut + self.proposed

    @property
    def unfilled_late(self) -> int:
        return sum(item.lateness > 0 for item in self.unfilled)

    @property
    def unfilled_forced(self) -> int:
        return sum(item.forced for item in self.unfilled)

    @property
    def late(self) -> int:
        return self.late_with_a_reel + self.unfilled_late

    def __add__(self, other: Standing) -> Standing:
        return Standing(**{name: value + getattr(other, name) for name, value in vars(self).items()})


def standings(types: Sequence[CableType], proposed: Collection[Plan], since: date) -> dict[int, Standing]:
    """By cable type id. `proposed` has at most one plan of each type; cuts count from `since`."""
    site, today = Site.load(), clock.today()
    in_force = {kind.pk: settings_for(kind, site) for kind in types}
    rules = {pk: settings.rules for pk, settings in in_force.items()}
    calendar = _Calendar({pk: settings.processing_days for pk, settings in in_force.items()})
    found = {kind.pk: Standing() for kind in types}
    _add_cuts(found, since)

    # Types are picked out here: asked to, SQLite would walk every reel that a type has ever had.
    reserved = [piece for piece in _pieces(live()) if piece.kind in found]
    loads: Mapping[int, list[Row]] = by_reel(reserved)
    for pieces in loads.values():
        found[pieces[0].kind].waste += _reserved_waste(rules[pieces[0].kind], pieces)

    waiting = _waiting(found, today + timedelta(6 + calendar.longest_lead))
    stopped = _stopped(waiting)
    safe = safe_lengths()

    def load_of(pieces: Sequence[Row]) -> Load:
        first = pieces[0]
        length = min(first.on_reel, safe.get(first.reel_id, first.on_reel))
        free = free_length(length, loads.get(first.reel_id, []), rules[first.kind])
        return Load.of(rules[first.kind], free, pieces)

    unchanged = _unchanged(proposed, stopped | _no_longer_allowed(proposed))
    as_planned = {reel: load_of(pieces) for reel, pieces in unchanged.items()}
    fitting = [piece for reel, pieces in unchanged.items() if as_planned[reel].spare >= 0 for piece in pieces]
    holding = _whole_linkups(fitting, waiting)
    planned: Mapping[int, list[Row]] = by_reel(holding)
    for reel, pieces in planned.items():
        load = as_planned[reel]
        found[pieces[0].kind].waste += _waste(load if load.pieces == len(pieces) else load_of(pieces))

    for piece in reserved:
        found[piece.kind].to_cut += 1
    for piece in holding:
        found[piece.kind].proposed += 1
    for piece in calendar.late_among([*reserved, *holding], today):
        found[piece.kind].late_with_a_reel += 1
    placed = {piece.subitem_id for piece in holding}
    for item in calendar.due_among([row for row in waiting if row.status == Status.OPEN], stopped, today):
        if item.pk not in placed:
            found[item.cable_type_id].unfilled.append(item)
    return found


class _Calendar:
    """Lateness as a run would work it out, for all cable types at once."""

    def __init__(self, processing_days: Mapping[int, int]) -> None:
        self.processing_days = processing_days
        # By destination and plant. With no plant named, the slowest route counts.
        self.transit: dict[tuple[int | None, int | None], int] = defaultdict(int)
        for destination, plant, days in FreightRate.objects.values_list(
            "destination", "plant", "transit_days"
        ):
            self.transit[destination, plant] = days
            self.transit[destination, None] = max(days, self.transit[destination, None])
        self.longest_lead = max(processing_days.values(), default=0) + max(self.transit.values(), default=0)

    def release_on(self, row: Row, plant: int | None) -> date:
        days = self.processing_days[row.kind] + self.transit[row.destination, plant]
        return row.wanted - timedelta(min(days, row.wanted.toordinal() - 1))

    def due_among(self, rows: Sequence[Row], stopped: Collection[int], today: date) -> Iterable[Unfilled]:
        begun = Assignment.objects.filter(state__in=[Assignment.State.RESERVED, Assignment.State.CUT])
        plants: dict[int | None, int] = {}
        for some in chunks({row.linkup for row in rows if row.linkup}):
            plants.update(begun.filter(linkup__in=some).values_list("linkup", "plant"))
        for group in _groups(rows):
            release_on = min(self.release_on(row, plants.get(row.linkup, row.from_plant)) for row in group)
            lateness = dates.lateness(release_on, today, 0)
            if lateness >= 0 or any(row.forced for row in group):
                for row in group:
                    yield Unfilled(
                        row.pk, row.kind, row.forced, max(0, lateness), release_on, row.pk in stopped
                    )

    def late_among(self, pieces: Sequence[Row], today: date) -> Iterable[Row]:
        """Those that got their reel too late for the want date as it is now, or have waited past it."""
        for group in _groups(pieces):
            if any(it.wanted < today or self.release_on(it, it.plant_id) < it.planned_on for it in group):
                yield from group


def _groups(rows: Sequence[Row]) -> Iterable[list[Row]]:
    linked = defaultdict(list)
    for row in rows:
        if row.linkup:
            linked[row.linkup].append(row)
        else:
            yield [row]
    yield from linked.values()


def _add_cuts(found: Mapping[int, Standing], since: date) -> None:
    cuts = Cutting.objects.filter(day__range=(since, date.max), undone_at=None)
    for kind, *lost in cuts.values_list("cable_type", "over_shipment", "cut_loss", "scrap"):
        found.get(kind, Standing()).waste += sum(lost)
    pieces = Assignment.objects.filter(cutting__in=cuts.values("pk"))
    for kind, state in pieces.values_list("cutting__cable_type", "state"):
        found.get(kind, Standing()).cut += state == Assignment.State.CUT


def _pieces(assignments: Any) -> list[Row]:
    named = assignments.annotate(
        kind=F("reel__cable_type"),
        on_reel=F("reel__length"),
        planned_on=F("plan__run_date"),
        wanted=F("subitem__want_date"),
        destination=F("subitem__destination"),
    )
    own = ("plan_id", "subitem_id", "reel_id", "plant_id", "linkup", "length", "tolerance", "cut")
    return list(named.values_list(*own, "kind", "on_reel", "planned_on", "wanted", "destination", named=True))


def _waiting(types: Collection[int], horizon: date) -> list[Row]:
    """Open or held subitems, less the lone ones that cannot be due."""
    rows = Subitem.objects.filter(
        Q(want_date__lte=horizon) | Q(forced=True) | Q(linkup__isnull=False),
        status__in=[Status.OPEN, Status.ON_HOLD],
        cable_type__in=types,
        created_at__lte=clock.now(),
    ).annotate(kind=F("cable_type"), wanted=F("want_date"), from_plant=Coalesce("plant", "order__plant"))
    fields = ("pk", "kind", "status", "wanted", "forced", "linkup", "destination", "from_plant")
    return list(rows.values_list(*fields, named=True))


def _stopped(waiting: Sequence[Row]) -> set[int]:
    stopped = {*subitems_in_doubt(), *(row.pk for row in waiting if row.status == Status.ON_HOLD)}
    linkups = {row.linkup for row in waiting if row.pk in stopped and row.linkup}
    return stopped | {row.pk for row in waiting if row.linkup in linkups}


def _unchanged(proposed: Collection[Plan], stopped: Collection[int]) -> dict[int, list[Row]]:
    """By reel, the proposed pieces that are still ordered as planned, on a reel that is still there."""
    rows = Assignment.objects.filter(
        plan__in=proposed,
        subitem__length=F("length"),
        subitem__cable_type=F("plan__cable_type"),
        reel__status=Reel.Status.AVAILABLE,
        reel__plant=F("plant"),
        reel__cable_type=F("plan__cable_type"),
    ).exclude(subitem__status__in=[status for status in Status if status != Status.OPEN])
    return by_reel(piece for piece in _pieces(rows) if piece.subitem_id not in stopped)


def _no_longer_allowed(proposed: Collection[Plan]) -> set[int]:
    """The subitems that their plant, their route or a reel's terms now keep off their proposed reels."""
    pieces = Assignment.objects.filter(plan__in=proposed)
    rates = FreightRate.objects.filter(plant=OuterRef("plant"))
    no_route = Exists(rates) & ~Exists(rates.filter(destination=OuterRef("subitem__destination")))
    cut_off = pieces.filter(no_route, subitem__destination__isnull=False)

    # Terms take whole records to judge, so only those that have been changed are read.
    later = Event.objects.filter(at__gte=OuterRef("plan__job__started_at"))
    changed = pieces.filter(
        Exists(later.filter(reel=OuterRef("reel"), action=Action.REEL_CHANGED))
        | Exists(later.filter(subitem=OuterRef("subitem"), action=Action.SUBITEM_CHANGED))
        | Exists(later.filter(order=OuterRef("subitem__order"), action=Action.ORDER_CHANGED))
        | Q(subitem__order__customer__in=_customers_with_new_terms(proposed))
    )
    held_to = changed.values_list("subitem", "plant", Coalesce("subitem__plant", "subitem__order__plant"))
    elsewhere = {subitem for subitem, plant, wanted in held_to if wanted not in (None, plant)}
    return {*cut_off.values_list("subitem", flat=True), *elsewhere, *barred_from_proposals(changed)}


def _customers_with_new_terms(proposed: Collection[Plan]) -> list[str]:
    """As the plans' orders spell them."""
    began = Job.objects.filter(pk__in=[plan.job_id for plan in proposed]).order_by("started_at")
    changed = Customer.history.filter(history_date__gte=began.values("started_at")[:1])
    if not (keys := set(map(customer_key, changed.values_list("name", flat=True)))):
        return []
    names = Assignment.objects.filter(plan__in=proposed).values_list("subitem__order__customer", flat=True)
    return [name for name in set(names) if customer_key(name) in keys]


def _whole_linkups(pieces: Sequence[Row], waiting: Sequence[Row]) -> list[Row]:
    placed = {piece.subitem_id: piece.plant_id for piece in pieces}
    plants = defaultdict(set)
    for row in waiting:
        plants[row.linkup].add(placed.get(row.pk))
    broken = {linkup for linkup, found in plants.items() if linkup and (None in found or len(found) > 1)}
    lost = {row.pk for row in waiting if row.linkup in broken}
    return [piece for piece in pieces if piece.subitem_id not in lost]


def _reserved_waste(rules: Rules, pieces: Sequence[Row]) -> int:
    last = max(piece.plan_id for piece in pieces)
    earlier = sum(piece.cut for piece in pieces if piece.plan_id != last)
    return earlier + _waste(final_load(rules, pieces[0].on_reel, pieces))


def _waste(load: Load) -> int:
    return load.length - load.ordered - load.remnant

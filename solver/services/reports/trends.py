"""Shipments, waste, freight and short reels, by week, cable type and plant.

Past weeks are read from `WeekTally`. This week, and any past week that the ledger has touched since
it was stored, is worked out on the spot, so the figures never wait for a worker.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any

from django.db import transaction
from django.db.models import Count, F, Max, Min, Q, Sum
from django.utils import timezone

from inventory import clock
from inventory.models import CableType, LedgerEntry, Reel, Site
from solver.models import Cutting, WeekTally
from solver.services.common.locks import lock_cable_types
from solver.services.common.settings_in_force import settings_for

WEEK = timedelta(weeks=1)
FLOWS = (
    "shipped",
    "on_time",
    "ordered_length",
    "over_shipment",
    "cut_loss",
    "scrap",
    "freight",
    "reels_handled",
)
MEASURES = (*FLOWS, "short_reels")

Figures = Counter[str]
# Monday, cable type and plant.
Cell = tuple[date, int, int]


@dataclass(frozen=True)
class Trends:
    """`short_reels` is a level: at the end of each week, and today for a type, a plant or the whole."""

    by_week: dict[date, Figures]
    by_cable_type: dict[int, Figures]
    by_plant: dict[int, Figures]
    whole: Figures


def monday_of(day: date) -> date:
    return day - timedelta(days=day.weekday())


def trends(weeks: int, cable_type: int | None = None, plant: int | None = None) -> Trends:
    """Up to and including this week, from no earlier than the first week that has any history."""
    this_week = monday_of(clock.today())
    first = this_week - (weeks - 1) * WEEK
    live_from = _first_unstored_week()
    wanted = {key: pk for key, pk in (("cable_type", cable_type), ("plant", plant)) if pk is not None}
    stored = WeekTally.objects.filter(week__gte=first, week__lt=live_from, **wanted)

    def grouped(key: str, measures: tuple[str, ...]) -> dict[Any, Figures]:
        rows = stored.values_list(key).annotate(*(Sum(name) for name in measures)).order_by()
        return defaultdict(
            Counter, {row[0]: Counter(dict(zip(measures, row[1:], strict=True))) for row in rows}
        )

    by_week, by_type, by_plant = (
        grouped("week", MEASURES),
        grouped("cable_type", FLOWS),
        grouped("plant", FLOWS),
    )
    for (week, type_id, plant_id), figures in _compute_weeks(max(first, live_from)).items():
        if cable_type in (None, type_id) and plant in (None, plant_id):
            by_week[week].update(figures)
            summed = figures if week == this_week else {flow: figures[flow] for flow in FLOWS}
            by_type[type_id].update(summed)
            by_plant[plant_id].update(summed)
    began = min((week for week, figures in by_week.items() if any(figures.values())), default=this_week)
    whole = sum(by_plant.values(), Counter[str]())
    return Trends({week: by_week[week] for week in _mondays(began)}, dict(by_type), dict(by_plant), whole)


def store_past_weeks() -> None:
    """Store the weeks that have ended, and again those that the ledger has touched since."""
    this_week = monday_of(clock.today())
    if _first_unstored_week() >= this_week:
        return
    with transaction.atomic():
        # With every type locked, no ledger row below `last_entry` is still to be committed.
        lock_cable_types()
        first = _first_unstored_week()
        last_entry = LedgerEntry.objects.aggregate(last=Max("pk"))["last"]
        WeekTally.objects.filter(week__gte=first).delete()
        WeekTally.objects.bulk_create(
            WeekTally(week=week, cable_type_id=type_id, plant_id=plant_id, last_entry=last_entry, **figures)
            for (week, type_id, plant_id), figures in _compute_weeks(first).items()
            if week < this_week
        )


def _first_unstored_week() -> date:
    """An undone cut or a backdated import reopens its week, and so the stock of every week after it."""
    days = [clock.today()]
    entries = LedgerEntry.objects.all()
    if newest := WeekTally.objects.order_by("-week").first():
        days.append(newest.week + WEEK)
        entries = entries.filter(pk__gt=newest.last_entry)
        cuts = Cutting.entries.through.objects.filter(ledgerentry__gt=newest.last_entry)
        days.append(Cutting.objects.filter(pk__in=cuts.values("cutting")).aggregate(day=Min("day"))["day"])
    # Counting too, or the database would walk the index on time through all the old rows.
    if earliest := entries.aggregate(Count("pk"), at=Min("effective_at"))["at"]:
        days.append(timezone.localdate(earliest))
    return monday_of(min(filter(None, days)))


def _mondays(first: date) -> list[date]:
    return [first + number * WEEK for number in range((clock.today() - first).days // 7 + 1)]


def _compute_weeks(first: date) -> Mapping[Cell, Figures]:
    cells: dict[Cell, Figures] = defaultdict(Counter)
    for row in _days_of_cutting(first):
        cells[monday_of(row.pop("day")), row.pop("cable_type"), row.pop("plant")].update(row)
    for cell, count in _short_reels(first):
        cells[cell]["short_reels"] = count
    return cells


def _days_of_cutting(first: date) -> Iterator[Any]:
    cuts = Cutting.objects.filter(day__range=(first, clock.today()), undone_at=None)
    days = cuts.values("day", "cable_type", "plant").order_by()
    yield from days.annotate(
        reels_handled=Count("reel", distinct=True),
        over_shipment=Sum("over_shipment"),
        cut_loss=Sum("cut_loss"),
        scrap=Sum("scrap"),
    )
    on_time = Q(assignments__subitem__want_date__gte=F("day"))
    for row in days.annotate(
        shipped=Count("assignments"),
        on_time=Count("assignments", filter=on_time),
        ordered_length=Sum("assignments__length", default=0),
        freight=Sum("assignments__freight", default=0),
    ):
        yield {**row, "freight": float(row["freight"])}


def _short_reels(first: date) -> Iterator[tuple[Cell, int]]:
    """Today's count, then back through the ledger a week at a time."""
    site = Site.load()
    limits = {kind.pk: settings_for(kind, site).rules.short_remnant for kind in CableType.objects.all()}
    longest = max(limits.values(), default=0)
    counts: Counter[tuple[int, int]] = Counter()
    in_stock = Reel.objects.filter(
        cable_type__in=limits, status__in=[Reel.Status.AVAILABLE, Reel.Status.ON_HOLD]
    )
    for type_id, plant_id, length in in_stock.values_list("cable_type", "plant", "length"):
        counts[type_id, plant_id] += length < limits[type_id]
    gained: dict[date, Counter[tuple[int, int]]] = defaultdict(Counter)
    entries = LedgerEntry.objects.filter(
        Q(balance__lt=longest) | Q(balance__lt=F("change") + longest),
        effective_at__gte=timezone.make_aware(datetime.combine(first + WEEK, time.min)),
    ).values_list("effective_at", "reel__cable_type", "plant", "balance", "change")
    for at, type_id, plant_id, balance, change in entries.iterator():
        limit = limits.get(type_id, 0)
        if step := (0 < balance < limit) - (0 < balance - change < limit):
            gained[monday_of(timezone.localdate(at))][type_id, plant_id] += step
    mondays = _mondays(first)
    for week in sorted({*mondays, *gained}, reverse=True):
        if week <= mondays[-1]:
            yield from (((week, *place), max(0, count)) for place, count in counts.items())
        counts.subtract(gained[week])

"""A synthetic company with years of history, for the benchmarks that need a full database.

Solving thousands of weeks would take hours. So one old week goes through the real services, from
receipt to cut, and the database copies its rows forward a week at a time under new names. The last
two weeks are real again, and of full size: one is approved and waits to be cut, one waits for approval.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from math import ceil
from random import Random
from typing import Any
from unittest.mock import patch

from django.contrib.auth.models import Group, User
from django.core.management.color import no_style
from django.db import connection, models, transaction
from django.db.models import F, Max, Value
from django.db.models.functions import Cast, Replace

from inventory import clock
from inventory.models import CableType, LedgerEntry, Plant, Reel
from orders.models import Destination, FreightRate, Linkup, Order, Subitem
from solver.engine.synthetic import synthetic_problem
from solver.models import Assignment, Cutting, Event, Job, Plan, Run, RunSettings, Unassigned
from solver.services.common.reservations import live
from solver.services.planning import approval
from solver.services.records import cutting, stock, subitems
from solver.services.records.ordering import NewSubitem, add_subitems
from solver.services.reports import trends
from solver.services.running import jobs, runs, what_if
from solver.services.setup.site import choose_unit

USER = "benchmark"
WEEKS = 260
CURRENT_SUBITEMS, CURRENT_REELS = 100, 150

_COPIED: tuple[type[models.Model], ...] = (
    *(Reel, LedgerEntry, Order, Linkup, Subitem, Run, Job, Plan, Cutting, Assignment, Unassigned, Event),
    Cutting.entries.through,
)
_CUSTOMERS = [
    f"{place} {trade}"
    for place in ("Harbour", "Valley", "Prairie", "Lakeside", "Summit", "Delta", "Granite", "Cedar")
    for trade in ("Telephone", "Power", "Rail", "Networks", "Contractors")
]


# The jobs are done in this process, so no broker hears of them.
@patch.object(runs, "dispatch", lambda job_ids: None)
def build(subitem_count: int = 250_000, cable_types: int = 26, weeks: int = WEEKS) -> None:
    """Fill an empty database with at least this many subitems, spread over the weeks."""
    per_type = ceil(subitem_count / weeks / cable_types)
    with _weeks_ago(weeks + 1):
        company = Company(cable_types)
        company.take_in(0, per_type, per_type)
        company.approve(company.run())
        company.cut_and_clear()
    _copy_forward(weeks - 1)
    with _weeks_ago(1):
        company.take_in(weeks, CURRENT_SUBITEMS, CURRENT_REELS)
        company.approve(company.run())
    company.take_in(weeks + 1, CURRENT_SUBITEMS * 4 // 5, CURRENT_REELS // 3)
    latest = company.run()
    company.ask_what_if(latest.jobs.earliest("pk").plan)
    trends.store_past_weeks()
    if connection.vendor == "postgresql":
        # As autovacuum would have done over the years.
        with connection.cursor() as cursor:
            cursor.execute("VACUUM ANALYZE")


def sizes() -> str:
    tables = {"subitems": Subitem, "reels": Reel, "plans": Plan, "ledger rows": LedgerEntry, "events": Event}
    return ", ".join(f"{model._default_manager.count():,} {name}" for name, model in tables.items())


def _tag(week: int) -> str:
    """Part of every name that must be unique, and of no other text."""
    return f"W{week:03}"


@contextmanager
def _weeks_ago(weeks: int) -> Iterator[None]:
    with clock.set_to(clock.now() - timedelta(weeks=weeks)):
        yield


class Company:
    def __init__(self, cable_types: int) -> None:
        self.user = User.objects.create_user(USER, is_staff=True)
        self.user.groups.add(Group.objects.get(name="Administrator"))
        choose_unit("ft", actor=self.user)
        # The optimiser on a token budget, so that each plan has its constructive one beside it.
        RunSettings.objects.update_or_create(pk=1, defaults={"method": "optimize", "seconds": 0.05})
        self.plants = {f"P{n}": Plant.objects.create(name=f"Plant {n}") for n in range(1, 4)}
        self.places = {f"Z{n}": Destination.objects.create(name=f"Zone {n}") for n in range(1, 7)}
        self.types = [CableType.objects.create(name=f"CABLE-{n:02}") for n in range(1, cable_types + 1)]
        self.random = Random(1)
        for plant in self.plants.values():
            for place in self.places.values():
                FreightRate.objects.create(plant=plant, destination=place, rate=self.random.randint(1, 9))

    def take_in(self, week: int, subitem_count: int, reel_count: int) -> None:
        for number, kind in enumerate(self.types, start=1):
            problem = synthetic_problem(1_000 * week + number, subitem_count, reel_count)
            prefix = f"{_tag(week)}-{number:02}"
            reels = [
                stock.NewReel(f"{prefix}-{r.id}", kind, self.plants[r.plant], r.length, f"Bay {n % 20 + 1}")
                for n, r in enumerate(problem.reels)
            ]
            stock.receive_reels(reels, actor=self.user)
            ordered = [
                NewSubitem(
                    order=f"SO-{prefix}-{item.linkup or n // 3}",
                    line=str(n + 1),
                    cable_type=kind,
                    length=item.length,
                    want_date=clock.today() + timedelta(weeks=2 - item.lateness),
                    customer=self.random.choice(_CUSTOMERS),
                    destination=self.places[item.destination],
                    linkup=f"{_tag(week)}-{item.linkup}" if item.linkup else "",
                    forced=item.forced,
                )
                for n, item in enumerate(problem.subitems)
            ]
            add_subitems(ordered, actor=self.user)

    def run(self) -> Run:
        return self._finish(runs.run_now(actor=self.user))

    def ask_what_if(self, plan: Plan) -> None:
        changes = what_if.Changes(closed_plants=("Plant 2",))
        self._finish(what_if.start_what_if(plan, changes, actor=self.user).run)

    def _finish(self, run: Run) -> Run:
        for job in run.jobs.all():
            jobs.work(job.pk)
        if failed := run.jobs.filter(plan=None).first():
            raise RuntimeError(f"{failed.cable_type} has no plan: {failed.error}")
        return run

    def approve(self, run: Run) -> None:
        for job in run.jobs.select_related("plan"):
            approval.approve(job.plan, actor=self.user)

    def cut_and_clear(self) -> None:
        """Leave nothing open, or every copy of this week would add to today's stock and orders."""
        cutting.record_cuts(live(), actor=self.user)
        subitems.cancel_subitems(Subitem.objects.filter(status="open"), actor=self.user, reason="Withdrawn")
        for linkup in Linkup.objects.exclude(flag=""):
            subitems.clear_flag(linkup, actor=self.user)
        remnants = dict.fromkeys(Reel.objects.filter(length__gt=0), 0)
        stock.adjust_reels(remnants, actor=self.user, reason="Sold as it stands")


def _copy_forward(copies: int) -> None:
    spans = {model: model._default_manager.aggregate(last=Max("pk"))["last"] or 0 for model in _COPIED}
    for week in range(1, copies + 1):
        with transaction.atomic(), connection.cursor() as cursor:
            for model in _COPIED:
                fields = model._meta.concrete_fields
                rows = model._default_manager.filter(pk__range=(0, spans[model])).order_by("pk")
                rows = rows.annotate(**{f"new_{f.name}": _copied(f, week, spans) for f in fields})
                select, values = rows.values(*(f"new_{f.name}" for f in fields)).query.sql_with_params()
                columns = ", ".join(connection.ops.quote_name(field.column) for field in fields)
                cursor.execute(f"INSERT INTO {model._meta.db_table} ({columns}) {select}", values)
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), _COPIED):
            cursor.execute(statement)


def _copied(field: models.Field[Any, Any], week: int, spans: dict[type[models.Model], int]) -> Any:
    """A column's value in that week's copy."""
    value, text = F(field.attname), models.TextField()
    if (table := field.model if field.primary_key else field.related_model) in spans:
        return models.ExpressionWrapper(value + week * spans[table], models.BigIntegerField())
    if isinstance(field, models.DateField):
        later = models.ExpressionWrapper(value + timedelta(weeks=week), models.DateTimeField())
        return later if isinstance(field, models.DateTimeField) else Cast(later, field)
    if isinstance(field, models.CharField | models.TextField | models.JSONField):
        renamed = Replace(Cast(value, text), Value(_tag(0)), Value(_tag(week)), output_field=text)
        return Cast(renamed, field)
    return value

"""The company's past: small weeks, made through the real services with the clock set back.

A run sees only what had been received and ordered by its own time, so a past week never takes
this week's reels or subitems.
"""

from __future__ import annotations

import time
from collections.abc import Sequence
from datetime import datetime, timedelta

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Q

from inventory import clock
from inventory.models import CableType, Method
from reelsite.demo.catalogue import BEST_SELLERS, OTHER_PRODUCTS
from reelsite.demo.company import desk
from reelsite.demo.deliveries import deliveries
from reelsite.demo.progress import WEEKS
from reelsite.demo.trade import TradingDay
from solver.models import Assignment, Job, Plan, Run
from solver.services.planning import approval, editing
from solver.services.records import cutting
from solver.services.records.ordering import add_subitems
from solver.services.records.stock import receive_reels
from solver.services.reports.trends import store_past_weeks
from solver.services.running import jobs, runs

_OTHERS_A_WEEK = 2
# Between weeks, so that a visitor's own writes get their turn at the database.
_PAUSE_SECONDS = 0.25


def make_history(weeks: int = WEEKS) -> None:
    """Add the weeks that are missing before the first run. Each is stored whole or not at all."""
    for weeks_ago in range(weeks, 0, -1):
        while not add_week(weeks_ago):
            time.sleep(_PAUSE_SECONDS)
        time.sleep(_PAUSE_SECONDS)
    store_past_weeks()


@transaction.atomic
def add_week(weeks_ago: int) -> bool:
    """False while a run of today's is yet to start or end: it would see stock that is about to be cut."""
    first = Run.objects.filter(kind=Run.Kind.WEEKLY).order_by("pk").first()
    if not first or not first.slot or Job.objects.filter(state__in=Job.UNFINISHED).exists():
        return False
    slot = first.slot - timedelta(weeks=weeks_ago)
    if not Run.objects.filter(slot=slot).exists() and (types := _types_ordered(weeks_ago)):
        _run_past_week(types, slot, weeks_ago, desk())
    return True


def _types_ordered(weeks_ago: int) -> list[CableType]:
    others = [
        OTHER_PRODUCTS[(weeks_ago * _OTHERS_A_WEEK + n) % len(OTHER_PRODUCTS)] for n in range(_OTHERS_A_WEEK)
    ]
    return list(CableType.objects.filter(name__in=[product.name for product in (*BEST_SELLERS, *others)]))


def _run_past_week(types: Sequence[CableType], slot: datetime, weeks_ago: int, actor: User) -> None:
    every_week = {product.name for product in BEST_SELLERS}
    with clock.set_to(slot):
        trade = TradingDay(clock.today(), seed=weeks_ago)
    with clock.set_to(slot - timedelta(days=3)):
        ordered = [trade.subitems(kind, trade.random.randint(5, 11), backlog=False) for kind in types]
        add_subitems([item for items in ordered for item in items], actor=actor)
    with clock.set_to(slot - timedelta(days=1)):
        # Only a type that has another week to come may fall short, so that no old order stays open.
        made = [
            deliveries(trade, kind, may_fall_short=weeks_ago > 1 and kind.name in every_week)
            for kind in types
        ]
        receive_reels([reel for reels in made for reel in reels], actor=actor, reason="From production")
    with clock.set_to(slot):
        run = runs.open_run(Run.Kind.WEEKLY, types, None, slot, method=Method.CONSTRUCTIVE)
        for job in run.jobs.order_by("pk"):
            jobs.work(job.pk)
    with clock.set_to(slot + timedelta(hours=2)):
        for plan in Plan.objects.filter(job__run=run).order_by("pk"):
            # This week's plans are already proposed, and must stay so.
            approval.approve_without_superseding(_clear_of_later_plans(plan, actor), actor=actor)
    with clock.set_to(slot + timedelta(days=1)):
        if reserved := list(Assignment.objects.filter(plan__job__run=run, state=Assignment.State.RESERVED)):
            cutting.record_cuts(reserved, actor=actor)


def _clear_of_later_plans(plan: Plan, actor: User) -> Plan:
    """A visitor's own run may have taken old stock. Cutting it now would make that plan stale."""
    later = Assignment.objects.filter(plan__job__run__created_at__gt=clock.now())
    clashes = plan.assignments.filter(
        Q(reel__in=later.values("reel")) | Q(subitem__in=later.values("subitem"))
    )
    for label in list(clashes.values_list("subitem__label", flat=True)):
        if label in plan.choice:
            plan = editing.unassign(plan, label, revision=None, actor=actor)
    return plan

"""Works out a plan's make list: when it is stored, and again once its type's stock or orders have changed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, replace
from datetime import datetime
from functools import lru_cache
from typing import Any

from django.db.models import Count, Max

from inventory.lists import drum_sizes
from inventory.models import CableType
from solver.engine.problem import Choice, Problem
from solver.engine.promises.claims import still_fitting
from solver.engine.remedies import drums_to_make, make_list
from solver.models import Event, Plan
from solver.services.common.trade_rules import expected_reels
from solver.services.planning.names import use_todays_names
from solver.services.planning.snapshot import snapshot

Action = Event.Action
# Differs after any further change: when the last one was, and how many there have been.
Stamp = tuple[datetime, int]

_OF_ANY_TYPE = (Action.SETTINGS_CHANGED, Action.REEL_EXPECTED, Action.ORDER_CHANGED)


def list_to_store(cable_type: CableType, problem: Problem, choice: Choice) -> dict[str, Any]:
    """The value of `Plan.make_list`. It counts the reels that are expected today."""
    found = make_list(problem, choice, expected_reels(cable_type.pk, problem))
    sizes, plants = drum_sizes(cable_type.drum_sizes), {reel.subitem: reel.plant for reel in found.reels}
    drums = {"drums": [asdict(drum) for drum in drums_to_make(problem, plants, sizes)]} if sizes else {}
    return asdict(found) | drums


def last_changes(plans: Sequence[Plan]) -> dict[Plan, Stamp]:
    """The plans whose cable type has had a change since their problem was taken."""
    taken = {plan: plan.job.started_at or plan.created_at for plan in plans}
    if not taken:
        return {}
    events = Event.objects.filter(at__gte=min(taken.values()))
    shared = events.filter(action__in=_OF_ANY_TYPE).aggregate(last=Max("at"), count=Count("pk"))
    found = {plan.cable_type_id: [tuple(shared.values())] if shared["last"] else [] for plan in plans}
    for path in ("reel__cable_type", "subitem__cable_type"):
        # An edit stores a new list. Approval is a change: reserved pieces can no longer make room.
        by_type = events.exclude(action=Action.PLAN_EDITED).values_list(path)
        for cable_type, last, count in by_type.annotate(Max("at"), Count("pk")):
            found.setdefault(cable_type, []).append((last, count))
    return {
        plan: (max(last for last, _ in changes), sum(count for _, count in changes))
        for plan in plans
        if (changes := found[plan.cable_type_id]) and any(last >= taken[plan] for last, _ in changes)
    }


def made_again(plan: Plan, stamp: Stamp) -> dict[str, Any]:
    """In the form of `Plan.make_list`. Orders that came after the plan wait for the next run."""
    return _made_again(plan.pk, (plan.created_at, plan.revision, plan.state, stamp))


@lru_cache(maxsize=500)
def _made_again(pk: int, _version: object) -> dict[str, Any]:
    plan = use_todays_names(Plan.objects.select_related("cable_type").get(pk=pk))
    return list_to_store(plan.cable_type, *as_it_stands(plan))


def as_it_stands(plan: Plan) -> tuple[Problem, Choice]:
    """Today's stock and what still waits of the plan's orders, with the proposed pieces that can stay."""
    proposed = plan.state == Plan.State.PROPOSED
    pins = plan.pins if proposed else {}
    then, now = plan.pinned_problem(), snapshot(plan.cable_type, plan.run_date, pins).problem
    known = [item for item in now.subitems if item.id in then.pieces or item.linkup in then.linkups]
    choice = still_fitting(replace(now, subitems=tuple(known)), plan.choice) if proposed else {}
    subitems = (item if item.id in choice else replace(item, pinned_reel=None) for item in known)
    return replace(now, subitems=tuple(subitems)), choice

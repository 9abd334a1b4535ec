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
from solver.engine.checker import check
from solver.engine.eligibility import Terms
from solver.engine.problem import Choice, Problem
from solver.engine.remedies import drums_to_make, make_list
from solver.models import Event, Plan
from solver.services.common.trade_rules import expected_reels
from solver.services.planning.names import use_todays_names
from solver.services.planning.snapshot import snapshot

Action = Event.Action
# Differs after any further change: when the last one was, and how many there have been.
Stamp = tuple[datetime, int]

_OF_THE_PLAN_ITSELF = (Action.PLAN_EDITED, Action.SUBITEM_RESERVED)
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
        by_type = events.exclude(action__in=_OF_THE_PLAN_ITSELF).values_list(path)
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
    then, now = plan.pinned_problem({}), snapshot(plan.cable_type, plan.run_date).problem
    known = [item for item in now.subitems if item.id in then.pieces or item.linkup in then.linkups]
    now = replace(now, subitems=tuple(known))
    choice = _still_holding(plan.choice, then, now) if plan.state == Plan.State.PROPOSED else {}
    return list_to_store(plan.cable_type, now, choice)


def _still_holding(choice: Choice, then: Problem, now: Problem) -> Choice:
    """The due pieces of a proposed plan that can stay where it has them."""

    def unchanged(label: str) -> bool:
        piece, reel = then.pieces[label], then.reel_by_id[choice[label]]
        if not (piece.due and (found := now.reel_by_id.get(reel.id)) and (asked := now.pieces.get(label))):
            return False
        same_reel = (found.plant, found.length, found.sealed) == (reel.plant, reel.length, reel.sealed)
        same_piece = replace(asked, needs=piece.needs, customer=piece.customer) == piece
        return same_reel and same_piece and Terms.of(found).admits(asked)

    kept = {label for label in choice if unchanged(label)}
    whole = {
        label: reel
        for label, reel in choice.items()
        if label in kept and all(mate.id in kept for mate in now.group_of(now.pieces[label]))
    }
    return {} if check(now, whole) else whole

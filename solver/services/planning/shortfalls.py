"""Works a plan's make list out again, once the stock or orders of its cable type have changed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, replace
from datetime import datetime
from functools import lru_cache
from typing import Any

from django.db.models import Count, Max

from solver.engine.checker import check
from solver.engine.problem import Choice, Problem
from solver.engine.remedies import make_list
from solver.models import Event, Plan
from solver.services.planning.snapshot import snapshot

Action = Event.Action
# Differs after any further change: when the last one was, and how many there have been.
Stamp = tuple[datetime, int]

_OF_THE_PLAN_ITSELF = (Action.PLAN_EDITED, Action.SUBITEM_RESERVED)


def last_changes(plans: Sequence[Plan]) -> dict[Plan, Stamp]:
    """The plans whose cable type has had a change since their problem was taken."""
    taken = {plan: plan.job.started_at or plan.created_at for plan in plans}
    if not taken:
        return {}
    events = Event.objects.filter(at__gte=min(taken.values()))
    shared = events.filter(action=Action.SETTINGS_CHANGED).aggregate(last=Max("at"), count=Count("pk"))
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
    plan = Plan.objects.select_related("cable_type").get(pk=pk)
    then, now = plan.pinned_problem({}), snapshot(plan.cable_type, plan.run_date).problem
    known = [item for item in now.subitems if item.id in then.pieces or item.linkup in then.linkups]
    now = replace(now, subitems=tuple(known))
    choice = _still_holding(plan.choice, then, now) if plan.state == Plan.State.PROPOSED else {}
    return asdict(make_list(now, choice))


def _still_holding(choice: Choice, then: Problem, now: Problem) -> Choice:
    """The due pieces of a proposed plan that can stay where it has them."""

    def unchanged(label: str) -> bool:
        piece, reel = then.pieces[label], then.reel_by_id[choice[label]]
        return piece.due and now.pieces.get(label) == piece and now.reel_by_id.get(reel.id) == reel

    kept = {label for label in choice if unchanged(label)}
    whole = {
        label: reel
        for label, reel in choice.items()
        if label in kept and all(mate.id in kept for mate in now.group_of(now.pieces[label]))
    }
    return {} if check(now, whole) else whole

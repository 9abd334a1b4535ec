"""Deciding on a plan. Approval applies the stored plan, and never solves."""

from __future__ import annotations

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet

from inventory import clock
from orders.models import Linkup, Subitem
from solver.engine.checker import check
from solver.models import Assignment, Plan
from solver.services.common.errors import Conflict, Refusal, Stale
from solver.services.common.history import Action, History
from solver.services.common.locks import locked
from solver.services.common.reservations import Released, flag_linkups, live, release
from solver.services.common.validation import require_reason
from solver.services.planning.plans import require_proposed
from solver.services.planning.staleness import changes_since
from solver.services.reports.overruled_plants import overruled

State = Plan.State


@transaction.atomic
def approve(plan: Plan, *, actor: User | None, revision: int | None = None) -> Plan:
    """Reserve a plan's reels, and supersede its cable type's other proposed plans."""
    plan = approve_without_superseding(plan, actor=actor, revision=revision)
    supersede(Plan.objects.filter(cable_type=plan.cable_type), f"{plan} was approved instead.")
    return plan


@transaction.atomic
def approve_without_superseding(plan: Plan, *, actor: User | None, revision: int | None = None) -> Plan:
    plan = locked(plan)
    require_proposed(plan, revision)
    if changes := changes_since(plan):
        raise Stale(changes)
    if faults := check(plan.pinned_problem(), plan.choice):
        raise Refusal(" ".join(map(str, faults)))
    with History(actor) as history:
        _decide(plan, State.APPROVED, Action.PLAN_APPROVED, history)
        _reserve(plan, history)
    return plan


@transaction.atomic
def reject(plan: Plan, *, actor: User | None, reason: str, revision: int | None = None) -> Plan:
    require_reason(reason)
    plan = locked(plan)
    require_proposed(plan, revision)
    with History(actor, reason) as history:
        _decide(plan, State.REJECTED, Action.PLAN_REJECTED, history)
    return plan


@transaction.atomic
def withdraw(plan: Plan, *, actor: User | None, reason: str) -> Released:
    """Take back an approval, for whatever is not yet cut."""
    require_reason(reason)
    plan = locked(plan)
    if plan.state != State.APPROVED:
        raise Conflict(f"{plan} is {plan.get_state_display().lower()}, so there is no approval to withdraw.")
    if not (uncut := list(live().filter(plan=plan))):
        raise Conflict(f"{plan} has nothing left to withdraw: no piece of it is still reserved.")
    with History(actor, reason) as history:
        _decide(plan, State.WITHDRAWN, Action.PLAN_WITHDRAWN, history)
        return release(uncut, history, f"{plan} was withdrawn", flag=False)


def supersede(plans: QuerySet[Plan], why: str) -> None:
    """Close those of the plans that are still proposed. The caller holds their types' locks."""
    with History(None, why) as history:
        for plan in plans.filter(state=State.PROPOSED).select_related("cable_type").defer(*Plan.FILES):
            _decide(plan, State.SUPERSEDED, Action.PLAN_SUPERSEDED, history)


def _decide(plan: Plan, state: str, action: str, history: History) -> None:
    summary = f"{plan} for {plan.cable_type} {state}."
    history.add(action, summary, plan_id=plan.pk, before={"state": plan.state}, after={"state": state})
    plan.state, plan.decision_reason = state, history.reason
    plan.decided_at, plan.decided_by = clock.now(), history.actor
    plan.save(update_fields=["state", "decision_reason", "decided_at", "decided_by"])


def _reserve(plan: Plan, history: History) -> None:
    rows = plan.assignments.all()
    rows.update(state=Assignment.State.RESERVED)
    Subitem.objects.filter(pk__in=rows.values("subitem")).update(status=Subitem.Status.RESERVED)
    Linkup.objects.filter(pk__in=rows.values("linkup")).update(flag="")
    # Plans can be approved without being opened, and a flag shows on This week and on Cutting.
    for subitem, why in overruled(Subitem.objects.filter(pk__in=rows.values("subitem"))).items():
        assert subitem.linkup
        flag_linkups([subitem.linkup], why)
    for row in rows.select_related("subitem", "reel"):
        history.add(
            Action.SUBITEM_RESERVED,
            f"{row.subitem} reserved on reel {row.reel}.",
            row.subitem,
            reel_id=row.reel_id,
            plan_id=plan.pk,
            before={"status": "open", "reel": None},
            after={"status": "reserved", "reel": row.reel.number},
        )

"""Carries out a remedy for an unfilled subitem, and plans its cable type again."""

from __future__ import annotations

from hashlib import sha256

from django.contrib.auth.models import User
from django.db import transaction

from inventory import clock
from inventory.models import Plant, Reel
from orders.models import Subitem
from solver.engine.pins import holding_pins
from solver.engine.remedies import Remedy, RemedyKind, Shortfall, unfilled_groups
from solver.models import Plan, Run
from solver.services.common.errors import Conflict
from solver.services.common.locks import locked
from solver.services.planning.make_list import remedies_for
from solver.services.planning.names import use_todays_names
from solver.services.planning.snapshot import snapshot
from solver.services.records import stock
from solver.services.records.subitems import change_subitems
from solver.services.running.runs import idle_types, open_run

_IN_OUR_HANDS = (RemedyKind.ASSIGN, RemedyKind.RELEASE, RemedyKind.TRANSFER, RemedyKind.FORCE)
_OUTDATED = "That remedy no longer holds, so nothing was changed."


def can_be_applied(plan: Plan, shortfall: Shortfall, remedy: Remedy) -> bool:
    """Making and waiting happen elsewhere. Once a plan is approved, its other pieces stay where they are."""
    moves_no_other = remedy.moves.keys() <= set(shortfall.subitems)
    current = plan.state == Plan.State.PROPOSED or (plan.state == Plan.State.APPROVED and moves_no_other)
    return current and remedy.kind in _IN_OUR_HANDS


def code_of(remedy: Remedy) -> str:
    """A hash of what the person read, so that no other remedy is applied in its place."""
    return sha256(f"{remedy.kind} {remedy.sentence}".encode()).hexdigest()[:16]


@transaction.atomic
def apply_remedy(plan: Plan, subitem: Subitem, code: str, *, actor: User | None) -> Run:
    """The new plan keeps the subitem on the remedy's reel, and is approved like any other."""
    plan = use_todays_names(locked(plan))
    types = idle_types([plan.cable_type])
    _require_no_later_answer(plan, subitem)
    shortfall, remedy = _find(plan, subitem, code)
    why = f"To fill {subitem}"
    reels = list(Reel.objects.filter(number__in=[reel.id for reel in remedy.reels]))
    pins = dict(plan.pins) if plan.state == Plan.State.PROPOSED else {}
    wanted = {label: reel for label in shortfall.subitems if (reel := remedy.moves.get(label))}
    if remedy.kind is RemedyKind.RELEASE:
        stock.free_reels(reels, actor=actor, reason=why)
    elif remedy.kind is RemedyKind.TRANSFER:
        for moved in reels:
            stock.transfer_reel(moved, Plant.objects.get(name=remedy.plant), actor=actor, reason=why)
    elif remedy.kind is RemedyKind.FORCE:
        members = Subitem.objects.filter(label__in=shortfall.subitems)
        change_subitems({member: {"forced": True} for member in members}, actor=actor, reason=why)
    _require_that_it_fills(plan, pins | wanted, wanted)
    return open_run(Run.Kind.ON_DEMAND, types, actor, source=plan, pins=pins | wanted)


def _require_no_later_answer(plan: Plan, subitem: Subitem) -> None:
    """The page of a plan's remedies stays open after one is applied, and may be pressed again."""
    later = plan.cable_type.plans.filter(state=Plan.State.PROPOSED, job__gt=plan.job_id)
    if (newest := later.order_by("pk").last()) and newest.assignments.filter(subitem=subitem).exists():
        raise Conflict(f"{newest} already has a reel for {subitem}, so nothing was changed.")


def _find(plan: Plan, subitem: Subitem, code: str) -> tuple[Shortfall, Remedy]:
    problem = plan.pinned_problem()
    groups = [it for it in unfilled_groups(problem, plan.choice) if any(p.id == subitem.label for p in it)]
    for shortfall in remedies_for(plan, problem, groups):
        for remedy in shortfall.remedies:
            if code_of(remedy) == code and can_be_applied(plan, shortfall, remedy):
                return shortfall, remedy
    raise Conflict(f"{_OUTDATED} These are the remedies now.")


def _require_that_it_fills(plan: Plan, pins: dict[str, str], wanted: dict[str, str]) -> None:
    """Remedies are found on the plan's stock, and today's may differ."""
    today = snapshot(plan.cable_type, clock.today(), pins).problem
    then = plan.pinned_problem()
    held = {item.id: item.pinned_reel for item in holding_pins(today)[0].subitems}
    same = all(label in held and today.pieces[label].length == then.pieces[label].length for label in wanted)
    if not (same and wanted.items() <= held.items()):
        raise Conflict(f"{_OUTDATED} The stock or the order has changed since {plan}: plan it again.")

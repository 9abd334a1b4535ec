"""Changing a proposed plan by hand. Subitems go by label and reels by number, as in the plan file."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from django.contrib.auth.models import User
from django.db import transaction

from solver.engine import edits
from solver.engine.goals import score
from solver.engine.plan import IllegalPlan, make_plan
from solver.engine.problem import Choice
from solver.engine.search import Stop
from solver.models import Assignment, Plan, Unassigned
from solver.services.common.errors import Conflict, Refusal
from solver.services.common.history import Action, History
from solver.services.common.locks import locked
from solver.services.planning.names import use_todays_names
from solver.services.planning.plans import require_proposed, write_result
from solver.services.planning.staleness import changed_reels

Pins = Mapping[str, str]


def move_options(plan: Plan, subitem: str) -> list[edits.MoveOption]:
    _require_subitem(use_todays_names(plan), subitem)
    options = edits.move_options(plan.pinned_problem(_without(plan.pins, subitem)), plan.choice, subitem)
    changed = changed_reels(plan).keys()
    return [option for option in options if changed.isdisjoint([option.reel, *option.moved.values()])]


@transaction.atomic
def move(
    plan: Plan, subitem: str, reel: str, *, revision: int | None, actor: User | None, pin: bool = False
) -> Plan:
    """Put a subitem on a reel. Its pin, if it has one, goes with it."""
    plan = _editable(plan, subitem, revision)
    others = _without(plan.pins, subitem)
    try:
        choice = edits.move(plan.pinned_problem(others), plan.choice, subitem, reel)
    except edits.EditRefused as error:
        raise Refusal(str(error)) from error
    changed = changed_reels(plan)
    for _, number in sorted(choice.items() - plan.choice.items()):
        if number in changed:
            raise Conflict(f"{changed[number]} Solve the rest again to plan with today's stock.")
    pins = others | {subitem: reel} if pin or subitem in plan.pins else others
    return _save(plan, choice, pins, actor, f"{subitem} moved to reel {reel}.")


@transaction.atomic
def unassign(plan: Plan, subitem: str, *, revision: int | None, actor: User | None) -> Plan:
    plan = _editable(plan, subitem, revision)
    _reel_of(plan, subitem)
    others = _without(plan.pins, subitem)
    try:
        choice = edits.unassign(plan.pinned_problem(others), plan.choice, subitem)
    except edits.EditRefused as error:
        raise Refusal(str(error)) from error
    return _save(plan, choice, others, actor, f"{subitem} unassigned.")


@transaction.atomic
def pin(plan: Plan, subitem: str, *, revision: int | None, actor: User | None) -> Plan:
    """Keep a subitem on its reel when the rest is solved again."""
    plan = _editable(plan, subitem, revision)
    reel = _reel_of(plan, subitem)
    return _save(plan, plan.choice, plan.pins | {subitem: reel}, actor, f"{subitem} pinned to reel {reel}.")


@transaction.atomic
def unpin(plan: Plan, subitem: str, *, revision: int | None, actor: User | None) -> Plan:
    plan = _editable(plan, subitem, revision)
    if subitem not in plan.pins:
        raise Conflict(f"{subitem} is not pinned.")
    return _save(plan, plan.choice, _without(plan.pins, subitem), actor, f"{subitem} unpinned.")


def _editable(plan: Plan, subitem: str, revision: int | None) -> Plan:
    plan = use_todays_names(locked(plan))
    require_proposed(plan, revision)
    _require_subitem(plan, subitem)
    return plan


def _require_subitem(plan: Plan, subitem: str) -> None:
    if all(item["id"] != subitem for item in plan.problem["subitems"]):
        raise Refusal(f"There is no subitem {subitem} in {plan}.")


def _reel_of(plan: Plan, subitem: str) -> str:
    if not (reel := plan.choice.get(subitem)):
        raise Conflict(f"{subitem} has no reel in {plan}.")
    return reel


def _without(pins: Pins, subitem: str) -> dict[str, str]:
    return {label: reel for label, reel in pins.items() if label != subitem}


def _save(plan: Plan, choice: Choice, pins: Pins, actor: User | None, summary: str) -> Plan:
    problem, old_choice, old_pins = plan.pinned_problem(pins), plan.choice, plan.pins
    # A pin makes a future due, and its removal makes it a future again.
    choice = edits.drop_stranded_futures(problem, choice)
    if choice == old_choice and pins == old_pins:
        return plan
    # Proofs hold for the same plan under at least the pins that it was solved with.
    solved_pins = {(s["id"], s["pinned_reel"]) for s in plan.problem["subitems"] if s.get("pinned_reel")}
    same = choice == old_choice and score(problem, choice) == plan.totals and solved_pins <= pins.items()
    try:
        edited = make_plan(problem, choice, plan.result["method"] if same else "edited")
    except IllegalPlan as error:
        raise Refusal(str(error)) from error
    if same:
        bounds = {row["goal"]: row["bound"] for row in plan.result["score"] if row["bound"] is not None}
        stop = Stop(plan.result["stop"]) if plan.result["stop"] else None
        edited = replace(edited, bounds=bounds, stop=stop, stop_detail=plan.result["stop_detail"])
    plan.pins, plan.revision = dict(pins), plan.revision + 1
    plan.edited = plan.edited or not same
    write_result(plan, edited)
    _record(plan, old_choice, old_pins, actor, summary)
    return plan


def _record(plan: Plan, old_choice: Choice, old_pins: Pins, actor: User | None, summary: str) -> None:
    """An event for each subitem that the edit touched, so that each can be traced by itself."""
    choice = plan.choice
    rows: list[Assignment | Unassigned] = [
        *plan.assignments.select_related("subitem"),
        *plan.unassigned.select_related("subitem"),
    ]
    with History(actor) as history:
        for row in rows:
            label = row.subitem.label
            before = {"reel": old_choice.get(label), "pinned": label in old_pins}
            after = {"reel": choice.get(label), "pinned": label in plan.pins}
            if before != after:
                history.add(
                    Action.PLAN_EDITED,
                    summary,
                    row.subitem,
                    plan_id=plan.pk,
                    reel_id=getattr(row, "reel_id", None),
                    before=before,
                    after=after,
                )

"""Why each due subitem has no reel now, and what to do about it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime

from django.db.models import Max
from django.utils import timezone

from inventory import clock
from orders.models import Subitem
from reelsite.desk.templatetags.desk import day
from reelsite.desk.week.overview import CableTypeStatus
from solver.engine.reasons import Reason
from solver.models import Assignment, Event, Plan, Unassigned
from solver.services.common.open_questions import subitems_in_doubt
from solver.services.planning.outstanding import Unfilled

Action = Event.Action

_HAPPENED = {
    Action.SUBITEM_ORDERED: "Ordered since the last plan",
    Action.SUBITEM_CHANGED: "Changed since the last plan",
    Action.SUBITEM_RELEASED: "Lost its reel",
    Action.SUBITEM_REOPENED: "Opened again",
    Action.SUBITEM_RETURNED: "Returned",
}
# What can free cable or lift a rule, by the way from its event to a cable type.
_MAY_HELP = {
    "reel__cable_type": (
        Action.REEL_RECEIVED,
        Action.REEL_FREED,
        Action.REEL_TRANSFERRED,
        Action.REEL_ADJUSTED,
        Action.REEL_CHANGED,
        Action.CUT_UNDONE,
    ),
    "subitem__cable_type": (
        Action.SUBITEM_CHANGED,
        Action.SUBITEM_HELD,
        Action.SUBITEM_CANCELLED,
        Action.SUBITEM_RELEASED,
    ),
    "order__subitems__cable_type": (Action.ORDER_CHANGED,),
}


@dataclass(frozen=True)
class Cause:
    """`step` is what helps: to `plan` its type, a `remedy`, to `answer` the ERP, or to see its `linkup`."""

    heading: str
    detail: str = ""
    step: str = "plan"


@dataclass(frozen=True)
class UnfilledLine:
    subitem: Subitem
    lateness: int
    status: CableTypeStatus
    cause: Cause


def most_urgent_first(unfilled: Sequence[Unfilled]) -> list[Unfilled]:
    return sorted(unfilled, key=lambda item: (not item.forced, item.release_on, item.pk))


def with_causes(
    unfilled: Sequence[Unfilled], statuses: Sequence[CableTypeStatus], next_run: datetime | None
) -> list[UnfilledLine]:
    if not unfilled:
        return []
    by_type = {status.cable_type.pk: status for status in statuses}
    subitems = Subitem.objects.select_related("order").in_bulk([item.pk for item in unfilled])
    plans = {item.cable_type_id: plan for item in unfilled if (plan := by_type[item.cable_type_id].plan)}
    finder = _CauseFinder(list(subitems), plans, timezone.localdate(next_run) if next_run else None)
    return [
        UnfilledLine(subitems[item.pk], item.lateness, by_type[item.cable_type_id], finder.cause(item))
        for item in unfilled
    ]


def _began(plan: Plan) -> datetime:
    return plan.job.started_at or plan.created_at


class _CauseFinder:
    def __init__(self, ids: Sequence[int], plans: Mapping[int, Plan], next_run: date | None) -> None:
        self.plans, self.next_run = plans, next_run
        in_plans = {"plan__in": list(plans.values()), "subitem__in": ids}
        self.left_out = {(row.plan_id, row.subitem_id): row for row in Unassigned.objects.filter(**in_plans)}
        placed = Assignment.objects.filter(**in_plans).values_list("plan", "subitem", "reel__number")
        self.placed = {(plan, subitem): reel for plan, subitem, reel in placed}
        events = (
            Event.objects.filter(subitem__in=ids).order_by("pk").only("subitem", "action", "at", "summary")
        )
        self.events: dict[int | None, list[Event]] = {}
        for event in events:
            if event.action in _HAPPENED:
                self.events.setdefault(event.subitem_id, []).append(event)
        self.in_doubt = set(subitems_in_doubt().filter(subitem__in=ids))
        self.helped = self._last_help()

    def _last_help(self) -> dict[int, list[datetime]]:
        """By cable type, the last changes that may have outdated its plan's reasons."""
        events = Event.objects.filter(at__gt=min(map(_began, self.plans.values()), default=clock.now()))
        settings = events.filter(action=Action.SETTINGS_CHANGED).aggregate(at=Max("at"))["at"]
        found = {kind: [settings] if settings else [] for kind in self.plans}
        for path, actions in _MAY_HELP.items():
            for kind, at in events.filter(action__in=actions).values_list(path).annotate(Max("at")):
                found.setdefault(kind, []).append(at)
        return found

    def cause(self, item: Unfilled) -> Cause:
        if item.pk in self.in_doubt:
            return Cause("In doubt", "Your ERP’s last export differs, and it waits for an answer.", "answer")
        if item.stopped:
            return Cause(
                "Its linkup is held", "It ships with a subitem that is on hold or in doubt.", "linkup"
            )
        plan, last = self.plans.get(item.cable_type_id), self._last_event(item.pk)
        began = _began(plan) if plan else None
        key = (plan.pk if plan else 0, item.pk)
        left_out, reel = self.left_out.get(key), self.placed.get(key)
        if last and last.action == Action.SUBITEM_RELEASED:
            planned_since = (
                plan and began and (left_out or reel) and last.at <= began and last.plan_id != plan.pk
            )
            if not planned_since:
                return Cause(_HAPPENED[Action.SUBITEM_RELEASED], last.summary)
        if not (plan and began):
            return self._not_planned(item, "Not planned yet")
        if plan.state in (Plan.State.REJECTED, Plan.State.WITHDRAWN):
            return Cause(f"{plan} was {plan.state}", plan.decision_reason)
        if last and last.at > began:
            ordered = last.action == Action.SUBITEM_ORDERED
            heading = _HAPPENED[Action(last.action)]
            return self._not_planned(item, heading) if ordered else Cause(heading, last.summary)
        if reel:
            detail = f"{plan} has it on reel {reel}, but that reel or its linkup has changed."
            return Cause("Its plan is out of date", detail if plan.state == Plan.State.PROPOSED else "")
        if not left_out or left_out.lateness < 0:
            return self._not_planned(item, "Due since the last plan")
        if any(at > began for at in self.helped[item.cable_type_id]):
            since = "Stock, orders or settings have changed since."
            return Cause(Reason(left_out.reason).label, f"{left_out.detail} {since}")
        return Cause(Reason(left_out.reason).label, left_out.detail, "remedy")

    def _last_event(self, subitem: int) -> Event | None:
        """Of the events of the last action on it, a release says the most."""
        events = self.events.get(subitem, [])
        return max(events, key=lambda it: (it.at, it.action == Action.SUBITEM_RELEASED, it.pk), default=None)

    def _not_planned(self, item: Unfilled, heading: str) -> Cause:
        if self.next_run and not item.forced and self.next_run <= item.release_on:
            return Cause(heading, f"The weekly run of {day(self.next_run)} is soon enough for it.")
        return Cause(heading)

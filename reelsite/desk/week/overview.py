"""Each cable type's job, plan and orders as they stand now, read in a constant number of queries."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import Exists, Max, OuterRef, Q

from inventory import clock
from inventory.models import CableType
from solver.models import Assignment, Event, Job, Plan, Run
from solver.services.planning.outstanding import Standing, standings

State, Action = Plan.State, Event.Action

_REEL_CHANGES = (
    Action.REEL_ADJUSTED,
    Action.REEL_TRANSFERRED,
    Action.REEL_HELD,
    Action.SUBITEM_RESERVED,
    Action.SUBITEM_RELEASED,
    Action.SUBITEM_CANCELLED,
)
_SUBITEM_CHANGES = (Action.SUBITEM_CHANGED, Action.SUBITEM_HELD, Action.SUBITEM_CANCELLED)


@dataclass(frozen=True)
class CableTypeStatus:
    """`job` is the week's latest; `approved` are the week's approved plans other than `plan`."""

    cable_type: CableType
    job: Job | None
    plan: Plan | None
    approved: Sequence[Plan]
    touched: bool
    now: Standing

    @property
    def busy(self) -> bool:
        return self.job is not None and self.job.state in Job.UNFINISHED and not self.job.turns

    @property
    def failed(self) -> bool:
        return self.job is not None and self.job.state == Job.State.FAILED

    @property
    def to_review(self) -> bool:
        return self.plan is not None and self.plan.state == State.PROPOSED

    @property
    def attention(self) -> tuple[int, ...]:
        """A sort key: what needs a look first has the largest."""
        waiting = self.plan is not None and self.plan.state != State.APPROVED
        shortfall = (self.now.unfilled_forced, self.now.unfilled_late, len(self.now.unfilled))
        return self.failed, waiting, self.touched, *shortfall, self.plan is not None, self.busy


def cable_type_statuses() -> list[CableTypeStatus]:
    """Every active type, and any other with work in hand: what needs attention first, then by name."""
    since = _week_began()
    recent = Q(run__run_date__gte=since) | Q(state__in=Job.UNFINISHED)
    jobs = Job.objects.filter(recent, run__kind__in=[Run.Kind.WEEKLY, Run.Kind.ON_DEMAND]).defer("problem")
    latest_job = {job.cable_type_id: job for job in jobs.order_by("run__created_at", "pk")}
    plans = _plans_by_type(since)
    shown = {kind: _plan_to_show(candidates) for kind, candidates in plans.items()}
    proposed = [plan for plan in shown.values() if plan.state == State.PROPOSED]
    touched = _touched([plan.pk for plan in proposed])
    types = list(CableType.objects.all())
    now = standings(types, proposed, since)
    rows = [
        CableTypeStatus(
            kind,
            latest_job.get(kind.pk),
            plan := shown.get(kind.pk),
            [other for other in plans.get(kind.pk, ()) if other.state == State.APPROVED and other != plan],
            plan in proposed
            and plan is not None
            and (plan.pk in touched or now[kind.pk].proposed < plan.filled),
            now[kind.pk],
        )
        for kind in types
        if kind.active or kind.pk in latest_job or kind.pk in shown or now[kind.pk] != Standing()
    ]
    return sorted(rows, key=lambda row: row.attention, reverse=True)


def _week_began() -> date:
    """With the last weekly run, or where there has been none lately, six days ago."""
    a_week_back = clock.today() - timedelta(days=6)
    weekly = Run.objects.filter(kind=Run.Kind.WEEKLY, run_date__gte=a_week_back)
    return weekly.aggregate(day=Max("run_date"))["day"] or a_week_back


def _plans_by_type(since: date) -> dict[int, list[Plan]]:
    decided = Q(state__in=[State.APPROVED, State.REJECTED, State.WITHDRAWN], run_date__gte=since)
    plans = defaultdict(list)
    in_hand = Plan.objects.filter(Q(state=State.PROPOSED) | decided).exclude(method=Plan.PROMISE)
    in_hand = in_hand.select_related("job").defer(*Plan.FILES, "make_list", "job__problem")
    for plan in in_hand.order_by("created_at", "pk"):
        plans[plan.cable_type_id].append(plan)
    return plans


def _plan_to_show(oldest_first: Sequence[Plan]) -> Plan:
    """The latest, unless staff have taken up the constructive plan beside it and left this one alone."""
    latest = oldest_first[-1]
    twin = next((plan for plan in oldest_first if plan.pk == latest.constructive_id), None)
    if twin and twin.state == State.APPROVED:
        return twin
    if twin and twin.state == State.PROPOSED and twin.revision > 1 and not (latest.edited or latest.pins):
        return twin
    return latest


def _touched(plan_ids: Sequence[int]) -> set[int]:
    """The plans whose reels or subitems were changed after them. Each plan's page has the exact check."""
    later = Event.objects.filter(at__gt=OuterRef("plan__created_at"))
    changed = Exists(later.filter(reel=OuterRef("reel"), action__in=_REEL_CHANGES)) | Exists(
        later.filter(subitem=OuterRef("subitem"), action__in=_SUBITEM_CHANGES)
    )
    return set(Assignment.objects.filter(changed, plan__in=plan_ids).values_list("plan", flat=True))

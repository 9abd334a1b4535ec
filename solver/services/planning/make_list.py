"""What would fill the subitems that plans leave unfilled. Nothing here writes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from django.db.models import OuterRef, QuerySet, Subquery

from inventory import clock
from inventory.models import CableType, ExpectedReel, Reel
from orders.models import Subitem
from solver.engine import problem as engine
from solver.engine.remedies import Drum, Shortfall, find_remedies, unfilled_groups
from solver.engine.remedies.reels_to_make import ReelToMake
from solver.engine.remedies.trial_plan import Group
from solver.models import Plan
from solver.services.common.lookup import chunks
from solver.services.common.reservations import live
from solver.services.common.trade_rules import EngineReels, expected_reels
from solver.services.planning.shortfalls import as_it_stands, last_changes, made_again

_STANDING = (Plan.State.PROPOSED, Plan.State.APPROVED)


@dataclass(frozen=True)
class MakeListLine(ReelToMake):
    """A reel to make, with its cable type and its subitem's order."""

    cable_type: str
    customer: str
    want_date: date
    subitem_id: int
    plan_id: int


@dataclass(frozen=True)
class DrumLine(Drum):
    cable_type: str


@dataclass(frozen=True)
class AwaitedLine:
    """An unfilled subitem that a reel on its way would fill."""

    cable_type: str
    subitem: str
    subitem_id: int
    want_date: date
    reel: str
    expected_on: date

    @property
    def overdue(self) -> bool:
        return self.expected_on < clock.today()


@dataclass(frozen=True)
class NothingToMake:
    """A plan's unfilled subitems that need no new reel, or that no reel can help."""

    cable_type: str
    plan_id: int
    in_stock: list[str]
    blocked: list[str]


@dataclass
class WeeklyMakeList:
    plans: int = 0
    lines: list[MakeListLine] = field(default_factory=list)
    drums: list[DrumLine] = field(default_factory=list)
    awaited: list[AwaitedLine] = field(default_factory=list)
    nothing_to_make: list[NothingToMake] = field(default_factory=list)


def this_week() -> WeeklyMakeList:
    """From each active type's newest proposed or approved plan, with today's stock and orders."""
    plans = list(_current_plans().select_related("cable_type", "job").defer(*Plan.FILES, "job__problem"))
    changed = last_changes(plans)
    lists = {plan: made_again(plan, changed[plan]) if plan in changed else plan.make_list for plan in plans}
    labels = [reel["subitem"] for made in lists.values() for reel in made.get("reels", ())]
    labels += [label for made in lists.values() for label in made.get("expected", ())]
    arrivals = dict(ExpectedReel.objects.values_list("number", "expected_on"))
    waiting = {
        row[0]: row[1:]
        for some in chunks(labels)
        for row in Subitem.objects.filter(label__in=some).values_list(
            "label", "order__customer", "want_date", "pk"
        )
    }
    week = WeeklyMakeList(plans=len(plans))
    for plan, made in lists.items():
        name = plan.cable_type.name
        for reel in sorted(made.get("reels", ()), key=lambda reel: reel["plant"]):
            if reel["subitem"] in waiting:
                customer, want_date, subitem_id = waiting[reel["subitem"]]
                week.lines.append(
                    MakeListLine(
                        **reel,
                        cable_type=name,
                        customer=customer,
                        want_date=want_date,
                        subitem_id=subitem_id,
                        plan_id=plan.pk,
                    )
                )
        week.drums += [DrumLine(**drum, cable_type=name) for drum in made.get("drums", ())]
        for label, number in sorted(made.get("expected", {}).items()):
            if label in waiting and number in arrivals:
                _, want_date, subitem_id = waiting[label]
                week.awaited.append(AwaitedLine(name, label, subitem_id, want_date, number, arrivals[number]))
        in_stock, blocked = made.get("in_stock", []), made.get("blocked", [])
        if in_stock or blocked:
            week.nothing_to_make.append(NothingToMake(name, plan.pk, in_stock, blocked))
    return week


def remedies_for(plan: Plan, problem: engine.Problem, groups: Sequence[Group]) -> list[Shortfall]:
    """For those of the plan's unfilled groups that still wait, on today's stock.

    A plan that no longer stands is answered on its own stock.
    """
    if plan.state not in _STANDING or not last_changes([plan]):
        return _remedies(plan, problem, plan.choice, groups)
    now, choice = as_it_stands(plan)
    waiting = {piece.id: group for group in unfilled_groups(now, choice) for piece in group}
    found = (tuple(waiting[piece.id]) for group in groups for piece in group if piece.id in waiting)
    today = list(dict.fromkeys(found))
    shortfalls = _remedies(plan, now, choice, today)
    planned = {(piece.id, piece.length) for group in groups for piece in group}
    changed = f"Its order has changed since {plan}. Plan it again, from This week."
    return [
        shortfall
        if all((piece.id, piece.length) in planned for piece in group)
        else replace(shortfall, remedies=(), obstacle=changed)
        for group, shortfall in zip(today, shortfalls, strict=True)
    ]


def _remedies(
    plan: Plan, problem: engine.Problem, choice: engine.Choice, groups: Sequence[Group]
) -> list[Shortfall]:
    reels = Reel.objects.filter(
        cable_type=plan.cable_type_id, status__in=[Reel.Status.AVAILABLE, Reel.Status.ON_HOLD]
    )
    converter = EngineReels(problem.subitems, plan.run_date, problem.policy)
    today = {converter.convert(reel): reel.status for reel in reels.select_related("plant")}
    held = [
        r for r, status in today.items() if status == Reel.Status.ON_HOLD and r.plant in problem.plant_by_id
    ]
    reserved = set(live().filter(reel__cable_type=plan.cable_type_id).values_list("reel__number", flat=True))
    changed = {reel.id for reel in problem.reels if today.get(reel) != Reel.Status.AVAILABLE}
    expected = expected_reels(plan.cable_type_id, problem)
    return find_remedies(problem, choice, groups, held=held, immovable=reserved | changed, expected=expected)


def _current_plans() -> QuerySet[Plan]:
    current = Plan.objects.filter(state__in=_STANDING).exclude(method=Plan.PROMISE)
    newest = current.filter(cable_type=OuterRef("pk")).order_by("-created_at", "-pk").values("pk")[:1]
    types = CableType.objects.filter(active=True).annotate(newest=Subquery(newest))
    return Plan.objects.filter(pk__in=types.values("newest")).order_by("cable_type__name")

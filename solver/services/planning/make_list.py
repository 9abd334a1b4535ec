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
from solver.engine.remedies import Drum, Shortfall, find_remedies
from solver.engine.remedies.reels_to_make import ReelToMake
from solver.engine.remedies.trial_plan import Group
from solver.models import Plan
from solver.services.common.lookup import chunks
from solver.services.common.reservations import live
from solver.services.common.trade_rules import EngineReels, customer_key, expected_reels
from solver.services.planning.shortfalls import last_changes, made_again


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
    """On the plan's own stock, with the reels that are on hold or expected today."""
    problem = _with_customers(problem, groups)
    groups = [tuple(problem.pieces[piece.id] for piece in group) for group in groups]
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
    return find_remedies(
        problem, plan.choice, groups, held=held, immovable=reserved | changed, expected=expected
    )


def _with_customers(problem: engine.Problem, groups: Sequence[Group]) -> engine.Problem:
    """A problem names only the customers that had a reel then. One may have been bought for another since."""
    names = {customer_key(item.customer): item.customer for item in problem.subitems if item.customer}
    unnamed = [piece.id for group in groups for piece in group if not piece.customer]
    found = {
        label: names.setdefault(customer_key(name), name)
        for some in chunks(unnamed)
        for label, name in Subitem.objects.filter(label__in=some).values_list("label", "order__customer")
        if name
    }
    subitems = (replace(item, customer=found.get(item.id, item.customer)) for item in problem.subitems)
    return replace(problem, subitems=tuple(subitems))


def _current_plans() -> QuerySet[Plan]:
    current = Plan.objects.filter(state__in=[Plan.State.PROPOSED, Plan.State.APPROVED]).exclude(
        method=Plan.PROMISE
    )
    newest = current.filter(cable_type=OuterRef("pk")).order_by("-created_at", "-pk").values("pk")[:1]
    types = CableType.objects.filter(active=True).annotate(newest=Subquery(newest))
    return Plan.objects.filter(pk__in=types.values("newest")).order_by("cable_type__name")

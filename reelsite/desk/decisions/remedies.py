"""The make list, and what would fix each of a plan's shortfalls."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from inventory.models import Reel
from orders.models import Subitem
from reelsite.desk.lists import page_of
from reelsite.desk.service_calls import actor, refusals_as_messages
from solver.engine.remedies import Remedy, RemedyKind, Shortfall, unfilled_groups
from solver.models import Plan
from solver.roles import Role, requires
from solver.services.planning.make_list import MakeListLine, remedies_for, this_week
from solver.services.planning.names import use_todays_names
from solver.services.running.remedies import apply_remedy, can_be_applied, code_of

# Remedies are found while the page waits, so only for those that it shows.
SHORTFALLS_A_PAGE = 20
LINES_A_PAGE = 200


@requires(Role.VIEWER)
@require_safe
def make_list(request: HttpRequest) -> HttpResponse:
    week = this_week()
    page = page_of(request, week.lines, LINES_A_PAGE)
    batches = {place: _totals(list(lines)) for place, lines in groupby(week.lines, _place)}
    context = {
        "week": week,
        "page": page,
        "whole": _totals(week.lines),
        "batches": [{**batches[place], "lines": list(lines)} for place, lines in groupby(page, _place)],
    }
    return render(request, "decisions/make_list.html", context)


def _place(line: MakeListLine) -> tuple[str, str]:
    return line.cable_type, line.plant


def _totals(lines: Sequence[MakeListLine]) -> dict[str, Any]:
    return {
        "reels": len(lines),
        "length": sum(line.length for line in lines),
        "late": sum(line.lateness > 0 for line in lines),
        "forced": sum(line.forced for line in lines),
    }


@requires(Role.VIEWER)
@require_safe
def remedies(request: HttpRequest, pk: int) -> HttpResponse:
    plan = get_object_or_404(Plan.objects.select_related("cable_type"), pk=pk)
    if plan.state == Plan.State.WHAT_IF:
        return redirect("what-if-result", plan.job_id)
    problem = use_todays_names(plan).pinned_problem()
    groups = unfilled_groups(problem, plan.choice)
    wanted = _label_of(request.GET.get("subitem", ""))
    narrowed = [group for group in groups if any(piece.id == wanted for piece in group)]
    page = page_of(request, narrowed or groups, SHORTFALLS_A_PAGE)
    context = {
        "plan": plan,
        "page": page,
        "shortfalls": _with_records(plan, remedies_for(plan, problem, list(page))),
        "others": len(groups) - 1 if narrowed else 0,
    }
    return render(request, "decisions/remedies.html", context)


def _label_of(pk: str) -> str | None:
    found = Subitem.objects.filter(pk=int(pk)) if pk.isdecimal() and len(pk) < 19 else Subitem.objects.none()
    return found.values_list("label", flat=True).first()


@requires(Role.PLANNER)
@require_POST
def apply(request: HttpRequest, pk: int, subitem_pk: int) -> HttpResponse:
    plan = get_object_or_404(Plan.objects.defer(*Plan.FILES), pk=pk)
    subitem = get_object_or_404(Subitem, pk=subitem_pk)
    with refusals_as_messages(request):
        run = apply_remedy(plan, subitem, request.POST.get("remedy", ""), actor=actor(request))
        messages.success(
            request, f"Applied. The new plan will have a reel for {subitem}: approve it to reserve."
        )
        return redirect("run", run.pk)
    return redirect("remedies", pk)


def _with_records(
    plan: Plan, shortfalls: Sequence[Shortfall]
) -> list[tuple[Shortfall, list[Subitem], list[Any]]]:
    """Each with its subitems, and each remedy with its reels in stock and, if it can be applied, its code."""
    labels = [label for shortfall in shortfalls for label in shortfall.subitems]
    subitems = Subitem.objects.select_related("order").in_bulk(labels, field_name="label")

    def in_stock(remedy: Remedy) -> list[str]:
        return [] if remedy.kind in (RemedyKind.MAKE, RemedyKind.WAIT) else [reel.id for reel in remedy.reels]

    def code(shortfall: Shortfall, remedy: Remedy) -> str:
        waiting = all(subitems[label].status == Subitem.Status.OPEN for label in shortfall.subitems)
        return code_of(remedy) if waiting and can_be_applied(plan, shortfall, remedy) else ""

    numbers = {number for item in shortfalls for remedy in item.remedies for number in in_stock(remedy)}
    reels = {reel.number: reel for reel in Reel.objects.filter(number__in=numbers)}
    return [
        (
            shortfall,
            [subitems[label] for label in shortfall.subitems],
            [
                (remedy, [reels[number] for number in in_stock(remedy)], code(shortfall, remedy))
                for remedy in shortfall.remedies
            ],
        )
        for shortfall in shortfalls
    ]

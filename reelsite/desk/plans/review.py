"""A plan's page."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_safe

from reelsite.desk.lists import page_of
from reelsite.desk.plans import scorecard
from reelsite.desk.plans.layout import PlannedReel, UnassignedGroup, draw, lay_out
from solver.engine.explain import why_these_reels
from solver.engine.problem import Problem
from solver.models import Job, Plan, Run
from solver.roles import Role, requires
from solver.services.common.open_questions import missing_from_last_export
from solver.services.planning.names import use_todays_names
from solver.services.planning.staleness import changes_since
from solver.services.running.longer_search import may_still_improve

# A plan of under twice as many is not split.
REELS_A_PAGE = 50
WAITING_A_PAGE = 50

_SUMMARIES = Plan.objects.defer(*Plan.FILES)


@requires(Role.VIEWER)
@require_safe
def plan_page(request: HttpRequest, pk: int) -> HttpResponse:
    plan = get_object_or_404(Plan.objects.select_related("cable_type", "job__run", "decided_by"), pk=pk)
    if plan.state == Plan.State.WHAT_IF:
        return redirect("what-if-result", plan.job_id)
    problem = use_todays_names(plan).pinned_problem()
    reels, waiting = lay_out(plan, problem)
    find = request.GET.get("find", "").strip()
    context = {
        "plan": plan,
        "unit": problem.unit,
        "find": find,
        "figures": scorecard.figures(plan, problem, reels),
        "pieces": Counter(line.state for row in reels for line in row.lines),
        **_goals(plan, problem),
        **_reels(request, plan, problem, [row for row in reels if row.matches(find.lower())]),
        **_waiting(request, waiting, find.lower()),
        **_changes_since_made(plan, waiting),
        "missing": _missing_from_export(plan),
        "next_plan": _next_to_review(plan),
    }
    return render(request, "plans/plan.html", context)


def _goals(plan: Plan, problem: Problem) -> dict[str, Any]:
    beside = _SUMMARIES.filter(job=plan.job_id).exclude(pk=plan.pk).first()
    return {
        "beside": beside,
        "beside_name": "first draft" if plan.constructive_id else "improved plan",
        "goals": scorecard.goal_rows(plan, beside),
        "proof": scorecard.proof(plan),
        "gain": scorecard.differences(plan, problem, beside.totals) if beside else [],
        "edits": scorecard.differences(plan, problem, plan.solved_totals),
    }


def _reels(request: HttpRequest, plan: Plan, problem: Problem, rows: Sequence[PlannedReel]) -> dict[str, Any]:
    """One page of reels, drawn and explained. `show` names a subitem whose reel is to be open."""
    wanted = request.GET.get("show")
    shown = next((row for row in rows if any(str(line.pk) == wanted for line in row.lines)), None)
    pages = Paginator(rows, REELS_A_PAGE, orphans=REELS_A_PAGE - 1)
    page: Page[PlannedReel] = pages.get_page(request.GET.get("page"))
    if shown and "page" not in request.GET:
        page = pages.get_page(rows.index(shown) // REELS_A_PAGE + 1)
    labels = [line.piece.id for row in page for line in row.lines]
    why = why_these_reels(problem, plan.choice, plan.rate_scale, only=labels)
    scale = max((row.reel.length for row in page), default=0)
    for row in page:
        row.bar = draw(problem, row.reel, [line.piece for line in row.lines], scale)
        for line in row.lines:
            line.why = why[line.piece.id]
    return {"reels": page, "shown": shown if shown in page else None}


def _waiting(request: HttpRequest, groups: Sequence[UnassignedGroup], find: str) -> dict[str, Any]:
    found = [group for group in groups if any(line.matches(find) for line in group.lines)]
    futures = [group for group in found if not group.first.due]
    return {
        "unfilled": page_of(request, [g for g in found if g.first.due], WAITING_A_PAGE, "unfilled"),
        "futures": page_of(request, futures, WAITING_A_PAGE, "futures"),
        "future_count": sum(len(group.lines) for group in futures),
    }


def _changes_since_made(plan: Plan, waiting: Sequence[UnassignedGroup]) -> dict[str, Any]:
    """What has happened since the plan was made that someone about to approve it should know."""
    if plan.state != Plan.State.PROPOSED:
        return {}
    later = Job.objects.filter(cable_type=plan.cable_type_id, run__created_at__gt=plan.job.run.created_at)
    later = later.exclude(run__kind=Run.Kind.WHAT_IF)
    lines = (line for group in waiting for line in group.lines)
    return {
        "changes": changes_since(plan),
        "later_job": later.filter(Q(state__in=Job.UNFINISHED) | Q(plan__state=Plan.State.PROPOSED)).last(),
        "may_still_improve": may_still_improve(plan),
        # They are no part of what the plan uses, so they do not make it stale.
        "newly_forced": [line.piece.id for line in lines if line.forced_today and not line.piece.forced],
    }


def _missing_from_export(plan: Plan) -> dict[int, str]:
    """By id, the labels of pieces that it would still cut, though the ERP's last export left them out."""
    if plan.state not in (Plan.State.PROPOSED, Plan.State.APPROVED):
        return {}
    uncut = plan.assignments.filter(state__in=["proposed", "reserved"]).values("subitem")
    return dict(missing_from_last_export().filter(pk__in=uncut).order_by("label").values_list("pk", "label"))


def _next_to_review(plan: Plan) -> Plan | None:
    """The latest proposed plan of the next cable type by name, going round from the last to the first."""
    proposed = _SUMMARIES.filter(state=Plan.State.PROPOSED).exclude(cable_type=plan.cable_type_id)
    in_turn = proposed.alias(passed=Q(cable_type__name__lt=plan.cable_type.name))
    return in_turn.select_related("cable_type").order_by("passed", "cable_type__name", "-pk").first()

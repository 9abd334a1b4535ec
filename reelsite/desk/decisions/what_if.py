"""Asking a what-if, and its answer beside the plan that it was copied from."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_safe

from reelsite.desk.decisions.forms import WhatIfForm
from reelsite.desk.lists import page_of
from reelsite.desk.service_calls import actor, refusals_on
from solver.engine.goal_wording import MEANINGS, describe_change, show_value
from solver.engine.goals import GOALS
from solver.models import Job, Plan, Run
from solver.roles import Role, requires
from solver.services.planning.names import use_todays_names
from solver.services.running.what_if import compare_goals, placements, start_what_if

SUBITEMS_A_PAGE = 100


@requires(Role.PLANNER)
@require_http_methods(["GET", "HEAD", "POST"])
def what_if(request: HttpRequest, pk: int) -> HttpResponse:
    plan = get_object_or_404(Plan.objects.select_related("cable_type", "job"), pk=pk)
    form = WhatIfForm(plan, request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_on(form):
            return redirect("what-if-result", start_what_if(plan, form.changes(), actor=actor(request)).pk)
    earlier = plan.later_jobs.filter(run__kind=Run.Kind.WHAT_IF).select_related("run__requested_by")
    page = page_of(request, earlier.defer("problem").order_by("-pk"), 20)
    return render(request, "decisions/what_if.html", {"plan": plan, "form": form, "page": page})


@requires(Role.VIEWER)
@require_safe
def result(request: HttpRequest, pk: int) -> HttpResponse:
    jobs = Job.objects.filter(run__kind=Run.Kind.WHAT_IF).defer("problem")
    job = get_object_or_404(jobs.select_related("run", "cable_type", "source", "plan"), pk=pk)
    context: dict[str, Any] = {"job": job, "source": job.source, "waiting": job.state in Job.UNFINISHED}
    if job.source and job.plan:
        subitems = _subitem_rows(use_todays_names(job.source), use_todays_names(job.plan))
        changed = [row for row in subitems if row["change"]]
        show_all = request.GET.get("show") == "all"
        context |= {
            "goals": list(_goal_rows(job.source, job.plan)),
            "page": page_of(request, subitems if show_all else changed, SUBITEMS_A_PAGE),
            "show_all": show_all,
            "changed": len(changed),
            "subitems": len(subitems),
        }
    return render(request, "decisions/what_if_result.html", context)


def _goal_rows(source: Plan, copy: Plan) -> Iterator[dict[str, Any]]:
    unit, scale = source.result["unit"], source.rate_scale
    for goal, (before, after) in compare_goals(source, copy).items():
        delta = after.value - before.value
        yield {
            "label": GOALS[goal].label,
            "meaning": MEANINGS[goal],
            "sides": [(side, show_value(unit, goal, side.value, scale)) for side in (before, after)],
            "difference": describe_change(unit, goal, delta, scale) if delta else "",
            "better": GOALS[goal].sense * delta > 0,
        }


_CHANGES = ("lost", "gained", "moved", "")


def _subitem_rows(source: Plan, copy: Plan) -> list[dict[str, Any]]:
    """Those that lose their reel first, and those that stay as they were last."""
    before, after = placements(source), placements(copy)

    def change(label: str) -> str:
        old, new = before[label].reel, after[label].reel
        return "" if old == new else "moved" if old and new else "gained" if new else "lost"

    rows = [
        {"piece": piece, "sides": (before[label], after[label]), "change": change(label)}
        for label, piece in source.pinned_problem().pieces.items()
    ]
    return sorted(rows, key=lambda row: _CHANGES.index(str(row["change"])))

"""Starting, following and cancelling runs."""

from __future__ import annotations

from django.contrib import messages
from django.db.models import Count, Max, Min, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.defaultfilters import pluralize
from django.views.decorators.http import require_POST, require_safe

from inventory.models import CableType
from reelsite.desk.lists import page_of
from reelsite.desk.plans.forms import RunForm, posted
from reelsite.desk.service_calls import actor, refusals_as_messages
from reelsite.desk.week.live import is_poll, render_live
from solver.models import Job, Plan, Run
from solver.roles import Role, requires
from solver.services.running import runs

_LATEST_FIRST = ("-created_at", "-pk")


def with_job_counts(rows: QuerySet[Run]) -> QuerySet[Run]:
    return rows.annotate(
        total=Count("jobs"),
        ended=Count("jobs", filter=~Q(jobs__state__in=Job.UNFINISHED)),
        turns=Max("jobs__turns"),
        failed=Count("jobs", filter=Q(jobs__state=Job.State.FAILED)),
        cancelled=Count("jobs", filter=Q(jobs__state=Job.State.CANCELLED)),
        first_type=Min("jobs__cable_type__name"),
    )


@requires(Role.VIEWER)
@require_safe
def run_list(request: HttpRequest) -> HttpResponse:
    solved = Run.objects.exclude(kind=Run.Kind.PROMISE)
    page = page_of(request, solved.order_by(*_LATEST_FIRST).values_list("pk", flat=True))
    shown = with_job_counts(Run.objects.filter(pk__in=list(page))).select_related("requested_by")
    context = {
        "page": page,
        "runs": shown.order_by(*_LATEST_FIRST),
        "cable_types": CableType.objects.filter(active=True),
        "warnings": runs.warnings_before_a_run(),
    }
    return render(request, "week/runs.html", context)


@requires(Role.VIEWER)
@require_safe
def run_page(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(with_job_counts(Run.objects.select_related("requested_by")), pk=pk)
    unread = [
        "problem",
        *(f"{plan}__{file}" for plan in ("plan", "plan__constructive") for file in Plan.FILES),
    ]
    with_plans = run.jobs.select_related("cable_type", "plan__constructive").defer(*unread)
    jobs = list(with_plans.order_by("cable_type__name"))
    if is_poll(request) and len(jobs) == 1 and jobs[0].plan_id:
        # Whoever watches one type being solved is waiting for its plan.
        return redirect("plan", jobs[0].plan_id)
    between_turns = run.search_until and not run.finished_at
    unfinished = between_turns or any(job.state in Job.UNFINISHED for job in jobs)
    return render_live(request, "run", {"run": run, "jobs": jobs, "unfinished": unfinished})


@requires(Role.PLANNER)
@require_POST
def run_now(request: HttpRequest) -> HttpResponse:
    with refusals_as_messages(request):
        cable_type = posted(request, RunForm)["cable_type"]
        run = runs.run_now([cable_type] if cable_type else None, actor=actor(request))
        count = run.jobs.count()
        messages.success(
            request, f"{run} started for {cable_type or f'{count} cable type{pluralize(count)}'}."
        )
    return redirect("week")


@requires(Role.PLANNER)
@require_POST
def solve_again(request: HttpRequest, pk: int) -> HttpResponse:
    plan = get_object_or_404(Plan.objects.defer(*Plan.FILES), pk=pk)
    with refusals_as_messages(request):
        return redirect("run", runs.solve_again(plan, actor=actor(request)).pk)
    return redirect("plan", pk)


@requires(Role.PLANNER)
@require_POST
def search_longer(request: HttpRequest, pk: int) -> HttpResponse:
    plan = get_object_or_404(Plan.objects.defer(*Plan.FILES), pk=pk)
    with refusals_as_messages(request):
        return redirect("run", runs.search_longer(plan, actor=actor(request)).pk)
    return redirect("plan", pk)


@requires(Role.PLANNER)
@require_POST
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)
    with refusals_as_messages(request):
        runs.cancel_run(run, actor=actor(request))
        messages.success(request, f"{run} is cancelled. A type being solved keeps its best plan so far.")
    return redirect("run", pk)

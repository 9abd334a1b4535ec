"""Approving, rejecting and withdrawing."""

from __future__ import annotations

import re

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.template.defaultfilters import pluralize
from django.views.decorators.http import require_POST

from reelsite.desk.plans.forms import ReasonForm, RejectForm, RevisionForm, posted
from reelsite.desk.service_calls import actor, refusals_as_messages
from solver.engine.problem import listed
from solver.models import Plan
from solver.roles import Role, requires
from solver.services.common.errors import Refusal, Stale
from solver.services.planning import approval

_PLANS = Plan.objects.select_related("cable_type").defer(*Plan.FILES)
# A tick is a plan and the revision of it that was on the page.
_TICK = re.compile(r"([0-9]{1,18}):([0-9]{1,9})")


@requires(Role.APPROVER)
@require_POST
def approve(request: HttpRequest, pk: int) -> HttpResponse:
    plan = get_object_or_404(_PLANS, pk=pk)
    with refusals_as_messages(request):
        plan = _approved(request, plan, posted(request, RevisionForm)["revision"])
        messages.success(
            request, f"{plan} is approved: {plan.filled:,} subitem{pluralize(plan.filled)} reserved."
        )
    return redirect("plan", pk)


@requires(Role.APPROVER)
@require_POST
def approve_ticked(request: HttpRequest) -> HttpResponse:
    """Each plan stands or falls by itself."""
    ticks = filter(None, map(_TICK.fullmatch, request.POST.getlist("plan")))
    revisions = {int(tick[1]): int(tick[2]) for tick in ticks}
    plans = _PLANS.filter(pk__in=revisions).order_by("cable_type__name")
    if not plans:
        messages.error(request, "Tick the plans to approve first.")
    approved = []
    for plan in plans:
        try:
            _approved(request, plan, revisions[plan.pk])
        except Refusal as refusal:
            messages.error(request, f"{plan.cable_type}: {refusal}")
        else:
            approved.append(plan.cable_type.name)
    if approved:
        messages.success(request, f"Approved {len(approved)} plan{pluralize(approved)}: {listed(approved)}.")
    return redirect("week")


def _approved(request: HttpRequest, plan: Plan, revision: int) -> Plan:
    try:
        return approval.approve(plan, actor=actor(request), revision=revision)
    except Stale as stale:
        # There may be hundreds of changes, and the plan's page lists them.
        first, *others = stale.changes
        more = f" There is more on the page of {plan}." if others else ""
        raise Refusal(f"{plan} is out of date, so it was not approved. {first}{more}") from stale


@requires(Role.APPROVER)
@require_POST
def reject(request: HttpRequest, pk: int) -> HttpResponse:
    plan = get_object_or_404(_PLANS, pk=pk)
    with refusals_as_messages(request):
        approval.reject(plan, actor=actor(request), **posted(request, RejectForm))
        messages.success(request, f"{plan} is rejected. Its subitems stay open for the next run.")
    return redirect("plan", pk)


@requires(Role.APPROVER)
@require_POST
def withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    plan = get_object_or_404(_PLANS, pk=pk)
    with refusals_as_messages(request):
        released = approval.withdraw(plan, actor=actor(request), **posted(request, ReasonForm))
        messages.success(request, f"The approval of {plan} is withdrawn. {released}")
    return redirect("plan", pk)

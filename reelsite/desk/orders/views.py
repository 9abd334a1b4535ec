"""The list of what is ordered, and the pages of an order, a subitem and a linkup."""

from __future__ import annotations

from typing import Any

from django.contrib import messages
from django.db import transaction
from django.db.models import Count, Prefetch, Q, QuerySet, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from inventory import clock
from orders.models import Linkup, Order, Subitem
from reelsite.desk.history.views import why_held
from reelsite.desk.lists import filter_query, matching, page_of, sorting, window, with_default_status
from reelsite.desk.service_calls import actor, refusals_as_messages
from solver.filters import OUTSTANDING, OUTSTANDING_STATUSES, SubitemFilter
from solver.models import Assignment, Plan, Unassigned
from solver.roles import Role, requires
from solver.services.common.errors import Conflict
from solver.services.common.locks import locked
from solver.services.common.trade_rules import CustomerTerms
from solver.services.records import subitems
from solver.services.records.orders import linked_apart
from solver.services.reports.overruled_plants import overruled
from solver.services.reports.shipments import shipped_lines

Status = Subitem.Status
_SORTS = {"subitem": "label", "length": "length", "wanted": "want_date"}


@requires(Role.VIEWER)
@require_safe
def orders(request: HttpRequest) -> HttpResponse:
    filters = SubitemFilter(with_default_status(request, OUTSTANDING), Subitem.objects.all())
    outstanding = filters.data.get("status") in (OUTSTANDING, *OUTSTANDING_STATUSES)
    order, columns = sorting(request, _SORTS, "wanted" if outstanding else "-wanted")
    matches = matching(filters)
    context = {
        "filters": filters,
        "query": filter_query(filters),
        "columns": columns,
        "window": window(request, matches.order_by(*order), _shown()),
        "totals": matches.aggregate(subitems=Count("pk"), length=Sum("length")) if outstanding else None,
        "today": clock.today(),
    }
    return render(request, "orders/orders.html", context)


@requires(Role.VIEWER)
@require_safe
def order(request: HttpRequest, pk: int) -> HttpResponse:
    order = get_object_or_404(Order, pk=pk)
    context = {
        "order": order,
        "counts": _counts(order.subitems.all()),
        "terms": CustomerTerms().named(order.customer),
        "apart": linked_apart(order),
        "overruled": list(overruled(order.subitems.all()).values()),
        "shipped": shipped_lines(order),
    }
    return render(request, "orders/order.html", context | _members(request, order=order))


@requires(Role.VIEWER)
@require_safe
def subitem(request: HttpRequest, pk: int) -> HttpResponse:
    subitem = get_object_or_404(_shown().select_related("subitem_class", "plant"), pk=pk)
    plans = Plan.objects.filter(
        pk__in=subitem.assignments.values("plan").union(subitem.unassigned.values("plan"))
    )
    plans = plans.only("state", "run_date", "method").prefetch_related(
        Prefetch("assignments", Assignment.objects.filter(subitem=subitem).select_related("reel"), "placed"),
        Prefetch("unassigned", Unassigned.objects.filter(subitem=subitem), "left_out"),
    )
    customers = CustomerTerms()
    context = {
        "subitem": subitem,
        "class": customers.class_of(subitem),
        "needs": sorted(customers.needs_of(subitem)),
        "overruled": list(overruled(Subitem.objects.filter(pk=pk)).values()),
        "hold": why_held(subitem),
        "counts": _counts(Subitem.objects.filter(pk=pk)),
        "plans": page_of(request, plans.order_by("-pk"), per_page=10, param="plans"),
        "today": clock.today(),
    }
    return render(request, "orders/subitem.html", context)


@requires(Role.VIEWER)
@require_safe
def linkup(request: HttpRequest, pk: int) -> HttpResponse:
    linkup = get_object_or_404(Linkup.objects.select_related("cable_type"), pk=pk)
    return render(request, "orders/linkup.html", {"linkup": linkup} | _members(request, linkup=linkup))


@requires(Role.PLANNER)
@require_POST
def clear_flag(request: HttpRequest, pk: int) -> HttpResponse:
    linkup = get_object_or_404(Linkup, pk=pk)
    with refusals_as_messages(request), transaction.atomic():
        if locked(linkup).flag not in ("", request.POST.get("flag")):
            raise Conflict(
                f"Linkup {linkup} has been flagged again since you looked. Read the new flag first."
            )
        subitems.clear_flag(linkup, actor=actor(request))
        messages.success(request, f"The flag on linkup {linkup} is cleared.")
    return redirect("cutting")


def _shown() -> QuerySet[Subitem]:
    """Each with `pieces`: its reservation or its cut piece, if it has one."""
    pieces = Assignment.objects.filter(state__in=[Assignment.State.RESERVED, Assignment.State.CUT])
    related = Subitem.objects.select_related("order", "cable_type", "destination", "linkup")
    return related.prefetch_related(Prefetch("assignments", pieces.select_related("reel", "plant"), "pieces"))


def _members(request: HttpRequest, **of: Order | Linkup) -> dict[str, Any]:
    return {"page": page_of(request, _shown().filter(**of).order_by("pk")), "today": clock.today()}


def _counts(rows: QuerySet[Subitem]) -> dict[str, int]:
    """How many are in each state, which decides the actions that a page offers."""
    outstanding = Q(status__in=OUTSTANDING_STATUSES)
    return rows.aggregate(
        **{status: Count("pk", filter=Q(status=status)) for status in Status.values},
        outstanding=Count("pk", filter=outstanding),
        outstanding_forced=Count("pk", filter=outstanding & Q(forced=True)),
    )

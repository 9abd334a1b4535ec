"""The stock list and a reel's page."""

from __future__ import annotations

from django.db.models import Count, Exists, OuterRef, Prefetch, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from inventory.models import ExpectedReel, LedgerEntry, Reel
from reelsite.desk.cutting.views import recorded_cuts
from reelsite.desk.history.views import why_held
from reelsite.desk.lists import filter_query, matching, page_of, sorting, window, with_default_status
from solver.filters import IN_STOCK, ReelFilter
from solver.models import Assignment, Cutting, Plan
from solver.roles import Role, requires
from solver.services.common.reservations import live
from solver.services.records.cut_codes import code_of
from solver.services.records.cut_sheets import cut_sheet

_SORTS = {"reel": "number", "length": "length"}


@requires(Role.VIEWER)
@require_safe
def reels(request: HttpRequest) -> HttpResponse:
    filters = ReelFilter(with_default_status(request, IN_STOCK), Reel.objects.all())
    order, columns = sorting(request, _SORTS, "reel")
    matches = matching(filters)
    shown = Reel.objects.select_related("cable_type", "plant")
    found = window(request, matches.order_by(*order), shown)
    loads = (
        live().filter(reel__in=found.rows).values("reel").annotate(pieces=Count("pk"), total=Sum("length"))
    )
    reserved = {load["reel"]: load for load in loads}
    in_stock = filters.data.get("status") not in (None, "", Reel.Status.EMPTY)
    context = {
        "filters": filters,
        "query": filter_query(filters),
        "columns": columns,
        "expected": ExpectedReel.objects.count(),
        "window": found,
        "rows": [(reel, reserved.get(reel.pk)) for reel in found.rows],
        "totals": matches.aggregate(reels=Count("pk"), length=Sum("length")) if in_stock else None,
    }
    return render(request, "stock/reels.html", context)


@requires(Role.VIEWER)
@require_safe
def reel(request: HttpRequest, pk: int) -> HttpResponse:
    reel = get_object_or_404(Reel.objects.select_related("cable_type", "plant"), pk=pk)
    cuts = cut_sheet(reel.assignments.all())
    ledger = reel.ledger.select_related("actor", "plant").annotate(
        of_a_cut=Exists(Cutting.entries.through.objects.filter(ledgerentry=OuterRef("pk"))),
        is_reversed=Exists(LedgerEntry.objects.filter(reverses=OuterRef("pk"))),
    )
    pieces = Assignment.objects.filter(reel=reel).select_related("subitem").order_by("pk")
    plans = Plan.objects.filter(pk__in=reel.assignments.values("plan")).only("state", "run_date", "method")
    plans = plans.prefetch_related(Prefetch("assignments", pieces, to_attr="pieces"))
    context = {
        "reel": reel,
        "hold": why_held(reel),
        "cut": cuts[0] if cuts else None,
        "code": code_of(cuts),
        "ledger": page_of(request, ledger.order_by("-pk"), param="ledger"),
        "cuts": recorded_cuts().filter(reel=reel).order_by("-pk"),
        "plans": page_of(request, plans.order_by("-pk"), per_page=10, param="plans"),
    }
    return render(request, "stock/reel.html", context)

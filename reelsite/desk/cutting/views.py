"""What waits to be cut, each plant's cut sheet, and the cuts that were recorded."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import groupby

from django.contrib import messages
from django.db.models import Count, Prefetch, Q, QuerySet, Sum
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe
from django_filters import CharFilter, FilterSet

from inventory import clock
from inventory.models import Plant
from orders.models import Linkup
from reelsite.desk.actions import next_address
from reelsite.desk.cutting.sheet_rows import SheetRows
from reelsite.desk.lists import filter_query, matching, page_of, window
from reelsite.desk.service_calls import actor, refusals_as_messages
from solver.engine.problem import listed
from solver.filters import DayFilter, WholeNumberFilter
from solver.models import Assignment, Cutting
from solver.roles import Role, has_role, requires
from solver.services.common.errors import Refusal
from solver.services.common.reservations import live
from solver.services.floor.miscuts import set_aside, to_be_cut
from solver.services.records import cut_codes, cut_sheets
from solver.services.records.cut_sheets import PlannedCut


class _SheetFilter(FilterSet):
    plan = WholeNumberFilter("plan_id")
    cable_type = CharFilter("reel__cable_type__name")


class _CutFilter(FilterSet):
    since = DayFilter("day", "gte", label="From")
    until = DayFilter("day", "lte", label="To")


@requires(Role.VIEWER)
@require_safe
def cutting(request: HttpRequest) -> HttpResponse:
    filters = _sheet_filter(request, to_be_cut())
    loads = filters.qs.values("plant", "plant__name", "reel__cable_type__name").annotate(
        reels=Count("reel", distinct=True),
        pieces=Count("pk"),
        late=Count("pk", filter=Q(lateness__gt=0)),
        total=Sum("length"),
    )
    plants = []
    for _, group in groupby(
        loads.order_by("plant__name", "reel__cable_type__name"), lambda row: row["plant"]
    ):
        types = list(group)
        sums = {name: sum(row[name] for row in types) for name in ("reels", "pieces", "late", "total")}
        plants.append(types[0] | sums | {"types": types})
    flagged = Linkup.objects.exclude(flag="").select_related("cable_type").order_by("cable_type", "pk")
    context = {
        "plants": plants,
        "narrowed": filters.form.cleaned_data,
        "query": filter_query(filters),
        "set_aside": set_aside().select_related("part", "piece__subitem__order").order_by("pk"),
        "flagged": page_of(request, flagged, per_page=10, param="flags"),
    }
    return render(request, "cutting/cutting.html", context)


@requires(Role.VIEWER)
@require_safe
def cut_sheet(request: HttpRequest, pk: int) -> HttpResponse:
    plant = get_object_or_404(Plant, pk=pk)
    filters = _sheet_filter(request, to_be_cut().filter(plant=plant))
    cuts = cut_sheets.cut_sheet(filters.qs)
    has_marks = any(cut.pieces[0].start_mark is not None for cut in cuts)
    rows = SheetRows(request.get_full_path(), has_role(request.user, Role.PLANNER), has_marks)
    context = {
        "plant": plant,
        "narrowed": filters.form.cleaned_data,
        "query": filter_query(filters),
        "cuts": cuts,
        "pieces": sum(len(cut.pieces) for cut in cuts),
        "code": cut_codes.code_of(cuts),
        "has_marks": has_marks,
        "now": clock.now(),
        "sections": rows.by_cable_type(cuts),
    }
    return render(request, "cutting/cut_sheet.html", context)


@requires(Role.PLANNER)
@require_POST
def record_as_planned(request: HttpRequest, pk: int) -> HttpResponse:
    """The whole sheet, given its code as `sheet`, or some reels, each given as `reel=ID:CODE`."""
    reserved = to_be_cut() if request.POST.get("sheet") else live()
    filters = _sheet_filter(request, reserved.filter(plant=get_object_or_404(Plant, pk=pk)))
    with refusals_as_messages(request):
        if code := request.POST.get("sheet"):
            cuts = cut_codes.record_sheet(filters.qs, code, actor=actor(request))
        else:
            cuts = cut_codes.record_reels(filters.qs, _reel_codes(request), actor=actor(request))
        messages.success(request, _recorded(cuts))
    sheet = reverse("cut-sheet", args=[pk], query=request.GET)
    return redirect(next_address(request) or sheet)


@requires(Role.VIEWER)
@require_safe
def cuts(request: HttpRequest) -> HttpResponse:
    filters = _CutFilter(request.GET, Cutting.objects.all())
    found = window(request, matching(filters).order_by("-day", "-pk"), recorded_cuts())
    context = {"filters": filters, "query": filter_query(filters), "window": found}
    return render(request, "cutting/cuts.html", context)


def recorded_cuts() -> QuerySet[Cutting]:
    pieces = Assignment.objects.select_related("subitem").order_by("pk")
    related = Cutting.objects.select_related("reel", "plant", "cable_type", "incident__part")
    return related.prefetch_related(Prefetch("assignments", pieces, "pieces"))


def _sheet_filter(request: HttpRequest, reserved: QuerySet[Assignment]) -> _SheetFilter:
    filters = _SheetFilter(request.GET, reserved)
    if not filters.is_valid():
        raise Http404
    return filters


def _reel_codes(request: HttpRequest) -> dict[int, str]:
    codes = {}
    for value in request.POST.getlist("reel"):
        if not (found := re.fullmatch(r"([0-9]{1,15}):(\w+)", value)):
            raise Refusal("The form was damaged on its way, so nothing was recorded. Send it again.")
        codes[int(found[1])] = found[2]
    return codes


def _recorded(cuts: Sequence[PlannedCut]) -> str:
    return f"Recorded as planned: {listed([cut.reel.number for cut in cuts])}."

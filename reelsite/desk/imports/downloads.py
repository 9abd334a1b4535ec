"""Exports and blank templates."""

from __future__ import annotations

import tempfile
from typing import Any

from django.core.exceptions import BadRequest
from django.http import FileResponse, Http404, HttpRequest, JsonResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_safe
from django_filters import FilterSet

from inventory import clock
from reelsite.sheets import exports, trade_exports
from reelsite.sheets.reading import Kind
from reelsite.sheets.writer import Listing, csv_for_excel, write_workbook
from solver.engine import problem_to_dict
from solver.filters import EventFilter, ReelFilter, SubitemFilter
from solver.models import Plan
from solver.roles import Role, requires

_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def download(request: HttpRequest, name: str, *listings: Listing) -> FileResponse:
    """Written in full before it is sent, so that a failure is an error and not a shorter file."""
    suffix = request.GET.get("format", "csv")
    if suffix not in _TYPES:
        raise BadRequest("The format is csv or xlsx.")
    file = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
    if suffix == "csv":
        file.writelines(csv_for_excel(listings[0]))
    else:
        write_workbook(listings, file)
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=f"{name}.{suffix}", content_type=_TYPES[suffix])


def _filtered(request: HttpRequest, filter_class: type[FilterSet]) -> Any:
    chosen = filter_class(request.GET)
    if not chosen.is_valid():
        raise BadRequest(" ".join(f"{name}: {errors[0]}" for name, errors in chosen.errors.items()))
    return chosen.qs


@requires(Role.VIEWER)
@require_safe
def reels(request: HttpRequest) -> HttpResponseBase:
    return download(request, f"reels-{clock.today()}", exports.reels(_filtered(request, ReelFilter)))


@requires(Role.VIEWER)
@require_safe
def orders(request: HttpRequest) -> HttpResponseBase:
    return download(request, f"orders-{clock.today()}", exports.orders(_filtered(request, SubitemFilter)))


@requires(Role.VIEWER)
@require_safe
def history(request: HttpRequest) -> HttpResponseBase:
    return download(request, f"history-{clock.today()}", exports.history(_filtered(request, EventFilter)))


@requires(Role.VIEWER)
@require_safe
def make_list(request: HttpRequest) -> HttpResponseBase:
    return download(request, f"make-list-{clock.today()}", exports.reels_to_make())


@requires(Role.VIEWER)
@require_safe
def drums(request: HttpRequest) -> HttpResponseBase:
    return download(request, f"drums-{clock.today()}", trade_exports.drums())


@requires(Role.VIEWER)
@require_safe
def prices(request: HttpRequest) -> HttpResponseBase:
    return download(request, f"prices-{clock.today()}", trade_exports.prices())


@requires(Role.VIEWER)
@require_safe
def customers(request: HttpRequest) -> HttpResponseBase:
    return download(request, f"customers-{clock.today()}", trade_exports.customers())


@requires(Role.VIEWER)
@require_safe
def expected(request: HttpRequest) -> HttpResponseBase:
    return download(request, f"expected-{clock.today()}", trade_exports.expected_reels())


@requires(Role.VIEWER)
@require_safe
def shipped(request: HttpRequest) -> HttpResponseBase:
    chosen = _filtered(request, SubitemFilter)
    return download(request, f"shipped-{clock.today()}", trade_exports.shipped_lengths(chosen))


@requires(Role.VIEWER)
@require_safe
def plan(request: HttpRequest, pk: int) -> HttpResponseBase:
    return download(request, f"plan-{pk}", *exports.plan(get_object_or_404(Plan, pk=pk)))


@requires(Role.VIEWER)
@require_safe
def problem_file(request: HttpRequest, pk: int) -> HttpResponseBase:
    problem = problem_to_dict(get_object_or_404(Plan, pk=pk).pinned_problem())
    headers = {"Content-Disposition": content_disposition_header(True, f"problem-{pk}.json")}
    return JsonResponse(problem, headers=headers, json_dumps_params={"indent": 1})


@requires(Role.VIEWER)
@require_safe
def template(request: HttpRequest) -> HttpResponseBase:
    kind = request.GET.get("kind", Kind.REELS)
    if kind not in list(Kind):
        raise Http404("There is no such template.")
    return download(request, kind, exports.template(Kind(kind)))

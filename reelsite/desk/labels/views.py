"""The page of labels, and their ZPL. The address names each `piece`, `reel`, `cut` or `shipment` by id."""

from __future__ import annotations

import re

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from inventory.models import Reel, Site
from reelsite.desk.labels.content import SIZES, PrintedLabel, labels_for, usual_size
from reelsite.desk.labels.zpl import DOTS_PER_MM, as_zpl
from reelsite.desk.service_calls import actor
from solver.models import Assignment
from solver.roles import Role, requires
from solver.services.floor.station import plants_of


@requires(Role.VIEWER, or_cutter=True)
@require_safe
def labels(request: HttpRequest) -> HttpResponse:
    context = {"labels": _chosen(request), "size": _size(request), "sizes": SIZES, "dpis": DOTS_PER_MM}
    return render(request, "labels/labels.html", context)


@requires(Role.VIEWER, or_cutter=True)
@require_safe
def zpl(request: HttpRequest) -> HttpResponse:
    if not (dots := DOTS_PER_MM.get(request.GET.get("dpi", "203"))):
        raise Http404
    size = SIZES[_size(request)]
    return HttpResponse(
        "".join(as_zpl(label, size, dots) for label in _chosen(request)),
        content_type="text/plain; charset=us-ascii",
        headers={"Content-Disposition": 'attachment; filename="labels.zpl"'},
    )


def _size(request: HttpRequest) -> str:
    if (size := request.GET.get("size") or usual_size(Site.load().unit)) not in SIZES:
        raise Http404
    return size


def _chosen(request: HttpRequest) -> list[PrintedLabel]:
    pieces, reels, cuts = (_ids(request, name) for name in ("piece", "reel", "cut"))
    if shipments := _ids(request, "shipment"):
        pieces += Assignment.objects.filter(shipment__in=shipments).values_list("pk", flat=True)
    if cuts:
        pieces += Assignment.objects.filter(cutting__in=cuts).values_list("pk", flat=True)
        reels += Reel.objects.filter(cuttings__in=cuts).values_list("pk", flat=True)
        reels += Reel.objects.filter(incident__cutting__in=cuts).values_list("pk", flat=True)
    return labels_for(pieces, reels, plants_of(actor(request)))


def _ids(request: HttpRequest, name: str) -> list[int]:
    ids = [each for value in request.GET.getlist(name) for each in value.split(",")]
    if not all(re.fullmatch("[0-9]{1,15}", each) for each in ids):
        raise Http404
    return list(map(int, ids))

"""A lot's page: every customer who got it, what is left, and the button that holds that."""

from __future__ import annotations

from typing import Any

from django.contrib import messages
from django.db.models import Count, Max, Q, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe

from inventory.models import Reel
from reelsite.desk.lists import page_of
from reelsite.desk.service_calls import actor, refusals_as_messages
from solver.engine.problem import listed
from solver.roles import Role, requires
from solver.services.common.lookup import reels_of_lot
from solver.services.common.reservations import live
from solver.services.floor import tracing
from solver.services.floor.codes import find_piece, find_reel

_MOST_SIMILAR = 20


@requires(Role.VIEWER)
@require_safe
def lot(request: HttpRequest) -> HttpResponse:
    """`lot` may also be the barcode of a piece or a reel, which leads to that."""
    name = _text(request.GET.get("lot", ""))
    context: dict[str, Any] = {"lot": name}
    if name and (reels := reels_of_lot(name)).exists():
        return render(request, "tracing/lot.html", context | _traced(request, name, reels))
    if piece := find_piece(name):
        return redirect("subitem", piece.subitem_id)
    if name and (reel := find_reel(name)):
        return redirect("reel", reel.pk)
    if name:
        similar = Reel.objects.filter(lot__icontains=name).values_list("lot", flat=True)
        context["similar"] = similar.order_by("lot").distinct()[:_MOST_SIMILAR]
    return render(request, "tracing/lot.html", context)


@requires(Role.PLANNER)
@require_POST
def hold(request: HttpRequest) -> HttpResponse:
    name = _text(request.POST.get("lot", ""))
    reason = ": ".join(filter(None, (f"Lot {name} held", _text(request.POST.get("reason", "")))))
    with refusals_as_messages(request):
        reels, released = tracing.hold_lot(name, actor=actor(request), reason=reason)
        messages.success(request, f"On hold: {listed([reel.number for reel in reels])}. {released}".strip())
    return redirect(reverse("lot", query={"lot": name}))


def _traced(request: HttpRequest, name: str, reels: Any) -> dict[str, Any]:
    pieces = tracing.pieces_of_lot(name)
    customers = pieces.values("subitem__order__customer").annotate(
        pieces=Count("pk"),
        total=Sum("ship_length"),
        returned=Count("pk", filter=Q(state="returned")),
        last=Max("cutting__day"),
    )
    shown = pieces.select_related("reel", "cutting", "subitem__order", "subitem__destination")
    shown = shown.annotate(assumed=tracing.reel_is_assumed())
    untraced = list(tracing.untraced(name))
    left = list(reels.filter(length__gt=0).select_related("plant", "cable_type").order_by("number"))
    return {
        "found": True,
        "origins": reels.exclude(maker="", certificate="").values_list("maker", "certificate").distinct(),
        "customers": customers.order_by("subitem__order__customer"),
        "pieces": page_of(request, shown.order_by("subitem__order__customer", "subitem"), per_page=100),
        "untraced": untraced,
        "length_untraced": sum(vars(reel)["lost"] for reel in untraced),
        "left": left,
        "length_left": sum(reel.length for reel in left),
        "to_hold": sum(reel.status == Reel.Status.AVAILABLE for reel in left),
        "reserved": live().filter(reel__in=reels).count(),
    }


def _text(given: str) -> str:
    return given.replace("\0", "").strip()[:500]

"""What waits to be packed, the shipments, and a shipment's packing list."""

from __future__ import annotations

from datetime import timedelta

from django.contrib import messages
from django.db.models import Count, Max
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_safe

from inventory import clock
from orders.models import Order
from reelsite.desk.lists import page_of, window
from solver.models import Cutting, Shipment
from solver.roles import Role, has_role, requires
from solver.services.common.lookup import by_name
from solver.services.floor import packing
from solver.services.floor.codes import find_piece

# A site that packs elsewhere has years of pieces that were never packed here.
_LISTED_DAYS = 30


@requires(Role.VIEWER)
@require_safe
def overview(request: HttpRequest) -> HttpResponse:
    if code := request.GET.get("q", "").replace("\0", "").strip():
        piece = find_piece(code)
        if (
            order := piece.subitem.order
            if piece
            else by_name(Order.objects.all(), "number", [code]).get(code.lower())
        ):
            return redirect("order-pack" if has_role(request.user, Role.PLANNER) else "order", order.pk)
        messages.error(request, f"There is no piece or order “{code[:100]}”.")
    recent = Cutting.objects.filter(day__gte=clock.today() - timedelta(days=_LISTED_DAYS))
    waiting = (
        packing.unpacked()
        .filter(cutting__in=recent)
        .values("subitem__order", "subitem__order__number", "subitem__order__customer", "plant__name")
        .annotate(pieces=Count("pk"), last=Max("cutting__day"))
    )
    shown = Shipment.objects.select_related("order", "plant").annotate(count=Count("pieces"))
    context = {
        "waiting": page_of(request, waiting.order_by("-last", "subitem__order", "plant__name"), 25, "orders"),
        "days": _LISTED_DAYS,
        "window": window(request, Shipment.objects.filter(unpacked_at=None).order_by("-pk"), shown),
    }
    return render(request, "packing/overview.html", context)


@requires(Role.VIEWER)
@require_safe
def shipment(request: HttpRequest, pk: int) -> HttpResponse:
    shipment = get_object_or_404(Shipment.objects.select_related("order", "plant"), pk=pk)
    related = ("reel", "linkup", "subitem__cable_type", "subitem__destination")
    pieces = list(shipment.pieces.select_related(*related).order_by("subitem"))
    context = {
        "shipment": shipment,
        "pieces": pieces,
        "ordered": sum(piece.length for piece in pieces),
        "shipped": sum(piece.ship_length for piece in pieces),
        "warnings": packing.linkup_warnings(pieces),
    }
    return render(request, "packing/shipment.html", context)

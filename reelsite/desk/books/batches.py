"""The Movements page: making batches for the ERP, and fetching them."""

from __future__ import annotations

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from inventory.models import Site
from reelsite.desk.imports.downloads import download
from reelsite.desk.lists import page_of
from reelsite.desk.service_calls import actor, refusals_as_messages
from reelsite.sheets import batch_files
from solver.models import MovementBatch
from solver.roles import Role, requires
from solver.services.books import hand_over


@requires(Role.VIEWER)
@require_safe
def movements(request: HttpRequest) -> HttpResponse:
    context = {
        "waiting": page_of(
            request, hand_over.waiting().select_related("reel", "subitem", "plant"), 20, "waiting"
        ),
        "batches": page_of(request, MovementBatch.objects.defer("rows").order_by("-number"), 20),
        "unattended": bool(settings.REELSITE_EXCHANGE_FOLDER),
        "unit": Site.load().unit,
    }
    return render(request, "books/movements.html", context)


@requires(Role.PLANNER)
@require_POST
def make_batch(request: HttpRequest) -> HttpResponse:
    with refusals_as_messages(request):
        batch = hand_over.make_batch(actor=actor(request))
        size = hand_over.counted(batch.size)
        messages.success(request, f"{batch} has {size}. Download it below, and book it in your ERP.")
    return redirect("movements")


@requires(Role.VIEWER)
@require_safe
def batch_file(request: HttpRequest, number: int) -> HttpResponseBase:
    batch = get_object_or_404(MovementBatch, number=number)
    return download(request, batch_files.file_stem(number), batch_files.listing(batch))

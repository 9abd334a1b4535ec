"""The station's one page, and the card of commands to scan."""

from __future__ import annotations

from dataclasses import asdict, replace
from typing import Any
from uuid import uuid4

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_safe

from inventory.models import Plant, Reel, Site
from reelsite.desk.labels.barcodes import barcode
from reelsite.desk.labels.content import SIZES, labels_for, usual_size
from reelsite.desk.lists import page_of
from reelsite.desk.service_calls import actor
from reelsite.desk.station.steps import COMMANDS, OUTCOMES, Mode, Screen, Step, StepForm
from solver.models import Assignment, Cutting
from solver.roles import Role, requires
from solver.services.common.open_questions import missing_from_last_export
from solver.services.floor import miscuts, splitting, station
from solver.services.records.marks import Marks

_RECENT = 5


@requires(Role.PLANNER, or_cutter=True)
@require_safe
def plants(request: HttpRequest) -> HttpResponse:
    own = list(station.plants_of(actor(request)))
    if len(own) == 1:
        return redirect("station-plant", own[0].pk)
    return render(request, "station/plants.html", {"plants": own})


@requires(Role.PLANNER, or_cutter=True)
@require_safe
def commands(request: HttpRequest) -> HttpResponse:
    cards = [(words, code, barcode(code, 70)) for code, words in COMMANDS.items()]
    return render(request, "station/commands.html", {"cards": cards})


@requires(Role.PLANNER, or_cutter=True)
@require_http_methods(["GET", "HEAD", "POST"])
@never_cache
def at_plant(request: HttpRequest, pk: int) -> HttpResponse:
    own = station.plants_of(actor(request))
    plant = get_object_or_404(own, pk=pk)
    screen = _answer(request, plant) if request.method == "POST" else _chosen(request, plant)
    unit = Site.load().unit
    context = _shown(request, plant, screen, unit) | {
        "plant": plant,
        "key": uuid4(),
        "labels": labels_for(screen.pieces_to_label, screen.reels_to_label, own) if screen.changed else [],
        "size": usual_size(unit),
        "sizes": SIZES,
    }
    return render(request, "station/station.html", context)


def _chosen(request: HttpRequest, plant: Plant) -> Screen:
    """A reel that was picked from the list still has to be scanned."""
    pk = request.GET.get("reel", "")
    reel = plant.reels.filter(pk=int(pk)).first() if pk.isdecimal() and len(pk) < 16 else None
    return Screen(Mode.SCAN, reel.pk) if reel else Screen()


def _answer(request: HttpRequest, plant: Plant) -> Screen:
    form = StepForm(request.POST)
    if form.errors.keys() & {"key", "mode"}:
        return Screen(notice="The form was damaged on its way. Scan the reel again.", alarm="Not recorded")
    step = Step(plant, actor(request), form)
    if not step.reel:
        return step.take()  # with no reel open, nothing can change

    def take() -> tuple[dict[str, Any], bool]:
        screen = step.take()
        return asdict(screen), screen.changed

    return Screen(**station.once(form.cleaned_data["key"], take))


def _shown(request: HttpRequest, plant: Plant, screen: Screen, unit: str) -> dict[str, Any]:
    reels = Reel.objects.select_related("cable_type").in_bulk(filter(None, (screen.reel, screen.other)))
    reel, other = reels.get(screen.reel), reels.get(screen.other)
    shown: dict[str, Any] = {"screen": screen, "reel": reel, "other": other}
    if reel:
        marks = Marks.of(reel)
        shown |= {"marks": marks, "marks_warning": marks.warning(unit)}
        if screen.mode == Mode.DAMAGE:
            return shown | {
                "new_number": splitting.next_number(reel),
                "typed": request.POST if screen.alarm else {},
            }
        if cuts := station.cuts_of(reel, first=screen.piece):
            piece = cuts.pieces[0].assignment
            choices = _choices(piece, reel, screen.length) if screen.length else []
            shown["missing"] = missing_from_last_export().filter(pk=piece.subitem_id).exists()
            waits = miscuts.set_aside().filter(piece=piece).exists()
            return shown | {"cuts": cuts, "next": cuts.pieces[0], "choices": choices, "set_aside": waits}
    recent = Cutting.objects.filter(plant=plant, undone_at=None).select_related("reel").order_by("-pk")
    return {
        "screen": replace(screen, mode=Mode.LIST),
        "other": other,
        "to_fetch": page_of(request, station.reels_to_fetch(plant), per_page=25),
        "recent": recent.prefetch_related("assignments__subitem")[:_RECENT],
    }


def _choices(piece: Assignment, reel: Reel, length: int) -> list[tuple[str, str]]:
    outcomes = miscuts.outcomes_for(piece, length) if length < reel.length else ()
    codes = [code for code, outcome in OUTCOMES.items() if outcome in outcomes]
    codes += [".WHOLE"] * (length != reel.length)
    return [(code, COMMANDS[code]) for code in codes]

"""The history page: who did what and when, before and after."""

from __future__ import annotations

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.text import capfirst
from django.views.decorators.http import require_safe

from inventory.models import Reel
from orders.models import Subitem
from reelsite.desk.lists import filter_query, matching, window
from reelsite.desk.templatetags.desk import NOTHING, number
from solver.filters import EventFilter
from solver.models import Event
from solver.roles import Role, requires

_FIELD_NAMES = {"subitem_class": "class"}


@requires(Role.VIEWER)
@require_safe
def history(request: HttpRequest) -> HttpResponse:
    filters = EventFilter(request.GET, Event.objects.all())
    shown = Event.objects.select_related("actor", "reel", "subitem")
    found = window(request, matching(filters).order_by("-at", "-pk"), shown)
    context = {
        "filters": filters,
        "query": filter_query(filters),
        "window": found,
        "rows": [(event, _changes(event)) for event in found.rows],
    }
    return render(request, "history/history.html", context)


def why_held(row: Reel | Subitem) -> Event | None:
    """The event that put a reel or subitem on hold, while it is."""
    if row.status != "on_hold":
        return None
    return row.events.filter(after__status="on_hold").select_related("actor").order_by("pk").last()


def _changes(event: Event) -> list[tuple[str, str, str]]:
    """Each field that changed, before and after. A side is empty where the event says nothing of it."""
    before, after = event.before or {}, event.after or {}
    return [
        (
            capfirst(_FIELD_NAMES.get(name, name).replace("_", " ")),
            _words(name, before[name]) if name in before else "",
            _words(name, after[name]) if name in after else "",
        )
        for name in {**before, **after}
        if before.get(name) != after.get(name)
    ]


def _words(name: str, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return number(value)
    if isinstance(value, list):
        return ", ".join(map(str, value)) or NOTHING
    if value in (None, ""):
        return NOTHING
    return str(value).replace("_", " ") if name in ("status", "state") else str(value)

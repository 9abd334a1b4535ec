"""The history page: who did what and when, before and after."""

from __future__ import annotations

from typing import Any

from django.db.models import F
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.text import capfirst
from django.views.decorators.http import require_safe

from inventory.models import Reel, Site
from orders.models import Subitem
from reelsite.desk.lists import filter_query, matching, window
from reelsite.desk.templatetags.desk import NOTHING, number
from reelsite.desk.templatetags.money import money
from solver.engine.goal_wording import show_value
from solver.engine.goals import GOALS
from solver.filters import EventFilter
from solver.models import Event
from solver.roles import Role, requires
from solver.services.common.money import in_currency

_FIELD_NAMES = {"subitem_class": "class", "policy": "goal order"}
_TOTALS = {
    "footage": "Length filled",
    "freight": "Freight",
    "waste": "Waste",
    "reels_opened": "Reels handled",
}


@requires(Role.VIEWER)
@require_safe
def history(request: HttpRequest) -> HttpResponse:
    filters = EventFilter(request.GET, Event.objects.all())
    shown = Event.objects.select_related("actor", "reel", "subitem").annotate(
        rate_scale=F("plan__rate_scale")
    )
    found = window(request, matching(filters).order_by("-at", "-pk"), shown)
    site = Site.load()
    context = {
        "filters": filters,
        "query": filter_query(filters),
        "window": found,
        "rows": [(event, _changes(event, site)) for event in found.rows],
    }
    return render(request, "history/history.html", context)


def why_held(row: Reel | Subitem) -> Event | None:
    """The event that put a reel or subitem on hold, while it is."""
    if row.status != "on_hold":
        return None
    return row.events.filter(after__status="on_hold").select_related("actor").order_by("pk").last()


def _changes(event: Event, site: Site) -> list[tuple[str, str, str]]:
    """Each field that changed, before and after. A side is empty where the event says nothing of it."""
    before, after = event.before or {}, event.after or {}
    if event.plan_id and after.keys() >= _TOTALS.keys():
        return _totals(event, site)
    return [
        (
            capfirst(_FIELD_NAMES.get(name, name).replace("_", " ")),
            _words(name, before[name]) if name in before else "",
            _words(name, after[name]) if name in after else "",
        )
        for name in {**before, **after}
        if before.get(name) != after.get(name)
    ]


def _totals(event: Any, site: Site) -> list[tuple[str, str, str]]:
    """A new or improved plan's event holds every goal's value, with money in the plan's own scale."""

    def shown(goal: str, value: int) -> str:
        if goal == "freight":
            return money(in_currency(value, event.rate_scale or 1), site.currency)
        return show_value(site.unit, goal, value)

    before, after = event.before or {}, event.after
    return [
        (label, shown(goal, before[goal]) if before else "", shown(goal, after[goal]))
        for goal, label in _TOTALS.items()
        if after[goal] != before.get(goal, 0)
    ]


def _words(name: str, value: Any) -> str:
    if name == "policy" and isinstance(value, list):
        return ", ".join(GOALS[goal].label if goal in GOALS else goal for goal in value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return number(value)
    if isinstance(value, list):
        return ", ".join(map(str, value)) or NOTHING
    if value in (None, ""):
        return NOTHING
    return str(value).replace("_", " ") if name in ("status", "state") else str(value)

"""Charts of past weeks, and the tables that hold the same figures."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from datetime import date
from typing import NamedTuple

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.safestring import SafeString, mark_safe
from django.views.decorators.http import require_safe

from inventory.models import CableType, Plant, Site
from reelsite.charts import Chart, Series
from reelsite.desk.decisions.forms import TrendsForm
from reelsite.desk.templatetags.desk import NOTHING, day
from solver.roles import Role, requires
from solver.services.reports import trends as report
from solver.services.reports.trends import Figures

USUAL_WEEKS = 26

_WASTE = {"cut_loss": "Cut loss", "over_shipment": "Over-shipment", "scrap": "Scrap"}
_COUNTED = (*_WASTE, "freight", "reels_handled", "short_reels")


class _Row(NamedTuple):
    name: str
    cells: SafeString
    address: str = ""


@requires(Role.VIEWER)
@require_safe
def trends(request: HttpRequest) -> HttpResponse:
    form = TrendsForm(request.GET)
    if not form.is_valid():
        return render(request, "decisions/trends.html", {"form": form}, status=400)
    chosen = {name: row.pk for name in ("cable_type", "plant") if (row := form.cleaned_data[name])}
    found = report.trends((form.cleaned_data["weeks"] or USUAL_WEEKS) + 1, **chosen)
    context = {
        "form": form,
        "whole": {name: round(found.whole[name]) for name in report.MEASURES},
        "on_time": _percentage(found.whole),
        "waste": sum(found.whole[part] for part in _WASTE),
        "charts": [mark_safe(chart.svg()) for chart in _charts(found.by_week, Site.load().unit)],
        "by_week": [_Row(day(week), _cells(figures)) for week, figures in reversed(found.by_week.items())],
        "by_cable_type": _rows(request, "cable_type", CableType.objects.all(), found.by_cable_type),
        "by_plant": _rows(request, "plant", Plant.objects.all(), found.by_plant),
    }
    return render(request, "decisions/trends.html", context)


def _charts(by_week: Mapping[date, Figures], unit: str) -> list[Chart]:
    """This week is not over and would look like a slump, so it is drawn only if it is the first."""
    weeks = dict(list(by_week.items())[:-1]) or by_week
    labels = [day(week) for week in weeks]
    summary = f"Each week from {labels[0]} to {labels[-1]}. The table by week has the figures."

    def counted(title: str, **names: str) -> Chart:
        lines = [Series(name, [figures[key] for figures in weeks.values()]) for key, name in names.items()]
        return Chart(title, labels, lines, summary)

    on_time = Series("On time", [_on_time(figures) for figures in weeks.values()])
    return [
        Chart("On time (% of subitems cut)", labels, [on_time], summary),
        counted(f"Waste ({unit})", **_WASTE),
        counted("Freight", freight="Freight"),
        counted("Reels handled", reels_handled="Reels handled"),
        counted("Short reels in stock", short_reels="Short reels"),
        counted("Subitems cut", shipped="Subitems cut"),
    ]


def _rows(
    request: HttpRequest, parameter: str, rows: Iterable[CableType | Plant], figures: Mapping[int, Figures]
) -> list[_Row]:
    """Each with the address of its own charts."""

    def address(pk: int) -> str:
        query = request.GET.copy()
        query[parameter] = str(pk)
        return f"?{query.urlencode()}"

    return [_Row(row.name, _cells(figures[row.pk]), address(row.pk)) for row in rows if row.pk in figures]


def _cells(figures: Figures) -> SafeString:
    """Only numbers, so safe. A template would take longer over five years of them than all the queries."""
    texts = [f"{figures['shipped']:,}", _percentage(figures), *(f"{figures[key]:,.0f}" for key in _COUNTED)]
    return mark_safe("".join(f'<td class="num">{text}</td>' for text in texts))


def _on_time(figures: Figures) -> float | None:
    return 100 * figures["on_time"] / figures["shipped"] if figures["shipped"] else None


def _percentage(figures: Figures) -> str:
    return NOTHING if (share := _on_time(figures)) is None else f"{share:.1f}%"

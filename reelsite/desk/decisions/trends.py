"""Charts of past weeks, and the tables that hold the same figures."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from datetime import date
from operator import itemgetter
from typing import NamedTuple

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.safestring import SafeString, mark_safe
from django.views.decorators.http import require_safe

from inventory.models import CableType, Plant, Site
from reelsite.charts import Chart, Series
from reelsite.demo.progress import WEEKS, weeks_to_come
from reelsite.desk.decisions.forms import TrendsForm
from reelsite.desk.templatetags.desk import NOTHING, day
from solver.roles import Role, requires
from solver.services.reports import trends as report
from solver.services.reports.trends import Figures

USUAL_WEEKS = 26

_WASTE = {"cut_loss": "Cut loss", "over_shipment": "Over-shipment", "scrap": "Scrap"}
_Measure = Callable[[Figures], float | None]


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
    if missing := weeks_to_come():
        return render(request, "decisions/trends_loading.html", {"weeks": WEEKS, "made": WEEKS - missing})
    site = Site.load()
    chosen = {name: row.pk for name in ("cable_type", "plant") if (row := form.cleaned_data[name])}
    found = report.trends((form.cleaned_data["weeks"] or USUAL_WEEKS) + 1, **chosen)
    context = {
        "form": form,
        "whole": {name: round(found.whole[name]) for name in report.MEASURES},
        "on_time": _shown(_on_time(found.whole)),
        "waste": _waste(found.whole),
        "waste_share": _shown(_waste_share(found.whole), 2),
        "has_freight": bool(found.whole["freight"]),
        "charts": [mark_safe(chart.svg()) for chart in _charts(found, site)],
        "by_week": [
            _Row(day(week), _cells(figures, found)) for week, figures in reversed(found.by_week.items())
        ],
        "by_cable_type": _rows(request, "cable_type", CableType.objects.all(), found.by_cable_type, found),
        "by_plant": _rows(request, "plant", Plant.objects.all(), found.by_plant, found),
    }
    return render(request, "decisions/trends.html", context)


def _charts(found: report.Trends, site: Site) -> list[Chart]:
    """This week is not over and would look like a slump, so it is drawn only if it is the first.

    The stock is a level, not a total, so its chart ends with today's figure.
    """
    ended = dict(list(found.by_week.items())[:-1]) or found.by_week

    def chart(title: str, weeks: Mapping[date, Figures] = ended, **lines: _Measure) -> Chart:
        labels = [day(week) for week in weeks]
        series = [Series(_WASTE.get(key, title), [*map(it, weeks.values())]) for key, it in lines.items()]
        summary = f"Each week from {labels[0]} to {labels[-1]}. The table by week has the figures."
        return Chart(title, labels, series, summary)

    freight = chart(
        f"Freight ({site.currency})" if site.currency else "Freight", freight=itemgetter("freight")
    )
    return [
        chart("On time (% of subitems cut)", on_time=_on_time),
        chart(f"Waste ({site.unit})", ended, **{part: itemgetter(part) for part in _WASTE}),
        *([freight] if found.whole["freight"] else []),
        chart("Reels handled", reels_handled=itemgetter("reels_handled")),
        chart("Short reels in stock, to today", found.by_week, short_reels=itemgetter("short_reels")),
        chart("Subitems cut", shipped=itemgetter("shipped")),
    ]


def _rows(
    request: HttpRequest,
    parameter: str,
    rows: Iterable[CableType | Plant],
    figures: Mapping[int, Figures],
    found: report.Trends,
) -> list[_Row]:
    """Each with the address of its own charts."""

    def address(pk: int) -> str:
        query = request.GET.copy()
        query[parameter] = str(pk)
        return f"?{query.urlencode()}"

    return [
        _Row(row.name, _cells(figures[row.pk], found), address(row.pk)) for row in rows if row.pk in figures
    ]


def _cells(figures: Figures, found: report.Trends) -> SafeString:
    """Only numbers, so safe. A template would take longer over five years of them than all the queries."""
    counts = ["freight"] * bool(found.whole["freight"]) + ["reels_handled", "short_reels"]
    texts = [
        f"{figures['shipped']:,}",
        _shown(_on_time(figures)),
        *(f"{figures[part]:,}" for part in _WASTE),
        _shown(_waste_share(figures), 2),
        *(f"{figures[key]:,.0f}" for key in counts),
    ]
    return mark_safe("".join(f'<td class="num">{text}</td>' for text in texts))


def _waste(figures: Figures) -> int:
    return sum(figures[part] for part in _WASTE)


def _waste_share(figures: Figures) -> float | None:
    return 100 * _waste(figures) / figures["ordered_length"] if figures["ordered_length"] else None


def _on_time(figures: Figures) -> float | None:
    return 100 * figures["on_time"] / figures["shipped"] if figures["shipped"] else None


def _shown(percentage: float | None, places: int = 1) -> str:
    return NOTHING if percentage is None else f"{percentage:.{places}f}%"

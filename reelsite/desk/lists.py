"""Filtering, sorting and paging lists that hold years of rows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, QueryDict
from django_filters import FilterSet

PER_PAGE = 50
# Counting all of history would take longer than showing a page of it.
LOOK_AHEAD = 5_000
_PAGE_DIGITS = 6


@dataclass(frozen=True)
class Window:
    """A page of rows, and how many there are as far as was looked."""

    rows: Sequence[Any]
    number: int
    count: int
    counted_all: bool

    @property
    def first(self) -> int:
        return (self.number - 1) * PER_PAGE + 1

    @property
    def last(self) -> int:
        return self.first + len(self.rows) - 1

    @property
    def has_next(self) -> bool:
        return self.last < self.count


@dataclass(frozen=True)
class SortHeading:
    """A heading that sorts: `direction` is its present one, if any, and `link` what a click asks for."""

    direction: str
    link: str


def window(request: HttpRequest, matches: QuerySet[Any], shown: QuerySet[Any]) -> Window:
    """`matches` is searched once, for ids alone. `shown` gives the page's rows, with whatever they join."""
    page = request.GET.get("page", "")
    number = int(page) if page.isdecimal() and len(page) <= _PAGE_DIGITS else 1
    skipped = max(number - 1, 0) * PER_PAGE
    every_id = matches.values_list("pk", flat=True)
    ids = list(every_id[skipped : skipped + LOOK_AHEAD + 1])
    if skipped and not ids:
        skipped, ids = 0, list(every_id[: LOOK_AHEAD + 1])
    rows = shown.in_bulk(ids[:PER_PAGE])
    return Window(
        [rows[pk] for pk in ids[:PER_PAGE]],
        number=skipped // PER_PAGE + 1,
        count=skipped + min(len(ids), LOOK_AHEAD),
        counted_all=len(ids) <= LOOK_AHEAD,
    )


def with_default_status(request: HttpRequest, status: str) -> QueryDict:
    """A list opens on what is current. A search that names no status looks at everything."""
    query = request.GET.copy()
    if "status" not in query and not query.get("q"):
        query["status"] = status
    return query


def matching(filters: FilterSet) -> QuerySet[Any]:
    """Nothing, for a filter that cannot be read: ignoring it would pass other rows off as the answer."""
    return filters.qs if filters.is_valid() else filters.queryset.none()


def sorting(
    request: HttpRequest, fields: Mapping[str, str], default: str
) -> tuple[list[str], dict[str, SortHeading]]:
    """The arguments for `order_by`, and the headings. `?sort=name` or `-name` picks one of `fields`."""
    asked = request.GET.get("sort", "")
    chosen = asked if asked.removeprefix("-") in fields else default
    sign, name = "-" * chosen.startswith("-"), chosen.removeprefix("-")
    columns = {other: SortHeading("", other) for other in fields}
    columns[name] = SortHeading("descending", name) if sign else SortHeading("ascending", f"-{name}")
    return [f"{sign}{fields[name]}", "pk"], columns


def filter_query(filters: FilterSet) -> str:
    """The filters in force, for a link to the export of the same rows."""
    query = QueryDict(mutable=True)
    query.update({name: value for name in filters.filters if (value := filters.data.get(name))})
    return query.urlencode()


def page_of(request: HttpRequest, rows: Any, per_page: int = 50, param: str = "page") -> Page[Any]:
    """A number that is missing or out of range gives the nearest page."""
    return Paginator(rows, per_page).get_page(request.GET.get(param))

"""Stock, orders, plans, history and the make list as tables. Stock and orders import again unchanged."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import astuple
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

from inventory.models import Reel, Site
from orders.models import Order, Subitem
from reelsite.sheets.cut_list import MARK_HEADERS, REEL_HEADERS, Cut
from reelsite.sheets.reading import Kind
from reelsite.sheets.reading.headers import FIELDS
from reelsite.sheets.week import naturally
from reelsite.sheets.writer import Cell, Listing, Word
from solver.models import Assignment, Event, Plan
from solver.services.planning import make_list
from solver.services.planning.names import use_todays_names
from solver.services.planning.outcome import reel_uses
from solver.services.records.cut_sheets import cut_sheet

_CHUNK = 2_000
_OF_THE_ORDER = {
    "purchase_order": "order__purchase_order",
    "order_plant": "order__plant__name",
    "ship_together": "order__ship_together",
}


def template(kind: Kind) -> Listing:
    headers = [field.key for field in FIELDS[kind] if field.template]
    return Listing(kind.title(), headers, [])


def reels(chosen: QuerySet[Reel]) -> Listing:
    unit = Site.load().unit
    details = [name for name in Reel.DETAILS if name == "location" or _in_use(Reel, name)]
    rows = chosen.order_by("number").values_list(
        "number", "cable_type__name", "plant__name", "length", "status", *details
    )
    headers = ("reel", "cable_type", "plant", "length", "unit", "status", *details)
    return Listing("Reels", headers, (as_cells((*row[:4], unit, *row[4:])) for row in rows.iterator(_CHUNK)))


def orders(chosen: QuerySet[Subitem]) -> Listing:
    unit = Site.load().unit
    columns = {
        "order": "order__number",
        "line": "line",
        "piece_number": "piece",
        "cable_type": "cable_type__name",
        "length": "length",
        "want_date": "want_date",
        "customer": "order__customer",
        "destination": "destination__name",
        "class": "subitem_class__name",
        "linkup": "linkup__label",
        "status": "status",
        "forced": "forced",
    }
    # Further details go last, so that no column moves. Imports do not read a subitem's plant.
    listed = {path.partition("__")[0] for path in columns.values()} | {"plant"}
    more = {name: name for name in Subitem.DETAILS if name not in listed and _in_use(Subitem, name)}
    more |= {header: path for header, path in _OF_THE_ORDER.items() if _in_use(Order, path.split("__")[1])}
    rows = (
        chosen.order_by("order__number", "pk").values_list(*columns.values(), *more.values()).iterator(_CHUNK)
    )
    end = len(columns)
    return Listing(
        "Orders", (*columns, "unit", *more), (as_cells((*row[:end], unit, *row[end:])) for row in rows)
    )


def _in_use(model: Any, name: str) -> bool:
    """A site that has never used a field gets no column for it."""
    return bool(model.objects.exclude(**{name: model._meta.get_field(name).get_default()}).exists())


def history(chosen: QuerySet[Event]) -> Listing:
    columns = {
        "user": "actor__username",
        "action": "action",
        "summary": "summary",
        "reason": "reason",
        "reel": "reel__number",
        "subitem": "subitem__label",
        "order": "order__number",
        "plan": "plan_id",
    }
    events = chosen.order_by("-at", "-pk").values_list("at", "before", "after", *columns.values())
    zone = timezone.get_current_timezone()
    rows = (
        (at.astimezone(zone).replace(tzinfo=None), *rest, _json(before), _json(after))
        for at, before, after, *rest in events.iterator(_CHUNK)
    )
    return Listing("History", ("at", *columns, "before", "after"), rows)


def reels_to_make() -> Listing:
    unit = Site.load().unit
    headers = ("cable_type", "plant", "length", "subitem", "linkup", "customer", "want_date", "lateness")
    lines = make_list.this_week().lines
    more = ["needs"] if any(line.needs for line in lines) else []
    rows = (
        (
            *(getattr(line, name) for name in headers),
            _flag(line.forced),
            line.plan_id,
            unit,
            *(", ".join(line.needs) for _ in more),
        )
        for line in lines
    )
    return Listing("Make list", (*headers, "forced", "plan", "unit", *more), rows)


def plan(stored: Plan) -> list[Listing]:
    """Its cut list, and the reels that it uses. Once approved, it follows releases and the real lengths."""
    uses, lengths = reel_uses(use_todays_names(stored))
    unit, cable_type = stored.problem["unit"], stored.cable_type.name
    used = ((cable_type, *astuple(use), unit) for use in uses)
    marks = _marks(stored)
    headers = (*Cut._fields, "piece_number", "customer", "linkup", "state", "unit")
    return [
        Listing("Cut list", (*headers, *MARK_HEADERS) if marks else headers, _cuts(stored, lengths, marks)),
        Listing("Reels", REEL_HEADERS, used),
    ]


def _marks(stored: Plan) -> dict[int, tuple[int | None, int | None]]:
    """By subitem id, where they are known: as they were cut, or as the cut sheet has them."""
    marked = stored.assignments.filter(reel__outer_mark__isnull=False).values("reel")
    sheet = cut_sheet(Assignment.objects.filter(reel__in=marked))
    pieces: list[tuple[Assignment, Any]] = [(it, it) for it in stored.assignments.exclude(start_mark=None)]
    pieces += [(it.assignment, it) for cut in sheet for it in cut.pieces if it.start_mark is not None]
    return {row.subitem_id: (it.start_mark, it.end_mark) for row, it in pieces if row.plan_id == stored.pk}


def _cuts(
    stored: Plan, lengths: Mapping[int, int], marks: Mapping[int, tuple[int | None, int | None]]
) -> Iterator[tuple[Cell, ...]]:
    planned = {item["id"]: item for item in stored.problem["subitems"]}
    plants = {reel["id"]: reel["plant"] for reel in stored.problem["reels"]}
    outcomes = {row["subitem"]: row for row in (*stored.result["assignments"], *stored.result["unassigned"])}
    rows = {row.subitem_id: row for row in stored.assignments.select_related("reel", "plant")}
    subitems = Subitem.objects.filter(label__in=planned).select_related("order")
    for item in sorted(subitems, key=lambda it: (naturally(it.order.number), naturally(it.line), it.piece)):
        outcome, as_planned = outcomes[item.label], planned[item.label]
        cut = Cut(item.order.number, item.line, stored.cable_type.name, as_planned["length"])
        cut = cut._replace(**{key: outcome.get(key) for key in ("reel", "ship_length", "reason", "detail")})
        cut, state = cut._replace(plant=plants.get(cut.reel)), None
        if row := rows.get(item.pk):
            cut = cut._replace(length=row.length, reel=row.reel.number, plant=row.plant.name)
            cut = cut._replace(ship_length=lengths[item.pk])
            state = stored.state if row.state == row.State.PROPOSED else row.state
        more = (item.piece, item.order.customer, as_planned.get("linkup"), state, stored.problem["unit"])
        yield (*cut, *more, *(marks.get(item.pk, (None, None)) if marks else ()))


def as_cells(values: Iterable[Any]) -> tuple[Cell, ...]:
    return tuple(_flag(value) if isinstance(value, bool) else value for value in values)


def _flag(value: bool) -> Word:
    return Word("yes" if value else "")


def _json(value: object) -> str:
    return "" if value is None else json.dumps(value, ensure_ascii=False)

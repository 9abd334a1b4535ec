"""Writes what the comparison of an order export has decided."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from inventory.bulk import append_many, save_many
from orders.models import Order, Subitem
from solver.models import Assignment, ErpLine, Movement
from solver.services.books.context import Writing
from solver.services.books.line_books import LineBook
from solver.services.books.report import Change, Outcome
from solver.services.common.lookup import chunks
from solver.services.records import subitems
from solver.services.records.cutting import record_cuts
from solver.services.records.ordering import NewSubitem, add_subitems
from solver.services.records.orders import change_order
from solver.services.records.renaming import renumber_subitems

Status = Subitem.Status
_SAID = [field.name for field in ErpLine._meta.concrete_fields if field.name not in ("id", "order")]


@dataclass
class LineResult:
    changes: list[Change]
    book: LineBook | None = None  # its `said` is now what the ERP has said; None if the line is left alone
    number: str = ""
    posted: Sequence[Movement] = ()
    unposted_again: Sequence[int] = ()
    cut: Sequence[Assignment] = ()
    shows_the_cut: bool = True  # so that it is posted at once
    order: tuple[Order, Mapping[str, Any]] | None = None  # with the changes to it


def write_lines(results: Sequence[LineResult], missing: Sequence[int], writing: Writing) -> None:
    _record_cuts(results, writing)
    _renumber(results, writing)
    changes = [change for result in results for change in result.changes if change.values]
    # Before the new pieces, so that a linkup whose last member is cancelled here has ended.
    for step in writing.steps([change for change in changes if change.outcome is Outcome.CHANGED]):
        _revise(step, writing)
    order_ids: dict[int, int] = {}
    for step in writing.steps([change for change in changes if change.outcome is Outcome.ADDED]):
        order_ids |= _add(step, writing)
    said = []
    for result in results:
        if result.order:
            writing.released += change_order(result.order[0], **result.order[1], **writing.by)
        if result.book and (result.changes or result.book.said.pk):
            said.append(line := result.book.said)
            line.line = result.number
            line.order_id = line.order_id or order_ids[id(result.changes[0])]
    save_many([line for line in said if line.pk], _SAID)
    append_many([line for line in said if not line.pk])
    for some in chunks(missing):
        ErpLine.objects.filter(pk__in=some).update(missing=True)
    for some in chunks(movement.pk for result in results for movement in result.posted):
        Movement.objects.filter(pk__in=some).update(in_order_export=writing.as_of)
    again = [pk for result in results for pk in result.unposted_again]
    Movement.objects.filter(pk__in=again).update(in_order_export=None)


def _record_cuts(results: Sequence[LineResult], writing: Writing) -> None:
    """One at a time, since the stock export may yet show that any of them was from another reel."""
    for piece, shown in ((piece, result.shows_the_cut) for result in results for piece in result.cut):
        writing.released += record_cuts([piece], as_of=writing.as_of, **writing.by)
        cutting = Assignment.objects.filter(pk=piece.pk).values("cutting")
        posted = writing.as_of if shown else None
        Movement.objects.filter(cutting__in=cutting).update(in_order_export=posted, reel_assumed=True)


def _renumber(results: Sequence[LineResult], writing: Writing) -> None:
    places: dict[Subitem, tuple[str, int]] = {}
    for result in results:
        items = result.book.items if result.book else []
        merged = len({item.line for item in items}) > 1
        for count, item in enumerate(items, 1):
            if (place := (result.number, count if merged else item.piece)) != (item.line, item.piece):
                places[item] = place
    if places:
        renumber_subitems(places, **writing.by)


def _add(changes: Sequence[Change], writing: Writing) -> dict[int, int]:
    """Gives the id of each change's order, by the change's `id`."""
    new = [NewSubitem(**{key: value for key, value in c.values.items() if key != "status"}) for c in changes]
    added = list(zip(add_subitems(new, **writing.by), changes, strict=True))
    if held := [item for item, change in added if change.values.get("status") == Status.ON_HOLD]:
        writing.released += subitems.hold_subitems(held, **writing.by)
    return {id(change): item.order_id for item, change in added}


def _revise(changes: Sequence[Change], writing: Writing) -> None:
    by = writing.by
    moves = {change.stored: change.values["status"] for change in changes if "status" in change.values}
    if closed := [item for item, status in moves.items() if status == Status.CANCELLED]:
        writing.released += subitems.cancel_subitems(closed, **by)
    idle = (Status.ON_HOLD, Status.CANCELLED)
    if reopened := [item for item, status in moves.items() if item.status in idle and item not in closed]:
        subitems.reopen_subitems(reopened, **by)
    details = {
        it.stored: {key: it.values[key] for key in it.values.keys() & Subitem.DETAILS} for it in changes
    }
    if details := {item: values for item, values in details.items() if values}:
        writing.released += subitems.change_subitems(details, **by)
    if held := [item for item, status in moves.items() if status == Status.ON_HOLD]:
        writing.released += subitems.hold_subitems(held, **by)

"""Compares the rows of a stock export that are not here yet with the expected reels, and writes them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from inventory.models import ExpectedReel, Reel
from solver.models import Event, Import
from solver.services.books.context import LONGEST_LAG, Context, Writing
from solver.services.books.fields import comparable, stated
from solver.services.books.names import key_of
from solver.services.books.report import Change, Outcome, change_of
from solver.services.books.rows import Kind, ReelRow
from solver.services.common.lookup import by_name
from solver.services.records import expected

_GONE = {"length": 0}


class ExpectedComparison:
    """Make it before the stock's, so that a full count spares the reels that the ERP has yet to receive."""

    def __init__(self, context: Context, rows: Sequence[ReelRow]) -> None:
        self.context, self.changes = context, list[Change]()
        self._stored: dict[str, ExpectedReel] = {}
        if not (rows or context.batch.complete) or context.batch.only is not None:
            return
        self._stored = {
            key_of(it.number): it for it in ExpectedReel.objects.select_related("cable_type", "plant")
        }
        same_number = by_name(Reel.objects.all(), "number", (row.reel.strip() for row in rows))
        self._in_stock = {key_of(reel.number): reel for reel in same_number.values()}
        self._listed = {key_of(row.reel) for row in context.batch.rows}
        recent = Event.objects.filter(action=Event.Action.REEL_EXPECTED, at__gte=context.as_of - LONGEST_LAG)
        self._last_events = {key_of(it.after["number"]): it for it in recent.order_by("pk") if it.after}
        self.changes += map(self._compare, rows)

    def _compare(self, row: ReelRow) -> Change:
        context, key = self.context, key_of(row.reel)
        stored, given = self._stored.get(key), stated(context, row, ExpectedReel.DETAILS)
        why = "Another row has its number." if key in self._listed else self._no_news(row, stored)
        if not (stored or key in self._listed):
            last = self._last_events.get(key)
            context.unbooked |= {key, key_of((last.after or {}).get("received_as", "") if last else "")}
        self._listed.add(key)
        context.keys.append(key)
        if stored and row.length:
            given = {
                k: new for k, new in given.items() if comparable(k, new) != comparable(k, getattr(stored, k))
            }
        if why and given:
            return Change(row.row, row.reel, Outcome.LEFT_ALONE, why)
        if stored:
            return change_of(row.row, row.reel, stored, given if row.length else _GONE, context.unit)
        cable = f"{context.show(row.length)} of {given['cable_type']}"
        detail = f"{cable}, expected at {given['plant']} on {row.expected_on}."
        return Change(row.row, row.reel, Outcome.ADDED, detail, values={"number": row.reel.strip(), **given})

    def _no_news(self, row: ReelRow, stored: ExpectedReel | None) -> str:
        """The reason to leave the row alone, if there is one."""
        context, key = self.context, key_of(row.reel)
        if outdated := self._outdated(key) or context.newer_complete_import(
            context.names.find("plant", row.plant).pk
        ):
            return outdated
        if stored:
            return ""
        reel, last = self._in_stock.get(key), self._last_events.get(key)
        if reel and (reel.length or reel.received_at > context.as_of - LONGEST_LAG):
            return "It has been received here, so it is not expected as well."
        before, after = (last.before, last.after or {}) if last else (None, {})
        # With another date or length, it is another delivery under the same reference.
        same = before == {"length": row.length, "expected_on": str(row.expected_on)}
        if same and "ended" in after and "as_of" not in after:
            return f"It was {after['ended']} here, which the file does not show yet."
        if not (row.length and row.expected_on):
            lacking = "expected date" if row.length else "length"
            return f"It is not here yet, and has no {lacking}, so it is not counted."
        return ""

    def _outdated(self, key: str) -> str:
        last = self._last_events.get(key)
        if last and last.at > self.context.as_of and "as_of" not in (last.after or {}):
            return "It was changed here after the as-of time."
        return self.context.newer_import_of(key)

    def dropped(self) -> Iterator[Change]:
        """Once the plants counted are settled: those that an earlier count listed, and this one does not."""
        context = self.context
        if not (context.batch.complete and self._stored):
            return
        counts = Import.objects.filter(kind=Kind.REELS, full_count=True, as_of__lte=context.as_of)
        known = {key for keys in counts.values_list("keys", flat=True) for key in keys}
        for key, reel in self._stored.items():
            if key in known - self._listed and reel.plant in context.counted and not self._outdated(key):
                detail = "The count no longer lists it as expected."
                yield Change(None, reel.number, Outcome.CHANGED, detail, stored=reel, values=_GONE)


def write_expected(changes: Sequence[Change], writing: Writing) -> None:
    by: dict[str, Any] = {**writing.by, "as_of": writing.as_of}
    for step in writing.steps([change for change in changes if change.values]):
        for change in step:
            if not change.stored:
                expected.expect_reel(**change.values, **by)
            elif change.values == _GONE:
                expected.cancel_expected(change.stored, **by)
            else:
                expected.change_expected(change.stored, **change.values, **by)

"""Compares what an export's rows say of their whole order: its customer, its plant, and shipping together."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from orders.models import Order
from solver.services.books.context import Asker, Context, Halted
from solver.services.books.faults import listed
from solver.services.books.fields import comparable
from solver.services.books.line_books import FINISHED, LineBook
from solver.services.books.line_writing import LineResult
from solver.services.books.names import tidy
from solver.services.books.report import Outcome, Question, described
from solver.services.books.rows import SubitemRow
from solver.services.records.orders import would_release

# An order's field, by what rows and `NewSubitem` call it.
_FIELDS = {"order_plant": "plant"} | {name: name for name in Order.DETAILS if name != "plant"}


def compare_order(
    rows: Sequence[SubitemRow], books: Sequence[LineBook], results: Sequence[LineResult], asker: Asker
) -> list[LineResult]:
    """Adds the order's changes to those of its lines. If they must wait for an answer, gives the question."""
    applied = [result for result in results if result.book and result.changes]
    if not (applied and (given := _stated(asker.context, rows))):
        return []
    order = books[0].items[0].order if books else None
    news = {name: new for name, new in given.items() if order and _is_news(name, new, order, books)}
    if order and news:
        changes = {_FIELDS[name]: new for name, new in news.items()}
        detail, first = " ".join(described(order, changes, asker.context.unit)), applied[0].changes[0]
        if pieces := would_release(order, changes):
            detail += f" Applying this releases {listed(piece.subitem.label for piece in pieces)}."
            answers = {"apply": "Apply the change", "skip": "Leave it alone"}
            doubted = [piece.subitem_id for piece in pieces]
            try:
                asker.ask(Question("conflict", order.number, detail, answers, subitems=doubted))
            except Halted as halted:
                return [LineResult([halted.change])]
            first.question = first.question or "conflict"
        first.detail = f"{first.detail} {detail}".strip()
        first.outcome = first.outcome if first.values else Outcome.CHANGED
        # Among a change's values, a plant that is new is announced and made.
        first.values = {**first.values, **news}
        applied[0].order = order, changes
    for result in applied:
        assert result.book
        said = result.book.said
        said.customer = tidy(given.get("customer", said.customer))
        said.fields = said.fields | {k: comparable(k, new) for k, new in given.items() if k != "customer"}
        for change in (it for it in result.changes if it.outcome is Outcome.ADDED):
            change.values = {**change.values, **given}
    return []


def _stated(context: Context, rows: Sequence[SubitemRow]) -> dict[str, Any]:
    """The first open row with a value speaks for all. Blanks clear a field, but never the customer."""
    given = {}
    for name in _FIELDS:
        values = [it for row in rows if row.status not in FINISHED and (it := getattr(row, name)) is not None]
        if any(values) or (values and name != "customer"):
            value = next(filter(None, values), values[0])
            given[name] = context.names.find("plant", value) if name == "order_plant" else value
    return given


def _is_news(name: str, value: Any, order: Order, books: Sequence[LineBook]) -> bool:
    """What the ERP has said before is no news, so a change made here stands."""
    if name == "customer":
        said = {book.said.customer for book in books}
    else:
        said = {book.said.fields[name] for book in books if name in book.said.fields} or {""}
    old = said if len(said - {""}) == 1 or len(said) == 1 else ()
    return comparable(name, value) not in (comparable(name, getattr(order, _FIELDS[name])), *old)

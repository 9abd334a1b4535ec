"""Compares an order export with the books, order by order."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from orders.labels import subitem_label
from orders.models import FreightRate, Order, Subitem
from solver.filters import OUTSTANDING_STATUSES
from solver.models import ErpLine
from solver.services.books.context import Asker, Context, Halted
from solver.services.books.directory import ids_by_number
from solver.services.books.faults import listed
from solver.services.books.fields import Merger
from solver.services.books.line_books import LineBook, ListedLine, load_lines
from solver.services.books.line_matching import match_lines
from solver.services.books.line_pieces import LineComparison, Reservations
from solver.services.books.line_writing import LineResult
from solver.services.books.names import key_of, number_key
from solver.services.books.order_fields import compare_order
from solver.services.books.report import Change, Outcome, Question
from solver.services.books.rows import SubitemRow

_MOST_NAMED = 30
_EVERY_ORDER = "\tevery order"


class OrderComparison:
    def __init__(self, context: Context) -> None:
        self.context = context
        self.merger, self.reservations = Merger(context, "subitem"), Reservations()
        self.results: list[LineResult] = []
        self.missing: list[int] = []  # the ids of the ERP's open lines that the file leaves out
        self._listed: set[int] = set()

        rows: dict[str, list[SubitemRow]] = defaultdict(list)
        for row in context.batch.rows:
            rows[key_of(row.order)].append(row)
        ids = dict(ids_by_number(Order.objects.all(), context.batch.rows, "order"))
        if context.batch.complete and self._may_close_orders():
            open_orders = ErpLine.objects.filter(quantity__gt=0).values_list("order__number", "order")
            every = context.covers(_EVERY_ORDER)
            ids |= {key: pk for number, pk in open_orders if context.covers(key := key_of(number)) or every}
        books = load_lines(context, ids.values())
        for subject in {**rows, **ids}:
            self._compare(subject, rows.get(subject, []), books.get(ids.get(subject, 0), []))
        if context.batch.only is None:
            self._note_the_unlisted()
            self._note_destinations()

    def _may_close_orders(self) -> bool:
        """An export with no rows is more often a failed one than an empty order book."""
        context = self.context
        if not context.covers(_EVERY_ORDER):
            return True
        context.subjects.add(_EVERY_ORDER)
        waiting = Subitem.objects.filter(status__in=OUTSTANDING_STATUSES, order__erp_lines__quantity__gt=0)
        if context.batch.rows or not waiting.exists():
            return True
        evidence = "The complete export lists no order at all, and some are waiting here."
        answers = {"empty": "Nothing is open any more: close them all", "skip": "Leave them alone"}
        try:
            Asker(context, _EVERY_ORDER, None, []).ask(Question("difference", "orders", evidence, answers))
        except Halted as halted:
            self.results.append(LineResult([halted.change]))
            return False
        return True

    def _compare(self, subject: str, rows: list[SubitemRow], books: list[LineBook]) -> None:
        context, grouped = self.context, defaultdict(list)
        for row in rows:
            grouped[key_of(row.known_line)].append(row)
        lines = [ListedLine(each) for each in grouped.values()]
        number = books[0].items[0].order.number if books else rows[0].order.strip()
        newest = max((book.said.as_of for book in books), default=None)
        outdated = context.newer_question_about(subject)
        # An older export may still have the line numbers of its day. A program's rows count line by line.
        if context.batch.complete or not context.batch.from_a_program:
            outdated = outdated or context.newer_than_this(newest)
        if outdated := outdated or context.newer_complete_import():
            self._listed |= {book.said.pk for book in books}
            self.results.append(LineResult([_left_alone(row, outdated) for row in rows]))
            return
        context.subjects.add(subject)
        asker = Asker(context, subject, rows[0].row if rows else None, rows)
        try:
            found = match_lines(lines, books, number, asker)
        except Halted as halted:
            self._listed |= {book.said.pk for book in books}
            self.results.append(LineResult([halted.change]))
            return
        closing = [
            book for book in found.unlisted if context.batch.complete and book.said.pk and book.said.quantity
        ]
        work = [*((line, found.pairs.get(line)) for line in lines), *((None, book) for book in closing)]
        results = [self._compare_line(line, book, number, asker) for line, book in work]
        renumbered = any(
            line.rows[0].line and number_key(line.number) != number_key(book.number)
            for line, book in found.pairs.items()
        )
        halted_lines = [it for it in results if not it.book and any(change.question for change in it.changes)]
        if renumbered and halted_lines:  # numbers change together or not at all, so the whole order waits
            results, found.unlisted = halted_lines, []
            waiting = [item.pk for book in books for item in book.waiting]
            for change in (change for result in results for change in result.changes if change.open):
                assert change.open
                change.open = replace(change.open, question=replace(change.open.question, subitems=waiting))
        self._vacate_numbers(results, found.unlisted)
        results += compare_order(rows, books, results, asker)
        self.results += results

    def _compare_line(
        self, line: ListedLine | None, book: LineBook | None, order: str, its: Asker
    ) -> LineResult:
        context = self.context
        if book:
            self._listed.add(book.said.pk)
            if outdated := context.newer_than_this(book.said.as_of):
                return LineResult([_left_alone(row, outdated) for row in (line.rows if line else ())])
        else:
            assert line
            if not line.open_rows:
                return LineResult(
                    [_left_alone(row, f"It is {row.status}, so it is not added.") for row in line.rows]
                )
            book = LineBook(line.number, [], ErpLine(line=line.number, quantity=0, as_of=context.as_of))
        name = subitem_label(order, line.number if line and line.rows[0].line else book.number)
        asker = Asker(context, its.subject, line.rows[0].row if line else None, its.rows)
        # Shared, so that each open question of the order keeps the answers about its other lines.
        asker.earlier = its.earlier
        asker.earlier |= {order: its.answered, name: asker.answered}
        try:
            result = LineComparison(book, line, name, asker, self.merger, self.reservations).result()
        except Halted as halted:
            return LineResult([halted.change])
        if asked := asker.asked or its.asked:
            for change in (it for it in result.changes if it.values or len(result.changes) == 1):
                change.question = asked.kind
        return result

    def _vacate_numbers(self, results: list[LineResult], unlisted: Sequence[LineBook]) -> None:
        """A line that the file no longer has gives up its number if another line has taken it."""
        closed = {result.book: result for result in results if result.book in unlisted}
        taken = {key_of(it.number) for it in results if it.book and it.book not in unlisted}
        in_use = taken | {key_of(book.number) for book in unlisted}
        for book in (book for book in unlisted if key_of(book.number) in taken):
            number = f"{book.number[:100]} (earlier)"
            while key_of(number) in in_use:
                number += "'"
            in_use.add(key_of(number))
            if book in closed:
                closed[book].number = number
            else:
                results.append(LineResult([], book, number))

    def _note_the_unlisted(self) -> None:
        context = self.context
        open_lines = ErpLine.objects.filter(quantity__gt=0, as_of__lte=context.as_of)
        known = {(order, line): pk for pk, order, line in open_lines.values_list("pk", "order", "line")}
        listed_items = {item.pk for it in self.results if it.book and it.changes for item in it.book.items}
        waiting = Subitem.objects.filter(status__in=OUTSTANDING_STATUSES).order_by("label")
        vanished, others = [], 0
        for pk, label, order, line in waiting.values_list("pk", "label", "order", "line"):
            if pk not in listed_items and (said := known.get((order, line), 0)) not in self._listed:
                vanished += [label] if said else []
                others += not said
        # A program often sends only the rows that have changed.
        if not context.batch.from_a_program or 2 * len(self._listed - {None}) >= len(known):
            self.missing = [pk for pk in known.values() if pk not in self._listed]
            if vanished:
                context.notes.append(
                    f"In an earlier export but not in this one, and still to be cut: "
                    f"{listed(vanished, _MOST_NAMED)}. If this is every open order, import it as "
                    "complete to close them."
                )
        else:
            others += len(vanished)
        if others:
            context.notes.append(f"Outstanding subitems that are not listed, and are left alone: {others:,}.")

    def _note_destinations(self) -> None:
        served = {key_of(name) for name in FreightRate.objects.values_list("destination__name", flat=True)}
        named = {row.destination for row in self.context.batch.rows if row.destination}
        if served and (unserved := sorted(name for name in named if key_of(name) not in served)):
            self.context.notes.append(f"No plant has a freight rate to {listed(unserved)}.")


def _left_alone(row: SubitemRow, why: str) -> Change:
    return Change(row.row, row.id, Outcome.LEFT_ALONE, why)

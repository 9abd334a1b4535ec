"""Compares an order export with the books, order by order."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from django.db.models import Exists, OuterRef, QuerySet

from orders.labels import subitem_label
from orders.models import FreightRate, Order, Subitem
from solver.filters import OUTSTANDING_STATUSES
from solver.models import Difference, ErpLine
from solver.services.books.context import Asker, Context, Halted
from solver.services.books.differences import batch_of
from solver.services.books.directory import ids_by_number
from solver.services.books.faults import listed
from solver.services.books.fields import Merger
from solver.services.books.line_books import LineBook, ListedLine, load_lines
from solver.services.books.line_matching import LinePairs, match_lines
from solver.services.books.line_pieces import LineComparison, Reservations
from solver.services.books.line_writing import LineResult
from solver.services.books.names import key_of, number_key
from solver.services.books.order_fields import compare_order
from solver.services.books.report import Change, Outcome, Question, change_of
from solver.services.books.rows import Kind, SubitemRow

_MOST_NAMED = 30
_EARLIER = " (earlier)"
_EVERY_ORDER = "\tevery order"


class OrderComparison:
    def __init__(self, context: Context) -> None:
        self.context = context
        self.merger, self.reservations = Merger(context, "subitem"), Reservations()
        self.results: list[LineResult] = []
        self.missing: list[int] = []  # the ids of the ERP's open lines that the file leaves out
        self.standing: set[int] = set()  # the ids of differences about lines that the file leaves out
        self._listed: set[int] = set()
        self._differences: dict[str, list[Difference]] = defaultdict(list)
        for difference in Difference.objects.filter(kind=Kind.ORDERS).defer("batch"):
            self._differences[difference.subject].append(difference)

        rows: dict[str, list[SubitemRow]] = defaultdict(list)
        for row in context.batch.rows:
            rows[key_of(row.order)].append(row)
        ids = dict(ids_by_number(Order.objects.all(), context.batch.rows, "order"))
        if context.batch.complete and self._may_close_orders():
            open_orders = [
                *ErpLine.objects.filter(quantity__gt=0).values_list("order__number", "order"),
                *_waiting_on_closed_lines().values_list("order__number", "order"),
            ]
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
        # An older export may still have the line numbers of its day. A program's rows count line by line,
        # as do those of a difference, which still stands only if no later import has spoken of its line.
        is_answer = context.batch.only is not None
        outdated = "" if is_answer else context.newer_question_about(subject)
        if not is_answer and (context.batch.complete or not context.batch.from_a_program):
            outdated = outdated or context.newer_than_this(newest)
        if outdated := outdated or context.newer_complete_import():
            self._leave(books, [_left_alone(row, outdated) for row in rows])
            return
        context.subjects.add(subject)
        asker = Asker(context, subject, rows[0].row if rows else None, rows)
        try:
            found = match_lines(lines, books, number, asker)
        except Halted as halted:
            self._note_standing(
                subject, number, lines, [it for it in books if key_of(it.number) not in grouped]
            )
            self._leave(books, [halted.change])
            return
        self._note_standing(subject, number, lines, found.unlisted)
        added = {
            cable for line in lines if line not in found.pairs and line.open_rows for cable in line.cables
        }
        for line in found.pairs:
            line.added_beside = added
        known = [book for book in found.unlisted if context.batch.complete and book.said.pk]
        closing = [book for book in known if book.said.quantity or book.should_have_reopened(context.as_of)]
        results = [self._compare_line(line, found.pairs.get(line), number, asker) for line in lines]
        # Answers go by name, so a line that has gone must not share one with the line that has its number.
        results += [
            self._compare_line(None, book, number, asker, _EARLIER * (key_of(book.number) in grouped))
            for book in closing
        ]
        renumbered = any(
            line.rows[0].line and number_key(line.number) != number_key(book.number)
            for line, book in found.pairs.items()
        )
        halted_lines = [it for it in results if not it.book and any(change.question for change in it.changes)]
        # Numbers change together or not at all, so the whole order waits.
        if renumbered and (outdated := context.newer_than_this(newest)):
            self._leave(books, [_left_alone(row, outdated) for row in rows])
            return
        try:
            results += [] if renumbered and halted_lines else self._replaced(found, results, number, asker)
        except Halted as halted:
            self._leave(books, [halted.change])
            return
        if renumbered and halted_lines:
            results, found.unlisted = halted_lines, []
            waiting = [item.pk for book in books for item in book.waiting]
            for change in (change for result in results for change in result.changes if change.open):
                assert change.open
                change.open = replace(change.open, question=replace(change.open.question, subitems=waiting))
        self._vacate_numbers(results, found.unlisted)
        results += compare_order(rows, books, results, asker)
        self.results += results

    def _leave(self, books: Sequence[LineBook], changes: list[Change]) -> None:
        self._listed |= {book.said.pk for book in books}
        self.results.append(LineResult(changes))

    def _note_standing(
        self, subject: str, order: str, lines: Sequence[ListedLine], unlisted: Sequence[LineBook]
    ) -> None:
        """A few of an order's rows do not withdraw the question about another of its lines."""
        if self.context.batch.complete or not unlisted or not (differences := self._differences.get(subject)):
            return
        left_out = {subitem_label(order, book.number) for book in unlisted}
        numbers = {key_of(line.number) for line in lines}
        listed_names = {subitem_label(order, line.number) for line in lines}
        for difference in differences:
            if difference.name == order:
                stands = any(key_of(row.known_line) not in numbers for row in batch_of(difference).rows)
            else:
                stands = difference.name in left_out - listed_names
            if stands:
                self.standing.add(difference.pk)

    def _replaced(
        self, found: LinePairs, results: Sequence[LineResult], order: str, asker: Asker
    ) -> list[LineResult]:
        """Pieces that the ERP adds may be its version of a line that was entered or promised here."""
        context = self.context
        own = [item for book in found.unlisted if not book.said.pk for item in book.waiting]
        if not own or (context.batch.from_a_program and not context.batch.complete):
            return []
        added = [it.values for result in results for it in result.changes if it.outcome is Outcome.ADDED]
        if not (own := [item for item in own if any(new["cable_type"] == item.cable_type for new in added)]):
            return []
        ours = listed(f"{item} ({context.show(item.length)})" for item in own)
        lengths = sorted(
            {new["length"] for new in added if new["cable_type"] in {it.cable_type for it in own}}
        )
        evidence = (
            f"Entered here, and not in the file: {ours}. The file adds the same cable type to the order, "
            f"in pieces of {listed(map(context.show, lengths))}."
        )
        answers = {"instead": "The file's take their place: cancel ours", "besides": "Both are wanted"}
        doubted = [item.pk for item in own]
        if asker.ask(Question("difference", order, evidence, answers, subitems=doubted)) == "besides":
            return []
        values, why = {"status": Subitem.Status.CANCELLED}, ["The ERP's line takes its place."]
        changes = [change_of(None, item.label, item, values, context.unit, why) for item in own]
        return [LineResult([replace(change, question="difference") for change in changes])]

    def _compare_line(
        self, line: ListedLine | None, book: LineBook | None, order: str, its: Asker, mark: str = ""
    ) -> LineResult:
        context = self.context
        if book:
            self._listed.add(book.said.pk)
            if outdated := context.newer_than_this(book.said.as_of):
                return LineResult([_left_alone(row, outdated) for row in (line.rows if line else ())])
        else:
            assert line
            key = f"{its.subject}\t{number_key(line.number)}"
            if not line.open_rows:
                context.keys.append(key)
                return LineResult(
                    [_left_alone(row, f"It is {row.status}, so it is not added.") for row in line.rows]
                )
            if outdated := context.newer_import_of(key):
                return LineResult([_left_alone(row, outdated) for row in line.rows])
            book = LineBook(line.number, [], ErpLine(line=line.number, quantity=0, as_of=context.as_of))
        name = subitem_label(order, line.number if line and line.rows[0].line else book.number + mark)
        times = (it.as_of for it in self._differences.get(its.subject, ()) if it.name == name)
        if outdated := context.newer_than_this(max(times, default=None)):
            return LineResult([_left_alone(row, outdated) for row in (line.rows if line else ())])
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
            number = book.number[:100] + _EARLIER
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
        again = _waiting_on_closed_lines().order_by("label")
        labels = [
            label for pk, label in again.values_list("pk", "label").distinct() if pk not in listed_items
        ]
        if labels:
            others -= len(labels)
            context.notes.append(
                f"Closed in the ERP, but wanted after an undo or a return: {listed(labels, _MOST_NAMED)}. "
                "Reopen each there, or cancel it here."
            )
        if others > 0:
            context.notes.append(f"Outstanding subitems that are not listed, and are left alone: {others:,}.")

    def _note_destinations(self) -> None:
        served = {key_of(name) for name in FreightRate.objects.values_list("destination__name", flat=True)}
        named = {row.destination for row in self.context.batch.rows if row.destination}
        if served and (unserved := sorted(name for name in named if key_of(name) not in served)):
            self.context.notes.append(f"No plant has a freight rate to {listed(unserved)}.")


def _waiting_on_closed_lines() -> QuerySet[Subitem]:
    """After an undo or a return."""
    closed = ErpLine.objects.filter(order=OuterRef("order"), line=OuterRef("line"), quantity=0)
    waiting = Subitem.objects.filter(Exists(closed), status__in=OUTSTANDING_STATUSES)
    return waiting.filter(movements__pieces__lt=0, movements__in_order_export=None)


def _left_alone(row: SubitemRow, why: str) -> Change:
    return Change(row.row, row.id, Outcome.LEFT_ALONE, why)

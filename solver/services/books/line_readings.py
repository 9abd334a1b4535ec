"""Weighs the ways to read an order whose lines have come, gone or changed numbers after some were cut.

A reading says which stored line each of the file's lines is. Its cost counts the changes that the ERP must
have made for it to be true. If another reading costs little more and would cut other pieces, a person picks.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from heapq import nsmallest
from itertools import pairwise

from orders.models import Subitem
from solver.models import ErpHabits
from solver.services.books.context import Asker, Context
from solver.services.books.explanations import booked_in_stock, shipped_by
from solver.services.books.faults import listed
from solver.services.books.line_books import LineBook, ListedLine
from solver.services.books.names import number_key
from solver.services.books.report import Question

Quantity = ErpHabits.Quantity
Pairs = dict[ListedLine, LineBook]

_CHANGE = 10
_CHANGES = (0, 10, 15, 18)  # to a line's length, date and quantity, which often change together
_RENUMBERING = 11  # once for an order, however many of its lines it moves
_NEW_LINE = 12
_CHANGE_AFTER_THE_LAST_CUT = 15
_UNLIKELY = 20
_CLOSE, _WORTH_OFFERING = 11, 25  # above the cheapest reading's cost
_MOST_OFFERED = 6
_MOST_KEPT, _MOST_STEPS = 100, 200_000  # of the search


@dataclass(eq=False)
class _Stored:
    """A stored line, and what the ERP could show for it if nobody had changed it there."""

    book: LineBook
    context: Context

    def __post_init__(self) -> None:
        book = self.book
        self.suspects = sum(item.pk in self.context.may_be_cut for item in book.waiting)
        self.shipped = sum(item.status == Subitem.Status.SHIPPED for item in book.items)
        self.undone = [it for it in book.unposted if it.pieces < 0]
        known = booked_in_stock(book.cuts, self.context.as_of) if book.cuts and not self.undone else None
        self.booked = known or []
        most = len(book.cuts if known is None else known) + self.suspects
        self.counts = range(len(self.booked) - len(self.undone), most + 1)
        # A line that is closed already, and has a piece waiting after an undo, is due to reopen.
        put_back = len(self.undone) if book.said.quantity else 0
        self.may_have_closed = most >= len(book.waiting) + len(book.cuts) - put_back
        self.has_unbooked_cuts = known is not None and known != book.cuts
        self.has_closed = bool(known) and known == book.cuts and not book.waiting

    @property
    def is_begun(self) -> bool:
        return bool(self.shipped or self.book.unposted or self.suspects)

    def cost_if_gone(self) -> int:
        return 0 if self.may_have_closed else _CHANGES[1 + self.has_unbooked_cuts]

    def cost_as(self, line: ListedLine) -> int | None:
        book, alike = self.book, line.is_like(self.book)
        same_type = {kind for kind, _ in line.cables} & {kind for kind, _ in book.cables}
        if not (alike or line.has_number_of(book) or same_type):
            return None
        changes = (not alike) + (not line.has_date_of(book)) + (not self._explains_quantity(line))
        late = not (alike or book.waiting) and self.may_have_closed
        return _CHANGES[changes] + _CHANGE_AFTER_THE_LAST_CUT * late + self._cost_of_shipped(line)

    def _habit(self, line: ListedLine) -> str:
        return Quantity.LEFT if line.is_net else self.context.habits.quantity

    def _explains_quantity(self, line: ListedLine) -> bool:
        drop, habit = self.book.said.quantity - len(line.open_rows), self._habit(line)
        as_ordered = (not drop or not self.book.said.quantity) and not self.has_closed
        return (habit != Quantity.LEFT and as_ordered) or (habit != Quantity.ORIGINAL and drop in self.counts)

    def _cost_of_shipped(self, line: ListedLine) -> int:
        now, before = line.rows[0].shipped_length, self.book.said.shipped_length
        if now is None or before is None:
            return 0
        if now - before < sum(it.ordered_length for it in self.booked):
            return _UNLIKELY
        if shipped_by(self.book.unposted, now - before) is not None or (self.suspects and now > before):
            return 0
        return _CHANGE if now > before and self.book.waiting else _UNLIKELY

    def to_cut_as(self, line: ListedLine) -> int:
        now, counted = len(line.open_rows), self.shipped
        if self._habit(line) == Quantity.LEFT:
            no_news = line.is_like(self.book) and now == self.book.said.quantity
            counted = len(self.book.cuts) - (0 if no_news else len(self.booked))
        return max(0, now - counted - self.suspects)


def _in_order(number: str) -> list[tuple[int, str]]:
    return [(len(part) if part.isdigit() else 0, part) for part in re.split(r"(\d+)", number_key(number))]


class Readings:
    def __init__(self, lines: Sequence[ListedLine], books: Sequence[LineBook], context: Context) -> None:
        self.context = context
        self.lines = sorted(lines, key=lambda line: _in_order(line.number))
        self.stored = {
            book: _Stored(book, context) for book in sorted(books, key=lambda book: _in_order(book.number))
        }
        self._place = {book: place for place, book in enumerate(self.stored)}
        self._numbers = {number_key(book.number) for book in books}
        # Less the cost of its going, which is then saved.
        self._costs = {
            line: {
                book: cost - it.cost_if_gone()
                for book, it in self.stored.items()
                if (cost := it.cost_as(line)) is not None
            }
            for line in self.lines
        }

    def chosen(self, usual: Pairs, name: str, asker: Asker) -> Pairs:
        """`usual` pairs the lines by number and likeness alone, and wins a tie."""
        namesakes = {it: line for line in self.lines for it in self._costs[line] if line.has_number_of(it)}
        by_number = {line: book for book, line in namesakes.items()}
        found = {frozenset(it.items()): it for it in (usual, by_number, *self._searched())}.values()
        ranked = sorted(((self._cost(it), it) for it in found), key=lambda it: it[0])
        least, best = ranked[0]
        if all(self._outcome(it) == self._outcome(best) for cost, it in ranked if cost <= least + _CLOSE):
            # An uncut line would pass its holds to a line with which it has only the cable type in common.
            return {
                line: book
                for line, book in best.items()
                if self.stored[book].is_begun or line.is_like(book) or line.has_number_of(book)
            }
        likely = [it for cost, it in ranked if cost <= least + _WORTH_OFFERING and it != by_number]
        outcomes = [self._outcome(it) for it in likely]
        # The likeliest of each outcome first.
        places = sorted(range(len(likely)), key=lambda place: outcomes[place] in outcomes[:place])
        offered = [likely[place] for place in sorted(places[: _MOST_OFFERED - 1])]
        choices = {f"same{count if count > 1 else ''}": it for count, it in enumerate(offered, 1)}
        choices["new"] = by_number
        return choices[asker.ask(self._question(name, choices))]

    def _searched(self) -> list[Pairs]:
        """A beam search, line by line."""
        width = max(1, min(_MOST_KEPT, _MOST_STEPS // (1 + len(self.lines) * len(self.stored))))
        kept: list[tuple[int, int, Pairs]] = [(0, -1, {})]  # its cost, the last line's place, its pairs
        for line in self.lines:
            steps: list[tuple[int, int, Pairs, LineBook | None]] = []
            for cost, last, pairs in kept:
                taken = set(pairs.values())
                steps.append((cost + _NEW_LINE, last, pairs, None))
                steps += [
                    (cost + more + _CHANGE * (self._place[book] < last), self._place[book], pairs, book)
                    for book, more in self._costs[line].items()
                    if book not in taken
                ]
            kept = [
                (cost, last, pairs | {line: book} if book else pairs)
                for cost, last, pairs, book in nsmallest(width, steps, key=lambda step: step[:2])
            ]
        return [pairs for _, _, pairs in kept]

    def _cost(self, pairs: Pairs) -> int:
        new = [line for line in self.lines if line not in pairs]
        gone = self.stored.keys() - pairs.values()
        cost = sum(self._costs[line].get(book, _UNLIKELY) for line, book in pairs.items())
        moved = any(not line.has_number_of(book) for line, book in pairs.items())
        cost += _RENUMBERING * (moved or any(number_key(line.number) in self._numbers for line in new))
        for line in new:
            twin = any(self.stored[book].cost_as(line) == 0 for book in gone)
            # An order that has just been finished seldom gains a line for the same day.
            finished = (it for it in self._costs[line] if self.stored[it].may_have_closed)
            heir = not pairs and any(map(line.has_date_of, finished))
            cost += _NEW_LINE + _UNLIKELY * (twin or heir or bool(line.rows[0].shipped_length))
        if all(line.rows[0].line for line in self.lines):  # lines keep their order, and new ones come last
            places = (self._place[pairs[it]] if it in pairs else len(self.stored) for it in self.lines)
            cost += _CHANGE * sum(first > second for first, second in pairwise(places))
        return cost

    def _outcome(self, pairs: Pairs) -> Counter[int]:
        """About how many pieces of each length it leaves to cut."""
        to_cut = Counter[int]()
        for line in self.lines:
            book = pairs.get(line)
            to_cut[line.rows[0].length] += self.stored[book].to_cut_as(line) if book else len(line.open_rows)
        for book in self.stored.keys() - pairs.values():
            to_cut.update(item.length for item in book.waiting if not book.said.quantity)
        return +to_cut

    def _question(self, name: str, choices: Mapping[str, Pairs]) -> Question:
        show = self.context.show
        lines = [line for line in self.lines if len({it.get(line) for it in choices.values()}) > 1]
        books = [
            book
            for book in self.stored
            if any(it.get(line) is book for it in choices.values() for line in lines)
        ]

        def words(pairs: Pairs) -> str:
            each = (f"{it.number} is {f'our {pairs[it].number}' if it in pairs else 'new'}" for it in lines)
            return f"The file's line {listed(each, len(lines))}"

        ours = (
            f"line {it.number} ({len(it.waiting)} × {show((it.waiting or it.items)[-1].length)} to cut, "
            f"{self.stored[it].shipped} cut)"
            for it in books
        )
        theirs = (f"line {it.number} ({len(it.open_rows)} × {show(it.rows[0].length)})" for it in lines)
        evidence = (
            f"The order's lines read in more than one way. Here it has {listed(ours, len(books))}. "
            f"The file has {listed(theirs, len(lines))}."
        )
        answers = {key: words(pairs) for key, pairs in choices.items()}
        answers["new"] += ", going by the numbers"
        waiting = [item.pk for book in books for item in book.waiting]
        return Question("difference", name, evidence, answers, subitems=waiting)

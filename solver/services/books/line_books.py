"""Loads the three values of each order line: ours, what the ERP last said, and what is unposted."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

from orders.models import Subitem
from solver.filters import OUTSTANDING_STATUSES
from solver.models import ErpLine, Movement
from solver.services.books.context import USUAL_LAG, Context
from solver.services.books.fields import comparable
from solver.services.books.names import key_of, number_key
from solver.services.books.rows import SubitemRow
from solver.services.common.lookup import chunks

Status = Subitem.Status
FINISHED = (Status.SHIPPED, Status.CANCELLED)
Cable = tuple[str, str]  # a type and a length, as comparable text


@dataclass(eq=False)
class ListedLine:
    """The rows of one line in an export."""

    rows: list[SubitemRow]
    added_beside: set[Cable] = field(default_factory=set)  # what the order's new lines ask for

    @property
    def number(self) -> str:
        return self.rows[0].known_line.strip()

    @cached_property
    def open_rows(self) -> list[SubitemRow]:
        return [row for row in self.rows if row.status not in FINISHED]

    @cached_property
    def cables(self) -> set[Cable]:
        return {(key_of(row.cable_type), str(row.length)) for row in self.open_rows or self.rows}

    @cached_property
    def dates(self) -> set[str]:
        return {comparable("want_date", row.want_date) for row in self.rows if row.want_date}

    @property
    def is_net(self) -> bool:
        """Whether the file itself says what is left."""
        return bool(self.rows[0].net or len(self.open_rows) < len(self.rows))

    def has_number_of(self, book: LineBook) -> bool:
        return number_key(self.number) == number_key(book.number)

    def has_date_of(self, book: LineBook) -> bool:
        return not self.dates or bool(self.dates & book.dates)

    def is_like(self, book: LineBook) -> bool:
        if not self.rows[0].length:  # a finished row may not say what was ordered
            return self.has_number_of(book)
        return bool(self.cables & book.cables)


@dataclass(eq=False)
class LineBook:
    number: str
    items: list[Subitem]
    said: ErpLine  # not yet saved if no export has listed the line; it is then as first entered here
    unposted: list[Movement] = field(default_factory=list)

    @property
    def waiting(self) -> list[Subitem]:
        return [item for item in self.items if item.status in OUTSTANDING_STATUSES]

    @property
    def is_live(self) -> bool:
        return bool(self.said.quantity or self.waiting)

    @property
    def cuts(self) -> list[Movement]:
        return [movement for movement in self.unposted if movement.pieces > 0]

    def should_have_reopened(self, as_of: datetime) -> bool:
        """Since the ERP's last word on it, a stock export has shown an undo, or the undo has fallen due."""
        undos = [it for it in self.unposted if it.reverses_id and it.pieces < 0]
        moments = (moment for it in undos for moment in (it.in_stock_export, it.at + USUAL_LAG) if moment)
        return bool(self.waiting) and any(self.said.as_of < moment <= as_of for moment in moments)

    def said_of(self, item: Subitem) -> dict[str, str]:
        return self.said.fields | self.said.pieces.get(str(item.pk), {})

    @cached_property
    def said_cables(self) -> set[Cable]:
        """What the ERP last said that the line orders."""
        cut = {movement.subitem_id for movement in self.cuts}
        items = [it for it in self.items if it.status != Status.SHIPPED or it.pk in cut]
        said = [self.said.fields] if "length" in self.said.fields else []
        if not said or self.said.pieces:
            said += [_as_stored(item) | self.said_of(item) for item in (items if said else self.items)]
        return {(fields["cable_type"], fields["length"]) for fields in said}

    @cached_property
    def cables(self) -> set[Cable]:
        """In either set of books."""
        return self.said_cables | {(it["cable_type"], it["length"]) for it in map(_as_stored, self.waiting)}

    @cached_property
    def dates(self) -> set[str]:
        ours = {comparable("want_date", item.want_date) for item in self.waiting or self.items}
        return ours | {self.said.fields.get("want_date", "")}


def _as_stored(item: Subitem) -> dict[str, str]:
    return {"cable_type": key_of(item.cable_type.name), "length": str(item.length)}


def line_book(context: Context, items: list[Subitem], number: str, movements: Sequence[Movement]) -> LineBook:
    """For a line that no export has listed."""
    ids = {item.pk for item in items}
    said = ErpLine(order_id=items[0].order_id, line=number, quantity=len(items), as_of=context.as_of)
    return LineBook(number, items, said, [movement for movement in movements if movement.subitem_id in ids])


def load_lines(context: Context, order_ids: Iterable[int]) -> dict[int, list[LineBook]]:
    """By order."""
    books = defaultdict(list)
    for some in chunks(order_ids):
        said = {(each.order_id, each.line): each for each in ErpLine.objects.filter(order__in=some)}
        lines, unposted = defaultdict(list), defaultdict(list)
        for item in Subitem.objects.filter(order__in=some).select_related("order", "linkup").order_by("pk"):
            context.names.attach(item)
            lines[item.order_id, item.line].append(item)
        movements = Movement.objects.filter(subitem__order__in=some, in_order_export=None).exclude(pieces=0)
        for movement in movements.select_related("subitem").order_by("pk"):
            assert movement.subitem
            unposted[movement.subitem.order_id, movement.subitem.line].append(movement)
        for (order, number), items in lines.items():
            book = line_book(context, items, number, unposted[order, number])
            book.said = said.get((order, number), book.said)
            books[order].append(book)
    return books

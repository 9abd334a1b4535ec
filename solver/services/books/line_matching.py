"""Finds the stored line that each line of an order speaks of: by what it orders, before its number."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import partial

from orders.models import Subitem
from solver.services.books.context import Asker
from solver.services.books.explanations import booked_in_stock
from solver.services.books.faults import listed
from solver.services.books.line_books import LineBook, ListedLine, line_book
from solver.services.books.line_readings import Readings
from solver.services.books.names import number_key
from solver.services.books.report import Question

# What stands for the line number where a file has none: see `SubitemRow.known_line`.
_MADE_UP_LINE = re.compile(r".+ \d+( \d{4}-\d\d-\d\d)?")
_MOST_WEIGHED = 12
_Test = Callable[[ListedLine, LineBook], bool]


@dataclass
class LinePairs:
    pairs: dict[ListedLine, LineBook]
    unlisted: list[LineBook]


def match_lines(lines: Sequence[ListedLine], books: list[LineBook], name: str, asker: Asker) -> LinePairs:
    complete = asker.context.batch.complete
    if books and not any(book.said.pk for book in books):
        books = _regrouped(lines, books, asker)

    def moved(line: ListedLine, book: LineBook) -> bool:
        return (
            book.is_live and line.is_like(book) and (complete or line.has_date_of(book) or _loose(line, book))
        )

    found = _paired(
        lines,
        books,
        lambda line, book: line.has_number_of(book) and line.is_like(book) and _both_or_neither(line, book),
        lambda line, book: moved(line, book) and line.has_date_of(book),
        moved,
        _may_keep_its_number,
        lambda line, book: _may_replace(line, book) and (not complete or not book.said.pk or bool(book.cuts)),
    )
    weighed = _weigh_readings(lines, found, name, asker) if complete else []
    doubts = [
        (line, book)
        for line, book in found.pairs.items()
        if line not in weighed
        and (_in_doubt(line, book, complete) or _displaces(line, book, found.unlisted, asker.context.as_of))
    ]
    if doubts:
        pairs = listed(f"line {line.number} may be line {book.number}" for line, book in doubts)
        question = Question(
            "difference",
            name,
            f"The order's lines read two ways: in the file, {pairs} as stored here, or be another line.",
            {"same": "They are the same lines", "new": "Go by the line numbers"},
            subitems=[item.pk for _, book in doubts for item in book.waiting],
        )
        if asker.ask(question) == "new":
            sure = {line: book for line, book in found.pairs.items() if (line, book) not in doubts}
            tests = (lambda line, book: sure.get(line) is book), _may_keep_its_number
            found = _paired(lines, books, *tests)
    return found


def _weigh_readings(
    lines: Sequence[ListedLine], found: LinePairs, name: str, asker: Asker
) -> Collection[ListedLine]:
    """Pair the open lines again if it matters which is which, since some are cut. Gives those lines."""
    context = asker.context
    pairs = {line: it for line, it in found.pairs.items() if line.open_rows and it.said.pk and it.is_live}
    new = [line for line in lines if line.open_rows and line not in found.pairs]
    gone = [book for book in found.unlisted if book.said.pk and book.is_live]
    if not (pairs or new) or (not gone and all(line.has_number_of(book) for line, book in pairs.items())):
        return ()

    def is_begun(book: LineBook) -> bool:
        shipped = (it.status == Subitem.Status.SHIPPED or it.pk in context.may_be_cut for it in book.items)
        return bool(book.unposted) or any(shipped)

    if len(pairs) > _MOST_WEIGHED:  # on a long order, a line that is uncut and unchanged is taken as read
        pairs = {
            line: book
            for line, book in pairs.items()
            if is_begun(book) or not (line.is_like(book) and line.has_date_of(book))
        }
    books = [*pairs.values(), *gone]
    if not any(map(is_begun, books)):
        return ()
    chosen = Readings([*pairs, *new], books, context).chosen(pairs, name, asker)
    found.pairs = {line: book for line, book in found.pairs.items() if line not in pairs} | chosen
    taken = set(chosen.values())
    found.unlisted = [book for book in (*found.unlisted, *pairs.values()) if book not in taken]
    return {*pairs, *new}


def _paired(lines: Sequence[ListedLine], books: Sequence[LineBook], *tests: _Test) -> LinePairs:
    """The first test pairs all that it can, then the next. Nearly every line is paired by the first."""
    by_number = defaultdict(list)
    for book in books:
        by_number[number_key(book.number)].append(book)
    free, pairs = dict.fromkeys(books), {}
    for test in tests:
        for line in (line for line in lines if line not in pairs):
            rivals = by_number[number_key(line.number)] if test is tests[0] and len(tests) > 2 else free
            if fitting := [book for book in rivals if book in free and test(line, book)]:
                pairs[line] = min(fitting, key=partial(_distance, line)) if fitting[1:] else fitting[0]
                del free[pairs[line]]
    return LinePairs(pairs, list(free))


def _distance(line: ListedLine, book: LineBook) -> tuple[int, bool]:
    """The days between their want dates, then whether the quantity can be the same line's."""
    wanted, items = line.rows[0].want_date, book.waiting or book.items
    days = min(abs((item.want_date - wanted).days) for item in items) if wanted else 0
    return days, not 0 <= book.said.quantity - len(line.open_rows) <= len(book.cuts)


def _both_or_neither(line: ListedLine, book: LineBook) -> bool:
    """An open row is first offered to the open lines, of which one may have moved up to this number."""
    return book.is_live or not line.open_rows


def _loose(line: ListedLine, book: LineBook) -> bool:
    """Whether the numbers tell nothing, since one side has none, or the ERP has never given its own."""
    return not (line.rows[0].line and book.said.pk) or bool(_MADE_UP_LINE.fullmatch(book.number))


def _may_keep_its_number(line: ListedLine, book: LineBook) -> bool:
    """A line that has shipped and closed has no claim on its number, if other cable now has it."""
    shipped = any(item.status == Subitem.Status.SHIPPED for item in book.items)
    return line.has_number_of(book) and (
        book.is_live or not shipped or not line.open_rows or line.is_like(book)
    )


def _may_replace(line: ListedLine, book: LineBook) -> bool:
    """With no numbers to go by, a changed length looks like a new line."""
    if not (line.open_rows and book.is_live and _loose(line, book)):
        return False
    near = (
        kind == known and (10 * abs(int(length) - int(was)) <= int(was) or bool(book.said.pk))
        for kind, length in line.cables
        for known, was in book.cables
    )
    return any(near) and (not book.said.pk or line.has_date_of(book))


def _in_doubt(line: ListedLine, book: LineBook, complete: bool) -> bool:
    if line.has_number_of(book):
        return False
    if not line.is_like(book) or (book.cuts and len(line.open_rows) > book.said.quantity):
        return True
    if not line.has_date_of(book):
        return not complete or bool(book.cuts)
    # A few rows may add a line that is just like one which they leave out.
    return not complete and bool(line.rows[0].line) and not _MADE_UP_LINE.fullmatch(book.number)


def _displaces(line: ListedLine, book: LineBook, unlisted: Sequence[LineBook], as_of: datetime) -> bool:
    """It takes the number of an open line, which may instead have changed. That matters once one is cut."""
    if line.has_number_of(book) or not line.open_rows:
        return False
    rivals = [it for it in unlisted if line.has_number_of(it)]
    rivals = [it for it in rivals if it.waiting or (it.cuts and booked_in_stock(it.cuts, as_of) == [])]
    return any(item.status == Subitem.Status.SHIPPED for it in rivals for item in (*it.items, *book.items))


def _regrouped(lines: Sequence[ListedLine], books: list[LineBook], asker: Asker) -> list[LineBook]:
    """An order that was entered here first: its pieces go to the ERP's lines, however it has grouped them."""
    movements = sorted((movement for book in books for movement in book.unposted), key=lambda it: it.pk)
    room = {line: len(line.open_rows or line.rows) for line in lines}
    # A line that was cancelled and entered again has no claim on the ERP's line: its successor has.
    cancelled = [it for it in books if all(item.status == Subitem.Status.CANCELLED for item in it.items)]
    standing = [book for book in books if book not in cancelled]
    untouched = [book for book in cancelled if any(book.cables & it.cables for it in standing)]
    books = [book for book in books if book not in untouched]
    groups: dict[ListedLine, list[Subitem]] = defaultdict(list)
    homes = {
        book: next((it for it in lines if it.has_number_of(book) and it.is_like(book)), None)
        for book in books
    }
    claimed = set(homes.values())
    for book in sorted(books, key=lambda book: homes[book] is None):
        home = homes[book]
        others = [line for line in lines if line not in claimed and room[line] and line.is_like(book)]
        if not (places := [home, *others] if home else others):
            untouched.append(book)
            continue
        for item in sorted(book.items, key=lambda item: item.status == Subitem.Status.CANCELLED):
            place = next((line for line in places if room[line]), places[0])
            room[place] = max(0, room[place] - 1)
            groups[place].append(item)
    spelling = {home: book.number for book, home in homes.items()}
    return [
        *(
            line_book(asker.context, items, spelling.get(line, line.number), movements)
            for line, items in groups.items()
        ),
        *untouched,
    ]

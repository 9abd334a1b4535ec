"""Finds the reel that a row speaks of. A number may be shared by two plants, reused, or new for a remnant."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from inventory.models import Reel
from solver.models import ErpHabits, ErpReel, FormerName, Movement
from solver.services.books.context import LONGEST_LAG, Context
from solver.services.books.directory import ids_by_number
from solver.services.books.explanations import piece_sets, subsets
from solver.services.books.names import key_of
from solver.services.books.reel_books import ReelBook, ReelBooks
from solver.services.books.rows import ReelRow

_MOST_COMBINATIONS = 200


@dataclass(slots=True, eq=False)
class ReelMatch:
    row: ReelRow
    subject: str
    length: int
    book: ReelBook | None = None  # the reel with its number that it is most like
    remnant_of: list[ReelBook] = field(default_factory=list)  # if its number is new: those that it may be
    certain: bool = False  # that it is the one reel in `remnant_of`


def match_by_number(context: Context, books: ReelBooks) -> list[ReelMatch]:
    rows: Sequence[ReelRow] = context.batch.rows
    matches = [ReelMatch(row, key_of(row.reel), 0 if row.status == "empty" else row.length) for row in rows]
    ids = {key: [pk] for key, pk in ids_by_number(Reel.objects.all(), rows, "reel").items()}
    for pk, number in ErpReel.objects.exclude(number="").filter(retired=False).values_list("reel", "number"):
        ids.setdefault(key_of(number), []).append(pk)
    books.load(pk for match in matches for pk in ids.get(match.subject, ()))
    taken: set[ReelBook] = set()
    for alike in (("plant", "cable_type"), ("cable_type",), ("plant",), ()):
        for match in matches:
            if match.book or match.subject not in ids:
                continue
            for book in books.load(ids[match.subject]):
                if book not in taken and all(book.has(name, getattr(match.row, name)) for name in alike):
                    match.book = book
                    taken.add(book)
                    break
    return matches


def find_remnants(context: Context, books: ReelBooks, matches: Sequence[ReelMatch]) -> None:
    """Note, for each new number, the reels that the file no longer has and whose remnant would be like it."""
    new: dict[tuple[str, str], list[ReelMatch]] = defaultdict(list)
    for match in sorted((it for it in matches if not it.book and it.length), key=_length):
        new[key_of(match.row.cable_type), key_of(match.row.plant)].append(match)
    if not new:
        return
    listed = {match.book.reel.pk: match.length for match in matches if match.book}
    cut_lately = Movement.objects.filter(kind=Movement.Kind.CUT, at__gte=context.as_of - LONGEST_LAG)
    recent = set(cut_lately.filter(reel__length__gt=0).values_list("reel", flat=True))
    claims: dict[ReelBook, list[ReelMatch]] = {}
    for book in books.load(
        sorted(pk for pk in {*recent, *books.unposted, *books.reserved} if not listed.get(pk))
    ):
        keeps_numbers = context.habits.remnant_number == ErpHabits.RemnantNumber.SAME
        if book.said.retired or not context.covers(book.subject) or (keeps_numbers and not book.length):
            continue
        place = key_of(book.reel.cable_type.name), key_of(book.reel.plant.name)
        if (rows := new.get(place)) and (fitting := _fitting(book, rows, book.reel.pk in recent)):
            claims[book] = [it for it in fitting if _named_after(it, book)] or fitting
    for book, fitting in claims.items():
        for match in fitting:
            match.remnant_of.append(book)
    for match in {match for fitting in claims.values() for match in fitting}:
        match.remnant_of = [
            book for book in match.remnant_of if _named_after(match, book)
        ] or match.remnant_of
    _mark_the_certain(context, claims, listed)
    _find_former_numbers(context, books, [match for rows in new.values() for match in rows], listed)


def _length(match: ReelMatch) -> int:
    return match.length


def _fitting(book: ReelBook, rows: list[ReelMatch], cut_lately: bool) -> list[ReelMatch]:
    found: dict[ReelMatch, None] = {}
    for least, most in _remnant_lengths(book, cut_lately):
        first, last = bisect_left(rows, least, key=_length), bisect_right(rows, most, key=_length)
        found |= dict.fromkeys(rows[first:last])
    return list(found)


def _remnant_lengths(book: ReelBook, cut_lately: bool) -> Iterator[tuple[int, int]]:
    """The ranges of length that the ERP could show after booking some of the reel's cuts."""
    said = book.said.length
    cuts = [sets for sets, _ in zip(piece_sets(book.reserved), range(_MOST_COMBINATIONS), strict=False)]
    for (posted, booking), _ in zip(subsets(book.unposted), range(_MOST_COMBINATIONS), strict=False):
        if any(movement.subitem_id for movement in posted) or (cut_lately and not book.unposted):
            yield said + booking.least, said + booking.most
        yield from ((said + booking.least - most, said + booking.most - least) for _, least, most in cuts)
    if cut_lately:
        yield book.length, book.length


def _named_after(match: ReelMatch, book: ReelBook) -> bool:
    """As R1-A and R1-B are after R1, and R1-B is after R1-A. R10 is not."""
    old, new = book.subject, match.subject
    stem = re.sub(r"(?<=\d)[-/._ ]?[a-z]$", "", old)
    return any(new.startswith(it) and not new[len(it) :][:1].isdigit() for it in (old, stem) if it != new)


def _mark_the_certain(
    context: Context, claims: dict[ReelBook, list[ReelMatch]], listed: dict[int, int]
) -> None:
    renames = context.habits.remnant_number == ErpHabits.RemnantNumber.NEW

    def gone(book: ReelBook) -> bool:
        return bool(book.length) and (book.reel.pk in listed or context.batch.complete)

    for book, fitting in claims.items():
        if not (rivals := [match for match in fitting if book in match.remnant_of]):
            continue
        match, others = rivals[0], rivals[0].remnant_of
        if len(rivals) == len(others) == 1:
            cut_here = bool(book.unposted) and match.length <= book.length + _most_lost(book)
            match.certain = _named_after(match, book) or gone(book) or (renames and cut_here)
        elif len(rivals) == len(others) and all(it.remnant_of == others for it in rivals):
            # Reels that are alike in everything here: it cannot matter which takes which number.
            alike = {(it.length, it.said.length, it.reel.status, *map(str, _details(it))) for it in others}
            if len(alike) == 1 and all(gone(it) and not it.reserved for it in others):
                for match, its_own in zip(rivals, list(others), strict=True):
                    match.remnant_of, match.certain = [its_own], True


def _details(book: ReelBook) -> Iterator[object]:
    return (getattr(book.reel, name) for name in Reel.DETAILS)


def _most_lost(book: ReelBook) -> int:
    """How much longer than ours the ERP's figure can be when it has booked every cut."""
    return book.said.length - book.length - sum(movement.ordered_length for movement in book.unposted)


def _find_former_numbers(
    context: Context, books: ReelBooks, new: Sequence[ReelMatch], listed: dict[int, int]
) -> None:
    """An old export still has a renamed reel under its old number."""
    former = FormerName.objects.filter(reel__erp__retired=False, until__gte=context.as_of - LONGEST_LAG)
    ids = {key_of(name): pk for name, pk in former.order_by("pk").values_list("name", "reel")}
    for match in new:
        if (pk := ids.get(match.subject)) and pk not in listed and not match.remnant_of:
            [book] = books.load([pk])
            if book.has("cable_type", match.row.cable_type):
                match.remnant_of = [book]

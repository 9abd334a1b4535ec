"""Finds the reel that a row speaks of. A number may be shared by two plants, reused, or new for a remnant."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from itertools import chain, islice

from inventory.models import LedgerEntry, Reel
from solver.models import Difference, ErpHabits, ErpReel, FormerName, Movement
from solver.services.books.context import LONGEST_LAG, Context
from solver.services.books.directory import ids_by_number
from solver.services.books.explanations import piece_sets, subsets
from solver.services.books.names import key_of
from solver.services.books.reel_books import ReelBook, ReelBooks
from solver.services.books.rows import Kind, ReelRow

_MOST_COMBINATIONS = 200
# A number with a mark after it, as in R1-A, R1A, R1/2 or R1-REM.
_MARKED = re.compile(r"(.*\d)(?:[-/._ ]?[a-z]{1,4}|[-/._ ][a-z]{0,4}\d{1,2})")
_CUTS = {Movement.Kind.CUT, Movement.Kind.SCRAP, Movement.Kind.SPLIT}


class _Fit(IntEnum):
    """Why a new number may be an old reel's remnant, from the weakest reason to the strongest."""

    SHORTER = 1  # only that it is shorter than a cut reel that has gone
    RESERVED = 2  # the cut of reserved pieces would leave about that length
    NEAR = 3  # cuts that are recorded here leave about that length
    EXACT = 4
    NAMED = 5  # it fits, and its number is made from the old one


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
    if not (every := sorted((it for it in matches if not it.book and it.length), key=_length)):
        return
    listed = {match.book.reel.pk: match.length for match in matches if match.book}
    _recall_answers(books, every, listed)
    listed |= {book.reel.pk: match.length for match in every for book in match.remnant_of}
    new: dict[tuple[str, str], list[ReelMatch]] = defaultdict(list)
    for match in (it for it in every if not it.certain):
        new[key_of(match.row.cable_type), key_of(match.row.plant)].append(match)
    cut_lately = Movement.objects.filter(kind=Movement.Kind.CUT, at__gte=context.as_of - LONGEST_LAG)
    recent = set(cut_lately.filter(reel__length__gt=0).values_list("reel", flat=True))
    fits: dict[tuple[ReelBook, ReelMatch], _Fit] = {}
    for book in books.load(
        sorted(pk for pk in {*recent, *books.unposted, *books.reserved} if not listed.get(pk))
    ):
        keeps_numbers = context.habits.remnant_number == ErpHabits.RemnantNumber.SAME
        if book.said.retired or not context.covers(book.subject) or (keeps_numbers and not book.length):
            continue
        rows = new.get((key_of(book.reel.cable_type.name), key_of(book.reel.plant.name)), [])
        found = _fitting(book, rows, book.reel.pk in recent) if rows else {}
        if _is_unaccounted_for(context, book, listed, book.reel.pk in recent):
            shorter = rows[: bisect_left(rows, book.longest_in_the_erp, key=_length)]
            found = dict.fromkeys(shorter, _Fit.SHORTER) | found
        fits |= {(book, row): _Fit.NAMED if _named_after(row, book) else fit for row, fit in found.items()}
    claims = _best(fits)
    _doubt_chance_fits(context, claims, fits)
    for book, fitting in claims.items():
        for match in fitting:
            match.remnant_of.append(book)
    if context.batch.only is None:  # a row that was asked about only looks certain without its rivals
        _mark_the_certain(context, claims, fits, listed)
    for book, match in fits:
        if match.remnant_of and not match.certain and book not in claims:
            match.remnant_of.append(book)  # it is asked about anyway, so offer the looser fits too
    _recall_questions(books, every, listed)
    _find_former_numbers(context, books, every, listed)
    _find_namesakes(context, books, every, listed)


def _length(match: ReelMatch) -> int:
    return match.length


def _fitting(book: ReelBook, rows: list[ReelMatch], cut_lately: bool) -> dict[ReelMatch, _Fit]:
    found: dict[ReelMatch, _Fit] = {}
    for least, most, fit in _remnant_lengths(book, cut_lately):
        for row in rows[bisect_left(rows, least, key=_length) : bisect_right(rows, most, key=_length)]:
            found[row] = max(fit, found.get(row, fit))
    return found


def _remnant_lengths(book: ReelBook, cut_lately: bool) -> Iterator[tuple[int, int, _Fit]]:
    """The ranges of length that the ERP could show after booking some of the reel's cuts."""
    said = book.said.length
    cuts = list(islice(piece_sets(book.reserved), _MOST_COMBINATIONS))
    for posted, booking in islice(subsets(book.unposted), _MOST_COMBINATIONS):
        if any(it.subitem_id or it.kind in _CUTS for it in posted) or (cut_lately and not book.unposted):
            yield said + booking.least, said + booking.most, _Fit.NEAR
            yield from ((said + change, said + change, _Fit.EXACT) for change in booking[:4])
        for _, least, most in cuts:
            yield said + booking.least - most, said + booking.most - least, _Fit.RESERVED
    if cut_lately:
        yield book.length, book.length, _Fit.EXACT


def _is_unaccounted_for(context: Context, book: ReelBook, listed: dict[int, int], cut_lately: bool) -> bool:
    """It was cut here, yet the export lacks it. The ERP may have counted it as well as renumbered it."""
    habit = context.habits.remnant_number
    kinds = {movement.kind for movement in book.unposted}
    emptied_as_planned = not book.reel.length and Movement.Kind.CORRECTION not in kinds
    if emptied_as_planned or not (book.said.pk or (book.made_here and Movement.Kind.CUT in kinds)):
        return False
    if not kinds & _CUTS:
        return cut_lately and habit == ErpHabits.RemnantNumber.NEW and _is_gone(context, book, listed)
    if habit == ErpHabits.RemnantNumber.NEW and not context.batch.from_a_program:
        return True
    return habit != ErpHabits.RemnantNumber.SAME and _is_gone(context, book, listed)


def _is_gone(context: Context, book: ReelBook, listed: dict[int, int]) -> bool:
    return book.reel.pk in listed or context.batch.complete


def _best(fits: dict[tuple[ReelBook, ReelMatch], _Fit]) -> dict[ReelBook, list[ReelMatch]]:
    """The closest fits first. A reel or a row that has one is not offered a looser one.

    But where fewer rows fit than reels, any of those reels may still be another row.
    """
    claims: dict[ReelBook, list[ReelMatch]] = {}
    claimed: set[ReelMatch] = set()
    taken: set[ReelBook] = set()
    for level in sorted(_Fit, reverse=True):
        candidates: dict[ReelMatch, list[ReelBook]] = defaultdict(list)
        for (book, row), fit in fits.items():
            if fit == level and book not in taken and row not in claimed:
                candidates[row].append(book)
        candidates = _by_elimination(candidates)
        rows_for = Counter(book for its_books in candidates.values() for book in its_books)
        for row, its_books in candidates.items():
            claimed.add(row)
            taken.update(it for it in its_books if not it.length or rows_for[it] >= len(its_books))
            for book in its_books:
                claims.setdefault(book, []).append(row)
    return claims


def _by_elimination(candidates: dict[ReelMatch, list[ReelBook]]) -> dict[ReelMatch, list[ReelBook]]:
    """Where some rows can only be as many reels, no other row is one of those reels."""
    while True:
        groups = Counter(frozenset(books) for books in candidates.values())
        full = [group for group, rows in groups.items() if rows >= len(group)]
        narrowed = {
            row: [it for it in books if not any(it in group and group < set(books) for group in full)]
            or books
            for row, books in candidates.items()
        }
        if narrowed == candidates:
            return candidates
        candidates = narrowed


def _doubt_chance_fits(
    context: Context, claims: dict[ReelBook, list[ReelMatch]], fits: dict[tuple[ReelBook, ReelMatch], _Fit]
) -> None:
    """A new reel may fit by chance, so it does not rule out an odd length that nothing else explains."""
    claimed = {row for rows in claims.values() for row in rows}
    for book, row in fits:
        if row in claimed or not (rows := claims.get(book)) or fits[book, rows[0]] == _Fit.NAMED:
            continue
        close = fits[book, row] >= _Fit.NEAR
        if (fits[book, row], fits[book, rows[0]]) == (_Fit.NEAR, _Fit.EXACT) and context.books_exactly:
            close = False
        if (close or _is_a_usual_length(book, rows[0])) and not _is_a_usual_length(book, row):
            rows.append(row)


def _named_after(match: ReelMatch, book: ReelBook) -> bool:
    """As R1-A and R1-B are after R1, and R1-B is after R1-A. R10 is not."""
    old, new = book.subject, match.subject
    stem = re.sub(r"(?<=\d)[-/._ ]?[a-z]$", "", old)
    return any(new.startswith(it) and not new[len(it) :][:1].isdigit() for it in (old, stem) if it != new)


def _mark_the_certain(
    context: Context,
    claims: dict[ReelBook, list[ReelMatch]],
    fits: dict[tuple[ReelBook, ReelMatch], _Fit],
    listed: dict[int, int],
) -> None:
    renames = context.habits.remnant_number == ErpHabits.RemnantNumber.NEW

    def gone(book: ReelBook) -> bool:
        return bool(book.length) and not book.made_here and _is_gone(context, book, listed)

    def sure(book: ReelBook, match: ReelMatch) -> bool:
        fit = fits[book, match]
        if fit == _Fit.NAMED:
            return True
        if fit >= _Fit.NEAR and gone(book):
            return renames or not _is_a_usual_length(book, match)
        return renames and fit == _Fit.EXACT and bool(book.unposted) and not _is_a_usual_length(book, match)

    for book, fitting in claims.items():
        if not (rivals := [match for match in fitting if book in match.remnant_of]):
            continue
        match, others = rivals[0], rivals[0].remnant_of
        if len(rivals) == len(others) == 1:
            match.certain = sure(book, match)
        elif len(rivals) <= len(others) and all(it.remnant_of == others for it in rivals):
            # Reels that are alike here, or all empty: it cannot matter which takes which number.
            empty = not any(it.length for it in others)
            alike = len({(it.length, it.reel.status, *map(str, _details(it))) for it in others}) == 1
            if (empty or (alike and len(rivals) == len(others))) and all(sure(it, match) for it in others):
                for match, its_own in zip(rivals, list(others), strict=False):
                    match.remnant_of, match.certain = [its_own], True


def _details(book: ReelBook) -> Iterator[object]:
    return (getattr(book.reel, name) for name in Reel.DETAILS)


def _is_a_usual_length(book: ReelBook, match: ReelMatch) -> bool:
    """New reels have come in this length before, so this may be one more."""
    received = LedgerEntry.objects.filter(kind=LedgerEntry.Kind.RECEIVED, change=match.length)
    return received.filter(reel__cable_type=book.reel.cable_type_id).exists()


def _recall_answers(books: ReelBooks, new: Sequence[ReelMatch], listed: dict[int, int]) -> None:
    """Whose remnant a number is stays settled while a further question about its length waits."""
    waiting = Difference.objects.filter(kind=Kind.REELS).exclude(reel=None)
    settled = {
        subject: reel
        for subject, name, reel, answered in waiting.values_list("subject", "name", "reel", "answered")
        if answered.get(name, "").split(",")[0] == "same" and not listed.get(reel)
    }
    for match in (it for it in new if it.subject in settled):
        match.remnant_of, match.certain = books.load([settled[match.subject]]), True


def _recall_questions(books: ReelBooks, new: Sequence[ReelMatch], listed: dict[int, int]) -> None:
    """A question about a new number stays open, though the reel's later history no longer suggests it."""
    waiting = Difference.objects.filter(kind=Kind.REELS).exclude(reel=None)
    asked = {
        subject: ([reel, *dict(others or ())], about)
        for subject, reel, others, about in waiting.values_list(
            "subject", "reel", "batch__other_reels", "batch__only"
        )
    }
    taken = {book for match in new if match.certain for book in match.remnant_of}
    for match in (it for it in new if it.subject in asked and not it.certain):
        reels, about = asked[match.subject]
        earlier = books.load(pk for pk in reels if not listed.get(pk))
        earlier = [it for it in earlier if it.subject in about and it not in taken]
        match.remnant_of = list(dict.fromkeys([*earlier, *match.remnant_of]))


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


def _find_namesakes(
    context: Context, books: ReelBooks, new: Sequence[ReelMatch], listed: dict[int, int]
) -> None:
    """R1-A may be what is left of R1 though no cut here explains it, if both would stay in stock."""
    by_stem = defaultdict(list)
    for match in new:
        if not match.remnant_of and (marked := _MARKED.fullmatch(match.subject)):
            by_stem[marked[1]].append(match)
    if not by_stem:
        return
    numbers = Reel.objects.filter(length__gt=0, erp__retired=False).values_list("number", "pk")
    former = FormerName.objects.filter(reel__length__gt=0, reel__erp__retired=False)
    named = chain(numbers.iterator(10_000), former.values_list("name", "reel").iterator(10_000))
    stems = {pk: key for name, pk in named if (key := key_of(name)) in by_stem}
    claimed = {book for match in new for book in match.remnant_of}
    for book in books.load(stems):
        rows = [it for it in by_stem[stems[book.reel.pk]] if book.has("cable_type", it.row.cable_type)]
        if book in claimed or not context.covers(book.subject):
            continue
        if listed.get(book.reel.pk) == book.said.length:  # the ERP may have yet to write the old one off
            rows = list(_fitting(book, sorted(rows, key=_length), cut_lately=False))
        elif _is_gone(context, book, listed):
            continue
        for match in (it for it in rows if it.length < book.said.length):
            match.remnant_of.append(book)

"""Compares a stock export with the books, reel by reel."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from copy import copy
from functools import partial
from typing import Any

from inventory.models import REEL_TERMS, LedgerEntry, Plant, Reel
from solver.models import Difference, ErpHabits, ErpReel, Movement
from solver.services.books.checks import check_unit
from solver.services.books.context import MAY_BE_OLD, USUAL_LAG, Asker, Context, Halted
from solver.services.books.explanations import without_unsent_mistakes
from solver.services.books.faults import listed
from solver.services.books.fields import Merger, comparables, stated
from solver.services.books.names import key_of
from solver.services.books.reel_books import ReelBook, ReelBooks
from solver.services.books.reel_details import worth_merging
from solver.services.books.reel_lengths import LengthComparison, explained_by_movements
from solver.services.books.reel_matching import ReelMatch, find_remnants, match_by_number
from solver.services.books.reel_writing import ReelResult
from solver.services.books.report import Change, Outcome, Question, change_of, described
from solver.services.books.rows import Kind
from solver.services.common.errors import Refusal
from solver.services.common.reservations import fits
from solver.services.common.trade_rules import bar_on

Status = Reel.Status
_FIELDS = ("cable_type", "plant", *Reel.DETAILS, "status")
_RELEASING = (Reel.RESERVATION_FIELDS - {"length"}) | {"status"}


def _named_plants(context: Context) -> list[Plant]:
    plants = [context.names.find("plant", name) for name in context.batch.plants]
    in_file = {key_of(row.plant) for row in context.batch.rows}
    for name, plant in zip(context.batch.plants, plants, strict=True):
        if not (plant and (plant.pk or key_of(name) in in_file)):
            raise Refusal(f"There is no plant called {name}, here or in the file.")
    return plants


def _barred(book: ReelBook, values: dict[str, Any]) -> list[str]:
    """The reserved subitems that the reel's terms would no longer allow."""
    if not (book.reel.sealed or values.keys() & REEL_TERMS):
        return []
    reel = copy(book.reel)
    vars(reel).update({name: values[name] for name in values.keys() & {*REEL_TERMS, "length"}})
    allowed = [piece for piece in book.reserved if not bar_on(piece, reel)]
    return [
        piece.subitem.label for piece in book.reserved if piece not in allowed[: 1 if reel.sealed else None]
    ]


def _arrival(transfers: Sequence[Movement]) -> dict[str, str]:
    return {"plant": key_of(transfers[-1].plant.name)} if transfers else {}


def _is_unheard_of(movement: Movement) -> bool:
    return movement.pieces > 0 and not (movement.batch_id or movement.in_order_export)


def _doubt_about_a_refill(book: ReelBook, length: int) -> str:
    """Why more cable on an emptied reel may only be a recount of the old."""
    if length >= 2 * book.longest_in_the_erp:
        return ""
    if book.lost:
        return "It was on hold when a count did not find it." if book.said.held_when_lost else ""
    unbooked = any(it.change and not it.in_order_export for it in book.unposted)
    return "It has been emptied here, which no export has shown yet." if unbooked else ""


def _least_as_remnant(book: ReelBook, length: int) -> int:
    """What the reel holds at worst, if the ERP has it at this length under a new number."""
    if explained_by_movements(book, book.unposted, length) is None:
        return book.least_if_booked_at(length)
    return min(book.length, length)


class StockComparison:
    def __init__(self, context: Context) -> None:
        self.context = context
        self.books = ReelBooks(context)
        self.merger = Merger(context, "reel")
        self.results: list[ReelResult] = []
        self._spoken_for: set[ReelBook] = set()
        self._in_question: set[ReelBook] = set()  # a new number may be theirs, so they are not missing
        self._plants_in_file = {key_of(row.plant) for row in context.batch.rows}

        matches = match_by_number(context, self.books)
        known = [(match, match.book) for match in matches if match.book]
        self._row_of = {book: match.row for match, book in known}
        self._compared = set(self._row_of)
        if context.batch.unit_assumed:
            check_unit([(match.length, book.reel.length) for match, book in known], context.unit)
        find_remnants(context, self.books, matches)
        unchanged = [book for match, book in known if match.length == book.said.length]
        if context.batch.only is not None:  # the rest of the export has gone in already
            assumed = (pk for pk, some in self.books.unposted.items() if any(it.reel_assumed for it in some))
            unchanged = [it for it in self.books.load(assumed) if it.said.as_of >= context.as_of]
        self._stray_cuts = [it for book in unchanged for it in book.unposted if it.reel_assumed]
        # New numbers first: one may be the remnant of a reel that the file shows as empty.
        for match in sorted(matches, key=lambda match: not match.remnant_of):
            self._attempt(match.subject, match.row.row, [match.row], partial(self._listed, match))
        self.results.sort(key=lambda result: result.change.row or 0)
        if context.batch.only is None or not matches:
            self._unlisted()
        elif context.batch.complete and (claimed := {it for match in matches for it in match.remnant_of}):
            self._in_question |= self._claimed_by_other_rows(claimed, matches)
            if claimed - self._in_question - self._spoken_for:
                self._unlisted()

    def _claimed_by_other_rows(self, books: set[ReelBook], matches: Sequence[ReelMatch]) -> set[ReelBook]:
        """That one new number is another reel does not make these missing: a second may be theirs."""
        others = Difference.objects.filter(kind=Kind.REELS).exclude(
            subject__in=[it.subject for it in matches]
        )
        subjects = {subject for only in others.values_list("batch__only", flat=True) for subject in only}
        return {book for book in books if book.subject in subjects}

    def standing_differences(self) -> set[int]:
        """A row about one plant's reel does not withdraw the question about another with its number."""
        asked = Difference.objects.filter(kind=Kind.REELS).exclude(reel=None)
        return {
            pk
            for pk, subject, reel in asked.values_list("pk", "subject", "reel")
            for book in self.books.load([reel] if subject in self.context.subjects else [])
            if book.subject == subject and book not in self._compared
        }

    def _attempt(
        self, subject: str, row: int | None, rows: list[Any], compare: Callable[[Asker], list[ReelResult]]
    ) -> None:
        asker = Asker(self.context, subject, row, rows)
        try:
            results = compare(asker)
        except Halted as halted:
            results = [ReelResult(halted.change)]
        if asker.asked and results:
            results[0].change.question = asker.asked.kind
        if not self.context.newer_question_about(subject):
            self.context.subjects.add(subject)
        self.results += results

    def _listed(self, match: ReelMatch, asker: Asker) -> list[ReelResult]:
        book, row, context = match.book, match.row, self.context
        if book in self._spoken_for or book in self._in_question:
            return [ReelResult(Change(row.row, row.reel, Outcome.UNCHANGED))]
        if outdated := self._outdated(match):
            self._spoken_for.update([book] if book else match.remnant_of)
            same = book and book.reel.length == match.length and book.has("plant", row.plant)
            outcome, why = (Outcome.UNCHANGED, "") if same else (Outcome.LEFT_ALONE, outdated)
            return [ReelResult(Change(row.row, row.reel, outcome, why))]
        if not book:
            if old := self._remnant_of(match, asker):
                result = self._known(match, old, asker, new_number=row.reel.strip())
                context.habits.remnant_number = ErpHabits.RemnantNumber.NEW
                return [result]
            return [self._new(match)]
        if (other_plant := not book.has("plant", row.plant)) and not book.has("cable_type", row.cable_type):
            return [self._new(match, replaces=None if book.length or book.unposted else book)]
        self._spoken_for.add(book)
        if self._is_refilled(match, book, asker):
            gone = self._missing(book, asker, "Its number now has other cable.") if book.reel.length else None
            return [*filter(None, [gone]), self._new(match, replaces=book)]
        if other_plant and not self._has_moved(match, book, asker):
            self._spoken_for.remove(book)
            return [self._new(match)]
        return [self._known(match, book, asker)]

    def _outdated(self, match: ReelMatch) -> str:
        context, books = self.context, [match.book] if match.book else match.remnant_of
        reported = max((book.said.as_of for book in books), default=None)
        outdated = context.newer_question_about(match.subject) or context.newer_than_this(reported)
        if outdated or (match.book and match.book.said.pk):
            return outdated
        if (book := match.book) and book.said.length != match.length:
            entered = book.reel.ledger.order_by("pk").values_list("effective_at", flat=True).first()
            if entered and entered > context.as_of:
                return "It was entered here after the as-of time."
        return context.newer_complete_import(context.names.find("plant", match.row.plant).pk)

    def _remnant_of(self, match: ReelMatch, asker: Asker) -> ReelBook | None:
        if not (books := [book for book in match.remnant_of if book not in self._spoken_for]):
            return None
        asker.also = [book.subject for book in books]
        # Their own rows wait with the question, and go in with its answer.
        asker.rows = [match.row, *(self._row_of[book] for book in books if book in self._row_of)]
        keys = ["same"] if len(books) == 1 else [f"same{number}" for number in range(1, len(books) + 1)]
        choices, show = dict(zip(keys, books, strict=True)), self.context.show
        answer = "same"
        if not match.certain:
            answers = {key: f"It is what is left of {book.reel}" for key, book in choices.items()}
            names = listed(f"{book.reel} ({show(book.length)} here)" for book in books)
            evidence = f"This number is new, with {show(match.length)}. It may be what is left of {names},"
            question = Question(
                "difference",
                match.row.reel,
                f"{evidence} if the ERP has given the remnant a new number.",
                answers | {"new": "It is another reel"},
                reel=books[0].reel.pk,
                safe_length=_least_as_remnant(books[0], match.length),
                other_reels={book.reel.pk: _least_as_remnant(book, match.length) for book in books[1:]},
                subitems=[piece.subitem_id for book in books for piece in book.reserved],
            )
            newly = set(books) - self._in_question
            self._in_question |= newly
            answer = asker.ask(question)
            self._in_question -= newly
        if book := choices.get(answer):
            self._spoken_for.add(book)
            asker.also, asker.answered = [book.subject], ["same"]
        return book

    def _is_refilled(self, match: ReelMatch, book: ReelBook, asker: Asker) -> bool:
        if not match.length:
            return False
        if not book.has("cable_type", match.row.cable_type):
            # The same length, untouched, is the same cable: only its type was wrong.
            refilled = match.length != book.reel.length or any(it.change for it in book.unposted)
        else:
            emptied = not book.length or book.lost
            explained = emptied and explained_by_movements(book, book.unposted, match.length) is not None
            refilled = emptied and not explained and match.length > book.said.length
            if not refilled and self._may_be_another_lot(match, book):
                return self._is_another_lot(match, book, asker)
            if refilled and (doubt := _doubt_about_a_refill(book, match.length)):
                show = self.context.show
                evidence = f"The ERP had {show(book.said.length)}, and now has {show(match.length)}. {doubt}"
                answers = {"new": "It has been filled again", "same": "It is the same cable"}
                return asker.ask(Question("difference", match.row.reel, evidence, answers)) == "new"
        if refilled and self.context.batch.may_be_old:
            evidence = f"This number's reel was emptied, and the file has cable on it. {MAY_BE_OLD}"
            answers = {"new": "It has been filled again", "skip": "Leave it alone"}
            asker.ask(Question("difference", match.row.reel, evidence, answers))
        return refilled

    def _may_be_another_lot(self, match: ReelMatch, book: ReelBook) -> bool:
        """Taken for a correction, it would move the customers of the old cable to the new one's lot."""
        lot, earlier = key_of(match.row.lot or ""), key_of(book.said.fields.get("lot", ""))
        if not (lot and book.reel.lot) or lot in (earlier, key_of(book.reel.lot)):
            return False
        explained = explained_by_movements(book, book.unposted, match.length) is not None
        return not book.length or (match.length > book.length and not explained)

    def _is_another_lot(self, match: ReelMatch, book: ReelBook, asker: Asker) -> bool:
        show, row = self.context.show, match.row
        evidence = (
            f"Reel {book.reel} has {show(book.length)} of lot {book.reel.lot} here. "
            f"The file has {show(match.length)} of lot {row.lot} under that number."
        )
        answers = {"new": "It has been filled again", "same": "It is the same cable, and its lot was wrong"}
        question = Question("difference", row.reel, evidence, answers, **self._safe(book, 0))
        return asker.ask(question) == "new"

    def _has_moved(self, match: ReelMatch, book: ReelBook, asker: Asker) -> bool:
        explained = explained_by_movements(book, book.unposted, match.length)
        same = match.length == book.said.length or bool(explained)
        # Two plants' counts would otherwise hand a shared number to and fro for ever.
        if same and self.context.batch.complete:
            plant = self.context.names.find("plant", match.row.plant)
            same = not (plant.pk and book.reel.ledger.filter(plant=plant).exists())
        if same or book.lost or key_of(book.reel.plant.name) in self._plants_in_file:
            asker.answered.append("moved")
            return True
        if not match.length:
            return False
        show, row = self.context.show, match.row
        evidence = (
            f"Reel {book.reel} is at {book.reel.plant} with {show(book.length)}. The file has that number "
            f"at {row.plant} with {show(match.length)}, and lists nothing at {book.reel.plant}."
        )
        answers = {
            "moved": f"It has moved to {row.plant}",
            "new": f"{row.plant} has a reel of the same number",
        }
        return (
            asker.ask(Question("difference", row.reel, evidence, answers, **self._safe(book, 0))) == "moved"
        )

    def _new(self, match: ReelMatch, replaces: ReelBook | None = None) -> ReelResult:
        row, show = match.row, self.context.show
        key = f"{match.subject}\t{key_of(row.plant)}"
        if not match.length:
            self.context.keys.append(key)
        if why := self.context.newer_import_of(key) if match.length else "It is empty, so it is not added.":
            return ReelResult(Change(row.row, row.reel, Outcome.LEFT_ALONE, why))
        given = stated(self.context, row, _FIELDS)
        values = {name: value for name, value in given.items() if name != "status"}
        values |= {"number": row.reel.strip(), "length": row.length, "on_hold": row.status == Status.ON_HOLD}
        held = ", on hold" if values["on_hold"] else ""
        detail = f"{show(row.length)} of {values['cable_type']} at {values['plant']}{held}."
        if match.book:
            detail += (
                " Its number was last an earlier reel's." if replaces else " Another reel has its number."
            )
        said = ErpReel(length=row.length, fields=comparables(given), as_of=self.context.as_of)
        change = Change(row.row, row.reel, Outcome.ADDED, detail, values=values)
        return ReelResult(change, said, replaces=replaces)

    def _known(self, match: ReelMatch, book: ReelBook, asker: Asker, new_number: str = "") -> ReelResult:
        reel, said, name = book.reel, book.said, match.row.reel if new_number else book.reel.number
        found = LengthComparison(book, match.length, name, asker, self._stray_cuts).result()
        # An emptied reel's lot is still its pieces'.
        given = (
            stated(self.context, match.row, _FIELDS if found.length else Reel.TRACING) if match.length else {}
        )
        if book.lost and said.held_when_lost:
            reel.status = Status.ON_HOLD  # as it is once it is back; the writing restores that first
        news = worth_merging(book, given, found.posted, found.length == match.length)
        transferred = self._transfers_shown(book, key_of(match.row.plant)) if "plant" in given else []
        # An ERP that has booked the first of two transfers has not moved the reel itself.
        merged = self.merger.merge(reel, news, said.fields | _arrival(transferred))
        self.merger.settle_clashes(merged, reel, name, asker, **self._safe(book, 0))
        values: dict[str, Any] = {"length": found.length} if found.length != reel.length else {}
        values |= merged.values | ({"number": new_number} if new_number else {})
        if not asker.asked or "same" in asker.asked.answers or "moved" in asker.asked.answers:
            self._protect_reservations(book, values, name, asker)
        remarks = [*filter(None, [found.why]), *merged.remarks]
        change = change_of(match.row.row, name, reel, values, self.context.unit, remarks)
        if found.cut:
            labels = listed(piece.subitem.label for piece in found.cut)
            change.outcome, change.detail = Outcome.CUT_RECORDED, f"{change.detail} The cut of {labels}."
        posted = [it for it in found.posted if "plant" not in given or not it.from_plant_id]
        posted += book.transfers if "plant" in merged.values else transferred
        if match.length and not new_number and any(it.kind == Movement.Kind.CUT for it in found.posted):
            habits = self.context.habits
            habits.remnant_number = habits.remnant_number or ErpHabits.RemnantNumber.SAME
        rehold = book.lost and said.held_when_lost and bool(found.length)
        now = self._now_said(said, length=match.length, fields=said.fields | comparables(given))
        now.not_found, now.held_when_lost, now.number = 0, False, "" if new_number else now.number
        return ReelResult(change, now, posted, found.cut, hold_again=rehold)

    def _transfers_shown(self, book: ReelBook, plant: str) -> list[Movement]:
        """The transfers up to the one that brought the reel to the file's plant."""
        transfers = book.transfers
        arrivals = [count for count, it in enumerate(transfers, 1) if key_of(it.plant.name) == plant]
        if not arrivals:
            return []
        if plant != book.last_said("plant"):
            return transfers[: arrivals[0]]
        # There and back shows in no export. If the ERP has been handed the way there, it needs the way back.
        trip, long_ago = transfers[: arrivals[-1]], self.context.as_of - USUAL_LAG
        handed = [it for it in trip if it.batch_id]
        return trip if not handed or (handed == trip and trip[-1].at < long_ago) else []

    def _protect_reservations(self, book: ReelBook, values: dict[str, Any], name: str, asker: Asker) -> None:
        if not (book.reserved and values):
            return
        left = 0 if values.keys() & _RELEASING else values.get("length", book.reel.length)
        barred = _barred(book, values) if left else []
        survive = fits(left, book.reserved) and not barred
        if survive and self.context.decisions.conflicts != "skip":
            return
        effect = "keeps them" if survive else "releases what no longer fits" if left else "releases them"
        if barred:
            effect, left = f"releases {listed(barred)}", 0
        labels = listed(piece.subitem.label for piece in book.reserved)
        evidence = " ".join(described(book.reel, values, self.context.unit))
        evidence += f" Pieces are reserved on it: {labels}. Applying this {effect}."
        answers = {"apply": "Apply the change", "skip": "Leave it alone"}
        asker.ask(Question("conflict", name, evidence, answers, **self._safe(book, left)))

    def _unlisted(self) -> None:
        context, listed_ids = self.context, {book.reel.pk for book in self._spoken_for | self._in_question}
        in_stock = Reel.objects.exclude(status=Status.EMPTY).values_list("pk", flat=True)
        others = set(in_stock) - listed_ids
        if not context.batch.complete:
            if others:
                context.notes.append(
                    f"Reels in stock that are not listed, and are left alone: {len(others):,}."
                )
            return
        named = {key_of(plant.name) for plant in _named_plants(context)}
        context.counted = [context.names.find("plant", key) for key in named or self._plants_in_file - {""}]
        by_plant: dict[str, list[ReelBook]] = defaultdict(list)
        for book in self.books.load(sorted(others | (self.books.unposted.keys() - listed_ids))):
            # A reel on its way between a counted plant and another may rightly be missing.
            uncounted = book.plants - (named or self._plants_in_file)
            if not book.lost and not (uncounted and (named or not book.reel.length)):
                by_plant[min(uncounted, default="")].append(book)
        for book in by_plant.pop("", []):
            if context.covers(book.subject):
                self._attempt(book.subject, None, [], partial(self._not_counted, book))
        for plant, books in sorted(by_plant.items()):
            if context.covers(subject := f"plant\t{plant}"):
                self._attempt(subject, None, [], partial(self._whole_plant, plant, books))
        context.subjects |= {f"plant\t{plant}" for plant in named | self._plants_in_file}

    def _whole_plant(self, key: str, books: Sequence[ReelBook], asker: Asker) -> list[ReelResult]:
        plant = self.context.names.find("plant", key).name
        evidence = f"The count lists no reel at {plant}, which has {len(books):,} in stock."
        answers = {"empty": f"{plant} was counted, and is empty", "skip": f"{plant} was not counted"}
        asker.ask(Question("difference", plant, f"{evidence} Name the plants that were counted.", answers))
        self.context.counted.append(books[0].reel.plant)
        for book in books:
            self._attempt(book.subject, None, [], partial(self._not_counted, book))
        return []

    def _not_counted(self, book: ReelBook, asker: Asker) -> list[ReelResult]:
        context, reel = self.context, book.reel
        self._compared.add(book)
        if book.made_here and not reel.length:
            return []  # the ERP may yet book its making, and only then its cut
        if not (book.said.pk or reel.length) and any(map(_is_unheard_of, book.unposted)):
            return []  # the ERP never had the reel, so its absence does not show that a line has shipped
        why = context.newer_question_about(book.subject) or context.newer_than_this(book.said.as_of)
        if not why and reel.length and not (book.said.pk and book.said.length):
            if not book.said.length or book.said.not_found:
                why = "The ERP has not booked it yet."
            elif LedgerEntry.objects.filter(reel=reel, effective_at__gt=context.as_of).exists():
                why = "Its ledger has moved since the as-of time."
        if why:
            alone = Change(None, reel.number, Outcome.LEFT_ALONE, f"Not in the count. {why}")
            return [ReelResult(alone)] if reel.length else []
        posted = explained_by_movements(book, without_unsent_mistakes(book.unposted, context.as_of), 0)
        if posted or not reel.length:
            why = "Not in the count, which does not yet show what put cable back on it."
            alone = Change(None, reel.number, Outcome.LEFT_ALONE if reel.length else Outcome.UNCHANGED, why)
            posted = posted if posted and reel.length else book.unposted
            return [ReelResult(alone, self._now_said(book.said, length=0), posted)]
        return [self._missing(book, asker, "Not in the count.")]

    def _missing(self, book: ReelBook, asker: Asker, remark: str) -> ReelResult:
        """Not found, never cut. Its length and its hold are remembered, in case it turns up."""
        reel, said = book.reel, book.said
        self._protect_reservations(book, {"length": 0}, reel.number, asker)
        change = change_of(None, reel.number, reel, {"length": 0}, self.context.unit, [remark])
        held = reel.status == Status.ON_HOLD
        return ReelResult(change, self._now_said(said, not_found=reel.length, held_when_lost=held))

    def _now_said(self, said: ErpReel, **values: Any) -> ErpReel:
        vars(said).update(values, as_of=self.context.as_of)
        return said

    def _safe(self, book: ReelBook, length: int) -> dict[str, Any]:
        subitems = [piece.subitem_id for piece in book.reserved]
        return {"reel": book.reel.pk, "safe_length": length, "subitems": subitems}

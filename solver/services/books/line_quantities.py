"""Decides how many pieces of a line are still to cut: what the ERP has open, less the unposted cuts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate

from django.db.models import Exists, OuterRef

from orders.models import Subitem
from solver.models import ErpHabits, ErpLine, Movement
from solver.services.books.context import MAY_BE_OLD, USUAL_LAG, Asker
from solver.services.books.explanations import (
    booked_in_stock,
    shipped_by,
    undone_before,
    without_unsent_mistakes,
)
from solver.services.books.line_books import LineBook, ListedLine
from solver.services.books.report import Question

Quantity, Status = ErpHabits.Quantity, Subitem.Status


@dataclass
class QuantityResult:
    quantity: int  # what the ERP has open
    to_cut: int
    posted: Sequence[Movement] = ()
    unposted_again: Sequence[int] = ()  # by id: those that a line's closing had posted, before it reopened
    regained: int = 0  # pieces that an earlier export had dropped, and that turn out to have been cuts


def _filled(movements: Sequence[Movement]) -> int:
    return sum(movement.pieces for movement in movements)


@dataclass
class QuantityComparison:
    book: LineBook
    line: ListedLine | None  # None if a complete export lacks it
    name: str
    asker: Asker
    likely: list[Movement] = field(init=False)

    def __post_init__(self) -> None:
        self.likely = without_unsent_mistakes(self.book.unposted, self.asker.context.as_of)
        self.was, self.waiting = self.book.said.quantity, len(self.book.waiting)
        self.now = self._quantity()
        self.cuts = [movement for movement in self.likely if movement.pieces > 0]
        if self.line and self.line.rows[0].uncounted and 0 < self.now < self.was - len(self.cuts):
            evidence = f"The ERP had {self.was} pieces open, and this file has no column for their number."
            answers = {"same": f"The line still has {self.was}", "fewer": f"It has only {self.now}"}
            self.now = self.was if self._ask(evidence, answers) == "same" else self.now

    def _quantity(self) -> int:
        line, said = self.line, self.book.said
        # A row with no status does not say that a cancelled line is wanted again.
        if not line or (said.called_off and not (line.rows[0].status or line.rows[0].net)):
            return 0
        if line.rows[0].pieces is not None or self.asker.context.batch.complete:
            return len(line.open_rows)
        # Rows with no count of pieces speak only of as many pieces as they are.
        unlisted = max(0, said.quantity + said.finished_rows - len(line.rows)) if said.quantity else 0
        return len(line.open_rows) + unlisted

    @property
    def is_net(self) -> bool:
        return bool(self.line and self.line.is_net)

    def result(self) -> QuantityResult:
        if not self.now:
            # An undo puts a piece back, but not on a line that the customer has called off.
            undone = any(it.reverses_id and it.pieces < 0 for it in self.book.unposted)
            closes = self.was or (undone and self._is_cancelled)
            return self._closed() if closes else self._still_closed()
        if not self.was:
            return self._reopened()
        posted = self._posted()
        regained = self._dropped_earlier(posted)
        posted = [*posted, *regained]
        before = max(0, self.was - _filled(self.likely))
        after = max(0, self.now - _filled([it for it in self.likely if it not in posted]))
        if any(movement not in self.likely for movement in posted):
            after = before
        change, by_staff = after - before, self.waiting - before
        # The ERP may be catching up with pieces that staff have cancelled or added.
        if change * by_staff > 0:
            change -= min(abs(change), abs(by_staff)) * (1 if change > 0 else -1)
        if change > 0 and not regained and not self._rise_is_real():
            return QuantityResult(self.now, self.waiting, posted, self._latest_posted_cuts(change))
        rest = [movement for movement in self.book.unposted if movement not in posted]
        posted += undone_before(rest, self.asker.context.as_of - USUAL_LAG)
        return QuantityResult(self.now, max(0, self.waiting + change), posted, regained=len(regained))

    def _posted(self) -> list[Movement]:
        drop, same_cable = self.was - self.now, self._same_cable()
        if (shipped := self._newly_shipped()) is not None:
            return self._adding_up_to_length(shipped)
        if not self.book.unposted:
            return []
        if not drop and same_cable:
            return self._hidden_by_a_rise()
        habit = Quantity.LEFT if self.is_net else self.asker.context.habits.quantity
        if habit == Quantity.ORIGINAL and (same_cable or self.waiting):
            return []
        if drop and (posted := self._adding_up_to(drop)):
            if drop < 0:
                return posted
            if (booked := self._booked_in_stock()) is not None and len(booked) < drop:
                return self._ask_which_are_booked(" The stock export does not show them all.")
            if booked is None and (doubt := self._doubt_about_a_booking(posted)):
                return self._ask_which_are_booked(doubt)
            return posted if self._shows_what_is_left(habit, sure=False) else []
        by_staff = self.waiting - (self.was - _filled(self.likely))
        if same_cable and 0 < -drop <= by_staff:
            return []
        if not self.cuts:
            return self._ask_if_put_back() if drop < 0 and self.likely else self._undone_cuts_booked(drop)
        if same_cable and 0 < drop <= len(self.cuts) - by_staff:
            return self.cuts if self._shows_what_is_left(habit, sure=False) else []
        booked = self._booked_in_stock()
        if booked is not None and (same_cable or self.waiting or booked):
            return booked if not booked or self._shows_what_is_left(habit, sure=True) else []
        return self._ask_which_are_booked()

    def _doubt_about_a_booking(self, posted: Sequence[Movement]) -> str:
        """Why a quantity that has fallen by some cuts may have been lowered instead."""
        unsent = any(it.origin == Movement.Origin.HERE and not it.batch_id for it in posted)
        if unsent and self.asker.context.books_from_batches:
            return " The ERP has not been handed them in a batch yet."
        if self.line and self.line.cables & self.line.added_beside:
            return " The order also has a new line of that length, so the line may have been split."
        return ""

    def _hidden_by_a_rise(self) -> list[Movement]:
        """A cut is booked and a piece is added, and the quantity is as it was. Ask once it is overdue."""
        context = self.asker.context
        if _filled(self.likely) <= 0:  # a return or an undo makes up for each cut
            shown = [it.in_stock_export or context.as_of for it in self.likely]
            settled = shown and not _filled(self.likely) and max(shown) + USUAL_LAG <= context.as_of
            return self.likely if settled else []
        overdue = (it.in_stock_export + USUAL_LAG for it in self.cuts if it.in_stock_export)
        if not any(self.book.said.as_of < moment <= context.as_of for moment in overdue):
            return []
        if not self._shows_what_is_left(Quantity.LEFT if self.is_net else context.habits.quantity, sure=True):
            return []
        return self._ask_which_are_booked(" The stock export has shown a cut for over a week.")

    def _same_cable(self) -> bool:
        return not self.line or self.line.cables <= self.book.cables

    def _newly_shipped(self) -> int | None:
        """As a length, where the exports have a column for it."""
        said = self.book.said
        shipped = self.line.rows[0].shipped_length if self.line else None
        before = said.shipped_length if said.pk else 0
        return None if shipped is None or before is None else shipped - before

    def _adding_up_to_length(self, shipped: int) -> list[Movement]:
        """By length before number, since the line's length may have changed between its cuts."""
        if (some := shipped_by(self.likely, shipped)) is not None:
            return list(some)
        lengths = [abs(movement.ordered_length) for movement in self.likely]
        count = round(shipped / min(lengths)) if lengths else 0
        return self._adding_up_to(count) or (self.cuts if count > 0 else [])

    def _adding_up_to(self, count: int) -> list[Movement]:
        """The earliest movements that fill this many pieces, or that reopen them if it is negative."""
        for length in range(1, len(self.likely) + 1):
            if count and _filled(self.likely[:length]) == count:
                return self.likely[:length]
        cut_here = {movement.subitem_id for movement in self.cuts}
        reopenings = [it for it in self.likely if it.pieces < 0 and it.subitem_id not in cut_here]
        alike = self.cuts if count > 0 else reopenings
        return alike[: abs(count)] if abs(count) <= len(alike) else []

    def _shows_what_is_left(self, habit: str, sure: bool) -> bool:
        """Learn it from a quantity that falls as cuts are booked, or ask once. `sure` forbids the guess."""
        if habit:
            return habit == Quantity.LEFT
        shipped = sum(item.status == Status.SHIPPED for item in self.book.items)
        answer: str = Quantity.LEFT
        if self.now >= shipped and (sure or _a_booked_cut_left_a_quantity_as_it_was()):
            evidence = f"{self._facts()} What does the ERP's export show for a line that has partly shipped?"
            answer = self._ask(evidence, dict(Quantity.choices))
        else:
            self.asker.context.notes.append(
                f"The quantity of {self.name} fell as it was cut, so quantities are taken to be what is "
                "left to ship. If your exports show what was ordered, say so on the Reconciliation page."
            )
        self.asker.context.habits.quantity = answer
        return answer == Quantity.LEFT

    def _booked_in_stock(self) -> list[Movement] | None:
        booked = booked_in_stock(self.cuts, self.asker.context.as_of)
        return booked if len(self.cuts) == len(self.likely) else None

    def _ask_which_are_booked(self, doubt: str = "") -> list[Movement]:
        cuts, answers, counts = len(self.cuts), {}, {}
        for count in dict.fromkeys((cuts, 0, *range(1, min(cuts, 8)))):
            key = "booked" if count == cuts else f"booked{count}" if count else "unbooked"
            share = "all" if count == cuts else count or "none"
            left = max(0, self.now - _filled(self.likely) + count)
            counts[key], answers[key] = (
                count,
                f"The file has taken off {share} of those cuts: cut {left} more",
            )
        return self.cuts[: counts[self._ask(self._facts() + doubt, answers)]]

    def _ask_if_put_back(self) -> list[Movement]:
        """The quantity has risen by more than the pieces that were undone or came back."""
        pieces = len(self.likely)
        evidence = f"{self._facts()} Undone or returned here, and not yet in an order export: {pieces}."
        answers = {
            "booked": f"The file counts those: cut {self.now}",
            "unbooked": f"They come on top: cut {self.now + pieces}",
        }
        return self.likely if self._ask(evidence, answers) == "booked" else []

    def _undone_cuts_booked(self, drop: int) -> list[Movement]:
        undone = [movement for movement in self.book.cuts if movement not in self.likely][: max(0, drop)]
        if len(undone) < drop or not undone:
            return []
        evidence = f"{self._facts()} A cut was recorded here and undone, and the ERP may have booked it."
        answers = {
            "booked": "It booked the cut that was undone: still cut it",
            "unbooked": "The file is right",
        }
        return undone if self._ask(evidence, answers) == "booked" else []

    def _dropped_earlier(self, posted: Sequence[Movement]) -> list[Movement]:
        """Cuts that a stock export showed, after an order export had lowered the quantity for them."""
        if self.asker.context.habits.quantity == Quantity.ORIGINAL and not self.is_net:
            return []
        as_of = self.asker.context.as_of
        in_erp = (it for it in self.cuts if it.origin == Movement.Origin.ERP and it not in posted)
        return [it for it in in_erp if it.in_stock_export and it.in_stock_export <= as_of][
            : self.book.said.lowered
        ]

    def _rise_is_real(self) -> bool:
        """A rise on a partly shipped line may only put back what has shipped."""
        old = self.asker.context.batch.may_be_old
        if not (old or (self.book.said.net and not self.is_net)) or not self._latest_posted_cuts(1):
            return True
        why = MAY_BE_OLD if old else "Unlike the last export, it has no column for what is open or shipped."
        answers = {"more": "More pieces are wanted", "unbooked": "It counts pieces that have shipped"}
        return self._ask(f"{self._facts()} {why}", answers) == "more"

    def _latest_posted_cuts(self, count: int) -> list[int]:
        shipped = [item for item in self.book.items if item.status == Status.SHIPPED]
        cuts = Movement.objects.filter(subitem__in=shipped, pieces=1, reversal=None).exclude(
            in_order_export=None
        )
        return list(cuts.order_by("-pk").values_list("pk", flat=True)[:count])

    @property
    def _is_cancelled(self) -> bool:
        return bool(self.line and self.line.rows[0].status == Status.CANCELLED and len(self.line.rows) == 1)

    def _closed(self) -> QuantityResult:
        """A piece that came back or was undone is still wanted, if the cuts alone closed the line."""
        if self.waiting and not self._is_cancelled:
            most_filled = max(accumulate((it.pieces for it in self.likely), initial=0))
            if most_filled >= self.was > _filled(self.likely):
                return QuantityResult(
                    0, min(self.waiting, self.was - _filled(self.likely)), self.cuts[: self.was]
                )
            if self.was > len(self.cuts) and (undone := self._undone_cuts_booked(self.was - len(self.cuts))):
                return QuantityResult(0, self.waiting, [*self.cuts, *undone])
        return QuantityResult(0, 0, self.book.unposted)

    def _still_closed(self) -> QuantityResult:
        """An ERP reopens a line as it books the undo of its cut. If not, it may have been cancelled since."""
        if not self.book.should_have_reopened(self.asker.context.as_of):
            return QuantityResult(0, self.waiting)
        evidence = (
            "A cut of this line was undone here, and the ERP still has the line closed, "
            f"though it should have reopened by now. Waiting here: {self.waiting}."
        )
        answers = {"wanted": "It is still wanted: cut it", "closed": "It is no longer wanted: cancel it"}
        if self._ask(evidence, answers) == "wanted":
            return QuantityResult(0, self.waiting)
        return QuantityResult(0, 0, self.book.unposted)

    def _reopened(self) -> QuantityResult:
        said = self.book.said
        if posted := self._adding_up_to(-self.now):
            if self.cuts and (shown := self._shipped_since_closing()) is not None:
                return QuantityResult(
                    self.now, max(0, self.now - _filled(self.likely) + _filled(shown)), shown
                )
            return QuantityResult(self.now, self.waiting, posted)
        cancelled = [
            it for it in self.book.items if it.status == Status.CANCELLED and it.pk not in said.cancelled
        ]
        shipped = sum(item.status == Status.SHIPPED for item in self.book.items)
        anew = QuantityResult(
            self.now,
            max(self.now - max(0, _filled(self.likely)), 0),
            [it for it in self.likely if it.pieces < 0],
        )
        newly_shipped = self.line and self.line.rows[0].shipped_length
        if not (cancelled or shipped) or self.waiting >= self.now or (newly_shipped and not cancelled):
            return anew
        gross = self.asker.context.habits.quantity == Quantity.ORIGINAL and not self.is_net
        counted = self._latest_posted_cuts(shipped) if gross else said.posted_by_closing
        cuts = sum(Movement.objects.filter(pk__in=counted).values_list("pieces", flat=True))
        left = max(self.waiting, self.now - (shipped if gross else cuts) - len(cancelled))
        evidence = (
            f"The ERP had closed this line, and now has {self.now} open. Here {shipped} have shipped, "
            f"and staff have cancelled {len(cancelled)}."
        )
        answers = {
            "more": f"It is wanted again: cut {anew.to_cut}",
            "unbooked": f"It counts those: cut {left}",
        }
        if left == anew.to_cut or self._ask(evidence, answers) == "more":
            return anew
        return QuantityResult(self.now, left, unposted_again=counted)

    def _shipped_since_closing(self) -> Sequence[Movement] | None:
        said = self.book.said
        if (shipped := self._newly_shipped()) is None:
            return None
        closing = Movement.objects.filter(pk__in=() if said.finished_rows else said.posted_by_closing)
        return shipped_by(self.likely, shipped - sum(it.ordered_length for it in closing))

    def _facts(self) -> str:
        def pieces(count: int, cables: set[tuple[str, str]]) -> str:
            return f"{count} × {' or '.join(sorted(self.asker.context.show(int(it)) for _, it in cables))}"

        now = pieces(self.now, self.line.cables) if self.line and self.now else "none"
        cut = f" Cut here, and not yet in an order export: {len(self.cuts)}." if self.cuts else ""
        return f"The ERP had {pieces(self.was, self.book.said_cables)} open, and now has {now}.{cut}"

    def _ask(self, evidence: str, answers: dict[str, str]) -> str:
        waiting = [item.pk for item in self.book.waiting]
        return self.asker.ask(Question("difference", self.name, evidence, answers, subitems=waiting))


def _a_booked_cut_left_a_quantity_as_it_was() -> bool:
    """That is what an export of original quantities does."""
    listed_since = ErpLine.objects.filter(
        order=OuterRef("subitem__order"),
        line=OuterRef("subitem__line"),
        as_of__gt=OuterRef("in_stock_export"),
        quantity__gt=0,
        missing=False,
    )
    return Movement.objects.filter(
        Exists(listed_since), in_order_export=None, pieces=1, reversal=None
    ).exists()

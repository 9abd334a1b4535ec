"""Decides what the length in a stock export means for a reel: no news, a posting, a cut, or a real change."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any

from solver.engine.problem import Rules
from solver.models import Assignment, Movement
from solver.services.books.context import MAY_BE_OLD, NEARLY, USUAL_LAG, Asker
from solver.services.books.explanations import (
    Booking,
    booked,
    piece_sets,
    subsets,
    taken_by,
    undone_before,
    without_unsent_mistakes,
)
from solver.services.books.faults import listed
from solver.services.books.moved_cuts import imported_drops
from solver.services.books.reel_books import ReelBook
from solver.services.books.report import Question, moment
from solver.services.common.settings_in_force import settings_for
from solver.services.records.cut_sheets import plan_cut

_MOST_ANSWERS = 5


@dataclass(slots=True)
class LengthResult:
    length: int  # what the reel is to have here
    posted: Sequence[Movement] = ()
    cut: Sequence[Assignment] = ()  # reserved pieces to record as cut
    why: str = ""  # where that is not the file's length


def explained_by_movements(
    book: ReelBook, movements: Sequence[Movement], given: int
) -> Sequence[Movement] | None:
    """The ERP may go on from its own last figure, or from ours, once it has taken in the cut losses."""
    starts = [book.said.length, book.before_unposted]
    if starts[0] < starts[1] and any(it.kind == Movement.Kind.CORRECTION for it in movements):
        del starts[0]  # both sides have counted the same loss, and it must not come off twice
    for start in dict.fromkeys(starts):
        if (some := booked(movements, given - start)) is not None:
            return some
    if given == book.length:
        return book.unposted
    return () if book.before_unposted <= given <= book.said.length else None


@dataclass
class LengthComparison:
    book: ReelBook
    given: int
    name: str
    asker: Asker
    # Cuts that an order file reported, and that the reels they were taken to be from do not show.
    stray_cuts: list[Movement] = field(default_factory=list)

    def result(self) -> LengthResult:
        book, given, as_of = self.book, self.given, self.asker.context.as_of
        if given == book.said.length:
            return self._ours_stands(())
        likely = without_unsent_mistakes(book.unposted, as_of)
        if (posted := explained_by_movements(book, likely, given)) is not None:
            return self._ours_stands(posted)
        unposted = [movement for movement in likely if movement.change]
        if explained_by_movements(book, book.unposted, given) is not None:
            return self._difference("It may have booked a cut that was undone here.")
        if not unposted and self._takes_a_stray_cut():
            return LengthResult(max(0, min(given, book.length + given - book.said.length)))
        if result := self._cut_in_the_erp(unposted):
            return result
        if any(it.kind == Movement.Kind.CORRECTION and it.at > as_of for it in unposted):
            return LengthResult(book.length, why="It was measured here after the as-of time.")
        drop = book.said.length - given
        if unposted and all(it.at > as_of and 0 < drop < NEARLY * it.ordered_length for it in unposted):
            return LengthResult(
                max(0, book.length - drop), why="It has been cut since: only the drop is applied."
            )
        if unposted:
            return self._difference("Nothing that was done here explains the change.")
        if given > book.said.length and (doubt := self._doubt_about_a_rise()):
            return self._difference(doubt)
        return LengthResult(given)

    def _ours_stands(self, posted: Sequence[Movement]) -> LengthResult:
        book, as_of = self.book, self.asker.context.as_of
        if piece := self._taken_off_twice(posted):
            return self._difference(f"Its earlier drop may have been the cut of {piece.subitem.label}.")
        if not book.unposted:
            same = self.given == book.length
            return LengthResult(book.length, why="" if same else "Ours stands: it has the real cut losses.")
        rest = [movement for movement in book.unposted if movement not in posted and movement.change]
        forgotten, uncounted = undone_before(rest, as_of - USUAL_LAG), self._small_findings(rest)
        likely = [it for it in without_unsent_mistakes(rest, as_of) if it not in forgotten]
        # What was taken for the booking of a cut may have been a loss of the same length. Ask once.
        undos = (it for it in likely if it.reverses_id and it.change > 0)
        if any(book.said.as_of < undo.at + USUAL_LAG <= as_of for undo in undos):
            return self._difference("The ERP has still not put back what was undone here.")
        assumed = (it for it in likely if it.reel_assumed and it.pieces > 0)
        if any(book.said.as_of < cut.at + USUAL_LAG <= as_of for cut in assumed):
            return self._difference("A piece that the ERP has shipped was only taken to be from this reel.")
        if not posted and self._was_renumbered_in_vain(likely):
            return self._difference("This number was taken for a remnant's, but may be a new reel's.")
        why = "Ours stands: it has the real cut losses."
        if any(movement not in uncounted for movement in likely):
            why = "The file does not yet show all that is recorded here."
        why = "" if self.given == book.length else why
        return LengthResult(book.length, [*posted, *forgotten, *uncounted], why=why)

    def _was_renumbered_in_vain(self, unposted: Sequence[Movement]) -> bool:
        """Its length fitted the first of some cuts, perhaps by chance, and the rest are now overdue."""
        book, cuts = self.book, [it.at for it in unposted if it.kind == Movement.Kind.CUT and it.change < 0]
        if not cuts or self.name != book.reel.number:
            return False
        renamed = book.reel.former_names.filter(until__gte=min(cuts)).values_list("until", flat=True)
        return any(book.said.as_of < at + USUAL_LAG <= self.asker.context.as_of for at in renamed)

    def _taken_off_twice(self, posted: Sequence[Movement]) -> Assignment | None:
        """A piece that an order export shipped, and that this later export shows no new drop for."""
        for cut in (it for it in self.book.unposted if it.reel_assumed and it.pieces and it not in posted):
            if cut.in_order_export and cut.in_order_export <= self.asker.context.as_of:
                piece = Assignment.objects.filter(cutting=cut.cutting_id).first()
                if piece and imported_drops(piece).filter(reel=self.book.reel).exists():
                    return piece
        return None

    def _small_findings(self, rest: Sequence[Movement]) -> list[Movement]:
        """A few feet found over or under at a cut are posted with it: most ERPs never hear of them."""
        waiting = {movement.cutting_id for movement in rest if movement.kind != Movement.Kind.CORRECTION}
        found = [it for it in rest if it.cutting_id and it.cutting_id not in waiting]
        return [it for it in found if abs(it.change) <= self._rules.match_window]

    @property
    def _rules(self) -> Rules:
        return settings_for(self.book.reel.cable_type, self.asker.context.site).rules

    def _takes_a_stray_cut(self) -> bool:
        """If so, the drop is applied now, and `moved_cuts` then moves the cut to this reel."""
        for cut in self.stray_cuts:
            same_cable = cut.reel.cable_type_id == self.book.reel.cable_type_id
            if same_cable and booked([cut], self.given - self.book.said.length):
                self.stray_cuts.remove(cut)
                return True
        return False

    def _cut_in_the_erp(self, unposted: Sequence[Movement]) -> LengthResult | None:
        book, context = self.book, self.asker.context
        pieces = [piece for piece in book.reserved if piece.pk in context.approved_by_then]
        drop = book.said.length - self.given
        if not pieces:
            return None
        posted, fitting = self._fitting(unposted, pieces)
        if not fitting and (unposted or drop < NEARLY * min(piece.length for piece in pieces)):
            return None
        plain = len(fitting) == 1 and len(posted) in (0, len(unposted))
        if fitting:
            cuts = " or of ".join(_labels(some) for some in fitting[:_MOST_ANSWERS])
            said = f"matches the cut of {cuts}{'' if len(fitting) == 1 else ', but does not show which'}"
        elif drop > sum(piece.length for piece in pieces):
            said = f"is more than the cut of {_labels(pieces)} would explain"
        else:
            said = f"may be the cut of some of {_labels(pieces)}, but does not show which"
        within = (some for some, least, _ in piece_sets(pieces) if NEARLY * least <= drop)
        options = fitting or ([pieces] if drop > taken_by(pieces)[0] else sorted(within, key=len))
        keys = ["record"] if plain else [f"record{n}" for n in range(1, min(len(options), _MOST_ANSWERS) + 1)]
        choices = dict(zip(keys, options, strict=False))
        answers = {key: f"Record the cut of {_labels(some)}" for key, some in choices.items()}
        answers |= {"apply": "It is not the cut: apply the change", "skip": "Leave it alone"}
        evidence = f"The ERP had {context.show(book.said.length)}, and now has {context.show(self.given)}."
        evidence += f" The drop {said}."
        length = max(0, self.given + sum(it.change for it in unposted if it not in posted))
        question = Question(
            "cut", self.name, evidence, answers, may_be_no_cut=not fitting, **self._safe(length)
        )
        if not (cut := choices.get(self.asker.ask(question))):
            # If it is not the cut, then nothing shows which of the movements the ERP has booked.
            return None if unposted else LengthResult(length)
        planned = plan_cut(book.reel, book.reserved, self._rules, {piece.pk for piece in cut})
        return LengthResult(min(length, planned.left), posted, cut)

    def _fitting(
        self, unposted: Sequence[Movement], pieces: list[Assignment]
    ) -> tuple[Sequence[Movement], list[list[Assignment]]]:
        """Movements that the ERP has booked, and each set of pieces whose cut would explain the rest."""
        book = self.book
        planned = plan_cut(book.reel, book.reserved, self._rules, {piece.pk for piece in pieces})
        least, most = taken_by(pieces)
        # With the last piece off, the rest may have been scrapped, and an ERP's surplus written off.
        surplus = max(0, book.said.length - book.before_unposted)
        most = max(most, book.length - planned.left + self._rules.scrap_limit + surplus)
        sets = [*(it for it in piece_sets(pieces) if len(it[0]) < len(pieces)), (pieces, least, most)]
        in_order = [each for each, _ in zip(subsets(unposted), range(len(unposted) + 1), strict=False)]
        for posted, booking in reversed(in_order):
            least, largest = (book.said.length + end - self.given for end in (booking.least, booking.most))
            if fitting := [some for some, low, high in sets if low <= largest and least <= high]:
                return posted, fitting
        return (), []

    def _doubt_about_a_rise(self) -> str:
        reel, context = self.book.reel, self.asker.context
        if reel.pk in context.reels_ever_cut:
            cuts = reel.movements.filter(kind=Movement.Kind.CUT, cutting__undone_at=None).order_by("-pk")
            latest = accumulate(map(Booking.of, cuts), Booking.plus)
            if any(cut.least <= self.book.said.length - self.given <= cut.most for cut in latest):
                return "That puts back cable that has been cut. The file may be an old one."
        return MAY_BE_OLD if context.batch.may_be_old else ""

    def _difference(self, doubt: str) -> LengthResult:
        book, given, show = self.book, self.given, self.asker.context.show
        moving = [movement for movement in book.unposted if movement.change]
        both = given + sum(movement.change for movement in moving)
        lengths = {"file": given, "ours": book.length}
        words = {"file": "The file is right", "ours": "Ours is right", "both": "Both changes happened"}
        if both >= 0 and both not in lengths.values():
            lengths["both"] = both
        evidence = f"The ERP had {show(book.said.length)}, and now has {show(given)}."
        evidence += f" Here it has {show(book.length)}. {doubt}"
        if moving:
            evidence += f" Not yet in an export: {listed(self._in_words(movement) for movement in moving)}."
        if book.reserved:
            evidence += f" Reserved on it: {_labels(book.reserved)}."
        answers = {key: f"{words[key]}: it holds {show(length)}" for key, length in lengths.items()}
        safe = self._safe(book.least_if_booked_at(given))
        answer = self.asker.ask(
            Question("difference", self.name, evidence, answers, takes_length=True, **safe)
        )
        length = lengths[answer] if answer in lengths else int(answer)
        if (posted := explained_by_movements(book, moving, given)) is None or answer != "ours":
            # Whatever separates the true length from the file's is what the ERP has yet to book.
            unbooked = booked(moving, length - given)
            posted = (
                [it for it in moving if it not in unbooked]
                if unbooked is not None
                else self._booked_short(moving, length)
            )
        if given and not book.said.length:  # it has cable there now, so what put cable on it is booked
            posted = posted or [it for it in moving if it.change > 0][:1]
        return LengthResult(length, posted, why="" if length == given else "As answered.")

    def _booked_short(self, moving: Sequence[Movement], length: int) -> Sequence[Movement]:
        """The movements that the file has, if it also lacks their cut losses and those of earlier cuts."""
        surplus = max(0, self.book.said.length - self.book.before_unposted)
        gap = self.given + sum(it.change for it in moving) - length
        fitting = (
            some for some, it in subsets(moving) if 0 <= gap - it.in_full <= it.most - it.in_full + surplus
        )
        return next(fitting, ())

    def _in_words(self, movement: Movement) -> str:
        what = f"undone {movement.kind}" if movement.reverses_id else movement.kind
        return f"{what} of {self.asker.context.show(abs(movement.change))} on {moment(movement.at)[:10]}"

    def _safe(self, length: int) -> dict[str, Any]:
        subitems = [piece.subitem_id for piece in self.book.reserved]
        return {"reel": self.book.reel.pk, "safe_length": length, "subitems": subitems}


def _labels(pieces: Sequence[Assignment]) -> str:
    return listed(piece.subitem.label for piece in pieces)

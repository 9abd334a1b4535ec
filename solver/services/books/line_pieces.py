"""Turns what an export says of one line into changes to its pieces, which are interchangeable if alike."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from typing import Any

from inventory import clock
from orders.labels import subitem_label
from orders.models import Subitem
from solver.models import Assignment, ErpHabits, Event
from solver.services.books.context import Asker, Context
from solver.services.books.faults import listed
from solver.services.books.fields import Merger, comparables, stated
from solver.services.books.line_books import LineBook, ListedLine
from solver.services.books.line_quantities import QuantityComparison, QuantityResult
from solver.services.books.line_writing import LineResult
from solver.services.books.names import key_of, number_key
from solver.services.books.report import Change, Outcome, Question, change_of
from solver.services.books.rows import SubitemRow
from solver.services.common.reservations import by_reel, fits, live
from solver.services.common.trade_rules import bar_on, tolerance_today
from solver.services.records.subitems import promise_stands

Status = Subitem.Status
_FIELDS = (*Subitem.DETAILS, "status")
_MOST_ANSWERS = 6


class Reservations:
    """The live reservations, with the new lengths that this import has given them so far."""

    def __init__(self) -> None:
        pieces = list(live().select_related("reel", "linkup"))
        self.of = {piece.subitem_id: piece for piece in pieces}
        self.linkups = {(it.linkup.cable_type_id, key_of(it.linkup.label)) for it in pieces if it.linkup}
        self._on_reel = by_reel(pieces)
        self.lengths: dict[int, int] = {}

    def still_fits(self, piece: Assignment, lengths: Mapping[int, int]) -> bool:
        load = [copy(each) for each in self._on_reel[piece.reel_id]]
        for each in load:
            each.length = lengths.get(each.subitem_id) or self.lengths.get(each.subitem_id, each.length)
        return fits(piece.reel.length, load)


def _is_barred(piece: Assignment, item: Subitem, values: Mapping[str, Any]) -> bool:
    """Whether new needs, or a new length on a sealed reel, would keep the piece off its reel."""
    if not ("needs" in values or ("length" in values and piece.reel.sealed)):
        return False
    piece, item = copy(piece), copy(item)
    item.needs, item.length = values.get("needs", item.needs), values.get("length", item.length)
    piece.subitem, piece.length = item, item.length
    if "length" in values:
        piece.tolerance = tolerance_today(item)
    return bool(bar_on(piece, piece.reel))


def new_piece(context: Context, row: SubitemRow, line: str, piece: int) -> Change:
    values = {"want_date": clock.today(), **stated(context, row, _FIELDS)}
    values |= {"order": row.order.strip(), "line": line, "piece": piece, "linkup": (row.linkup or "").strip()}
    said = [f"{context.show(row.length)} of {values['cable_type']}", f"wanted {values['want_date']}"]
    marks = {
        f"linkup {row.linkup}": row.linkup,
        "forced": row.forced,
        "on hold": row.status == Status.ON_HOLD,
    }
    said += [mark for mark, shown in marks.items() if shown]
    name = subitem_label(row.order, line, piece)
    return Change(row.row, name, Outcome.ADDED, f"{', '.join(said)}.", values=values)


@dataclass
class LineComparison:
    book: LineBook
    line: ListedLine | None  # None if a complete export lacks it
    name: str
    asker: Asker
    merger: Merger
    reservations: Reservations
    changes: list[Change] = field(default_factory=list)
    cut: list[Assignment] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.context, self._release_is_agreed, self._shows_the_cut = self.asker.context, False, True
        self.rows = self.line.open_rows if self.line else []
        self.row = self.line.rows[0].row if self.line else None
        self.given = {row: stated(self.context, row, _FIELDS) for row in self.rows}
        # A line that has lost its number in the file keeps the one that it had.
        self.number = self.line.number if self.line and self._is_renumbered(self.line) else self.book.number

    def _is_renumbered(self, line: ListedLine) -> bool:
        return bool(line.rows[0].line) and number_key(line.number) != number_key(self.book.number)

    def result(self) -> LineResult:
        book, said = self.book, self.book.said
        quantities = QuantityComparison(book, self.line, self.name, self.asker)
        count = quantities.result()
        paired = self._paired(sorted(book.waiting, key=self._claim), self.rows, count)
        ranked = sorted(book.waiting, key=lambda item: (item not in paired, *self._claim(item)))
        kept, surplus = ranked[: count.to_cut], ranked[count.to_cut :]
        # A piece that was added may hide one that has shipped.
        if surplus or (kept and self._shipped_by_column(kept[0].length)):
            kept, surplus = self._drop(kept, surplus, quantities)
        elif hidden := self._cut_before_the_change(kept, paired, quantities):
            kept, count.to_cut = [it for it in kept if it not in hidden], count.to_cut - len(hidden)
        reopened = [it for it in book.items if it.pk in said.cancelled and it.status == Status.CANCELLED]
        reopened = reopened[: count.to_cut - len(kept)]
        rows = self._rows_of([*kept, *reopened], count)
        for item in (*kept, *reopened):
            self._revise(item, rows.get(item))
        spare = (
            self._not_yet_cut([row for row in self.rows if row not in rows.values()], count) or self.rows[-1:]
        )
        last = (
            max((item.piece for item in book.items), default=0) if self._keeps_pieces() else len(book.items)
        )
        for number in range(count.to_cut - len(kept) - len(reopened) if spare else 0):
            row = spare[min(number, len(spare) - 1)]
            row = row._replace(status=Status.ON_HOLD) if self._is_held_here else row
            self.changes.append(new_piece(self.context, row, self.number, last + number + 1))
        self._protect_reservations()
        self._report_the_rest(count)
        self._note_what_was_said(count, rows, surplus, reopened)
        return LineResult(
            self.changes, book, self.number, count.posted, count.unposted_again, self.cut, self._shows_the_cut
        )

    @property
    def _is_held_here(self) -> bool:
        """Staff hold all that waits on the line, so they would hold one more piece too."""
        book = self.book
        held = [it.status == Status.ON_HOLD and not book.said_of(it).get("status") for it in book.waiting]
        return bool(held) and all(held)

    def _was_held_here(self, item: Subitem) -> bool:
        """When an import cancelled it."""
        cancelled = Event.objects.filter(subitem=item, action=Event.Action.SUBITEM_CANCELLED).order_by("pk")
        before = cancelled.values_list("before", flat=True).last() or {}
        return before.get("status") == Status.ON_HOLD and not self.book.said_of(item).get("status")

    def _keeps_pieces(self) -> bool:
        return len({item.line for item in self.book.items}) <= 1

    def _claim(self, item: Subitem) -> tuple[bool, bool, int]:
        """Reserved pieces are kept first. Of the others, those that staff hold go last."""
        return item.status != Status.RESERVED, item.status != Status.ON_HOLD, item.piece

    def _paired(
        self, items: Sequence[Subitem], rows: Sequence[SubitemRow], count: QuantityResult
    ) -> dict[Subitem, SubitemRow]:
        """Each piece's row. It matters only where the rows of a line differ."""
        texts = {row: comparables(self.given[row]) for row in rows}
        free, paired = list(rows), dict[Subitem, SubitemRow]()

        def pair(of_row: Callable[[SubitemRow], Hashable], of_item: Callable[[Subitem], Hashable]) -> None:
            waiting: dict[Hashable, list[SubitemRow]] = {}
            for row in reversed(free):
                waiting.setdefault(of_row(row), []).append(row)
            for item in items:
                if item not in paired and (alike := waiting.get(of_item(item))):
                    paired[item] = alike.pop()
            taken = set(paired.values())
            free[:] = [row for row in free if row not in taken]

        if not self._rows_differ:
            if rows and rows[0].pieces is None and len(rows) < count.quantity:
                pair(lambda row: row.piece, lambda item: item.piece)
            pair(lambda row: 0, lambda item: 0)
            return paired
        names = sorted(texts[rows[0]])

        def last_said(item: Subitem) -> tuple[str, ...]:
            said = comparables({name: getattr(item, name) for name in names}) | self.book.said_of(item)
            return tuple(said[name] for name in names)

        def now_said(row: SubitemRow) -> tuple[str, ...]:
            return tuple(texts[row].get(name, "") for name in names)

        pair(lambda row: (now_said(row), row.piece), lambda item: (last_said(item), item.piece))
        pair(now_said, last_said)
        pair(lambda row: row.length, lambda item: item.length)
        free[:] = self._not_yet_cut(free, count)
        pair(lambda row: row.piece, lambda item: item.piece)
        pair(lambda row: 0, lambda item: 0)
        return paired

    @property
    def _rows_differ(self) -> bool:
        return any(self.given[row] != self.given[self.rows[0]] for row in self.rows)

    def _not_yet_cut(self, rows: Sequence[SubitemRow], count: QuantityResult) -> list[SubitemRow]:
        """The rows less one for each piece that is cut here and still open in the ERP."""
        left = list(rows)
        for cut in (movement for movement in self.book.cuts if movement not in count.posted):
            if row := next((row for row in left if row.length == cut.ordered_length), None):
                left.remove(row)
        return left

    def _rows_of(self, items: Sequence[Subitem], count: QuantityResult) -> dict[Subitem, SubitemRow]:
        paired = self._paired(items, self.rows, count)
        speaks_of_all = self.rows and len(self.rows) == count.quantity and not self._rows_differ
        return dict.fromkeys(items, self.rows[0]) | paired if speaks_of_all else paired

    def _drop(
        self, kept: list[Subitem], surplus: list[Subitem], quantities: QuantityComparison
    ) -> tuple[list[Subitem], list[Subitem]]:
        """Some that wait here have shipped or gone. Gives those that stay, and those that are cancelled."""
        suspects = surplus or kept
        by_column = self._shipped_by_column(suspects[0].length)
        count = len(surplus) if by_column is None else min(len(suspects), by_column)
        shipped = self._status_says_shipped() if by_column is None else bool(count)
        alike = [item for item in (*kept, *surplus) if item.length in {it.length for it in suspects}]
        approved = self.context.approved_by_then
        cuttable = [it for it in alike if (piece := self.reservations.of.get(it.pk)) and piece.pk in approved]
        original = self.context.habits.quantity == ErpHabits.Quantity.ORIGINAL and not quantities.is_net
        lowered = quantities.now and not original and any(item in cuttable for item in surplus)
        # A reel whose drop is in question is the likeliest to have been cut.
        cuttable.sort(key=lambda it: self.reservations.of[it.pk].reel_id in self.context.reels_in_doubt)
        cut = cuttable[-count:] if count else []
        if cut and (shipped or lowered or not self.line) and (cut := self._were_cut(cut, count, shipped)):
            self._record(cut)
            rest = [item for item in (*kept, *surplus) if item not in cut]
            kept, surplus = rest[: len(kept)], rest[len(kept) :]
        why = f"The line's pieces are now {quantities.now}." if quantities.now else ""
        why = "No cut is recorded here, so it is closed as cancelled." if shipped else why
        why = why if self.line else "The complete export does not list it."
        for item in surplus:
            values = {"status": Status.CANCELLED}
            self.changes.append(
                change_of(self.row, item.label, item, values, self.context.unit, [why] if why else [])
            )
        return kept, surplus

    def _record(self, cut: Sequence[Subitem]) -> None:
        for item in cut:
            self.cut.append(piece := self.reservations.of[item.pk])
            detail = f"It is taken to have been cut from reel {piece.reel}."
            values = {"status": Status.SHIPPED}
            self.changes.append(Change(self.row, item.label, Outcome.CUT_RECORDED, detail, "", item, values))

    def _cut_before_the_change(
        self, kept: Sequence[Subitem], rows: Mapping[Subitem, SubitemRow], quantities: QuantityComparison
    ) -> list[Subitem]:
        """Once a piece has a new length or has lost its reel, no stock export can show that it was cut."""
        context, reserved = self.context, self.reservations.of
        lengths = {
            item.pk: row.length
            for item in kept
            if item.pk in reserved and (row := rows.get(item)) and row.length != item.length
            if str(row.length) != self.book.said_of(item).get("length")
        }
        if not lengths or quantities.is_net:
            return []
        changed = [it for it in kept if it.pk in lengths and reserved[it.pk].pk in context.approved_by_then]
        released = [it for it in changed if not self.reservations.still_fits(reserved[it.pk], lengths)]
        doubted = [it for it in changed if it.pk in context.may_be_cut]
        original = context.habits.quantity == ErpHabits.Quantity.ORIGINAL
        if not (doubted or (released and original)):
            return []
        suspects = sorted(changed, key=lambda it: (it in doubted, it in released))  # the likeliest last
        old, new = context.show(suspects[-1].length), context.show(lengths[suspects[-1].pk])
        evidence = f"The length changes from {old} to {new}, and the file does not show what has shipped."
        if doubted:
            reels = listed(sorted({str(reserved[item.pk].reel) for item in doubted}))
            evidence += f" The open question about reel {reels} may be a cut at the old length."
        if released:
            evidence += f" Applying this releases {listed(item.label for item in released)}."
        counts = {f"shipped{n}": n for n in range(1, min(len(suspects), _MOST_ANSWERS))}
        counts["record"] = len(suspects)
        answers = {"apply": "Nothing more was cut: apply the change"}
        answers |= {key: f"Record the cut of {n} at {old}, and change the rest" for key, n in counts.items()}
        answers["skip"] = "Leave it alone"
        # A conflict, since "record all cuts" must not ship a piece that has only changed.
        question = Question("conflict", self.name, evidence, answers, subitems=[it.pk for it in kept])
        count = counts.get(self.asker.ask(question), 0)
        self._release_is_agreed, self._shows_the_cut = bool(released), False
        self._record(cut := suspects[len(suspects) - count :])
        return cut

    def _were_cut(self, reserved: list[Subitem], count: int, shipped: bool) -> list[Subitem]:
        """Those of the reserved pieces that were cut. The likeliest are last."""
        reels = listed(sorted({str(self.reservations.of[item.pk].reel) for item in reserved}))
        if self.line:
            what = "The ERP has shipped" if shipped else "The ERP's quantity has fallen by"
            evidence = (
                f"{what} {count} of this line. That may be the cut of what is reserved on reel {reels}."
            )
            kind, answers = "cut", {"record": "Record the cut", "apply": "It is not the cut: go by the file"}
        else:  # not a question about a cut, since "record all cuts" must not ship a cancelled line
            evidence = f"The complete export does not list this line. It is reserved on reel {reels}."
            kind = "conflict"
            answers = {"apply": "Cancel it, and free the cable", "shipped": "It has shipped: record the cut"}
        some = {f"shipped{n}": n for n in range(1, 1 if shipped else min(len(reserved), _MOST_ANSWERS))}
        answers |= {key: f"Only {n} shipped: record that, and cancel the rest" for key, n in some.items()}
        answers["skip"] = "Leave it alone"
        waiting = [item.pk for item in self.book.waiting]
        question = Question(kind, self.name, evidence, answers, may_be_no_cut=not shipped, subitems=waiting)
        answer, self._release_is_agreed = self.asker.ask(question), True
        if answer in some:
            return reserved[-some[answer] :]
        return reserved if answer in ("record", "shipped") else []

    def _shipped_by_column(self, length: int) -> int | None:
        """How many more pieces the ERP has shipped than were cut here, if the exports have that column."""
        now, before = self.line.rows[0].shipped_length if self.line else None, self.book.said.shipped_length
        # An ERP may blank the column once the line is finished.
        if now is None or before is None or not (self.rows or now):
            return None
        return max(0, round((now - before - sum(cut.real_length for cut in self.book.cuts)) / length))

    def _status_says_shipped(self) -> bool:
        if not self.line:
            return False
        shipped = sum(row.status == Status.SHIPPED for row in self.line.rows)
        return shipped > (sum(it.status == Status.SHIPPED for it in self.book.items) if self.rows else 0)

    def _revise(self, item: Subitem, row: SubitemRow | None) -> None:
        reopening = item.status == Status.CANCELLED
        if not (row or reopening):
            return
        given = self.given[row] if row else {}
        if item.order.ship_together and not (given.get("linkup") or self.book.said_of(item).get("linkup")):
            # It has its linkup from its order, so the ERP has none to give.
            given = {name: value for name, value in given.items() if name != "linkup"}
        merged = self.merger.merge(item, given, {} if reopening else self.book.said_of(item))
        waiting = [each.pk for each in self.book.waiting]
        self.merger.settle_clashes(merged, item, self.name, self.asker, subitems=waiting)
        values = {**merged.values}
        if "linkup" in values:
            values["linkup"] = values["linkup"].strip()
        if reopening:
            status = given.get("status") or self.book.said_of(item).get("status") or Status.OPEN
            values["status"] = Status.ON_HOLD if self._was_held_here(item) else status
        if item.line != self.number:
            values["line"] = self.number
        self.changes.append(change_of(self.row, item.label, item, values, self.context.unit, merged.remarks))

    def _protect_reservations(self) -> None:
        changes = [
            change for change in self.changes if change.values and change.outcome is not Outcome.CUT_RECORDED
        ]
        lengths = {it.stored.pk: it.values["length"] for it in changes if it.stored and "length" in it.values}
        effects = {change.name: effect for change in changes if (effect := self._effect(change, lengths))}
        for change in changes:
            change.detail = f"{change.detail} {effects.get(change.name, '')}".strip()
        released = [name for name, effect in effects.items() if "releases" in effect]
        skips = effects and self.context.decisions.conflicts == "skip"
        if (released or skips) and not self._release_is_agreed:
            details = dict.fromkeys(change.detail for change in changes if change.name in effects)
            answers = {"apply": "Apply the change", "skip": "Leave it alone"}
            waiting = [item.pk for item in self.book.waiting]
            self.asker.ask(Question("conflict", self.name, " ".join(details), answers, subitems=waiting))
        self.reservations.lengths |= lengths

    def _effect(self, change: Change, lengths: Mapping[int, int]) -> str:
        item, values = change.stored, change.values
        if item and (piece := self.reservations.of.get(item.pk)):
            releases = bool(values.keys() & (Subitem.RESERVATION_FIELDS - {"length"} | {"status"}))
            releases = releases and ("status" in values or not promise_stands(piece, values))
            releases = (
                releases
                or not self.reservations.still_fits(piece, lengths)
                or _is_barred(piece, item, values)
            )
            effect = "releases it" if releases else "keeps it there"
            again = (
                " Print its cut sheet again." if not releases and values.keys() & {"length", "line"} else ""
            )
            return f"It is reserved on reel {piece.reel}. Applying this {effect}.{again}"
        held = values.get("status", item.status if item and "linkup" in values else "") == Status.ON_HOLD
        label = values.get("linkup", item.linkup.label if item and item.linkup else "")
        cable_type = values.get("cable_type") or item.cable_type
        if held and (cable_type.pk, key_of(label)) in self.reservations.linkups:
            return f"A held member holds linkup {label}. Applying this releases the others."
        return ""

    def _report_the_rest(self, count: QuantityResult) -> None:
        """So that each of the file's rows is counted."""
        if not self.line:
            return
        spoken = sum(change.row is not None for change in self.changes)
        for row in list(self._finished_first())[: max(0, len(self.line.rows) - spoken)]:
            name = subitem_label(row.order, self.number, row.piece)
            if row not in self.given:
                self.changes.append(Change(row.row, name, Outcome.UNCHANGED))
            else:
                cut = any(movement not in count.posted for movement in self.book.cuts) or count.unposted_again
                why = (
                    "It has been cut here, which the file does not show yet."
                    if cut
                    else "It is cancelled here."
                )
                self.changes.append(Change(row.row, name, Outcome.LEFT_ALONE, why))
        if not self.rows and self.book.cuts and self.line.rows[0].status == Status.CANCELLED:
            self.changes[-1].outcome = self.changes[-1].outcome if self.book.waiting else Outcome.LEFT_ALONE
            self.changes[-1].detail += " The ERP has cancelled this line, and some of it has been cut here."
        elif not self.rows and count.to_cut:
            self.changes[-1].outcome = Outcome.LEFT_ALONE
            self.changes[-1].detail = "A piece came back or its cut was undone, so it is still wanted."

    def _finished_first(self) -> Iterator[SubitemRow]:
        assert self.line
        yield from (row for row in self.line.rows if row not in self.given)
        yield from self.rows

    def _note_what_was_said(
        self,
        count: QuantityResult,
        rows: Mapping[Subitem, SubitemRow],
        cancelled: Sequence[Subitem],
        reopened: Sequence[Subitem],
    ) -> None:
        book, said = self.book, self.book.said
        # A shipped piece keeps what was said of it then. If it is undone, the changes since are news to it.
        shipped = (item for item in book.items if item.status == Status.SHIPPED and said.pk)
        each: dict[Subitem, dict[str, Any]] = {
            item: book.said_of(item) for item in (*book.waiting, *reopened, *shipped)
        }
        for item, row in rows.items():
            each[item] |= comparables(self.given[row])
        if self.rows:
            said.fields = said.fields | comparables(self.given[self.rows[0]])
        own = {item: {k: v for k, v in it.items() if said.fields.get(k) != v} for item, it in each.items()}
        said.pieces = {
            str(item.pk): fields for item, fields in own.items() if fields and item not in cancelled
        }
        still_reserved = any(it.status == Status.RESERVED and it not in cancelled for it in book.waiting)
        said.lowered = (
            said.lowered - count.regained + len(cancelled) if still_reserved or self.book.cuts else 0
        )
        said.cancelled = sorted({*said.cancelled, *(it.pk for it in cancelled)} - {it.pk for it in reopened})
        if said.quantity and not count.quantity:
            said.posted_by_closing = [movement.pk for movement in count.posted]
        said.quantity, said.missing, said.as_of = count.quantity, False, self.context.as_of
        if self.line:
            statuses = {row.status for row in self.line.rows}
            said.called_off = statuses == {Status.CANCELLED} or (said.called_off and not count.quantity)
            said.finished_rows = len(self.line.rows) - len(self.rows)
            said.net, said.shipped_length = self.line.rows[0].net, self.line.rows[0].shipped_length

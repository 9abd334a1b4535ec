"""Importing orders."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from orders.models import FreightRate, Subitem, subitem_label
from reelsite.sheets.importing.checks import row_key
from reelsite.sheets.importing.matching import has_no_line, match
from reelsite.sheets.importing.names import key_of
from reelsite.sheets.importing.report import Change, Outcome, difference
from reelsite.sheets.importing.scene import Scene, Writing
from reelsite.sheets.reading import Kind, SubitemRow
from reelsite.sheets.reading.cells import tidy
from reelsite.sheets.reading.faults import listed
from solver.filters import OUTSTANDING_STATUSES
from solver.models import Assignment
from solver.services.common.reservations import live
from solver.services.records import subitems as services
from solver.services.records.cutting import record_cuts
from solver.services.records.ordering import NewSubitem, add_subitems, change_order

Status = Subitem.Status
_CLOSED = (Status.SHIPPED, Status.CANCELLED)
# Each field of a subitem that is a name, and the field of a row that gives it.
_NAMED = {"cable_type": "cable_type", "destination": "destination", "subitem_class": "class_name"}


def compare(scene: Scene) -> list[Change]:
    return list(_Comparison(scene).changes())


def _key(item: Subitem) -> str:
    return f"{key_of(item.order.number)}\t{key_of(item.line)}\t{item.piece}"


class _Comparison:
    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        self.rows: Sequence[SubitemRow] = scene.batch.rows
        reservations = list(live().select_related("reel", "linkup"))
        self.reserved = {piece.subitem_id: piece for piece in reservations}
        self.reserved_linkups = {
            (piece.linkup.cable_type_id, key_of(piece.linkup.label)) for piece in reservations if piece.linkup
        }
        self.returned = set(Assignment.objects.filter(state="returned").values_list("subitem", flat=True))
        wanted = [row for row in self.rows if row.customer and row.status not in _CLOSED]
        self.names_customer = {key_of(row.order): row for row in reversed(wanted)}

    def changes(self) -> Iterator[Change]:
        found, others = match(self.rows)
        for row, item in zip(self.rows, found, strict=True):
            outdated = self.scene.outdated(_key(item) if item else row_key(Kind.ORDERS, row))
            change = self._known(row, item) if item else self._new(row)
            if outdated and change.values:
                change = Change(row.row, change.name, Outcome.LEFT_ALONE, outdated)
            yield change
        outstanding = [item for item in others if item.status in OUTSTANDING_STATUSES]
        surplus = list(self._surplus(found, outstanding))
        yield from surplus
        self._add_notes(found, outstanding, len(surplus))

    def _new(self, row: SubitemRow) -> Change:
        line = row.known_line.strip()
        name = subitem_label(row.order, line, row.piece)
        if row.status in _CLOSED:
            return Change(row.row, name, Outcome.LEFT_ALONE, f"It is {row.status}, so it is not added.")
        named = {field: self.scene.names.find(key, getattr(row, key) or "") for field, key in _NAMED.items()}
        values = {"order": row.order.strip(), "line": line, "piece": row.piece, "length": row.length, **named}
        values |= {"want_date": row.want_date, "forced": bool(row.forced), "status": row.status}
        values |= {"customer": self._customer(row), "linkup": (row.linkup or "").strip()}
        said = [f"{self.scene.show(row.length)} of {named['cable_type']}", f"wanted {row.want_date}"]
        marks = {f"linkup {row.linkup}": row.linkup, "forced": row.forced, "on hold": row.status == "on_hold"}
        said += [mark for mark, shown in marks.items() if shown]
        change = Change(row.row, name, Outcome.ADDED, f"{', '.join(said)}.", values=values)
        if row.status == Status.ON_HOLD:
            self._ask_about_linkup(change, named["cable_type"].pk, row.linkup or "")
        return change

    def _known(self, row: SubitemRow, item: Subitem) -> Change:
        stored = Status.OPEN.value if item.status == Status.RESERVED else item.status
        wanted = row.status or stored
        if stored in _CLOSED and row.status in _CLOSED and (stored, row.status) != ("shipped", "cancelled"):
            return Change(row.row, item.label, Outcome.UNCHANGED)
        if stored == Status.SHIPPED or stored == wanted == Status.CANCELLED:
            return Change(row.row, item.label, Outcome.LEFT_ALONE, f"It is {stored} here.")
        if wanted == Status.SHIPPED and item.pk in self.returned:
            return Change(row.row, item.label, Outcome.LEFT_ALONE, "It came back, and is wanted again.")
        values = {} if wanted in _CLOSED else self._differences(row, item)
        values |= {"status": wanted} if wanted != stored else {}
        values, passed = self.scene.still_true(values, ("subitem", item.pk), ("order", item.order_id))
        if stored == Status.CANCELLED and "status" not in values:
            values = {}
        return self._change(row.row, item, values, passed)

    def _differences(self, row: SubitemRow, item: Subitem) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for field, key in _NAMED.items():
            stored = self.scene.names.stored(key, getattr(item, f"{field}_id"))
            setattr(item, field, stored)
            if (name := getattr(row, key)) is not None and self.scene.names.find(key, name) is not stored:
                values[field] = self.scene.names.find(key, name)
        for field in ("length", "want_date", "forced"):
            if getattr(row, field) not in (None, getattr(item, field)):
                values[field] = getattr(row, field)
        if row.linkup is not None and key_of(row.linkup) != key_of(item.linkup.label if item.linkup else ""):
            values["linkup"] = row.linkup.strip()
        if tidy(self._customer(row)) not in ("", tidy(item.order.customer)):
            values["customer"] = row.customer
        return values

    def _customer(self, row: SubitemRow) -> str:
        """A customer belongs to the order, so the first row that names one speaks for all."""
        return (row.customer or "") if row is self.names_customer.get(key_of(row.order)) else ""

    def _change(self, row: int | None, item: Subitem, values: dict[str, Any], remarks: list[str]) -> Change:
        change = difference(row, item.label, item, values, self.scene.unit, remarks)
        piece, status = self.reserved.get(item.pk), values.get("status")
        if piece and status == Status.SHIPPED and piece.pk in self.scene.approved_by_then:
            change.question, change.cut, change.cut_fits = "cut", [piece], True
            change.detail += f" This may be its cut from reel {piece.reel}."
        elif piece and values:
            releases = status or values.keys() & Subitem.RESERVATION_FIELDS
            change.question = "conflict"
            change.detail += f" It is reserved on reel {piece.reel}. Applying this "
            change.detail += "releases it." if releases else "keeps it there."
        elif status == Status.SHIPPED:
            change.detail += " No cut is recorded here, so it is closed as cancelled."
        elif status == Status.ON_HOLD or (
            item.status == Status.ON_HOLD and not status and "linkup" in values
        ):
            label = values.get("linkup", item.linkup.label if item.linkup else "")
            self._ask_about_linkup(change, values.get("cable_type", item.cable_type).pk, label)
        return change

    def _ask_about_linkup(self, change: Change, cable_type: int, label: str) -> None:
        if (cable_type, key_of(label)) in self.reserved_linkups:
            change.question = "conflict"
            change.detail += f" A held member holds linkup {label}. Applying this releases the others."

    def _surplus(self, found: Sequence[Subitem | None], others: Sequence[Subitem]) -> Iterator[Change]:
        """A line that now has fewer pieces loses its last ones. The count may leave out those shipped."""
        listed_rows = [(row, item) for row, item in zip(self.rows, found, strict=True) if item and row.pieces]
        lines = {(item.order_id, item.line): row for row, item in listed_rows}
        waiting = [*others, *(item for _, item in listed_rows if item.status in OUTSTANDING_STATUSES)]
        counts = Counter((item.order_id, item.line) for item in waiting)
        for item in sorted(others, key=lambda item: -item.piece):
            row = lines.get(line := (item.order_id, item.line))
            if row is None or counts[line] <= (row.pieces or 0):
                continue
            counts[line] -= 1
            why = f"The line's pieces are now {row.pieces}."
            if outdated := self.scene.outdated(_key(item)) or self._ordered_since(item):
                yield Change(row.row, item.label, Outcome.LEFT_ALONE, f"{why} {outdated}")
            else:
                values, passed = self.scene.still_true(
                    {"status": Status.CANCELLED.value}, ("subitem", item.pk)
                )
                yield self._change(row.row, item, values, [why, *passed])

    def _ordered_since(self, item: Subitem) -> str:
        """An event gives a length only when it is ordered or changed."""
        return " ".join(self.scene.still_true({"length": item.length}, ("subitem", item.pk))[1])

    def _add_notes(self, found: Sequence[Subitem | None], others: Sequence[Subitem], surplus: int) -> None:
        notes = self.scene.notes
        listed_here = surplus + sum(item.status in OUTSTANDING_STATUSES for item in found if item)
        if unlisted := Subitem.objects.filter(status__in=OUTSTANDING_STATUSES).count() - listed_here:
            notes.append(f"Outstanding subitems that are not listed, and are left alone: {unlisted:,}.")
        added = {key_of(row.order): row for row, item in zip(self.rows, found, strict=True) if not item}
        if twins := [
            item.label
            for item in others
            if (row := added.get(key_of(item.order.number))) and (not row.line or has_no_line(item))
        ]:
            notes.append(
                "Without a line, a new length or date makes a new subitem. If an added row replaces "
                f"{listed(twins)}, cancel the old one, or both will be cut."
            )
        served = {key_of(name) for name in FreightRate.objects.values_list("destination__name", flat=True)}
        unserved = {
            row.destination for row in self.rows if row.destination and key_of(row.destination) not in served
        }
        if served and unserved:
            notes.append(f"No plant has a freight rate to {listed(sorted(unserved))}.")


def write(changes: Sequence[Change], writing: Writing) -> None:
    if cut := [piece for change in changes if change.outcome is Outcome.CUT_RECORDED for piece in change.cut]:
        writing.released += record_cuts(cut, as_of=writing.as_of, **writing.by)
    for step in writing.steps(changes):
        _add([change for change in step if change.outcome is Outcome.ADDED], writing)
        _revise([change for change in step if change.outcome is Outcome.CHANGED], writing)


def _add(changes: Sequence[Change], writing: Writing) -> None:
    new = [NewSubitem(**{key: value for key, value in c.values.items() if key != "status"}) for c in changes]
    added = add_subitems(new, **writing.by) if new else []
    for item, change in zip(added, changes, strict=True):
        if (customer := change.values["customer"]) and tidy(item.order.customer) != tidy(customer):
            change_order(item.order, customer=customer, **writing.by)
            item.order.customer = customer
    if held := [item for item, c in zip(added, changes, strict=True) if c.values["status"] == Status.ON_HOLD]:
        writing.released += services.hold_subitems(held, **writing.by)


def _revise(changes: Sequence[Change], writing: Writing) -> None:
    by = writing.by
    moves = {change.stored: change.values["status"] for change in changes if "status" in change.values}
    idle = (Status.ON_HOLD, Status.CANCELLED)
    if reopened := [item for item, status in moves.items() if item.status in idle and status not in _CLOSED]:
        services.reopen_subitems(reopened, **by)
    terms = {c.stored: {key: c.values[key] for key in c.values.keys() & Subitem.DETAILS} for c in changes}
    if terms := {item: values for item, values in terms.items() if values}:
        writing.released += services.change_subitems(terms, **by)
    if held := [item for item, status in moves.items() if status == Status.ON_HOLD]:
        writing.released += services.hold_subitems(held, **by)
    if closed := [item for item, status in moves.items() if status in _CLOSED]:
        writing.released += services.cancel_subitems(closed, **by)
    for change in changes:
        if "customer" in change.values:
            change_order(change.stored.order, customer=change.values["customer"], **by)

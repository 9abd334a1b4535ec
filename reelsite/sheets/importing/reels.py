"""Importing reels."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from inventory.models import Reel, Site
from reelsite.sheets.importing.lengths import Ledgers, check_unit, may_be_a_cut, pieces_cut
from reelsite.sheets.importing.names import ids_by_number, key_of
from reelsite.sheets.importing.report import Change, Outcome, difference
from reelsite.sheets.importing.scene import Scene, Writing
from reelsite.sheets.reading import ReelRow
from reelsite.sheets.reading.cells import tidy
from reelsite.sheets.reading.faults import listed
from solver.models import Assignment
from solver.services.common.lookup import chunks
from solver.services.common.reservations import by_reel, fits, live
from solver.services.common.settings_in_force import settings_for
from solver.services.records import stock
from solver.services.records.cutting import record_cuts

Status = Reel.Status


def compare(scene: Scene) -> list[Change]:
    return list(_Comparison(scene).changes())


class _Comparison:
    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        self.site = Site.load()
        self.ledgers = Ledgers(scene.as_of)
        self.reserved = by_reel(live().select_related("subitem").order_by("pk"))

    def changes(self) -> Iterator[Change]:
        rows = self.scene.batch.rows
        ids = ids_by_number(Reel.objects.all(), rows, "reel")
        stored = {reel.pk: reel for some in chunks(ids.values()) for reel in Reel.objects.filter(pk__in=some)}
        found = [(row, key := key_of(row.reel), stored.get(ids.get(key, 0))) for row in rows]
        if self.scene.batch.unit_assumed:
            check_unit([(row.length, reel.length) for row, _, reel in found if reel], self.scene.unit)
        for row, key, reel in found:
            if outdated := self.scene.outdated(key):
                yield self._outdated(row, reel, outdated)
            else:
                yield self._known(row, reel) if reel else self._new(row)
        in_stock = Reel.objects.exclude(status=Status.EMPTY)
        if self.scene.batch.full_count:
            yield from self._missing([reel for reel in in_stock.order_by("pk") if reel.pk not in stored])
        elif others := in_stock.count() - sum(bool(reel.length) for reel in stored.values()):
            self.scene.notes.append(f"Reels in stock that are not listed, and are left alone: {others:,}.")

    def _outdated(self, row: ReelRow, reel: Reel | None, why: str) -> Change:
        if reel and reel.length == row.length and not self._other_differences(row, reel, reel.length):
            return Change(row.row, reel.number, Outcome.UNCHANGED)
        return Change(row.row, row.reel, Outcome.LEFT_ALONE, why)

    def _new(self, row: ReelRow) -> Change:
        if not row.length or row.status == Status.EMPTY:
            return Change(row.row, row.reel, Outcome.LEFT_ALONE, "It is empty, so it is not added.")
        values = {
            "number": row.reel.strip(),
            "cable_type": self.scene.names.find("cable_type", row.cable_type),
            "plant": self.scene.names.find("plant", row.plant),
            "length": row.length,
            "location": row.location or "",
            "on_hold": row.status == Status.ON_HOLD,
        }
        held = ", on hold" if values["on_hold"] else ""
        detail = f"{self.scene.show(row.length)} of {values['cable_type']} at {values['plant']}{held}."
        return Change(row.row, row.reel, Outcome.ADDED, detail, values=values)

    def _known(self, row: ReelRow, reel: Reel) -> Change:
        length, why = self.ledgers.length_today(reel, 0 if row.status == Status.EMPTY else row.length)
        values, passed = self.scene.still_true(self._other_differences(row, reel, length), ("reel", reel.pk))
        values = {"length": length, **values} if length != reel.length else values
        return self._change(row.row, reel, values, [why, *passed] if why else passed)

    def _other_differences(self, row: ReelRow, reel: Reel, length: int) -> dict[str, Any]:
        if not length:
            return {}
        values: dict[str, Any] = {}
        for field in ("cable_type", "plant"):
            named = self.scene.names.find(field, getattr(row, field))
            if named.pk != getattr(reel, f"{field}_id"):
                values[field] = named
        if row.location is not None and tidy(row.location) != tidy(reel.location):
            values["location"] = row.location
        if row.status and (row.status == Status.ON_HOLD) != (reel.status == Status.ON_HOLD):
            values["status"] = row.status
        return values

    def _missing(self, reels: Sequence[Reel]) -> Iterator[Change]:
        counted = {self.scene.names.find("plant", row.plant).pk for row in self.scene.batch.rows}
        uncounted: Counter[str] = Counter()
        for reel in reels:
            why = self.scene.outdated(key_of(reel.number))
            if why or self.ledgers.moved_since(reel):
                why = why or "Its ledger has moved since the as-of time."
                yield Change(None, reel.number, Outcome.LEFT_ALONE, f"Not in the count. {why}")
                continue
            yield self._change(None, reel, {"length": 0}, ["Not in the count."])
            uncounted.update([] if reel.plant_id in counted else [reel.plant.name])
        for plant, count in sorted(uncounted.items()):
            self.scene.notes.append(f"The count has no reel at {plant}, so all there are emptied: {count:,}.")

    def _change(self, row: int | None, reel: Reel, values: dict[str, Any], remarks: Sequence[str]) -> Change:
        if values:
            reel.plant = self.scene.names.stored("plant", reel.plant_id)
            reel.cable_type = self.scene.names.stored("cable_type", reel.cable_type_id)
        change = difference(row, reel.number, reel, values, self.scene.unit, remarks)
        if values and (pieces := self.reserved.get(reel.pk)):
            self._ask(change, reel, pieces)
        return change

    def _ask(self, change: Change, reel: Reel, pieces: Sequence[Assignment]) -> None:
        left = change.values.get("length", reel.length)
        releases_all = bool(change.values.keys() & {"plant", "cable_type", "status"})
        cuttable = [piece for piece in pieces if piece.pk in self.scene.approved_by_then]
        labels = listed(piece.subitem.label for piece in pieces)
        if not may_be_a_cut(reel.length - left, cuttable):
            change.question = "conflict"
            effect = "releases them" if releases_all else "releases what no longer fits"
            effect = "keeps them" if fits(left, pieces) and not releases_all else effect
            change.detail += f" Pieces are reserved on it: {labels}. Applying this {effect}."
            if may_be_a_cut(reel.length - left, pieces):
                change.detail += " They were approved after the as-of time, so the drop is not their cut."
            return
        change.question = "cut"
        rules = settings_for(reel.cable_type, self.site).rules
        change.cut, explained = pieces_cut(reel, left, cuttable, rules)
        change.cut_fits = explained and not (releases_all and len(change.cut) < len(pieces))
        cut = listed(piece.subitem.label for piece in change.cut)
        if explained:
            change.detail += f" The drop matches the cut of {cut}."
        elif cut:
            change.detail += f" The drop is more than the cut of {cut} would explain."
        else:
            change.detail += f" The drop may be the cut of some of {labels}, but does not show which."


def write(changes: Sequence[Change], writing: Writing) -> None:
    # First and together, since any other change could release a piece of the same linkup.
    if cuts := [change for change in changes if change.outcome is Outcome.CUT_RECORDED]:
        pieces = [piece for change in cuts for piece in change.cut]
        writing.released += record_cuts(pieces, left=_of(cuts, "length"), as_of=writing.as_of, **writing.by)
    for step in writing.steps(changes):
        if new := [stock.NewReel(**change.values) for change in step if change.outcome is Outcome.ADDED]:
            stock.receive_reels(new, as_of=writing.as_of, **writing.by)
        _revise([change for change in step if change.stored], writing)


def _revise(changes: Sequence[Change], writing: Writing) -> None:
    by, statuses = writing.by, _of(changes, "status")
    if lengths := _of(changes, "length"):
        writing.released += stock.adjust_reels(lengths, as_of=writing.as_of, **by)
    if plants := _of(changes, "plant"):
        writing.released += stock.transfer_reels(plants, as_of=writing.as_of, **by)
    if locations := _of(changes, "location"):
        stock.relocate_reels(locations, **by)
    if held := [reel for reel, status in statuses.items() if status == Status.ON_HOLD]:
        writing.released += stock.hold_reels(held, **by)
    if freed := [reel for reel, status in statuses.items() if status != Status.ON_HOLD]:
        stock.free_reels(freed, **by)
    for reel, cable_type in _of(changes, "cable_type").items():
        writing.released += stock.change_reel(reel, cable_type=cable_type, **by)


def _of(changes: Sequence[Change], field: str) -> dict[Reel, Any]:
    return {change.stored: change.values[field] for change in changes if field in change.values}

"""Writes what the comparison of a stock export has decided."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from inventory.bulk import append_many, save_many
from inventory.models import Reel
from solver.models import Assignment, ErpReel, Movement
from solver.services.books.context import Writing
from solver.services.books.names import key_of
from solver.services.books.reel_books import ReelBook
from solver.services.books.report import Change, Outcome
from solver.services.common.lookup import chunks
from solver.services.records import stock
from solver.services.records.cutting import record_cuts
from solver.services.records.renaming import rename_reels

Status = Reel.Status
_SAID = ("number", "length", "fields", "as_of", "not_found", "held_when_lost", "retired")


@dataclass(slots=True)
class ReelResult:
    change: Change
    said: ErpReel | None = None  # what the ERP has now said; None if the row is left alone
    posted: Sequence[Movement] = ()
    cut: Sequence[Assignment] = ()
    replaces: ReelBook | None = None  # the earlier reel whose number a new one takes
    hold_again: bool = False  # it was on hold when a count did not find it


def write_reels(results: Sequence[ReelResult], writing: Writing) -> None:
    # First and together, since any other change could release a piece of the same linkup.
    if pieces := [piece for result in results for piece in result.cut]:
        left = {it.change.stored: it.change.values.get("length", 0) for it in results if it.cut}
        writing.released += record_cuts(pieces, left=left, as_of=writing.as_of, **writing.by)
        cuttings = Assignment.objects.filter(pk__in=[piece.pk for piece in pieces]).values("cutting")
        Movement.objects.filter(cutting__in=cuttings).update(in_stock_export=writing.as_of)
    retired = _free_numbers(results, writing)
    for step in writing.steps([result for result in results if result.change.values]):
        _receive([result for result in step if result.change.outcome is Outcome.ADDED], writing)
        _revise([result for result in step if result.change.stored], writing)
    said = {id(each): each for each in (*(result.said for result in results), *retired) if each}.values()
    save_many([each for each in said if each.pk], _SAID)
    append_many([each for each in said if not each.pk])
    posted = [movement.pk for result in results for movement in result.posted]
    posted += [it.pk for result in results if result.replaces for it in result.replaces.unposted]
    for some in chunks(posted):
        Movement.objects.filter(pk__in=some).update(in_stock_export=writing.as_of, reel_assumed=False)


def _free_numbers(results: Sequence[ReelResult], writing: Writing) -> list[ErpReel]:
    """Rename remnants and earlier reels, and give a new reel a number of its own where two share one."""
    added = [result for result in results if result.change.outcome is Outcome.ADDED]
    numbers: dict[Reel, str] = _of([result.change for result in results if result.change.stored], "number")
    earlier = [result.replaces for result in added if result.replaces]
    if not (added or numbers):
        return []
    taken = {key_of(number) for number in Reel.objects.values_list("number", flat=True).iterator(10_000)}
    taken |= set(map(key_of, numbers.values()))

    def unused(number: str, mark: str) -> str:
        name, count = f"{number[:50]} ({mark[:40]})", 1
        while key_of(name) in taken:
            name = f"{number[:50]} ({mark[:40]}, {(count := count + 1)})"
        taken.add(key_of(name))
        return name

    for book in earlier:
        book.said.number, book.said.retired = book.said.number or book.reel.number, True
        book.said.length = book.said.not_found = 0
        numbers[book.reel] = unused(book.said.number, "earlier")
        taken.discard(key_of(book.reel.number))
    for result in added:
        number = result.change.values["number"]
        if key_of(number) in taken and result.said:
            result.said.number = number
            own = unused(number, result.change.values["plant"].name)
            result.change.values = {**result.change.values, "number": own}
            result.change.detail += f" It is called {own} here."
        taken.add(key_of(number))
    if numbers:
        rename_reels(numbers, **writing.by)
    return [book.said for book in earlier]


def _receive(results: Sequence[ReelResult], writing: Writing) -> None:
    if new := [stock.NewReel(**result.change.values) for result in results]:
        for result, reel in zip(
            results, stock.receive_reels(new, as_of=writing.as_of, **writing.by), strict=True
        ):
            assert result.said
            result.said.reel_id = reel.pk


def _revise(results: Sequence[ReelResult], writing: Writing) -> None:
    changes, by = [result.change for result in results], writing.by
    if lengths := _of(changes, "length"):
        writing.released += stock.adjust_reels(lengths, as_of=writing.as_of, **by)
    if held_before := [result.change.stored for result in results if result.hold_again]:
        stock.hold_reels(held_before, **by)
    if plants := _of(changes, "plant"):
        writing.released += stock.transfer_reels(plants, as_of=writing.as_of, **by)
    statuses = _of(changes, "status")
    if held := [reel for reel, status in statuses.items() if status == Status.ON_HOLD]:
        writing.released += stock.hold_reels(held, **by)
    if freed := [reel for reel, status in statuses.items() if status != Status.ON_HOLD]:
        stock.free_reels(freed, **by)
    plain = {"cable_type", *Reel.DETAILS}
    details = {it.stored: {name: it.values[name] for name in plain & it.values.keys()} for it in changes}
    if details := {reel: values for reel, values in details.items() if values}:
        writing.released += stock.change_reels(details, **by)


def _of(changes: Sequence[Change], field: str) -> dict[Reel, Any]:
    return {change.stored: change.values[field] for change in changes if field in change.values}

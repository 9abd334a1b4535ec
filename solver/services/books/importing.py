"""Previewing and applying a batch of rows, and answering a question that one left open."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from django.contrib.auth.models import User
from django.db import transaction

from inventory import clock
from inventory.models import Site
from solver.models import Difference, ErpHabits, Import
from solver.services.books import master_data
from solver.services.books.batch import Batch, Decisions, PreviewOutdated, Undecided
from solver.services.books.checks import check_as_of, faults_in
from solver.services.books.context import Context, Progress, Writing
from solver.services.books.customers import compare_customers, write_customers
from solver.services.books.differences import batch_of, keep_differences
from solver.services.books.expected_reels import ExpectedComparison, write_expected
from solver.services.books.faults import SheetError
from solver.services.books.line_writing import write_lines
from solver.services.books.lines import OrderComparison
from solver.services.books.moved_cuts import move_assumed_cuts
from solver.services.books.names import tidy
from solver.services.books.reel_writing import ReelResult, write_reels
from solver.services.books.reels import StockComparison
from solver.services.books.report import Change, Question, Report, moment
from solver.services.books.rows import EXPECTED, Kind
from solver.services.common.errors import Conflict, Refusal
from solver.services.common.history import Action, record
from solver.services.common.locks import lock_cable_types
from solver.services.setup.site import choose_unit

_UNDECIDED = Decisions()
_MOST_REMARKS_KEPT = 200
ANSWER_NOT_USED = "Your answer was not used: things have changed since it was asked."


@dataclass(frozen=True)
class _Compared:
    context: Context
    report: Report
    write: Callable[[Writing], None]
    standing: set[int]  # see `keep_differences`


def preview(batch: Batch, decisions: Decisions = _UNDECIDED) -> Report:
    """What `apply` would do now. It takes no lock and writes nothing."""
    return _compared(batch, decisions).report


@transaction.atomic
def apply(
    batch: Batch,
    *,
    actor: User | None,
    decisions: Decisions = _UNDECIDED,
    expected: str = "",
    progress: Progress = lambda done, total: None,
) -> Report:
    """All of it or none. `expected` is the fingerprint of the preview that the user saw."""
    _lock_everything()
    batch = replace(batch, source=tidy(batch.source.encode(errors="replace").decode())[:200])
    found = _compared(batch, decisions)
    # With no question, and nothing to skip, the answers made no difference.
    if expected and expected != (preview(batch) if found.report.questions else found.report).fingerprint:
        raise PreviewOutdated(
            "Nothing was imported: stock or orders have changed since the preview. Check it again."
        )
    if found.report.unanswered:
        raise Undecided(found.report.unanswered)
    context = found.context
    entry = Import.objects.create(
        kind=batch.kind,
        source=batch.source,
        digest=batch.digest,
        as_of=context.as_of,
        full_count=batch.complete,
        keys=context.keys,
    )
    report = _written(found, actor, str(entry), progress)
    if context.counted:
        entry.plants = [plant.pk for plant in context.counted if plant.pk]
        entry.save(update_fields=["plants"])
    _record(entry, batch, report, actor)
    return report


@transaction.atomic
def answer(difference: Difference, given: str, *, actor: User | None, seen: str | None = None) -> Report:
    """Import its rows again with this answer, or with none to see whether the question still stands.

    `seen` is its code as the user saw it. An answer that leads to another question leaves that one waiting.
    """
    _lock_everything()
    if not (stored := Difference.objects.filter(pk=difference.pk).first()):
        raise Conflict(f"The question about {difference} has already been settled.")
    batch, each = batch_of(stored), dict(stored.answered)
    meant = dict(stored.batch.get("meant", {}))
    found = _compared(batch, Decisions(each=each, later=True, meant=meant))
    open_now = (change.open.question for change in found.report.waiting if change.open)
    question = next((it for it in open_now if it.name == stored.name), None)
    if given and question and _is_as_asked(question, stored) and seen in (None, stored.code):
        if not question.accepts(given):
            raise Refusal(
                f"{given!r} does not answer the question about {stored}: {', '.join(question.answers)}."
            )
        each[stored.name] = ",".join(filter(None, (each.get(stored.name), given)))
        words = question.answers.get(given, "Leave it alone" if given == "skip" else f"It holds {given}")
        meant[stored.name] = [*meant.get(stored.name, ()), words]
        found = _compared(batch, Decisions(each=each, later=True, meant=meant))
        record(
            actor, Action.DIFFERENCE_SETTLED, f"{stored}: {words}.", question.evidence, reel_id=stored.reel_id
        )
    elif given:
        found.context.notes.append(ANSWER_NOT_USED)
    found.context.subjects.add(stored.subject)
    found.standing.discard(stored.pk)
    style = ErpHabits.load().quantity
    report = _written(found, actor, f"The answer about {stored} ({stored.source})", lambda done, total: None)
    if found.context.habits.quantity != style:  # every other line that asked the same now has its answer
        for other in Difference.objects.filter(kind=Kind.ORDERS).defer("batch").order_by("pk"):
            if (
                dict(other.answers) == dict(stored.answers)
                and Difference.objects.filter(pk=other.pk).exists()
            ):
                answer(other, "", actor=actor)
    return report


def _is_as_asked(question: Question, stored: Difference) -> bool:
    return (question.evidence, question.answers) == (stored.evidence, dict(stored.answers))


def _lock_everything() -> None:
    """The site's row makes imports take turns. The one before may have made cable types, so lock again."""
    lock_cable_types()
    list(Site.objects.select_for_update())
    lock_cable_types()


def _compared(batch: Batch, decisions: Decisions) -> _Compared:
    _check(batch)
    context = Context(batch, decisions, batch.as_of or clock.now(), _unit(batch))
    standing: set[int] = set()
    if batch.kind is Kind.REELS:
        context.batch = replace(batch, rows=[row for row in batch.rows if row.status != EXPECTED])
        coming = ExpectedComparison(context, [row for row in batch.rows if row.status == EXPECTED])
        stock = StockComparison(context)
        reels, standing = stock.results, stock.standing_differences()
        expected = [*coming.changes, *coming.dropped()]
        changes = [*(result.change for result in reels), *expected]
        write = partial(_write_stock, reels, expected)
    elif batch.kind is Kind.ORDERS:
        orders = OrderComparison(context)
        changes = [change for result in orders.results for change in result.changes]
        write, standing = partial(write_lines, orders.results, orders.missing), orders.standing
    elif batch.kind is Kind.CUSTOMERS:
        changes = compare_customers(context)
        write = partial(write_customers, changes)
    elif batch.kind is Kind.PRICES:
        changes = master_data.compare_prices(context)
        write = partial(master_data.write_prices, [change for change in changes if change.values])
    else:
        compare = master_data.compare_rates if batch.kind is Kind.RATES else master_data.compare_shutdowns
        changes = compare(context)
        write = partial(master_data.write, [change for change in changes if change.values])
    new_names = context.names.new_names(changes)
    if any(name.field == "class_name" for name in new_names):
        context.notes.append("A new class starts with the standard tolerance and cut allowance: check them.")
    report = Report(changes, new_names, context.notes, context.unit, context.as_of)
    return _Compared(context, report, write, standing)


def _write_stock(reels: Sequence[ReelResult], expected: Sequence[Change], writing: Writing) -> None:
    write_expected(expected, writing)
    write_reels(reels, writing)


def _check(batch: Batch) -> None:
    check_as_of(batch.as_of)
    if batch.complete and batch.kind not in (Kind.REELS, Kind.ORDERS):
        raise Refusal("Only a list of reels can be a full count, and only a list of orders can be complete.")
    if batch.complete and batch.kind is Kind.REELS and not (batch.rows or batch.plants or batch.only):
        raise Refusal("A full stock count is a list of reels, with at least one in it.")
    if faults := faults_in(batch.kind, batch.rows):
        raise SheetError(faults)


def _unit(batch: Batch) -> str:
    unit = Site.load().unit
    if unit and batch.unit not in ("", unit):
        raise Refusal(f"The site's unit is {unit}, and these lengths are in {batch.unit}.")
    if not (unit or batch.unit or not batch.kind.has_unit):
        raise Refusal("The site has no unit yet. Say whether these lengths are in ft or m.")
    return unit or batch.unit


def _written(found: _Compared, actor: User | None, reason: str, progress: Progress) -> Report:
    context, report = found.context, found.report
    work = [change for change in report.changes if change.values]
    progress(0, len(work))
    if work and context.batch.kind.has_unit:
        choose_unit(context.unit, actor=actor)
    context.names.make(work, actor)
    context.names.describe_cable_types(context.batch.rows, actor)
    writing = Writing(actor, reason, context.as_of, len(work), progress)
    found.write(writing)
    new_differences = []
    if context.batch.kind in (Kind.REELS, Kind.ORDERS):
        new_differences = keep_differences(context, report.waiting, found.standing)
        context.notes += move_assumed_cuts(writing)
        known = ErpHabits.load()
        if (known.quantity, known.remnant_number) != (context.habits.quantity, context.habits.remnant_number):
            context.habits.save()
    return replace(report, released=str(writing.released), new_differences=new_differences)


def _record(entry: Import, batch: Batch, report: Report, actor: User | None) -> None:
    whole = "a full stock count" if batch.kind is Kind.REELS else "all open orders"
    summary = (
        f"{entry}: {whole if batch.complete else batch.kind} as of {moment(report.as_of)}; {report.summary}."
    )
    after = {"source": entry.source, "as_of": report.as_of, **report.counts}
    extras = {
        "sha256": batch.digest,
        "plants": batch.plants,
        "read": [*batch.remarks][:_MOST_REMARKS_KEPT],
        "released": report.released,
        "decided": [f"{change.name}: {change.outcome.label}" for change in report.questions],
    }
    record(actor, Action.FILE_IMPORTED, summary, after=after | {k: v for k, v in extras.items() if v})

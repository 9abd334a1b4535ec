"""Previewing and applying a batch."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from django.contrib.auth.models import User
from django.db import transaction

from inventory import clock
from inventory.models import Site
from reelsite.sheets.importing import master_data, reels, subitems
from reelsite.sheets.importing.batch import Batch, Decisions, Undecided
from reelsite.sheets.importing.checks import check_as_of, faults_in
from reelsite.sheets.importing.report import Change, Report, moment
from reelsite.sheets.importing.scene import Progress, Scene, Writing
from reelsite.sheets.models import Import
from reelsite.sheets.reading import Kind, SheetError
from reelsite.sheets.reading.cells import tidy
from solver.services.common.errors import Conflict, Refusal
from solver.services.common.history import Action, record
from solver.services.common.locks import lock_cable_types
from solver.services.setup.site import choose_unit

_Compare = Callable[[Scene], list[Change]]
_Write = Callable[[Sequence[Change], Writing], None]
_KINDS: dict[Kind, tuple[_Compare, _Write]] = {
    Kind.REELS: (reels.compare, reels.write),
    Kind.ORDERS: (subitems.compare, subitems.write),
    Kind.RATES: (master_data.compare_rates, master_data.write),
    Kind.SHUTDOWNS: (master_data.compare_shutdowns, master_data.write),
}
_UNDECIDED = Decisions()
_MOST_REMARKS_KEPT = 200


def preview(batch: Batch, decisions: Decisions = _UNDECIDED) -> Report:
    """What `apply` would do now. It takes no lock and writes nothing."""
    return _settled(*_compared(batch), decisions)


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
    scene, found = _compared(batch)
    if expected and expected != found.fingerprint:
        raise Conflict(
            "Nothing was imported: stock or orders have changed since the preview. Check it again."
        )
    if unanswered := decisions.unanswered(found.changes):
        raise Undecided(unanswered)
    report = _settled(scene, found, decisions)
    work = [change for change in report.changes if change.values]
    progress(0, len(work))
    if work and batch.kind is not Kind.SHUTDOWNS:
        choose_unit(scene.unit, actor=actor)
    scene.names.make(work, actor)
    entry = Import.objects.create(
        kind=batch.kind,
        source=tidy(batch.source.encode(errors="replace").decode())[:200],
        digest=batch.digest,
        as_of=scene.as_of,
        full_count=batch.full_count,
        keys=scene.keys,
    )
    writing = Writing(actor, str(entry), scene.as_of, len(work), progress)
    _KINDS[batch.kind][1](work, writing)
    report = replace(report, released=str(writing.released))
    _record(entry, batch, report, actor)
    return report


def _lock_everything() -> None:
    """The site's row makes imports take turns. The one before may have made cable types, so lock again."""
    lock_cable_types()
    list(Site.objects.select_for_update())
    lock_cable_types()


def _compared(batch: Batch) -> tuple[Scene, Report]:
    check_as_of(batch.as_of)
    if batch.full_count and (batch.kind is not Kind.REELS or not batch.rows):
        raise Refusal("A full stock count is a list of reels, with at least one in it.")
    if faults := faults_in(batch.kind, batch.rows):
        raise SheetError(faults)
    scene = Scene(batch, batch.as_of or clock.now(), _unit(batch))
    changes = _KINDS[batch.kind][0](scene)
    new_names = scene.names.new_names(changes)
    if any(name.field == "class_name" for name in new_names):
        scene.notes.append("A new class starts with the standard tolerance and cut allowance: check them.")
    return scene, Report(changes, new_names, scene.notes, scene.unit, scene.as_of)


def _settled(scene: Scene, found: Report, decisions: Decisions) -> Report:
    if not found.questions:
        return found
    changes = decisions.settle(found.changes)
    return replace(found, changes=changes, new_names=scene.names.new_names(changes))


def _unit(batch: Batch) -> str:
    unit = Site.load().unit
    if unit and batch.unit not in ("", unit):
        raise Refusal(f"The site's unit is {unit}, and these lengths are in {batch.unit}.")
    if not (unit or batch.unit or batch.kind is Kind.SHUTDOWNS):
        raise Refusal("The site has no unit yet. Say whether these lengths are in ft or m.")
    return unit or batch.unit


def _record(entry: Import, batch: Batch, report: Report, actor: User | None) -> None:
    what = "a full stock count" if batch.full_count else batch.kind
    summary = f"{entry}: {what} as of {moment(report.as_of)}; {report.summary}."
    after = {"source": entry.source, "as_of": report.as_of, **report.counts}
    extras = {
        "sha256": batch.digest,
        "read": [*batch.remarks][:_MOST_REMARKS_KEPT],
        "released": report.released,
        "decided": [f"{change.name}: {change.outcome.label}" for change in report.questions],
    }
    record(actor, Action.FILE_IMPORTED, summary, after=after | {k: v for k, v in extras.items() if v})

"""Imports the files of the exchange folder, each exactly once.

A file is first moved to a folder of its own. Its report is stored under that folder's name in the
import's transaction. So after a crash, a taken file with a report is put away, and one without is imported.
"""

from __future__ import annotations

import logging
import shutil
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from django.conf import settings
from django.db import InterfaceError, OperationalError, transaction
from django.urls import reverse

from reelsite.exchange.folder import ALL_ORDERS, FULL_COUNT, KINDS, Folder, move, sync
from reelsite.sheets.intake import Intake
from reelsite.sheets.models import TakenFile, Upload
from reelsite.sheets.reading import SheetError, read_file
from solver.engine.problem import listed
from solver.models import Difference
from solver.roles import Role
from solver.services.books.batch import Decisions
from solver.services.books.report import Report, moment
from solver.services.common import outbox
from solver.services.common.errors import Refusal

_MOST_ATTEMPTS = 3
_MOST_LINES_MAILED = 30

logger = logging.getLogger(__name__)


def receive_all(folder: Folder) -> Iterator[TakenFile]:
    """The caller holds the folder's lock."""
    for own in folder.taken():
        yield from _receive(folder, own)
    while file := folder.next_ready():
        yield from _receive(folder, folder.take(file))


def _receive(folder: Folder, own: Path) -> Iterator[TakenFile]:
    if not (path := next((it for it in own.glob("*/**/*") if it.is_file()), None)):
        shutil.rmtree(own)  # made for a file that was never moved in
        return
    taken, _ = TakenFile.objects.get_or_create(key=own.name)
    if not taken.report:
        _import_or_fail(taken, path, path.relative_to(own))
    (report := own / "report.txt").write_text(f"{taken.report}\n", encoding="utf-8")
    sync(report)
    move(own, (folder.failed if taken.failed else folder.done) / own.name)
    yield taken
    taken.delete()


def _import_or_fail(taken: TakenFile, path: Path, relative: Path) -> None:
    name = str(relative).encode(errors="replace").decode()
    if taken.attempts >= _MOST_ATTEMPTS:
        _fail(taken, name, f"Each of {taken.attempts} attempts was cut short. Memory may have run out.")
        return
    row = TakenFile.objects.filter(pk=taken.pk)
    row.update(attempts=taken.attempts + 1)
    try:
        _import(taken, name, Intake(_upload(path, relative, name)))
    except (OperationalError, InterfaceError):
        # A busy or lost database is no fault of the file, which stays for the next time.
        with suppress(OperationalError, InterfaceError):
            row.update(attempts=taken.attempts)
        raise
    except (SheetError, Refusal) as error:
        _fail(taken, name, str(error))
    except Exception as error:
        logger.exception("Importing %s raised an error.", name)
        _fail(taken, name, f"{type(error).__name__}: {error}")


def _upload(path: Path, relative: Path, name: str) -> Upload:
    place, *plants = relative.parent.parts
    if place not in KINDS:
        raise Refusal(f"Its name does not say what it holds. Put it in one of {listed(list(KINDS), 20)}.")
    return Upload(
        kind=KINDS[place],
        name=name,
        content=read_file(path),
        saved_at=datetime.fromtimestamp(path.stat().st_mtime, UTC),
        full_count=place in (FULL_COUNT, ALL_ORDERS),
        plants=plants,
    )


def _import(taken: TakenFile, name: str, intake: Intake) -> None:
    notes = intake.notes  # reads the file before the transaction, during which nobody else can write
    with transaction.atomic():
        report = intake.apply(None, decisions=Decisions(later=True))
        rounded = (f"Rounded, {rounding}." for rounding in intake.sheet.rounded)
        heading = f"{name} was imported, as of {moment(report.as_of)}: {report.summary}."
        taken.report = "\n".join(filter(None, [heading, *notes, *rounded, *_findings(report)]))
        taken.save(update_fields=["report"])
        if report.new_differences:
            _mail_differences(name, report.new_differences)


def _findings(report: Report) -> Iterator[str]:
    yield from map(str, report.new_names)
    yield from report.notes
    yield report.released
    for change in report.changes:
        if change.open or change.outcome != "unchanged":
            yield f"{'for later' if change.open else change.outcome.label:<12} {change.name}: {change.detail}"


def _mail_differences(name: str, differences: Sequence[Difference]) -> None:
    count = f"{len(differences):,} new difference{'s' if differences[1:] else ''}"
    lines = _shortened([f"- {it.name}: {it.evidence}" for it in differences])
    answer_at = f"{settings.REELSITE_URL}{reverse('reconciliation')}"
    body = f"{name} was imported, but for these:\n\n{lines}\n\nAnswer them at {answer_at}\n"
    outbox.queue(f"Reelsite: {count} from the ERP", body, outbox.addresses(Role.PLANNER))


@transaction.atomic
def _fail(taken: TakenFile, name: str, cause: str) -> None:
    cause = cause.encode(errors="replace").decode().replace("\0", "")
    taken.failed, taken.report = True, f"{name} was not imported, and nothing changed.\n{cause}"
    taken.save(update_fields=["failed", "report"])
    advice = (
        f"It is in failed/{taken.key} in the exchange folder. Mend it and drop it in again, "
        f"or import it at {settings.REELSITE_URL}{reverse('sheets:import')}, which remembers your answers."
    )
    body = f"{_shortened(taken.report.splitlines())}\n\n{advice}\n"
    outbox.queue(f"Reelsite: {name[:100]} was not imported", body, outbox.addresses(Role.PLANNER))


def _shortened(lines: Sequence[str]) -> str:
    more = len(lines) - _MOST_LINES_MAILED
    return "\n".join([*lines[:_MOST_LINES_MAILED], *([f"And {more:,} more."] if more > 0 else [])])

"""Stores an uploaded file while its preview is corrected, and imports it once confirmed."""

from __future__ import annotations

from datetime import datetime, timedelta

from django.contrib.auth.models import User
from django.db import transaction

from inventory import clock
from reelsite.sheets.intake import Intake
from reelsite.sheets.models import Upload
from reelsite.sheets.reading import Kind, SheetError
from reelsite.sheets.reading.cells import tidy
from solver.services.books.batch import Decisions, PreviewOutdated
from solver.services.books.context import Progress
from solver.services.books.report import Outcome, Report
from solver.services.common.errors import Refusal

_KEPT_FOR = timedelta(days=7)


def keep(user: User, kind: Kind, name: str, content: bytes, saved_at: datetime | None) -> Upload:
    now = clock.now()
    Upload.objects.filter(created_at__lt=now - _KEPT_FOR).delete()
    saved_at = min(saved_at or now, now)
    return Upload.objects.create(
        user=user, kind=kind, name=tidy(name)[:200], content=content, saved_at=saved_at
    )


def confirm(
    upload: Upload, decisions: Decisions, expected: str, progress: Progress, reread: bool = False
) -> None:
    """Leaves the result, or why there is none, on the upload. A second press of the button does nothing.

    `reread` says that the user has changed how the file is read since the preview.
    """
    waiting = Upload.objects.filter(pk=upload.pk, result__isnull=True)
    intake = Intake(upload)
    try:
        intake.sheet  # noqa: B018 (read the file before taking any lock)
        with transaction.atomic():
            if not waiting.update(content=b"", refusal=""):
                return
            report = intake.apply(upload.user, decisions=decisions, expected=expected, progress=progress)
            waiting.update(result=_result(report))
    except SheetError:
        waiting.update(refusal="Nothing was imported.")
    except PreviewOutdated as refusal:
        own = (
            "Nothing was imported yet: you changed how the file is read. Check the new preview, and confirm."
        )
        waiting.update(refusal=own if reread else str(refusal))
    except Refusal as refusal:
        waiting.update(refusal=str(refusal))


def _result(report: Report) -> dict[str, object]:
    passed = [
        f"{it.name}: {it.detail}"
        for it in report.questions
        if it.outcome is Outcome.LEFT_ALONE and not it.open
    ]
    return {
        "summary": report.summary,
        "released": report.released,
        "left_alone": passed,
        "waiting": len(report.waiting),
    }

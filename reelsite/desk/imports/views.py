"""Upload, correct, preview, confirm."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods

from inventory.models import Reel
from orders.models import Subitem
from reelsite.desk.imports.downloads import download
from reelsite.desk.imports.forms import KINDS, ReadingForm, UploadForm, answer_token, near_names
from reelsite.desk.imports.progress import streamed
from reelsite.desk.service_calls import actor
from reelsite.sheets import uploads
from reelsite.sheets.intake import Intake
from reelsite.sheets.models import Upload
from reelsite.sheets.reading import Fault, Kind, SheetError, Table
from reelsite.sheets.reading.table import SeveralSheets
from reelsite.sheets.writer import Cell, Listing
from solver.models import Event
from solver.roles import Role, requires
from solver.services.books.batch import Decisions
from solver.services.books.report import Outcome, Report
from solver.services.common.errors import Refusal

# The page shows this many of each kind of row; the report has them all.
_MOST_SHOWN = 200


@requires(Role.PLANNER)
@require_http_methods(["GET", "HEAD", "POST"])
def start(request: HttpRequest) -> HttpResponseBase:
    form = UploadForm(request.POST or None, request.FILES or None, initial={"kind": request.GET.get("kind")})
    if form.is_valid():
        given, file = form.cleaned_data, form.cleaned_data["file"]
        upload = uploads.keep(actor(request), Kind(given["kind"]), file.name, file.read(), given["saved_at"])
        return redirect("sheets:upload", upload.pk)
    recent = Event.objects.filter(action=Event.Action.FILE_IMPORTED).select_related("actor")
    context = {"form": form, "kinds": KINDS, "recent": recent.order_by("-at", "-pk")[:8]}
    return render(request, "imports/start.html", context)


@dataclass
class _Review:
    """How far an upload can be taken: to its table, and on to a report."""

    intake: Intake
    table: Table | None = None
    sheets: list[str] = field(default_factory=list)
    report: Report | None = None
    faults: list[Fault] = field(default_factory=list)

    def __post_init__(self) -> None:
        try:
            self.table = self.intake.table
            self.sheets = self.table.sheets
        except SheetError as error:
            self.faults = error.faults
            self.sheets = error.sheets if isinstance(error, SeveralSheets) else []

    def compare(self) -> None:
        try:
            self.report = self.intake.preview() if self.table else None
        except SheetError as error:
            self.faults = error.faults
        except Refusal as refusal:
            self.faults = [Fault(str(refusal))]


@requires(Role.PLANNER)
@require_http_methods(["GET", "HEAD", "POST"])
def review(request: HttpRequest, pk: int) -> HttpResponseBase:
    upload = get_object_or_404(Upload, pk=pk, user=actor(request))
    if upload.result:
        lacking = Kind.REELS if not Reel.objects.exists() else "" if Subitem.objects.exists() else Kind.ORDERS
        return render(request, "imports/done.html", {"upload": upload, "lacking": lacking})
    found = _Review(Intake(upload))
    form = ReadingForm(found.intake, found.table, found.sheets, request.POST or None)
    if form.is_valid():
        names = found.intake.choices.get("names", []) if found.table else []
        form.save(found.intake)
        reread = form.has_changed() or upload.choices.get("names", []) != names
        return (
            _confirm(request, upload, reread) if "confirm" in request.POST else redirect("sheets:upload", pk)
        )
    found.compare()
    if "format" in request.GET:
        headers = ("row", "column", "id", "outcome", "detail")
        return download(request, "import-report", Listing("Report", headers, _report_rows(found)))
    context = {"upload": upload, "intake": found.intake, "form": form, "most": _MOST_SHOWN}
    context["faults"] = [fault for fault in found.faults if not fault.answers]
    context["reading_questions"] = [
        (fault, [(answer_token(answer), answer) for answer in fault.answers])
        for fault in [fault for fault in found.faults if fault.answers][:_MOST_SHOWN]
    ]
    return render(
        request,
        "imports/review.html",
        context | (_preview(found.intake, found.report) if found.report else {}),
    )


def _confirm(request: HttpRequest, upload: Upload, reread: bool) -> HttpResponseBase:
    given = request.POST
    each = {
        key.removeprefix("answer:"): given[key] for key in given if key.startswith("answer:") and given[key]
    }
    for_all = {name: given.get(name, "") for name in ("cuts", "conflicts", "differences")}
    cuts, conflicts = ("" if for_all[name] == "later" else for_all[name] for name in ("cuts", "conflicts"))
    # An answer can lead to a question that the preview could not show. That one waits too.
    each = {name: f"{answer},later" for name, answer in each.items()}
    decisions = Decisions(cuts, conflicts, each, later="later" in for_all.values())
    work = partial(
        uploads.confirm, upload, decisions, given.get("fingerprint") or "no preview", reread=reread
    )
    if request.headers.get("Accept") == "text/event-stream":
        return streamed(work)
    work(lambda done, total: None)
    return redirect("sheets:upload", upload.pk)


def _preview(intake: Intake, report: Report) -> dict[str, Any]:
    plain = [change for change in report.changes if not change.question]
    groups = {outcome: [change for change in plain if change.outcome is outcome] for outcome in Outcome}
    questions = {
        kind: [change for change in report.questions if change.question == kind]
        for kind in ("cut", "conflict", "difference")
    }
    return {
        "report": report,
        "groups": [
            {"label": outcome.label, "count": len(groups[outcome]), "changes": groups[outcome][:_MOST_SHOWN]}
            for outcome in (Outcome.ADDED, Outcome.CHANGED, Outcome.LEFT_ALONE, Outcome.UNCHANGED)
        ],
        "cuts": questions["cut"],
        "conflicts": questions["conflict"],
        "differences": questions["difference"],
        "near_names": near_names(intake, report)[:_MOST_SHOWN],
    }


def _report_rows(found: _Review) -> Iterator[tuple[Cell, ...]]:
    yield from ((fault.row or None, fault.column, "", "error", fault.message) for fault in found.faults)
    if found.report:
        for change in found.report.changes:
            yield change.row, "", change.name, change.question or change.outcome.label, change.detail
        for row, given, taken in found.intake.sheet.rounded:
            yield row, "", "", "rounded", f"{given} is taken as {taken}."

"""`reelsite import`."""

from __future__ import annotations

import gc
import shlex
import sys
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from rich.console import Console
from rich.progress import Progress

from reelsite.cli import BadInput, reading_flags
from reelsite.cli.startup import start_django
from reelsite.sheets.reading import Kind, SheetError, read_file
from reelsite.sheets.reading.options import with_settings

if TYPE_CHECKING:
    from reelsite.sheets.intake import Intake
    from solver.services.books.batch import Decisions
    from solver.services.books.report import Change, Report

_ANSWERS = {"cut": "--cuts record, apply or skip", "conflict": "--conflicts apply or skip"}
_SITE_UNITS = {"ft": "ft", "kft": "ft", "m": "m", "km": "m"}
_MOST_SHOWN = 20


def _answers(_: click.Context, __: click.Parameter, pairs: Sequence[str]) -> dict[str, str]:
    answers: dict[str, str] = {}
    for pair in pairs:
        name, _equals, answer = pair.rpartition("=")
        if not (name and answer):
            raise click.BadParameter(f"{pair!r} is not NAME=ANSWER, such as R1=file.")
        answers[name] = ",".join(filter(None, (answers.get(name), answer)))
    return answers


def _time(_: click.Context, __: click.Parameter, text: str | None) -> datetime | None:
    if not text or text == "now":
        return datetime.now(UTC) if text else None
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        raise click.BadParameter(
            f'{text!r} is neither a time such as "2027-01-04 06:00" nor "now".'
        ) from None


@click.command("import")
@click.argument("kind", type=click.Choice([kind.value for kind in Kind]))
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--dry-run", is_flag=True, help="List every change, and make none.")
@click.option("--as-of", metavar="TIME", callback=_time, help="When it was exported.  [default: when saved]")
@click.option("--full-count", is_flag=True, help="Empty every reel that the file leaves out.")
@click.option(
    "--plant",
    "plants",
    metavar="NAME",
    multiple=True,
    help="That of reels that name none; or one that the full count covers.",
)
@click.option("--complete", is_flag=True, help="These are all the open orders: close the lines left out.")
@click.option("--cuts", type=click.Choice(["record", "apply", "skip"]), help="For a drop that may be a cut.")
@click.option(
    "--conflicts", type=click.Choice(["apply", "skip"]), help="For a change that releases a reservation."
)
@click.option(
    "--answer", "answers", metavar="NAME=ANSWER", multiple=True, callback=_answers, help="For one question."
)
@click.option(
    "--questions",
    type=click.Choice(["stop", "later"]),
    default="stop",
    help="later: import the rest, and leave them on the Reconciliation page.  [default: stop]",
)
@click.option("--afresh", is_flag=True, help="Forget how files like this one were read before.")
@reading_flags.one_file
def command(
    kind: str, file: Path, dry_run: bool, as_of: datetime | None, full_count: bool, **options: Any
) -> None:
    """Import a spreadsheet of reels, orders or master data: all of it, or none."""
    # Nearly all that an import makes lives to its end, so looking for garbage is time lost.
    gc.set_threshold(100_000)
    start_django(migrate=True)
    from django.utils import timezone

    from reelsite.sheets.intake import Intake
    from reelsite.sheets.models import Upload
    from solver.services.books.batch import Decisions, Undecided
    from solver.services.common.errors import Refusal

    complete, plants = options.pop("complete"), list(options.pop("plants"))
    if (full_count and kind != Kind.REELS) or (complete and kind != Kind.ORDERS):
        raise BadInput("--full-count is for a list of reels, and --complete is for a list of orders.")
    later = options.pop("questions") == "later"
    decisions = Decisions(
        options.pop("cuts") or "", options.pop("conflicts") or "", options.pop("answers"), later
    )
    upload = Upload(kind=kind, name=file.name, full_count=full_count or complete, plants=plants)
    upload.choices = with_settings({"afresh": True} if options["afresh"] else {}, options["settings"])
    upload.site_unit = _SITE_UNITS.get(upload.choices.get("unit", ""), "")
    upload.as_of = timezone.make_aware(as_of) if as_of and timezone.is_naive(as_of) else as_of
    try:
        upload.content = read_file(file)
        upload.saved_at = (
            datetime.fromtimestamp(file.stat().st_mtime, UTC) if file.is_file() else timezone.now()
        )
        intake = Intake(upload)
        report = _work(intake, decisions, dry_run)
    except SheetError as error:
        raise BadInput(f"{file.name} was not imported.\n{error}") from error
    except Undecided as error:
        raise BadInput("\n".join(["Nothing was imported.", *_questions(error.questions)])) from error
    except Refusal as refusal:
        raise BadInput(str(refusal)) from refusal
    lines = [*_findings(intake, report), *_changes(report, dry_run), report.released]
    lines += [f"{'Dry run, nothing changed' if dry_run else 'Imported'}: {report.summary}."]
    # A console that cannot show a name must not turn a finished import into a traceback.
    encoding = sys.stdout.encoding or "utf-8"
    click.echo("\n".join(filter(None, lines)).encode(encoding, "backslashreplace"))


def _work(intake: Intake, decisions: Decisions, dry_run: bool) -> Report:
    with Progress(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()) as bar:
        task = bar.add_task("Reading", total=None)
        if dry_run:
            return intake.preview(decisions)

        def advance(done: int, total: int) -> None:
            bar.update(task, description="Writing", completed=done, total=total)

        return intake.apply(None, decisions=decisions, progress=advance)


def _findings(intake: Intake, report: Report) -> Iterator[str]:
    from solver.services.books.report import moment

    yield f"{intake.upload.name} is taken as of {moment(report.as_of)}, {intake.as_of_basis}."
    if not intake.site.unit and intake.kind.has_unit:
        yield f"This first import sets the site's unit to {report.unit}; --unit chooses it."
    yield from intake.notes
    yield from (f"Rounded, {rounding}." for rounding in intake.sheet.rounded)
    yield from map(str, report.new_names)
    yield from report.notes


def _changes(report: Report, in_full: bool) -> Iterator[str]:
    """Thousands of added rows would bury the others."""
    hidden = () if in_full or report.counts["added"] <= _MOST_SHOWN else ("added",)
    for change in report.changes:
        if change.outcome not in ("unchanged", *hidden) and not change.open:
            yield _line(change, change.outcome.label)
    yield from (_line(change, "for later") for change in report.waiting)
    yield from _questions(report.unanswered)


def _questions(questions: Sequence[Change]) -> Iterator[str]:
    for kind, answers in _ANSWERS.items():
        if asked := [change for change in questions if change.question == kind]:
            yield from (_line(change, kind) for change in asked)
            yield f"Say what to do with {answers}."
    for change in questions:
        if change.open and change.question == "difference":
            question = change.open.question
            yield _line(change, "difference")
            measured = {"LENGTH": "It has been measured"} if question.takes_length else {}
            for answer, words in {**question.answers, **measured}.items():
                yield f"  --answer {shlex.quote(f'{change.name}={answer}')}  {words}"
    if questions:
        yield "Or give --questions later, to import the rest and answer on the Reconciliation page."


def _line(change: Change, word: str) -> str:
    return f"{word:<12} {change.name}{f' (row {change.row})' if change.row else ''}: {change.detail}"

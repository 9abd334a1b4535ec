"""Judges unread dates: they may be the real want date, or mark rows as finished or not yet here."""

from __future__ import annotations

from datetime import date

from reelsite.sheets.reading.comparing import mostly
from reelsite.sheets.reading.dates import rough_dates
from reelsite.sheets.reading.guess import ignoring
from reelsite.sheets.reading.profiles import Profile
from reelsite.sheets.reading.unread.context import TableContext
from reelsite.sheets.reading.unread.states import marking_answers
from solver.services.books.faults import quoted


def judge(context: TableContext, column: Profile) -> None:
    heading = column.heading
    is_event = heading.is_about("events") and (heading.has("count") or not heading.is_about("alarming"))
    if is_event and (context.of_reels or not _may_be_wanted(context, column)):
        return
    if context.of_reels:
        _beside_reels(context, column)
    else:
        _beside_orders(context, column)


def _may_be_wanted(context: TableContext, column: Profile) -> bool:
    """Of a date whose header names an event, where no other says that it is the wanted one."""
    if _is_sure(context):
        return False
    if column.heading.is_about("wanted") or "want_date" not in context.guess:
        return column.heading.is_about("wanted")
    pairs = zip(rough_dates(column.cells), rough_dates(context.guess["want_date"].cells), strict=True)
    return mostly(day > max(other, date.today()) for day, other in pairs if day and other)


def _is_sure(context: TableContext) -> bool:
    wanted = context.guess.get("want_date")
    chosen = "want_date" in context.guess.options.columns
    return chosen or bool(wanted and wanted.heading.joined not in ("date", "termin"))


def _beside_reels(context: TableContext, column: Profile) -> None:
    today = date.today()
    ahead = {day > today for day in rough_dates(column.cells) if day}
    if False in ahead if column.heading.is_about("expiry") else column.blanks or len(ahead) == 2:
        message = f"{quoted(column.header)} may mark reels that are gone, expired or not here yet."
        answers = marking_answers(context, column) if column.blanks else []
        context.guess.ask(message, [*answers, ignoring(column)], [column])


def _beside_orders(context: TableContext, column: Profile) -> None:
    guess = context.guess
    if "want_date" in guess.asked:
        return
    wanted = [guess["want_date"]] if "want_date" in guess else []
    if wanted:
        if guess.fields["want_date"].rank(column.header) is not None:
            return  # a header that is known, and less sure
        pairs = zip(rough_dates(column.cells), rough_dates(wanted[0].cells), strict=True)
        # Beside a date that says it is the wanted one, dates that are always earlier are those of entry.
        earlier = not column.blanks and not any(day and want and day > want for day, want in pairs)
        if _is_sure(context) and earlier and not any(map(column.heading.is_about, ("alarming", "revised"))):
            return
    answers = [guess.as_field("It is the want date", "want_date", column, ignore=wanted)]
    answers += marking_answers(context, column) if column.blanks else []
    message = f"{quoted(column.header)} may be the date by which the cable is wanted."
    guess.ask(message, [*answers, ignoring(column)], [column, *wanted])

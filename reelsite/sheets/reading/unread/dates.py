"""Judges unread dates: they may be the real want date, or mark rows as finished or not yet here."""

from __future__ import annotations

import re

from reelsite.sheets.reading import vocabulary
from reelsite.sheets.reading.comparing import mostly
from reelsite.sheets.reading.dates import rough_dates
from reelsite.sheets.reading.guess import ignoring
from reelsite.sheets.reading.profiles import Profile
from reelsite.sheets.reading.unread.context import TableContext
from reelsite.sheets.reading.unread.states import marking_answers
from solver.services.books.faults import quoted

# A week, a month, a day with no year, or IBM i's CYYMMDD.
_ROUGH_DATE = re.compile(
    r"(?:20\d\d ?)?(?:w|wk|week|kw|cw|sem|semaine|semana)\.? ?[0-5]?\d(?:[/ ](?:20)?\d\d)?|[0-5]?\d[/.]20\d\d"
    r"|[0-3]\d\.[01]\d|1[23]\d(?:0[1-9]|1[0-2])[0-3]\d"
)


def may_say_when(context: TableContext, column: Profile) -> bool:
    """Whether it could be the want date in a form that is not read, where no column surely is."""
    heading = column.heading
    if context.of_reels or _is_sure(context) or column.is_dates or "want_date" in context.guess.asked:
        return False
    if vocabulary.pattern("<wanted_week>").fullmatch(heading.joined):
        return True
    is_named = context.is_label(column) or heading.is_about("events") or heading.is_about("harmless")
    is_price = all(re.fullmatch(r"\d+\.\d\d", cell) for cell in column.sample)
    return not (is_named or is_price) and all(map(_ROUGH_DATE.fullmatch, column.words))


def judge(context: TableContext, column: Profile) -> None:
    heading = column.heading
    is_event = heading.is_about("events") and (heading.has("count") or not heading.is_about("alarming"))
    if is_event and not (_may_be_coming if context.of_reels else _may_be_wanted)(context, column):
        return
    if context.of_reels:
        _beside_reels(context, column)
    else:
        _beside_orders(context, column)


def _may_be_coming(context: TableContext, column: Profile) -> bool:
    """A reel whose day of receipt is still ahead is not here yet."""
    today = context.guess.options.today
    return column.heading.is_about("receipts") and any(
        day > today for day in rough_dates(column.cells) if day
    )


def _may_be_wanted(context: TableContext, column: Profile) -> bool:
    """Of a date whose header names an event. What has happened is not in the future."""
    if "want_date" in context.guess.options.columns:
        return False
    if not _is_sure(context) and (column.heading.is_about("wanted") or "want_date" not in context.guess):
        return column.heading.is_about("wanted")
    pairs = zip(rough_dates(column.cells), rough_dates(context.guess["want_date"].cells), strict=True)
    return mostly(day > max(other, context.guess.options.today) for day, other in pairs if day and other)


def _is_sure(context: TableContext) -> bool:
    wanted = context.guess.get("want_date")
    chosen = "want_date" in context.guess.options.columns
    return chosen or bool(wanted and wanted.heading.joined not in ("date", "termin"))


def _beside_reels(context: TableContext, column: Profile) -> None:
    today = context.guess.options.today
    ahead = {day > today for day in rough_dates(column.cells) if day}
    if False in ahead if column.heading.is_about("expiry") else column.blanks or len(ahead) == 2:
        message = f"{quoted(column.header)} may mark reels that are gone, expired or not here yet."
        answers = marking_answers(context, column) if column.blanks else []
        if True in ahead and context.lacks("expected_on") and column.heading.is_about("receipts"):
            answers = [context.guess.as_field("It is the day on which a reel is here", "expected_on", column)]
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

"""Judges each column that no field reads, and asks about any that could change what is cut.

A header can only clear a column, by being on a list of vocabulary/topics.toml, and only while the cells
agree. It is the cells that raise a question, so a header in words that nobody foresaw is not passed over.
"""

from __future__ import annotations

from reelsite.sheets.reading.guess import Guess
from reelsite.sheets.reading.profiles import Profile
from reelsite.sheets.reading.unread import cable_names, dates, disguised, lengths, numbers, states
from reelsite.sheets.reading.unread.context import TableContext


def judge_unread(guess: Guess) -> None:
    context = TableContext(guess)
    cable_names.judge(context)
    lengths.judge_pairs(context)
    states.note_marked_ids(context)
    for column in guess.unread:
        if column.sample and column.index not in guess.explained:
            _judge(context, column)


def _judge(context: TableContext, column: Profile) -> None:
    heading, is_label = column.heading, context.is_label(column)
    if _repeats_another(context.guess, column) or disguised.judge(context, column):
        return
    is_telling_date = column.is_dates and (heading.is_about("periods") or heading.is_about("stopping"))
    if (heading.is_about("harmless") and not is_telling_date) or column.is_measured:
        states.judge_stop_words(context, column)
    elif column.is_dates or column.may_be_day_numbers:
        dates.judge(context, column)
    elif column.is_units and not is_label:
        lengths.judge_units(context, column)
    elif column.is_numeric and not column.is_flag:
        if not is_label or (heading.is_about("counts") and column.is_counts):
            numbers.judge(context, column)
    elif not states.judge_stop_words(context, column):
        if column.is_remarks:
            states.note_lengths(context, column)
        elif not is_label:
            states.judge(context, column)


def _repeats_another(guess: Guess, column: Profile) -> bool:
    others = (guess.profiles[index] for index in guess.read)
    if column.is_flag or column.heading.is_about("struck"):
        return False
    return any(it.words == column.words and it.same_as(column) for it in others)

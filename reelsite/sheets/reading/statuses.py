"""Reads each row's status from every column that gives one. An unknown word is a question."""

from __future__ import annotations

import re
from functools import cache, partial
from typing import TYPE_CHECKING

from reelsite.sheets.reading.cells import is_nothing, keyword, word
from reelsite.sheets.reading.guess import StatusColumn
from reelsite.sheets.reading.headers import heading
from reelsite.sheets.reading.vocabulary import VALUES, YES_NO, entries, meanings
from solver.services.books.faults import Answer, BadCell, in_rows, listed, quoted
from solver.services.books.rows import Kind

if TYPE_CHECKING:
    from reelsite.sheets.reading.column import ColumnReader

NOT_CABLE, PARTLY_SHIPPED = "not_cable", "partly_shipped"
STATUSES = {Kind(kind): meanings(table) for kind, table in VALUES["statuses"].items()}
LINE_TYPES = meanings(VALUES["line_types"])
# The usual one first. Where a row's columns disagree, the later one holds.
MEANINGS = {
    Kind.REELS: {
        "available": "available",
        "on_hold": "on hold",
        "expected": "not here yet",
        "empty": "empty or gone",
        NOT_CABLE: "not cable",
    },
    Kind.ORDERS: {
        "open": "open",
        "on_hold": "on hold",
        "shipped": "shipped",
        "cancelled": "cancelled",
        NOT_CABLE: "not cable",
    },
}
_FORCED = YES_NO | {text: meaning == "yes" for text, meaning in meanings(VALUES["forced"]).items()}
_PROCESSING = re.compile(r"overall\w*status|totalstatus|deliverystatus|lfsta|gbsta")
_ODOO = {key: entries(words) for key, words in VALUES["odoo"].items()}
_WITH_A_COUNT = re.compile(r" \(?\d+ (?:pieces?|pcs|cuts?)\)?$")
_ZERO = re.compile(r"0[.,0/ ]*")


@cache
def stop_words(kind: Kind) -> dict[str, str]:
    """The statuses that take a row out of the plan."""
    usual = (next(iter(MEANINGS[kind])), PARTLY_SHIPPED)
    return {text: meaning for text, meaning in STATUSES[kind].items() if meaning not in usual}


def stop_word_in(kind: Kind, cell: str) -> str:
    """The meaning of the first such status among a text's words."""
    found = _stop_pattern(kind).search(word(cell))
    return stop_words(kind)[found[0]] if found else ""


@cache
def _stop_pattern(kind: Kind) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(sorted(stop_words(kind), key=len, reverse=True))})\b")


def forced_flags(columns: ColumnReader) -> list[bool | None]:
    return columns.stated("forced", lambda cell: keyword(cell, _FORCED, "yes or no"), False)


def read_statuses(columns: ColumnReader) -> list[str | None]:
    """None where nothing is stated."""
    guess, kind = columns.table.guess, columns.table.kind
    sources = [StatusColumn(index) for index in guess.taken.get("status", ())]
    sources += [StatusColumn(index, yes="on_hold") for index in guess.taken.get("hold", ())]
    sources += guess.status_columns
    order = [None, *MEANINGS[kind]]
    order.insert(2, PARTLY_SHIPPED)
    statuses: list[str | None] = [None] * len(columns.row_numbers)
    for source in sources:
        header = columns.table.headers[source.index]
        said = columns.table.options.meanings(header)
        if kind is Kind.ORDERS and not guess.profiles[source.index].words.isdisjoint(_ODOO["beside"]):
            said = dict.fromkeys(_ODOO["open"], "open") | said
        read = columns.read_at(
            source.index, partial(_meaning, kind, header, source, said), _blank(columns, source)
        )
        statuses = [max(pair, key=order.index) for pair in zip(statuses, read, strict=True)]
        if source in guess.status_columns and not source.line_types:
            usual = (None, order[1])
            if rows := [row for row, it in zip(columns.row_numbers, read, strict=True) if it not in usual]:
                columns.notes.append(f"{quoted(header)} takes rows out of the plan: {in_rows(rows)}.")
    return statuses


def _blank(columns: ColumnReader, source: StatusColumn) -> str | None:
    """Beside ticks, a blank is a no."""
    words = columns.table.guess.profiles[source.index].words
    usual = next(iter(MEANINGS[columns.table.kind]))
    if source.no in MEANINGS[columns.table.kind] and words and all(YES_NO.get(text) for text in words):
        return source.no
    return usual if "on_hold" in (source.yes, source.no) else None


def _meaning(kind: Kind, header: str, source: StatusColumn, said: dict[str, str], cell: str) -> str | None:
    text = word(cell)
    usual = next(iter(MEANINGS[kind]))
    known = LINE_TYPES if source.line_types else STATUSES[kind]
    if kind is Kind.ORDERS and _PROCESSING.fullmatch(heading(header).joined):
        known = known | meanings(VALUES["processing_codes"])
    ticked = False if _ZERO.fullmatch(text) or is_nothing(cell) else YES_NO.get(text)
    if text in said and (text not in ("yes", "no") or not (source.yes or source.no)):
        meaning = said[text]
    elif (source.yes or source.no) and ticked is not None:
        meaning = (source.yes if ticked else source.no) or usual
    elif source.any_text and not (source.yes == usual and text in stop_words(kind)):
        meaning = usual if known.get(text) == usual and text.startswith(("no", "ok")) else source.yes
    elif text in known:  # also a status that is new to a column whose other words are none
        meaning = known[text]
    elif known.get(_WITH_A_COUNT.sub("", text)) == usual:  # as "Reserved 3 pieces" on the Stock page
        meaning = usual
    else:
        raise BadCell(
            f"The status {quoted(cell)} is not understood.",
            [
                Answer(f"It means {name}", (("means", f"{header}:{cell}={key}"),))
                for key, name in MEANINGS[kind].items()
            ],
        )
    if meaning not in (*MEANINGS[kind], PARTLY_SHIPPED):
        choices = listed(MEANINGS[kind]).replace(" and ", " or ")
        raise BadCell(f"{quoted(cell)} is set to mean {quoted(meaning)}, but a status is {choices}.")
    # A line that is not marked as finished, or as not cable, is not thereby said to be free of a hold.
    silent = source.line_types or (source.yes or source.no) not in ("", "on_hold")
    return None if meaning == usual and silent else meaning

"""Judges an unread column of words, codes or ticks, which may say that a row is held, gone or finished."""

from __future__ import annotations

import re

from reelsite.sheets.reading.cells import word
from reelsite.sheets.reading.guess import ignoring
from reelsite.sheets.reading.options import ANY
from reelsite.sheets.reading.profiles import Profile
from reelsite.sheets.reading.statuses import MEANINGS, NOT_CABLE, stop_word_in, stop_words
from reelsite.sheets.reading.unread.context import TableContext
from reelsite.sheets.reading.vocabulary import NOT_DEMAND, NOT_STOCK, VALUES, YES_NO
from solver.services.books.faults import Answer, in_rows, listed, quoted

# With more different values than this, a column holds names or remarks.
MOST_STATES = 12
_LENGTH_IN_TEXT = re.compile(
    r"\d\d ?(?:m|ft|feet|met(?:er|re)s?)\b|\b\d\d? ?[x×] ?\d{3}|\d{3} ?\+ ?\d{3}", re.IGNORECASE
)
_US_STATES = frozenset(VALUES["us_states"].split())


def judge_stop_words(context: TableContext, column: Profile) -> bool:
    """Asks if it holds a status that takes a row out of the plan. In a remark or a name, as a whole cell."""
    guess, kind = context.guess, context.guess.kind
    is_harmless = column.heading.is_about("harmless") or column.is_measured
    is_remark, is_label = column.is_remarks, is_harmless or context.is_label(column)
    cells, stops = column.cells, _stops(context, is_harmless)
    whole = {cell for cell in set(cells) if word(cell) in stops}
    is_name = is_label and not column.heading.is_about("groupings")
    within = set() if is_name and not is_remark else {cell for cell in set(cells) if stop_word_in(kind, cell)}
    found = whole if is_remark or is_name else whole | within
    rows = [at for at, cell in enumerate(cells) if cell in (found or within)]
    if found:
        offered = answers(context, column)
        if is_remark or is_label or len(column.words) > MOST_STATES:
            texts = sorted(set(map(word, found)))[:MOST_STATES]
            said = [(text, stops.get(text) or stop_word_in(kind, text)) for text in texts]
            said.append((ANY, next(iter(MEANINGS[kind]))))
            means = tuple(("means", f"{column.header}:{text}={meaning}") for text, meaning in said)
            offered = [Answer("Those are statuses, and the rest are not", means)]
        message = (
            f"{quoted(column.header)} may be a status: it holds {listed(map(quoted, sorted(found)), 3)}."
        )
        guess.ask(message, [*offered, ignoring(column)], [column], rows)
    elif rows:
        numbers = in_rows(guess.rows[at].number for at in rows)
        guess.notes.append(
            f"{quoted(column.header)} is not read, but says {quoted(cells[rows[0]])}: {numbers}."
        )
    return bool(found)


def note_lengths(context: TableContext, column: Profile) -> None:
    """Points out remarks such as "only 200 m left" and "cut 3 x 300", which are not interpreted."""
    guess, cells = context.guess, column.cells
    found = {cell for cell in set(cells) if _LENGTH_IN_TEXT.search(cell[:200])}
    # What every row of a cable says is part of its description.
    if found and not column.heading.has("description") and not context.follows_the_cable(cells):
        rows = [at for at, cell in enumerate(cells) if cell in found]
        numbers = in_rows(guess.rows[at].number for at in rows)
        guess.notes.append(
            f"{quoted(column.header)} is not read, but says {quoted(cells[rows[0]])}: {numbers}."
        )


def note_marked_ids(context: TableContext) -> None:
    """Points out a status that is typed beside an id, as in "K7 (scrapped)"."""
    guess = context.guess
    column = guess["reel" if context.of_reels else "order"]
    cells = column.cells
    if rows := [at for at, cell in enumerate(cells) if " " in cell and stop_word_in(guess.kind, cell)]:
        numbers = in_rows(guess.rows[at].number for at in rows)
        guess.notes.append(f"{quoted(cells[rows[0]])} is read as a name, and not as a status: {numbers}.")


def _stops(context: TableContext, is_harmless: bool) -> dict[str, str]:
    stops = stop_words(context.guess.kind)
    if context.of_reels:
        return dict.fromkeys(NOT_STOCK, "on_hold") | stops
    # An invoice or a payment may be complete while the cable is still to be cut.
    if is_harmless:
        return {text: it for text, it in stops.items() if it != "shipped"}
    return dict.fromkeys(NOT_DEMAND, "cancelled") | stops


def judge(context: TableContext, column: Profile) -> None:
    """A few values that recur, or a cell filled here and there, may be states in words of the site's own."""
    if not _could_be_states(context, column):
        return
    guess = context.guess
    if column.is_flag:
        fields = {"forced": "Yes means rush"}
        if column.heading.has("together"):
            fields = {
                "linkup": "It is a linkup's label",
                "ship_together": "Yes means that the order ships together",
            }
        elif column.is_numeric and "pieces" in guess:
            fields |= {
                "shipped_pieces": "It is the pieces shipped",
                "open_pieces": "It is the pieces still open",
            }
    else:
        fields = {key: f"It is the {key}" for key in ("plant", "destination", "linkup")}
    offered = [guess.as_field(label, key, column) for key, label in fields.items() if context.lacks(key)]
    rows = "reels" if context.of_reels else "lines"
    message = (
        f"{quoted(column.header)} may be a status, or set some {rows} apart in another way that matters."
    )
    guess.ask(message, [*answers(context, column), *offered, ignoring(column)], [column])


def _could_be_states(context: TableContext, column: Profile) -> bool:
    heading = column.heading
    alarming = heading.is_about("alarming")
    states = {YES_NO[text] for text in column.words} if column.is_flag else column.words
    if (heading.has("invoiced") and context.is_net) or (heading.has("reserved", "assigned") and not alarming):
        return False
    if context.only_marks_the_finished(column):
        return False
    if heading.has("state") and column.words <= _US_STATES:
        in_address = any(it.heading.has("city", "zip") for it in context.guess.profiles)
        if in_address or len(states) > 2 or heading.words[1:]:
            return False
    if len(states) == 1 and (not column.blanks or states == {False}):
        # The same in every row, which matters only as a yes under a header such as "Scrapped".
        return (
            states == {True}
            and (alarming or heading.has("together"))
            and not heading.has("qty", "pieces", "cuts", "count")
        )
    if column.blanks or column.is_flag or heading.has("status", "state"):
        return len(states) <= MOST_STATES or column.blanks * 2 > len(context.types)
    if column.is_references and not alarming and not context.divides_a_vague_type(column):
        return False
    all_differ = len(states) == len(context.types) > 3 and not alarming
    return len(states) <= MOST_STATES and not all_differ and not context.follows_the_cable(column.cells)


def answers(context: TableContext, column: Profile) -> list[Answer]:
    guess = context.guess
    if column.is_flag:
        return [it for said in ("yes", "no") for it in marking_answers(context, column, said)]
    found = marking_answers(context, column) if column.blanks else []
    found.append(guess.as_further("It is a status", "status", column))
    if not column.blanks:
        found.append(guess.as_further("It is part of the cable's name", "cable_type", column))
    return found


def marking_answers(context: TableContext, column: Profile, said: str = ANY) -> list[Answer]:
    start = "A filled cell" if said == ANY else said.title()
    return [
        Answer(f"{start} means {name}", (("means", f"{column.header}:{said}={meaning}"),))
        for meaning, name in list(MEANINGS[context.guess.kind].items())[1:]
        if meaning != NOT_CABLE
    ]

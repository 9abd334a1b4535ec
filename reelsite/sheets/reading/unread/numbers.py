"""Judges an unread column of numbers: a length, a count of pieces, a status code, or none of these."""

from __future__ import annotations

from itertools import pairwise

from orders.labels import MAX_PIECES
from reelsite.sheets.reading import comparing
from reelsite.sheets.reading.cells import LARGEST_LIKELY_COUNT
from reelsite.sheets.reading.guess import answer, ignoring
from reelsite.sheets.reading.profiles import Profile
from reelsite.sheets.reading.units import METRES
from reelsite.sheets.reading.unread import lengths, states
from reelsite.sheets.reading.unread.context import TableContext
from solver.services.books.faults import quoted

_LONGEST_CODE = 4


def judge(context: TableContext, column: Profile) -> None:
    heading, values = column.heading, column.values
    if (
        heading.has("%", "percent", "pct")
        or not (
            any(values) or heading.has("remaining", "left", "balance", "open", "outstanding", "available")
        )
        or _is_promised(context, column)
        or (heading.unit and heading.unit not in METRES)
        or (len(values) > 3 and column.index == 0 and all(b - a == 1 for a, b in pairwise(values)))
        or (len(values) > LARGEST_LIKELY_COUNT and all(b - a == 1 for a, b in pairwise(values)))
    ):
        return None  # the last two number the rows
    # In kilometres, a length is a small number too.
    small = comparing.mostly(n <= LARGEST_LIKELY_COUNT for n in context.length.values)
    as_length = lengths.judge_beside_reel if context.of_reels else lengths.judge_beside_order
    if (small or not column.is_counts) and as_length(context, column):
        return None
    # Short lengths, such as tails, are ordered by the hundred.
    are_many = small and not (context.of_reels or column.has_fractions or context.length.has_fractions)
    if column.is_counts or (are_many and context.lacks("pieces") and max(values) <= MAX_PIECES):
        return _counts(context, column)
    are_short = all(cell.isdigit() and len(cell) <= _LONGEST_CODE for cell in column.sample)
    are_codes = are_short and len(set(values)) * 2 <= len(values)
    return states.judge(context, column) if are_codes or heading.has("status", "state") else None


def _is_promised(context: TableContext, column: Profile) -> bool:
    heading = column.heading
    is_fact = heading.has("shipped", "delivered") or (context.of_reels and heading.has("confirmed"))
    return heading.is_about("promised") and not is_fact


def _counts(context: TableContext, column: Profile) -> None:
    guess, heading = context.guess, column.heading
    values, alarming = set(column.values), heading.is_about("alarming")
    if (heading.has("invoiced") and context.is_net) or (
        not alarming and context.follows_the_cable(column.cells)
    ):
        return
    is_constant = len(values) == 1 and not column.blanks
    fields = {}
    if context.of_reels:
        message = "may be a status, or count several reels or lengths that each need a row"
        if alarming:
            fields = {"length": "what is left"}
        elif is_constant and not heading.has("reels"):
            return
    else:
        message = "may count pieces, or be a status"
        if "pieces" in guess and comparing.within(column.numbers, guess["pieces"].numbers):
            is_struck = heading.is_about("struck") and any(values) and "open_pieces" not in guess
            if guess.taken.keys() & {"open_pieces", "shipped_pieces"} and not is_struck:
                return
            fields = {"open_pieces": "the pieces still open", "shipped_pieces": "the pieces shipped"}
        elif "pieces" not in guess and 0 not in values:
            fields = {"pieces": "the number of pieces"}
        elif is_constant and not alarming:
            return
        if (alarming or 0 in values or column.blanks) and not context.is_net:
            fields |= {"open_length": "the length still open", "shipped_length": "the length shipped"}
        if 0 not in values and not column.blanks:
            fields["line"] = "the line's number"
    answers = [
        guess.as_field(f"It is {name}", key, column)
        for key, name in fields.items()
        if context.lacks(key) or key == "length"
    ]
    length = context.length
    shared_out = (whole % n == 0 for whole, n in comparing.pairs(length.numbers, column.numbers))
    if "pieces" in fields and "length" in guess and context.lacks("total_length") and all(shared_out):
        label = f"It is the number of cuts into which {quoted(length.header)} is divided"
        answers.insert(1, answer(label, {"pieces": column, "length": None, "total_length": length}))
    if "shipped_pieces" in fields and "shipped_pieces" in guess:
        answers.insert(0, guess.as_further("These pieces are not to be cut either", "shipped_pieces", column))
    if "line" in guess and heading.has("line", "schedule", "einteilung", "release"):
        answers.insert(0, guess.as_further("It is part of the line's number", "line", column))
    answers += [*states.answers(context, column), ignoring(column)]
    guess.ask(f"{quoted(column.header)} {message}.", answers, [column, context.length])

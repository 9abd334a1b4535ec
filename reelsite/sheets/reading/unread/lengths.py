"""Judges unread numbers that stand beside, or add up to, the length that is read; and unread units."""

from __future__ import annotations

from itertools import combinations

from reelsite.sheets.reading import comparing
from reelsite.sheets.reading.cells import word
from reelsite.sheets.reading.comparing import Numbers
from reelsite.sheets.reading.guess import answer, ignoring
from reelsite.sheets.reading.profiles import Profile
from reelsite.sheets.reading.unread.context import TableContext
from reelsite.sheets.reading.unread.states import MOST_STATES
from reelsite.sheets.reading.vocabulary import UNIT_WORDS
from solver.services.books.faults import Answer, quoted

_MOST_PAIRED = 8
_MOST_OVER = 1.1
_MOST_PIECES_OFFERED = 200


def judge_units(context: TableContext, column: Profile) -> None:
    guess, length = context.guess, context.length
    units = [UNIT_WORDS.get(word(cell)) for cell in column.cells]
    if "unit" in guess:
        # A second column of units that is named as one belongs to a second quantity, such as the stock's.
        is_named = guess.fields["unit"].rank(column.header) is not None
        if is_named or units == [UNIT_WORDS.get(word(cell)) for cell in guess["unit"].cells]:
            return
    elif set(units) == {length.unit}:
        return
    message = f"{quoted(column.header)} may be the unit of {quoted(length.header)}."
    guess.ask(message, [guess.as_field("It is", "unit", column), ignoring(column)], [column, length])


def judge_pairs(context: TableContext) -> None:
    """On a reel, two columns may account for each other, or be the marks at its two ends."""
    guess, length = context.guess, context.length
    if not context.of_reels or "length" not in guess:
        return
    unknown = [it for it in guess.unread if not (it.heading.is_about("harmless") or context.is_label(it))]
    figures = [it for it in unknown if it.is_numeric and not (it.is_counts or it.may_be_day_numbers)]
    weights = [it for it in guess.unread if it.heading.has("tare", "tara") and it.is_numeric]
    for one, other in combinations(figures[:_MOST_PAIRED], 2):
        if guess.explained & {one.index, other.index}:
            continue
        first, second = guess.lengths(one, length), guess.lengths(other, length)
        between = [abs(a - b) for a, b in zip(first, second, strict=True)]
        if any(comparing.equal(between, it.numbers) for it in (length, *weights)):
            guess.explain([one, other])  # as new and used, marks that agree, or gross and net beside a tare
        elif (
            not context.is_net
            and "outer_mark" not in guess
            and comparing.within(between, length.numbers)
            and not comparing.equal(first, second)
        ):
            marks = {"inner_mark": one, "outer_mark": other, "length": None}
            as_marks = answer("They are, and say what is left", marks, ignore=[length])
            if any(comparing.within(it, length.numbers) for it in (first, second)):
                context.as_marks.append(as_marks)  # one of them is asked about by itself
                continue
            message = (
                f"{quoted(one.header)} and {quoted(other.header)} may be the marks at a reel's two ends."
            )
            guess.ask(
                message, [as_marks, ignoring(one, other, label="They change nothing")], [one, other, length]
            )
            guess.explain([other])


def judge_beside_reel(context: TableContext, column: Profile) -> bool:
    """Whether it is a length, and so has been dealt with."""
    guess, length = context.guess, context.length
    amounts, whole = guess.lengths(column, length), _on_reels(context)
    reserved = (it for it in guess.profiles if it.heading.has("reserved") and it.is_numeric)
    is_free = any(comparing.equal(comparing.plus(amounts, it.numbers), whole) for it in reserved)
    if (is_free and not column.blanks) or _asks_if_mark(context, column):
        return True
    rank = {
        key: guess.fields[key].rank(column.header) for key in ("length", "original_length", "used_length")
    }
    # A first length is not less than what is left, and an "actual" one may be the first, as measured.
    is_less = any(a < 0.9 * b for a, b in comparing.pairs(amounts, whole))
    if rank["original_length"] is not None and (context.is_net or not is_less):
        return True
    if rank["used_length"] is not None and context.is_net and not _may_be_as_measured(context):
        return True
    chosen = "length" in guess.options.columns and rank["length"] is not None
    if chosen and (rank["length"] or column.heading.has("available")):
        return True  # the user has chosen between the two
    # A second length that is less on some reels and more on others is not their first length either.
    crosses = column.says_length and not context.is_net and not comparing.within(whole, amounts)
    if not (crosses or _could_be_part(context, column, amounts, whole)):
        return column.says_length
    name = quoted(column.header)
    answers = [guess.as_field(f"{name} is what is left", "length", column, ignore=[length])]
    if "length" in guess:
        answers.append(
            answer(
                f"{name} has been used", {"length": None, "original_length": length, "used_length": column}
            )
        )
    answers.append(guess.as_further(f"{name} is blocked", "blocked_length", column))
    answers += [
        it for it in context.as_marks if any(text.endswith(f"={column.header}") for _, text in it.settings)
    ]
    guess.ask(
        f"{quoted(length.header)} may not be what is left on the reel, as there is also {name}.",
        [*answers, *_as_codes(context, column), ignoring(column, label=f"{name} changes nothing")],
        [column, length],
        comparing.differing(amounts, whole),
    )
    return True


def _asks_if_mark(context: TableContext, column: Profile) -> bool:
    """A figure between the marks that give a reel's length may be how far it has been cut back."""
    guess = context.guess
    if context.length is not guess.get("outer_mark"):
        return False
    ends = {key: guess[key] for key in ("outer_mark", "inner_mark")}
    rows = list(zip(column.numbers, *(it.numbers for it in ends.values()), strict=True))
    inside = [at for at, (n, *marks) in enumerate(rows) if min(marks) < n < max(marks)]
    # From a mark of nought, any length lies between the two.
    if not any(min(rows[at][1:]) for at in inside) or any(n < min(it) or n > max(it) for n, *it in rows):
        return False
    answers = [
        guess.as_field(f"It takes the place of {quoted(end.header)}", key, column, ignore=[end])
        for key, end in ends.items()
    ]
    message = f"{quoted(column.header)} may be the mark to which a reel has been cut back."
    guess.ask(message, [*answers, ignoring(column)], [column, *ends.values()], inside)
    return True


def _may_be_as_measured(context: TableContext) -> bool:
    heading = context.length.heading
    return heading.has("actual") and heading.has("length") and "length" not in context.guess.options.columns


def _on_reels(context: TableContext) -> Numbers:
    guess, length = context.guess, context.length
    other = next((key for key in ("used_length", "inner_mark") if key in guess), None)
    if "length" in guess or other is None:
        return length.numbers
    return [abs(n) for n in comparing.plus(length.numbers, guess.lengths(guess[other], length), -1)]


def judge_beside_order(context: TableContext, column: Profile) -> bool:
    """Whether it is a length, and so has been dealt with."""
    guess, length = context.guess, context.length
    amounts, each = guess.lengths(column, length), length.numbers
    whole = (
        comparing.times(each, guess["pieces"].numbers) if "pieces" in guess and "length" in guess else each
    )
    whole = guess.lengths(guess["total_length"], length) if "total_length" in guess else whole
    chosen = "length" in guess.options.columns and guess.fields["length"].rank(column.header) is not None
    is_same = not column.blanks and any(comparing.equal(amounts, it) for it in (whole, each))
    is_struck = column.heading.is_about("struck") and any(n > 0 for n in amounts)
    if chosen or (is_same and not is_struck):
        return True
    is_counted = (
        guess.taken.keys() & {"pieces", "open_pieces"} or {"length", "total_length"} <= guess.taken.keys()
    )
    if (
        not is_counted
        and "length" in guess
        and comparing.multiples(amounts, each)
        and not _is_money(context, amounts)
    ):
        message = "may be the total of several pieces of"
        answers = [guess.as_field("It is the whole line's length", "total_length", column)]
    elif is_same or _could_be_part(context, column, amounts, whole):
        if _follows_from_progress(context, column, amounts, whole):
            return True
        message, answers = (
            "may change how much is still to be cut of",
            _as_part_of_order(context, column, whole),
        )
    elif _may_be_the_length(context, column, amounts, whole):
        message = "may be the length in place of"
        answers = [guess.as_field("It is the length", "length", column, ignore=[length])]
    else:
        return column.says_length
    guess.ask(
        f"{quoted(column.header)} {message} {quoted(length.header)}.",
        [*answers, *_as_codes(context, column), ignoring(column)],
        [column, length],
        comparing.differing(amounts, whole) or None,
    )
    return True


def _as_codes(context: TableContext, column: Profile) -> list[Answer]:
    """Numbers that fit inside the lengths may still be a status's codes, or a cable's sizes."""
    guess, answers = context.guess, []
    if column.says_length or not all(map(str.isdigit, column.sample)):
        return []
    if len(column.words) <= MOST_STATES and max(column.values) < 100:
        answers.append(guess.as_further("It is a status", "status", column))
    if context.divides_a_vague_type(column):
        answers.append(guess.as_further("It is part of the cable's name", "cable_type", column))
    return answers


def _may_be_the_length(context: TableContext, column: Profile, amounts: Numbers, whole: Numbers) -> bool:
    if column.heading.has("qty", "length"):
        is_first = comparing.within(whole, amounts) and not column.blanks
        return _may_be_revised(context, column) or not (context.is_net or is_first)
    # A figure of the length's size on a few lines only may be a correction.
    is_alike = all(b / 2 <= a <= 4 * b for a, b in comparing.pairs(amounts, whole))
    return is_alike and column.blanks * 2 >= len(whole) and not (column.has_fractions or context.is_net)


def _may_be_revised(context: TableContext, column: Profile) -> bool:
    """An order may have grown, so a greater figure is not always the first one."""
    is_later = column.heading.is_about("revised") or context.length.heading.has("original")
    return is_later and "open_length" not in context.guess and not column.heading.has("stock", "available")


def _as_part_of_order(context: TableContext, column: Profile, whole: Numbers) -> list[Answer]:
    guess, answers = context.guess, []
    if "open_length" not in guess:
        answers.append(guess.as_field("It is what is still open", "open_length", column))
        answers.append(guess.as_further("It has been shipped", "shipped_length", column))
    if comparing.multiples(whole, guess.lengths(column, context.length)):
        total = {"total_length": context.length} if "length" in guess and "total_length" not in guess else {}
        answers.append(answer("It is each piece's length", {"length": column, **total}))
    if context.lacks("pieces") and all(
        n.is_integer() and 0 < n <= _MOST_PIECES_OFFERED for n in column.values
    ):
        answers.append(guess.as_field("It is the number of pieces", "pieces", column))
    return answers


def _could_be_part(context: TableContext, column: Profile, amounts: Numbers, whole: Numbers) -> bool:
    """Whether it could be a part of each row's length, and is no price or weight of the cable."""
    if not any(n > 0 for n in amounts):  # a ledger writes what has gone with a minus
        amounts = [-n for n in amounts]
    # What has shipped may be a little over what was ordered, and is nothing on other rows.
    slack = _MOST_OVER if not context.of_reels and (column.blanks or 0 in amounts) else 1
    if not comparing.within(amounts, [n * slack for n in whole]) or not any(n > 0 for n in amounts):
        return False
    if not column.blanks and not comparing.differing(amounts, whole):
        return False
    if column.says_length or column.heading.is_about("alarming"):
        return True
    if any(comparing.close(1000 * a, b) for a, b in comparing.pairs(amounts, whole)):  # in km or kft
        return True
    shares = [round(a / b, 2) if a > 0 and b > 0 else 0 for a, b in zip(amounts, whole, strict=True)]
    if (
        max(shares) <= 0.05
        and not column.blanks
        and column.has_fractions
        and not context.length.has_fractions
    ):
        return False
    is_fraction = comparing.multiples(whole, amounts)  # a half of each line, or each of its pieces
    if context.of_reels and len(set(amounts)) == 1 and len(set(whole)) > 3 and not column.blanks:
        return False  # such as a stock level
    if not all(0 < a < b for a, b in zip(amounts, whole, strict=True)) or len(set(whole)) <= len(
        set(context.types)
    ):
        return True
    if not is_fraction and context.is_in_proportion(amounts, whole):
        return False
    return not (context.follows_the_cable(shares) or context.follows_the_cable(amounts))


def _follows_from_progress(context: TableContext, column: Profile, amounts: Numbers, whole: Numbers) -> bool:
    """Whether what is read already says how much is open, and this only agrees with it."""
    guess = context.guess
    # "Actual Qty" is ERPNext's stock, and elsewhere what was cut, which is often just what was ordered.
    is_met = any(comparing.close(a, b) for a, b in comparing.pairs(amounts, whole))
    is_stock = column.heading.has("stock", "available", "hand") or (
        column.heading.has("actual") and (context.is_net or not is_met)
    )
    if is_stock and not column.heading.has("shipped", "cut"):
        return True
    if column.heading.is_about("struck") and "open_length" not in guess:
        return False
    for key in [key for key in ("shipped_length", "open_length") if key in guess]:
        known = guess.lengths(guess[key], context.length)
        rest = [max(n, 0) for n in comparing.plus(whole, known, -1)]
        if comparing.equal(amounts, known) or comparing.equal(amounts, rest):
            return True
    return context.is_net and column.heading.has("invoiced", "ship", "returned")


def _is_money(context: TableContext, amounts: Numbers) -> bool:
    prices = (it for it in context.guess.profiles if it.heading.is_about("harmless") and it.is_numeric)
    return any(comparing.equal(comparing.times(context.length.numbers, it.numbers), amounts) for it in prices)

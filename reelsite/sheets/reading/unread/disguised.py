"""Finds a column whose header sounds harmless, but whose cells say otherwise: "Netto" may be a length."""

from __future__ import annotations

import re
from collections import defaultdict

from reelsite.sheets.reading import comparing, vocabulary
from reelsite.sheets.reading.cells import LARGEST_LIKELY_COUNT, is_error, is_nothing, split_count, word
from reelsite.sheets.reading.guess import answer, ignoring
from reelsite.sheets.reading.profiles import Profile
from reelsite.sheets.reading.statuses import stop_word_in
from reelsite.sheets.reading.unread import dates, lengths, states
from reelsite.sheets.reading.unread.context import TableContext
from reelsite.sheets.reading.vocabulary import UNIT_WORDS
from solver.services.books.faults import quoted

_PAPER_NUMBER = re.compile(r"\S*\d\S*")
_LIST = re.compile(r"\d ?(?:m|ft)? ?[+/;,&] ?\d")
_CUT = re.compile(r"(?:(\d+) ?[xX×*] ?)?(\d+)")
_MANY_UNITS = re.compile(r"(?:100|1[,.]?000) ?(?:m|ft)")
_MOST_PACKS = 12


def judge(context: TableContext, column: Profile) -> bool:
    """Whether it has been asked about."""
    asked = len(context.guess.faults)
    if column.heading.is_about("alarming") and _has_only_errors(column):
        message = f"{quoted(column.header)} holds only spreadsheet errors. Calculate it, and save it again."
        context.guess.ask(message, [ignoring(column)], [column])
    elif _splits_the_length(context, column):
        _ask_if_pieces(context, column)
    elif (
        column.is_numeric and not column.heading.is_about("promised") and _shadows_the_length(context, column)
    ):
        as_length = lengths.judge_beside_reel if context.of_reels else lengths.judge_beside_order
        as_length(context, column)
    elif listing := _lists_the_cuts(context, column):
        message = f"{quoted(column.header)} may list the pieces of {quoted(context.length.header)}."
        context.guess.ask(
            f"{message} Give each a row of its own.", [ignoring(column)], [column, context.length], listing
        )
    elif parts := _parts_of_one_line(context, column):
        _ask_if_deliveries(context, column, parts)
    elif _is_the_missing_unit(context, column):
        lengths.judge_units(context, column)
    elif _is_progress(context, column):
        context.guess.ask(
            f"{quoted(column.header)} suggests that not all of {quoted(context.length.header)} is left. "
            "Export what is left as a length too.",
            [ignoring(column)],
            [column, context.length],
        )
    elif _marks_rows_as_gone(context, column):
        _ask_if_gone(context, column)
    elif dates.may_say_when(context, column):
        message = "may say when the cable is wanted, but only whole dates are read. Export the want date too."
        context.guess.ask(f"{quoted(column.header)} {message}", [ignoring(column)], [column])
    return len(context.guess.faults) > asked


def _has_only_errors(column: Profile) -> bool:
    return all(map(is_error, column.sample)) and not column.heading.is_about("harmless")


def _shadows_the_length(context: TableContext, column: Profile) -> bool:
    """Of one cable, a weight or a value never equals the length on some rows and falls short on others."""
    seen, shares = defaultdict(list), defaultdict(list)
    rows = zip(context.types, column.numbers, context.length.numbers, strict=True)
    for name, amount, length in rows:
        if length > 0 and amount >= 0:
            seen[name].append("same" if amount == length else "less" if amount < 0.9 * length else "other")
            shares[name].append(amount / length)
    found = [it for each in seen.values() for it in each]
    # One cable may weigh or cost 1 a metre, but a person's or a paper's number does not follow any length.
    groups = seen.values() if column.heading.is_about("harmless") or column.heading.has("amount") else [found]
    if any({"same", "less"} <= set(each) for each in groups) and found.count("same") >= max(
        1, len(found) // 4
    ):
        return True
    # Nor is a weight or a value a very different share of each length.
    return (
        _may_name_a_quantity(column)
        and not (column.has_fractions or column.is_counts)
        and comparing.within(column.numbers, context.length.numbers)
        and any(max(each) > 2 * min(each) for each in shares.values())
    )


def _may_name_a_quantity(column: Profile) -> bool:
    heading = column.heading
    if heading.unit:  # "Value (m)", but not "Value per m"
        return heading.is_about("figures") and bool(re.search(r"(?i)[(\[](?:m|ft)[)\]]", column.header))
    return heading.is_about("quantities") and len(heading.words) == 1


def _parts_of_one_line(context: TableContext, column: Profile) -> list[int]:
    """SAP repeats a line's quantity on each of its deliveries. Gives rows whose figures add up to it."""
    guess = context.guess
    if context.of_reels or not column.is_numeric or not column.heading.is_about("promised"):
        return []
    lines = defaultdict(list)
    for at, line in enumerate(zip(guess["order"].cells, context.types, context.length.numbers, strict=True)):
        lines[line].append(at)
    amounts = guess.lengths(column, context.length)
    for (_, _, length), rows in lines.items():
        parts = [amounts[at] for at in rows if amounts[at] > 0]
        if parts[1:] and comparing.close(sum(parts), length):
            return rows
    return []


def _ask_if_deliveries(context: TableContext, column: Profile, rows: list[int]) -> None:
    guess, length = context.guess, context.length
    guess.ask(
        f"{quoted(column.header)} adds up to {quoted(length.header)} over several rows, which may be the "
        "deliveries of one line.",
        [guess.as_field("It is each row's length", "length", column, ignore=[length]), ignoring(column)],
        [column, length],
        rows,
    )


def _is_the_missing_unit(context: TableContext, column: Profile) -> bool:
    """Under "Price unit", KM beside a length of 1.2 is that length's unit too."""
    large = {text for text in column.words if _MANY_UNITS.fullmatch(text)}
    large |= {text for text in column.words if column.is_units and UNIT_WORDS.get(text) in ("km", "kft")}
    if "unit" in context.guess or context.length.unit or not large:
        return False
    rows = zip(column.cells, context.length.numbers, strict=True)
    return any(word(cell) in large and 0 < n < LARGEST_LIKELY_COUNT for cell, n in rows)


def _splits_the_length(context: TableContext, column: Profile) -> bool:
    """Whether it says how a line is put up, as "3 x 300" or "300" does beside 900."""
    guess = context.guess
    if context.of_reels or not column.is_numeric or guess.taken.keys() & {"pieces", "total_length"}:
        return False
    if column.heading.is_about("harmless") or not context.is_label(column) or "length" not in guess:
        return False
    sizes, whole = column.numbers, context.length.numbers
    counted = any(split_count(cell)[0] for cell in column.sample)
    packs = all(LARGEST_LIKELY_COUNT < a <= b <= _MOST_PACKS * a for a, b in comparing.pairs(sizes, whole))
    return (counted or packs) and comparing.multiples(whole, sizes)


def _lists_the_cuts(context: TableContext, column: Profile) -> list[int]:
    """The rows in which it has several lengths that add up to the line's, as "500 + 2 x 200" does to 900."""
    if context.of_reels or column.is_remarks or column.is_dates or not any(map(_LIST.search, column.sample)):
        return []

    def total(cell: str) -> int:
        return sum(int(count or 1) * int(each) for count, each in _CUT.findall(cell[:200]))

    rows = enumerate(zip(column.cells, context.length.numbers, strict=True))
    listing = {at: total(cell) == length for at, (cell, length) in rows if _LIST.search(cell[:200])}
    return [at for at in listing if listing[at]] if comparing.mostly(iter(listing.values())) else []


def _ask_if_pieces(context: TableContext, column: Profile) -> None:
    length = context.length
    context.guess.ask(
        f"{quoted(column.header)} may be the pieces into which {quoted(length.header)} is cut.",
        [answer("It is each piece's length", {"length": column, "total_length": length}), ignoring(column)],
        [column, length],
        comparing.differing(column.numbers, length.numbers),
    )


def _is_progress(context: TableContext, column: Profile) -> bool:
    """Percentages, of which some are complete."""
    heading = column.heading
    if context.is_net or heading.is_about("harmless"):
        return False
    if heading.has("%", "percent", "pct") and heading.is_about("alarming") and column.is_numeric:
        return any(column.values)
    figures = {re.sub(r"(?:[.,]0+)? ?%?$", "", text) for text in column.words}
    marked = heading.has("%", "percent", "pct") or all(text.endswith("%") for text in column.words)
    return marked and "100" in figures and (len(figures) > 1 or bool(column.blanks))


def _marks_rows_as_gone(context: TableContext, column: Profile) -> bool:
    """A reel's customer, or a line's delivery note or day of shipment, that only some rows have."""
    heading = column.heading
    if not column.blanks or heading.is_about("promised"):
        return False
    if column.is_dates:
        return not context.of_reels and _is_day_shipped(context, column)
    if context.of_reels:
        return heading.joined in ("customer", "customername", "soldto")
    if context.is_net or column.has_fractions or not all(map(_PAPER_NUMBER.fullmatch, column.sample)):
        return False
    return bool(vocabulary.pattern("<shipping_paper>").fullmatch(heading.joined))


def _is_day_shipped(context: TableContext, column: Profile) -> bool:
    guess, heading = context.guess, column.heading
    if context.is_net or "want_date" not in guess or heading.is_about("intended"):
        return False
    statuses = guess["status"].cells if "status" in guess else [""] * len(guess.rows)
    rows = zip(column.cells, statuses, strict=True)
    unexplained = any(not is_nothing(day) and not stop_word_in(guess.kind, status) for day, status in rows)
    return heading.is_about("shipping") and unexplained


def _ask_if_gone(context: TableContext, column: Profile) -> None:
    guess, answers = context.guess, states.marking_answers(context, column)
    if column.is_dates:
        answers.append(
            guess.as_field("It is the want date", "want_date", column, ignore=[guess["want_date"]])
        )
    if context.lacks("kept_for"):
        answers.append(guess.as_field("The reel is here, and is kept for that customer", "kept_for", column))
    message = f"{quoted(column.header)} is filled on some rows, whose cable may have gone."
    guess.ask(message, [*answers, ignoring(column)], [column])

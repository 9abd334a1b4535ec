"""Matches a table's columns to fields: those that the user gave, then by header, then by their cells."""

from __future__ import annotations

import re
from collections.abc import Sequence

from reelsite.sheets.reading import length_columns, vocabulary
from reelsite.sheets.reading.grid import Row
from reelsite.sheets.reading.group_headings import HEADING
from reelsite.sheets.reading.guess import Guess, StatusColumn
from reelsite.sheets.reading.headers import LENGTH_SOURCES, LENGTHS
from reelsite.sheets.reading.non_data_rows import set_apart
from reelsite.sheets.reading.options import ANY
from reelsite.sheets.reading.profiles import Profile
from reelsite.sheets.reading.repeated_cells import fill_down
from reelsite.sheets.reading.statuses import LINE_TYPES, STATUSES, stop_words
from reelsite.sheets.reading.unread import judge_unread
from reelsite.sheets.reading.vocabulary import COUNT_UNITS, PACKAGE_UNITS, YES_NO
from solver.services.books.faults import Answer, listed, quoted
from solver.services.books.names import fold
from solver.services.books.rows import Kind

_QUANTITIES = {*LENGTHS, "pieces", "open_pieces", "shipped_pieces"}
# Several columns may hold one of these: names are joined, lengths added, and every status counts.
_MAY_BE_SEVERAL = {"cable_type", "reel", "line", "status", "hold"} | {
    "blocked_length",
    "shipped_length",
    "shipped_pieces",
    "used_length",
}
# No plan turns on these, so the first of two columns will do.
_ONLY_SHOWN = {"customer", "location", "reason", "cable_description"}
# Totals and footers are told from data by these.
_FOUND_FIRST = "reel order cable_type plant want_date destination first_day last_day rate price".split()  # noqa: SIM905
_SAMPLE = 2_000
_MOST_OFFERED = 8


def match_columns(guess: Guess, rows: list[Row], titles: list[Row]) -> Guess:
    # Totals and footers have few cells, and say nothing of what a column holds.
    guess.look_at([row for row in rows[:_SAMPLE] if sum(map(bool, row.cells)) > 2])
    _take_given(guess)
    _find_line_types(guess)
    for key in _FOUND_FIRST:
        _find(guess, key)
    amount = _likely_amount(guess)
    rows = fill_down(guess, rows, amount)
    body, guess.skipped = set_apart(guess, rows, titles, amount)
    guess.look_at(body)
    _find_flags(guess)
    for key in guess.fields:
        if key not in _QUANTITIES:
            _find(guess, key)
    if guess.kind is Kind.REELS:
        length_columns.match_reels(guess)
    elif guess.kind is Kind.ORDERS:
        length_columns.match_orders(guess)
    _take_heading(guess)
    if guess.missing:
        _ask_for_missing(guess)
    elif any(re.fullmatch(r"[\d.,/ -]+", guess.headers[index]) for index in guess.columns.values()):
        guess.ask("The table has no header row. Add one above the first row.")
    elif guess.kind in STATUSES:
        judge_unread(guess)
    return guess


def headers_in(text: str, headers: Sequence[str]) -> list[int]:
    """The columns that an option names, as "Size" or "Type+Size"; none if any of them is not there."""
    index_of = {fold(header): index for index, header in enumerate(headers)}
    parts = [text] if fold(text) in index_of else [part.strip() for part in text.split("+")]
    return [index_of[fold(part)] for part in parts] if all(fold(part) in index_of for part in parts) else []


def _take_given(guess: Guess) -> None:
    options = guess.options
    for key, text in options.columns.items():
        indexes = headers_in(text, guess.headers)
        if key not in guess.fields:
            guess.ask(f"{guess.kind.title()} have no field {quoted(key)}, only {listed(guess.fields, 40)}.")
        elif text and not indexes:
            guess.ask(f"There is no column {quoted(text)} for {key}.", _offers(guess, key), key=key)
        elif guess.read & set(indexes):
            guess.ask(f"The column {quoted(text)} is chosen for two fields.", key=key)
        elif indexes[1:] and key not in _MAY_BE_SEVERAL:
            guess.ask(f"Only one column can hold the {key}, not {quoted(text)}.", key=key)
        elif indexes:
            guess.taken[key] = indexes
    ignored = set(map(fold, options.ignore))
    guess.explain(column for column in guess.unread if fold(column.header) in ignored)
    for column in guess.unread:
        said = options.meanings(column.header, own=True)
        if ANY in said or said.keys() & {"yes", "no"}:
            yes = said.get(ANY) or said.get("yes", "")
            guess.status_columns.append(StatusColumn(column.index, yes, said.get("no", ""), ANY in said))
    # A field that the user has turned off takes its column with it.
    for key in [key for key, text in options.columns.items() if not text and key in guess.fields]:
        if key not in _QUANTITIES or key == "pieces":
            guess.explain(column for rank, column in guess.named(key)[:1] if rank == 0 or key != "pieces")


def _find(guess: Guess, key: str) -> None:
    if not guess.is_open(key):
        return
    ranked = [(rank, column) for rank, column in guess.named(key) if _could_hold(guess, key, column)]
    if key in ("status", "hold"):
        columns = [column for _, column in ranked]
        worded = [it for it in columns if not it.is_numeric]
        # A status's code beside its word says no more.
        numbered = [it for it in columns if it.is_numeric and any(map(it.corresponds_to, worded))]
        guess.explain(numbered)
        if columns:
            guess.take(key, *(it for it in columns if it not in numbered))
        return
    if key not in _ONLY_SHOWN and not guess.fields[key].read:
        # A code is surer than the name beside it. A bare "Type" may be either.
        codes = [(r, it) for r, it in ranked if it.sample and not it.heading.has("name", "description")]
        if key != "cable_type" or not any(it.heading.joined == "type" for _, it in codes[:1]):
            ranked = [
                pair for pair in codes if key in ("cable_type", "destination") or pair[0] == ranked[0][0]
            ] or ranked
    if not ranked:
        return
    first = ranked[0][1]
    best = [it for rank, it in ranked if rank == ranked[0][0] and bool(it.sample) == bool(first.sample)]
    if key in _ONLY_SHOWN or guess.fields[key].read or all(first.same_as(other) for other in best[1:]):
        guess.take(key, first)
        guess.explain(best[1:])
    elif key != "reel" and (code := _code_among(best)):
        guess.take(key, code)
        guess.explain(best)
        if key == "cable_type" and guess.is_open("cable_description"):
            for name in [it for it in best if it is not code and not it.is_numeric][:1]:
                guess.take("cable_description", name)
    else:
        guess.ask_which(key, best)


def _code_among(columns: list[Profile]) -> Profile | None:
    """Of columns that name the same things, the code that people know: not a database's key, or a name."""
    if not all(map(columns[0].corresponds_to, columns[1:])):
        return None
    known = [
        it
        for it in columns
        if not (it.is_numeric and (re.search(r"(?i)(?:\b|_)id$", it.header) or max(map(len, it.sample)) < 4))
    ]
    codes = [it for it in known if not any(" " in cell for cell in it.sample)] or known
    return codes[0] if len(codes) == 1 else None


def _could_hold(guess: Guess, key: str, column: Profile) -> bool:
    heading = column.heading
    if key == "line" and heading.has("item"):  # to SAP a line, to others a product
        return all(re.fullmatch(r"\d{1,6}", text) for text in column.words)
    if key == "cable_type" and heading.has("itemno"):  # Business Central's "No."; elsewhere it counts rows
        return "order" in guess and guess["order"].heading.has("document")
    if key == "unit":
        return not column.words or not column.words <= COUNT_UNITS | PACKAGE_UNITS
    if key == "hold":  # or else it is how much is blocked
        return guess.kind is not Kind.REELS or column.is_flag or not column.is_numeric
    if key == "want_date":  # "Required" may be a quantity, and "Delivery" a note's number
        return (
            not column.is_numeric or heading.has("date") or all(len(text) in (5, 8) for text in column.words)
        )
    if guess.fields[key].read == "date":
        return column.is_dates or not column.sample or column.may_be_day_numbers
    if key == "ship_together" and column.words == {"1"} and column.header != key:
        return not heading.has("together")  # a yes, or the label of a linkup
    if guess.fields[key].read == "flag":
        return column.is_flag or not column.sample
    if guess.fields[key].read and guess.kind in STATUSES:  # "Test report" may say "failed"
        return not column.words & stop_words(guess.kind).keys()
    if key == "linkup" and heading.joined == "shiptogether":
        return bool(column.sample) and not column.is_flag
    return True


def _find_line_types(guess: Guess) -> None:
    for column in guess.unread if guess.kind is Kind.ORDERS else ():
        known = column.words & LINE_TYPES.keys()
        if (
            column.heading.has("type")
            and known
            and len(known) * 2 >= len(column.words)
            and not column.heading.has("order")
        ):
            guess.status_columns.append(StatusColumn(column.index, line_types=True))


def _find_flags(guess: Guess) -> None:
    statuses = YES_NO.keys() | STATUSES.get(guess.kind, {}).keys()
    for column in guess.unread:
        if column.says_length or (
            guess.fields.get("hold") and guess.fields["hold"].rank(column.header) is not None
        ):
            continue
        for flag in vocabulary.FIELDS["flags"].get(guess.kind, ()):
            fits = (
                column.is_flag or flag.get("any_text") or (not column.is_numeric and column.words & statuses)
            )
            if fits and vocabulary.pattern(flag["names"]).fullmatch(column.heading.joined):
                # A column of noughts under "Shipped" is as likely a quantity, and then it says more.
                if column.is_numeric and not flag.get("any_text") and _names_a_quantity(guess, column):
                    continue
                meaning = {name: value for name, value in flag.items() if name != "names"}
                guess.status_columns.append(StatusColumn(column.index, **meaning))
                break


def _names_a_quantity(guess: Guess, column: Profile) -> bool:
    if guess.kind is Kind.ORDERS:
        return guess.fields["shipped_length"].rank(column.header) is not None
    return column.words == {"0"} and guess.fields["length"].rank(column.header) is not None


def _likely_amount(guess: Guess) -> int | None:
    """The column that a total row would add up, before the lengths are sorted out."""
    keys = [key for key in (*LENGTH_SOURCES, "rate", "price") if key in guess.fields]
    found = [guess[key] for key in keys if key in guess]
    named = [column for key in keys for _, column in guess.named(key) if column.is_numeric]
    found += [column for column in named if not column.is_counts] + named
    return found[0].index if found else None


def _take_heading(guess: Guess) -> None:
    """A grouped report may give the cable or the order only in its headings."""
    if guess.missing in (["cable_type"], ["order"]) and guess.is_open(key := guess.missing[0]):
        texts = [it for it in guess.unread if it.sample and not (it.is_numeric or it.is_dates or it.is_flag)]
        texts = [
            it for it in texts if not it.heading.is_about("harmless") and not it.heading.is_about("remarks")
        ]
        if [column.header for column in texts] == [HEADING]:
            guess.take(key, *texts)
            guess.notes.append(f"The {key.replace('_', ' ')} is read from the heading of each group of rows.")


def _ask_for_missing(guess: Guess) -> None:
    headers = f" The headers are {listed(map(quoted, guess.headers), 20)}."
    for key in [key for key in guess.missing if key not in guess.asked]:
        guess.ask(f"No column was found for {key}.{headers}", _offers(guess, key), key=key)
        headers = ""


def _offers(guess: Guess, key: str) -> list[Answer]:
    """The columns whose cells could be the field's."""

    def fits(column: Profile) -> bool:
        if key in _QUANTITIES or key in ("rate", "price"):
            return column.is_numeric and not column.is_flag
        if key.endswith(("_day", "_date")):
            return column.is_dates
        return not (column.is_dates or column.is_units or column.is_flag or column.says_length)

    columns = [column for column in guess.unread if column.sample and fits(column)]
    columns.sort(
        key=lambda it: (
            it.heading.is_about("harmless"),
            it.is_counts if key in _QUANTITIES else it.is_numeric,
        )
    )
    return [
        guess.as_field(
            f"It is {quoted(it.header)}, which holds {listed(map(quoted, it.sample[:3]))}", key, it
        )
        for it in columns[:_MOST_OFFERED]
    ]

"""Matches a table's columns to fields: those that the user gave, then by header, then by their cells."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise

from reelsite.sheets.reading import length_columns, vocabulary
from reelsite.sheets.reading.cells import word
from reelsite.sheets.reading.grid import Row
from reelsite.sheets.reading.group_headings import HEADING
from reelsite.sheets.reading.guess import Guess, StatusColumn, answer, ignoring
from reelsite.sheets.reading.headers import LENGTH_SOURCES, LENGTHS
from reelsite.sheets.reading.non_data_rows import set_apart
from reelsite.sheets.reading.options import ANY
from reelsite.sheets.reading.profiles import Profile
from reelsite.sheets.reading.repeated_cells import fill_down, fill_want_dates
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
_ORDER_NUMBER = re.compile(r"[A-Za-z][A-Za-z/-]{0,15}\d[\d/-]*")
_SAMPLE = 2_000
_MOST_OFFERED = 8


def match_columns(guess: Guess, rows: list[Row], titles: list[Row]) -> Guess:
    # Totals and footers have few cells, and say nothing of what a column holds.
    guess.look_at([row for row in rows[:_SAMPLE] if sum(map(bool, row.cells)) > 2])
    _take_given(guess)
    _find_line_types(guess)
    for key in _FOUND_FIRST:
        _find(guess, key)
    _find_bare_code(guess)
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
        fill_want_dates(guess)
        length_columns.match_orders(guess)
    _take_heading(guess)
    if guess.missing:
        _ask_for_missing(guess)
    elif any(re.fullmatch(r"[\d.,/ -]+", guess.headers[index]) for index in guess.columns.values()):
        guess.ask("The table has no header row. Add one above the first row.")
    elif guess.kind in STATUSES:
        judge_unread(guess)
    elif guess.is_open("unit"):
        _ask_about_units(guess)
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
        elif any(set(indexes) & set(it) and not _may_share(key, other) for other, it in guess.taken.items()):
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


def _may_share(*keys: str) -> bool:
    """SAP's batches are numbered within each material, so a reel's id may need its cable too."""
    return set(keys) == {"reel", "cable_type"}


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


def _find_bare_code(guess: Guess) -> None:
    """Next to the cable's description, a column that is called just "Code" or "Référence" names it."""
    if "cable_type" not in guess or "cable_type" in guess.options.columns:
        return
    name = guess["cable_type"]
    for column in guess.unread if name.heading.has("description") else ():
        is_named = vocabulary.pattern("<bare_code>").fullmatch(word(column.header))
        if is_named and column.index == name.index - 1 and not column.blanks and column.corresponds_to(name):
            guess.taken["cable_type"] = [column.index]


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
        if guess.kind is Kind.PRICES:
            return not column.is_counts
        return "order" in guess and guess["order"].heading.has("document")
    if key == "order" and heading.joined in ("id", "name", "ab"):  # ERPNext's and Odoo's own names for it
        return bool(column.sample) and all(map(_ORDER_NUMBER.fullmatch, column.sample))
    if key == "status" and heading.joined == "state":  # or else it is part of an address
        return bool(column.words) and column.words <= STATUSES[guess.kind].keys() and column.words != {"ok"}
    if key in ("plant", "location") and heading.is_about("holdings") and guess.kind is Kind.REELS:
        return not _says_how_much(column, len(guess.rows))
    if key == "currency":
        return not column.is_numeric and not column.is_flag
    if key == "unit":  # "Units" may say how many
        return not column.words or not (column.is_numeric or column.words <= COUNT_UNITS | PACKAGE_UNITS)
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


def _says_how_much(column: Profile, rows: int) -> bool:
    """Under "In yard", ticks say whether a reel is there, and figures that all differ how much of it."""
    if column.is_flag:
        return not column.is_numeric or "0" in column.words
    widths = set(map(len, column.sample))
    return column.is_numeric and len(column.sample) >= max(3, rows) and len(widths) > 1 and min(widths) > 1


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
        offers = _offers(guess, key)
        if key == "length" and guess.kind is Kind.REELS:
            offers += _as_marks(guess)
        guess.ask(f"No column was found for {key}.{headers}", offers, key=key)
        headers = ""


def _ask_about_units(guess: Guess) -> None:
    """A price per km that is read as per metre is out by a thousand."""
    amount = guess["price" if "price" in guess else "rate"]
    for column in [it for it in guess.unread if it.is_units and not amount.heading.unit]:
        message = f"{quoted(column.header)} may be the length that {quoted(amount.header)} is for."
        guess.ask(message, [guess.as_field("It is", "unit", column), ignoring(column)], [column, amount])


def _as_marks(guess: Guess) -> list[Answer]:
    figures = [it for it in guess.unread if it.is_numeric and not it.heading.is_about("harmless")]
    return [
        answer(
            f"It lies between the marks {quoted(inner.header)} and {quoted(outer.header)}",
            {"inner_mark": inner, "outer_mark": outer},
        )
        for inner, outer in pairwise(figures[:_MOST_OFFERED])
        if inner.index + 1 == outer.index and not outer.is_counts
    ]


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

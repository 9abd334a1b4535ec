"""Separates a report's data rows from its totals, ruled lines, page headers and footers.

A row is set apart only on evidence. Any other incomplete row stays, and is reported as a fault.
"""

from __future__ import annotations

import re

from reelsite.sheets.reading import limits
from reelsite.sheets.reading.cells import is_nothing
from reelsite.sheets.reading.grid import Row
from reelsite.sheets.reading.guess import Guess
from reelsite.sheets.reading.vocabulary import TOTAL
from solver.services.books.faults import Fault, quoted
from solver.services.books.names import fold
from solver.services.books.rows import Kind

_TALLY = r"[\d,.]+ (?:reel|drum|spool|line|item|order)s"
_ONLY_TOTAL = re.compile(rf"{TOTAL} ?:?|\*+|σ")
_ANY_TOTAL = re.compile(rf"{TOTAL}(?:[ :(].*)?|.* {TOTAL}:?|\*+|σ|count:?|{_TALLY}")
_DIGIT = re.compile(r"\d")
_RULE = re.compile(r"[-=_+|*~: ]*|```\w*")
_PAGE = r"\b(page|seite|p[aá]gina|printed|generated|exported|end of|rows?|records?|confidential)\b"
_FOOTER = re.compile(rf".*({_PAGE}|:( |$)).*|# .*")


def set_apart(
    guess: Guess, rows: list[Row], titles: list[Row], amount: int | None
) -> tuple[list[Row], list[Row]]:
    """The data rows, and those skipped. `amount` is the column that a total would add up."""
    headers, columns = guess.headers, guess.columns
    usual = [
        columns[key]
        for key, field in guess.fields.items()
        if key in columns and (field.required or field.usual)
    ]
    naming = [index for index in usual if index != amount]
    required = naming if amount is None else [*naming, amount]
    seen_above = [row.cells for row in titles]
    data: list[Row] = []
    skipped: list[Row] = []
    last_full = max((row.number for row in rows if all(row.cells[index] for index in required)), default=0)
    for row in rows:
        names = [fold(row.cells[index]) for index in naming]
        if _is_rule(row, names):
            continue
        if _repeats_header(row, headers, required):
            _check_same_header(guess, row)
            skipped.append(row)
        elif (
            _is_total(row, names)
            or (not all(names) and _is_remark(row, seen_above, row.number > last_full))
            or (not all(names) and _holds_no_cable(guess, row, amount))
            or (
                amount is not None
                and (_may_be_total(names) or _is_word_among_numbers(row, data, naming))
                and _adds_up(row, data, skipped, amount, bool(names and _ANY_TOTAL.fullmatch(names[0])))
            )
        ):
            skipped.append(row)
        else:
            data.append(row)
    limits.check_rows(len(data))
    return data, skipped


def is_total_or_footer(text: str) -> bool:
    return bool(_ANY_TOTAL.fullmatch(fold(text)) or re.search(_PAGE, fold(text)) or _RULE.fullmatch(text))


def _holds_no_cable(guess: Guess, row: Row, amount: int | None) -> bool:
    """A stray cell far from the table, or an order's own row or comment, with no item and no quantity."""
    if not any(row.cells[: len(guess.headers)]):
        return True
    if guess.kind is not Kind.ORDERS or amount is None or "cable_type" not in guess:
        return False
    return not row.cells[guess["cable_type"].index] and not row.cells[amount].strip("0.,")


def _is_rule(row: Row, names: list[str]) -> bool:
    return not (names and names[-1][:1].isalnum()) and all(_RULE.fullmatch(cell) for cell in row.cells)


def _repeats_header(row: Row, headers: list[str], required: list[int]) -> bool:
    return bool(required) and all(row.cells[index] == headers[index] for index in required[:2])


def _check_same_header(guess: Guess, row: Row) -> None:
    """Of a header of two rows, a page may repeat either."""
    for header, cell in zip(guess.headers, row.cells, strict=False):
        if cell and fold(cell) not in fold(header) and not header.startswith("[column "):
            message = f"A second table starts here, with {quoted(cell)} in place of {quoted(header)}."
            guess.faults.append(Fault(f"{message} Give it a file of its own.", row.number))
            return


def _is_total(row: Row, names: list[str]) -> bool:
    if names and _ONLY_TOTAL.fullmatch(names[0]):
        return True
    if all(names):
        return False
    # A customer may be called Total Energies, but her order would not lack two names as well.
    lacking = sum(not name or bool(_ANY_TOTAL.fullmatch(name)) for name in names)
    return lacking >= 2 and any(_ANY_TOTAL.fullmatch(fold(cell)) for cell in row.cells)


def _may_be_total(names: list[str]) -> bool:
    """Such as "PULP-600 Total" in a row that is otherwise complete. Its figure decides."""
    return not any(names) or bool(_ANY_TOTAL.fullmatch(names[0]))


def _is_word_among_numbers(row: Row, data: list[Row], naming: list[int]) -> bool:
    """A total in a word that is not known, where every id above has a digit."""
    if not naming or _DIGIT.search(row.cells[naming[0]]) or not row.cells[naming[0]]:
        return False
    return all(_DIGIT.search(above.cells[naming[0]]) for above in data[-3:])


def _is_remark(row: Row, seen_above: list[list[str]], below_table: bool) -> bool:
    filled = [cell for cell in row.cells if cell]
    if any(filled == [cell for cell in title if cell] for title in seen_above):
        return True
    is_sentence = len(filled) == 1 and filled[0].count(" ") >= 2
    return (len(filled) <= 2 and bool(_FOOTER.fullmatch(fold(filled[0])))) or (below_table and is_sentence)


def _adds_up(row: Row, data: list[Row], skipped: list[Row], amount: int, labelled: bool) -> bool:
    """Whether it is the sum of the rows since the last total, or of all above it."""
    if is_nothing(row.cells[amount]) or len(data) < (1 if labelled else 2):
        return False
    since = skipped[-1].number if skipped else 0
    target, total = rough(row.cells[amount]), 0.0
    for above in reversed(data):
        if above.number < since and abs(total - target) < 0.01:
            return True
        total += rough(above.cells[amount])
        if total > target + 0.01:
            return False
    return abs(total - target) < 0.01


def rough(cell: str) -> float:
    digits = re.sub(r"[.,' ](?=\d{3}(?!\d))|[^\d.,]", "", cell).replace(",", ".")
    return float(digits) if re.fullmatch(r"\d{1,12}(\.\d+)?", digits) else float("inf")

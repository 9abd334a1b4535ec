"""Separates a report's data rows from its totals, ruled lines, page headers and footers.

A row is set apart only on evidence. Any other incomplete row stays, and is reported as a fault.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from reelsite.sheets.reading import limits
from reelsite.sheets.reading.cells import is_nothing
from reelsite.sheets.reading.grid import Row
from reelsite.sheets.reading.headers import FIELDS
from solver.services.books.names import fold
from solver.services.books.rows import Kind

_TOTAL = (
    r"(?:(?:grand|sub|report|overall)[ -]?)?(?:totals?|totaal|totale|sum|summe|gesamt|gesamtsumme|result)"
)
_TALLY = r"[\d,.]+ (?:reel|drum|spool|line|item|order)s"
_ONLY_TOTAL = re.compile(rf"{_TOTAL} ?:?|\*+|σ")
_ANY_TOTAL = re.compile(rf"{_TOTAL}(?:[ :(].*)?|.* {_TOTAL}:?|\*+|σ|count:?|{_TALLY}")
_RULE = re.compile(r"[-=_+|*~: ]*|```\w*")
_FOOTER = re.compile(
    r".*(\b(page|printed|generated|exported|end of|rows?|records?|confidential)\b|:( |$)).*|# .*"
)


@dataclass
class Body:
    rows: list[Row] = field(default_factory=list)
    skipped: list[Row] = field(default_factory=list)


def set_apart(
    kind: Kind, headers: list[str], columns: dict[str, int], rows: list[Row], titles: list[Row]
) -> Body:
    required = [columns[field.key] for field in FIELDS[kind] if field.required and field.key in columns]
    amount = columns.get("length", columns.get("rate"))
    naming = [index for index in required if index != amount]
    seen_above = [row.cells for row in titles]
    body = Body()
    last_full = max((row.number for row in rows if all(row.cells[index] for index in required)), default=0)
    for row in rows:
        names = [fold(row.cells[index]) for index in naming]
        if _is_rule(row, names):
            continue
        if (
            _repeats_header(row, headers, required)
            or _is_total(row, names)
            or (not all(names) and _is_remark(row, seen_above, row.number > last_full))
            or (_may_be_total(names) and amount is not None and _adds_up(row, body, amount, any(names)))
        ):
            body.skipped.append(row)
        else:
            body.rows.append(row)
    limits.check_rows(len(body.rows))
    return body


def _is_rule(row: Row, names: list[str]) -> bool:
    return not (names and names[-1][:1].isalnum()) and all(_RULE.fullmatch(cell) for cell in row.cells)


def _repeats_header(row: Row, headers: list[str], required: list[int]) -> bool:
    return bool(required) and all(row.cells[index] == headers[index] for index in required[:2])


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


def _is_remark(row: Row, seen_above: list[list[str]], below_table: bool) -> bool:
    filled = [cell for cell in row.cells if cell]
    if any(filled == [cell for cell in title if cell] for title in seen_above):
        return True
    is_sentence = len(filled) == 1 and filled[0].count(" ") >= 2
    return (len(filled) <= 2 and bool(_FOOTER.fullmatch(fold(filled[0])))) or (below_table and is_sentence)


def _adds_up(row: Row, body: Body, amount: int, labelled: bool) -> bool:
    """Whether it is the sum of the rows since the last total, or of all above it."""
    if is_nothing(row.cells[amount]) or len(body.rows) < (1 if labelled else 2):
        return False
    since = body.skipped[-1].number if body.skipped else 0
    target, total = _rough(row.cells[amount]), 0.0
    for above in reversed(body.rows):
        if above.number < since and abs(total - target) < 0.01:
            return True
        total += _rough(above.cells[amount])
        if total > target + 0.01:
            return False
    return abs(total - target) < 0.01


def _rough(cell: str) -> float:
    digits = re.sub(r"[.,' ](?=\d{3}(?!\d))|[^\d.,]", "", cell).replace(",", ".")
    return float(digits) if re.fullmatch(r"\d{1,12}(\.\d+)?", digits) else float("inf")

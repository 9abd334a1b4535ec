"""Finds a table's header, which may stand below titles and take two rows."""

from __future__ import annotations

import re
from collections import Counter
from itertools import zip_longest

from reelsite.sheets.reading import limits
from reelsite.sheets.reading.cells import is_nothing
from reelsite.sheets.reading.grid import Row, column_letters
from reelsite.sheets.reading.headers import FIELDS, LENGTH_SOURCES, LENGTHS, heading
from reelsite.sheets.reading.options import Options
from reelsite.sheets.reading.units import METRES
from solver.services.books.names import fold
from solver.services.books.rows import Kind

_NUMBER_OR_DATE = re.compile(r"[-(]?\d[\d.,/:' -]*\)?(?: ?[a-zA-Z]{1,3})?")


def recognised(cells: list[str], kind: Kind, options: Options) -> dict[str, bool]:
    """For each field that these cells could head, whether most files have it."""
    cells = [cell for cell in cells[: limits.MAX_COLUMNS] if cell]
    folded = {fold(cell) for cell in cells}
    found = {
        field.key: field.required or field.usual
        for field in FIELDS[kind]
        if fold(options.columns.get(field.key, "")) in folded
        or any(field.rank(it) is not None for it in cells)
    }
    return found | ({"length": True} if found.keys() & LENGTH_SOURCES else {})


def find_header(rows: list[Row], kind: Kind, options: Options) -> tuple[int, int]:
    """How many of the usual fields the best row names, and its index."""
    head = rows[: limits.HEAD_ROWS]
    found = [recognised(row.cells, kind, options) for row in head]
    at = max(range(len(head)), key=lambda index: (sum(found[index].values()), len(found[index])))
    if sum(found[at].values()) < 2:
        # Words that we do not know: the first row as wide as the table, for the user to map.
        widths = [sum(map(bool, row.cells)) for row in head]
        at = next(index for index, width in enumerate(widths) if width >= 0.7 * max(widths))
    return sum(found[at].values()), at


def header_names(rows: list[Row], at: int, kind: Kind, options: Options) -> tuple[list[str], int, int]:
    """The header with its other rows joined on, the index of its first row, and that of the row below it."""
    names, first, below = rows[at].cells[: limits.MAX_COLUMNS], at, at + 1
    if at and _is_upper_row(rows[at - 1], rows[at], kind, options):
        upper = rows[at - 1].cells[: limits.MAX_COLUMNS]
        names, first = _under_groups(upper, names, kind, rows[below : below + 20]), at - 1
    while below < min(len(rows), at + 3) and _is_lower_row(names, rows, below, kind, options):
        lower = rows[below].cells[: limits.MAX_COLUMNS]
        names, below = [_joined(*pair) for pair in _spread(names, lower)], below + 1
    return names, first, below


def unique(names: list[str]) -> list[str]:
    counts = Counter(map(fold, names))
    return [
        str(name) if name and counts[fold(name)] == 1 else f"{name} [column {column_letters(index)}]".strip()
        for index, name in enumerate(names)
    ]


def _is_upper_row(upper: Row, header: Row, kind: Kind, options: Options) -> bool:
    """A title is one cell at the left, or has a date, a page number or a label in it."""
    filled = [index for index, cell in enumerate(upper.cells) if cell]
    joined = [_joined(*pair) for pair in zip_longest(upper.cells, header.cells, fillvalue="")]
    if _completes(joined, header.cells, kind, options):
        return True
    words = all(_is_words(upper.cells[index]) and ":" not in upper.cells[index] for index in filled)
    return words and filled != [0] and upper.number == header.number - 1


def _is_lower_row(names: list[str], rows: list[Row], at: int, kind: Kind, options: Options) -> bool:
    cells = rows[at].cells[: limits.MAX_COLUMNS]
    own = [index for index, (top, cell) in enumerate(zip_longest(names, cells)) if cell and cell != top]
    own = [index for index in own if not is_nothing(cells[index])]
    headings = [heading(cells[index]) for index in own]
    are_units = (it.joined in ("", "length", "pieces", "%") or it.is_about("harmless") for it in headings)
    if any(it.unit for it in headings) and all(are_units):
        return True
    if not own or not all(_is_words(cells[index]) for index in own):
        return False
    if _completes([_joined(*pair) for pair in _spread(names, cells)], names, kind, options):
        return True
    # Words where the rows below have numbers, under a header that is merged or leaves gaps.
    over_numbers = [index for index in own if _holds_numbers(rows[at + 1 : at + 20], index)]
    under_gap = any(index >= len(names) or not names[index] for index in over_numbers)
    return under_gap or (bool(over_numbers) and len(over_numbers) == len(own) > 1)


def _is_words(cell: str) -> bool:
    return any(map(str.isalpha, cell)) and not re.search(r"\d", re.sub(r"mm2|1[,.]?000", "", cell))


def _holds_numbers(rows: list[Row], index: int) -> bool:
    cells = [row.cells[index] for row in rows if index < len(row.cells) and row.cells[index]]
    return sum(bool(_NUMBER_OR_DATE.fullmatch(cell)) for cell in cells) * 2 > len(cells)


def _completes(joined: list[str], names: list[str], kind: Kind, options: Options) -> bool:
    return sum(recognised(joined, kind, options).values()) > sum(recognised(names, kind, options).values())


def _spread(upper: list[str], lower: list[str]) -> list[tuple[str, str]]:
    """Each column's two cells. An upper one stands over the blanks to its right, as if merged."""
    pairs, group = [], ""
    for top, bottom in zip_longest(upper, lower, fillvalue=""):
        bottom = "" if is_nothing(bottom) or bottom == top else bottom
        group = (top or group) if bottom else ""
        pairs.append((top or group, bottom))
    return pairs


def _joined(top: str, bottom: str) -> str:
    return top if is_nothing(bottom) or top == bottom else f"{top} {bottom}".strip()


def _under_groups(upper: list[str], lower: list[str], kind: Kind, rows: list[Row]) -> list[str]:
    """A group's name is joined on where it says more, as "Shipped" does over "Qty"; not "Drum details"."""

    def fields_of(header: str) -> set[str]:
        return {field.key for field in FIELDS[kind] if field.rank(header) is not None}

    def may_be_weight_or_money(index: int, header: str) -> bool:
        own, fields = heading(header), fields_of(header)
        is_length = own.has("length", "qty") or own.unit in METRES
        return _holds_numbers(rows, index) and not is_length and (not fields or bool(fields & {*LENGTHS}))

    pairs = _spread(upper, lower)
    # "Weight" clears the columns under it. "Values" over a quantity or a status must not.
    captions = {top for at, (top, it) in enumerate(pairs) if it and not may_be_weight_or_money(at, it)}
    counts = Counter(map(fold, lower))
    has_quantity = any(heading(cell).has("qty", "length") for cell in (*upper, *lower))
    names = []
    for top, bottom in pairs:
        joined, group = _joined(top, bottom), heading(top)
        if not bottom or counts[fold(bottom)] > 1:
            says_more = True
        elif group.is_about("harmless"):
            says_more = top not in captions and group.joined not in ("values", "werte")
        elif group.is_about("quantities") and top not in captions and has_quantity:
            says_more = True  # beside a quantity, "Open" under "Amount" may be money
        elif fields := fields_of(bottom):
            says_more = bool(fields_of(joined) and (fields & {*LENGTHS} or not group.unit))
        else:
            says_more = bool(fields_of(joined)) or group.is_about("alarming")
        names.append(joined if says_more else bottom)
    return names

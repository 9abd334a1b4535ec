"""Finds the table in a file: its sheet, its header and its rows."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from itertools import zip_longest

from reelsite.sheets.reading import limits
from reelsite.sheets.reading.cells import is_nothing
from reelsite.sheets.reading.decoding import decode
from reelsite.sheets.reading.delimited import read_delimited
from reelsite.sheets.reading.grid import Grid, Row, column_letters
from reelsite.sheets.reading.guess import Guess, guess_columns
from reelsite.sheets.reading.headers import FIELDS, heading
from reelsite.sheets.reading.markup import is_markup, read_markup
from reelsite.sheets.reading.non_data_rows import Body, set_apart
from reelsite.sheets.reading.options import Options
from reelsite.sheets.reading.workbooks import is_workbook, read_workbook
from solver.services.books.faults import SheetError, listed, quoted
from solver.services.books.names import fold
from solver.services.books.rows import Kind

_MOST_COLUMNS = 500
_SHEET_NAMES = {
    Kind.REELS: "reel|drum|spool|stock|inventory",
    Kind.ORDERS: "order|backlog|demand",
    Kind.RATES: "rate|freight",
    Kind.SHUTDOWNS: "shutdown|closure|holiday",
}


@dataclass(frozen=True)
class Table:
    """`headers` are unique. `rows` are all below them, totals and footers included."""

    kind: Kind
    options: Options
    headers: list[str]
    rows: list[Row]
    titles: list[Row]
    separator: str = ""
    sheet: str = ""
    sheets: list[str] = field(default_factory=list)
    notes: tuple[str, ...] = ()

    @cached_property
    def guess(self) -> Guess:
        return guess_columns(self.kind, self.headers, self.rows, self.options)

    @cached_property
    def body(self) -> Body:
        return set_apart(self.kind, self.headers, self.guess.columns, self.rows, self.titles)

    def header(self, key: str) -> str:
        return self.headers[self.guess.columns[key]] if key in self.guess.columns else ""

    def cells(self, key: str) -> list[str]:
        """A field's column of the body; blanks if the file has none."""
        index = self.guess.columns.get(key)
        return [""] * len(self.body.rows) if index is None else [row.cells[index] for row in self.body.rows]


def open_table(data: bytes, kind: Kind, options: Options) -> Table:
    limits.check_size(len(data))
    grids = [grid for grid in _grids(data, options) if grid.rows]
    if not grids:
        raise SheetError.of("The file is empty.")
    grid, notes = _choose_sheet(grids, kind, options)
    at = _header_row(grid, kind, options)[1]
    names, below = _header_cells(grid.rows, at, kind, options)
    rows = grid.rows[below:]
    for row in rows:
        row.cells.extend([""] * (len(names) - len(row.cells)))
    sheets = [grid.name for grid in grids if grid.name]
    return Table(
        kind,
        options,
        _unique(names),
        rows,
        grid.rows[:at],
        grid.separator,
        grid.name,
        sheets,
        grid.notes + notes,
    )


def _grids(data: bytes, options: Options) -> list[Grid]:
    """By what the file holds, since its name may say anything."""
    if is_workbook(data):
        return read_workbook(data)
    if data.startswith((b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"\x1f\x8b")):
        raise SheetError.of("This is not a spreadsheet. Export it as .xlsx or CSV.")
    text, notes = decode(data, options.encoding)
    return read_markup(text, notes) if is_markup(text) else [read_delimited(text, notes)]


def _choose_sheet(grids: list[Grid], kind: Kind, options: Options) -> tuple[Grid, tuple[str, ...]]:
    if len(grids) == 1 and not (options.sheet and grids[0].name):
        return grids[0], ()
    if options.sheet:
        fitting = [grid for grid in grids if fold(grid.name) == fold(options.sheet)]
    else:
        scores = [_header_row(grid, kind, options)[0] for grid in grids]
        fitting = [grid for grid, score in zip(grids, scores, strict=True) if score == max(scores)]
        named = [grid for grid in fitting if re.search(_SHEET_NAMES[kind], fold(grid.name))]
        if max(scores) < sum(field.required for field in FIELDS[kind]):
            fitting = (named or fitting)[:1]
    if len(fitting) != 1:
        raise SeveralSheets([grid.name for grid in fitting or grids], kind, options.sheet)
    others = [quoted(grid.name) for grid in grids if grid is not fitting[0]]
    return fitting[0], (f"Read the sheet {quoted(fitting[0].name)}, not {listed(others)}.",) if others else ()


class SeveralSheets(SheetError):
    def __init__(self, sheets: list[str], kind: Kind, wanted: str) -> None:
        names = listed(map(quoted, sheets))
        message = (
            f"There is no sheet {quoted(wanted)}, only {names}."
            if wanted
            else f"The sheets {names} could each hold the {kind}. Keep one, or join them."
        )
        super().__init__(SheetError.of(message, setting="sheet").faults)
        self.sheets = sheets


def _recognised(cells: list[str], kind: Kind, options: Options) -> list[bool]:
    """For each field that these cells could head, whether it is required."""
    cells = [cell for cell in cells[:_MOST_COLUMNS] if cell]
    folded = {fold(cell) for cell in cells}
    return [
        field.required
        for field in FIELDS[kind]
        if fold(options.columns.get(field.key, "")) in folded
        or any(field.rank(cell) is not None for cell in cells)
    ]


def _header_row(grid: Grid, kind: Kind, options: Options) -> tuple[int, int]:
    """How many required fields the best row names, and its index."""
    head = grid.rows[: limits.HEAD_ROWS]
    found = [_recognised(row.cells, kind, options) for row in head]
    at = max(range(len(head)), key=lambda index: (sum(found[index]), len(found[index])))
    if sum(found[at]) < 2:
        # Words that we do not know: the first row as wide as the table, for the user to map.
        widths = [sum(map(bool, row.cells)) for row in head]
        at = next(index for index, width in enumerate(widths) if width >= 0.7 * max(widths))
    return sum(found[at]), at


def _header_cells(rows: list[Row], at: int, kind: Kind, options: Options) -> tuple[list[str], int]:
    """The header, with a second line of it or a row of units joined on, and the index of the row below."""
    names, below = rows[at].cells[:_MOST_COLUMNS], at + 1
    if at and _completes(joined := _joined(rows[at - 1].cells, names), names, kind, options):
        names = joined
    if below < len(rows):
        cells = rows[below].cells
        joined = _joined(names, cells)
        if _is_units_row(cells) or _completes(joined, names, kind, options):
            names, below = joined, below + 1
    return names, below


def _completes(joined: list[str], names: list[str], kind: Kind, options: Options) -> bool:
    return sum(_recognised(joined, kind, options)) > sum(_recognised(names, kind, options))


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    pairs = zip_longest(upper[:_MOST_COLUMNS], lower[:_MOST_COLUMNS], fillvalue="")
    return [
        top if is_nothing(bottom) or top == bottom else f"{top} {bottom}".strip() for top, bottom in pairs
    ]


def _is_units_row(cells: list[str]) -> bool:
    headings = [heading(cell) for cell in cells[:_MOST_COLUMNS] if not is_nothing(cell)]
    return any(head.unit for head in headings) and all(
        head.words in ("", "length", "pcs") for head in headings
    )


def _unique(names: list[str]) -> list[str]:
    counts = Counter(map(fold, names))
    return [
        str(name) if name and counts[fold(name)] == 1 else f"{name} [column {column_letters(index)}]".strip()
        for index, name in enumerate(names)
    ]

"""Finds the table in a file: its sheet, its header and its rows."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import cached_property

from reelsite.sheets.reading import limits
from reelsite.sheets.reading.decoding import decode
from reelsite.sheets.reading.delimited import enclosed_rows, overfull_rows, read_delimited
from reelsite.sheets.reading.grid import Grid, Row
from reelsite.sheets.reading.group_headings import ungrouped
from reelsite.sheets.reading.guess import Guess
from reelsite.sheets.reading.header_rows import find_header, header_names, recognised, unique
from reelsite.sheets.reading.headers import FIELDS
from reelsite.sheets.reading.markup import is_markup, read_markup
from reelsite.sheets.reading.matching import match_columns
from reelsite.sheets.reading.options import Options
from reelsite.sheets.reading.vocabulary import VALUES, plain
from reelsite.sheets.reading.workbooks import is_workbook, read_workbook
from solver.services.books.faults import Fault, SheetError, choice_of, listed, quoted
from solver.services.books.names import fold
from solver.services.books.rows import Kind


@dataclass(frozen=True)
class Table:
    """`headers` are unique. `rows` are all below them, totals and footers included.

    Apart from those are the `headings` of groups, and the `overfull` rows, which have a stray separator.
    """

    kind: Kind
    options: Options
    headers: list[str]
    rows: list[Row]
    titles: list[Row]
    headings: list[Row] = field(default_factory=list)
    overfull: list[Row] = field(default_factory=list)
    separator: str = ""
    sheet: str = ""
    sheets: list[str] = field(default_factory=list)
    notes: tuple[str, ...] = ()

    @cached_property
    def guess(self) -> Guess:
        return match_columns(
            Guess(self.kind, self.headers, self.separator, self.options), self.rows, self.titles
        )

    def header(self, key: str) -> str:
        """That of a field's first column, or "" if it has none."""
        return self.guess[key].header if key in self.guess else ""


def open_table(data: bytes, kind: Kind, options: Options) -> Table:
    limits.check_size(len(data))
    grids = [grid for grid in _grids(data, options) if grid.rows]
    if not grids:
        raise SheetError.of("The file is empty.")
    grid, notes = _choose_sheet(grids, kind, options)
    names, first, below = header_names(grid.rows, find_header(grid.rows, kind, options)[1], kind, options)
    titles, rows = grid.rows[:first], grid.rows[below:]
    overfull = overfull_rows(names, rows) if grid.separator else []
    if grid.separator and (enclosed := enclosed_rows(names, rows, grid.separator)):
        message = "Quotation marks make one cell of the whole row. Take them out."
        raise SheetError(Fault(message, row.number) for row in enclosed)
    apart = {row.number for row in overfull}
    rows = [row for row in rows if row.number not in apart]
    if not grid.separator:
        # Cells beside the table make columns with no header. A cell far from it makes none.
        width = max((len(row.cells) for row in rows if any(row.cells[: len(names)])), default=0)
        names = names + [""] * (min(width, limits.MAX_COLUMNS) - len(names))
    widest = max(grid.rows, key=lambda row: len(row.cells))
    limits.check_cells(len(names) * len(rows), widest.number)
    for row in rows:
        row.cells.extend([""] * (len(names) - len(row.cells)))
    names, rows, headings = ungrouped(kind, names, rows, titles)
    return Table(
        kind,
        options,
        headers=unique(names),
        rows=rows,
        titles=titles,
        headings=headings,
        overfull=overfull,
        separator=grid.separator,
        sheet=grid.name,
        sheets=[grid.name for grid in grids if grid.name],
        notes=grid.notes + notes,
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
        left = [grid for grid in grids if not _is_of_another_kind(grid, kind)] or grids
        scores = [find_header(grid.rows, kind, options)[0] for grid in left]
        needed = sum(field.required for field in FIELDS[kind])
        # A sheet that lacks only the plant or the date may still hold the rest of the stock.
        enough = max(scores) if len(set(scores)) > 1 and max(scores) < needed else min(max(scores), needed)
        named = [grid for grid in left if _is_named_for(grid, kind)]
        fitting = [grid for grid, score in zip(left, scores, strict=True) if score == max(scores)]
        if max(scores) < needed:
            fitting = ([grid for grid in fitting if grid in named] or fitting)[:1]
        elif not any(grid in named for grid in fitting):
            fitting = [
                grid
                for grid, score in zip(left, scores, strict=True)
                if score == max(scores) or (grid in named and score >= enough)
            ]
    if len(fitting) != 1:
        raise SeveralSheets(fitting or grids, grids, kind, options.sheet)
    others = [quoted(grid.name) for grid in grids if grid is not fitting[0]]
    return fitting[0], (f"Read the sheet {quoted(fitting[0].name)}, not {listed(others)}.",) if others else ()


def _is_named_for(grid: Grid, kind: Kind) -> bool:
    return bool(re.search(VALUES["sheets"].get(kind, kind), plain(grid.name)))


def _is_of_another_kind(grid: Grid, kind: Kind) -> bool:
    """By its name, or for reels by having an order's columns as well."""
    if _is_named_for(grid, kind):
        return False
    if any(_is_named_for(grid, other) for other in Kind):
        return True
    header = grid.rows[find_header(grid.rows, Kind.ORDERS, Options())[1]].cells
    return kind is Kind.REELS and {"order", "want_date"} <= recognised(header, Kind.ORDERS, Options()).keys()


class SeveralSheets(SheetError):
    def __init__(self, fitting: list[Grid], grids: list[Grid], kind: Kind, wanted: str) -> None:
        sheets, self.all_sheets = [grid.name for grid in fitting], [grid.name for grid in grids]
        names = listed(map(quoted, sheets))
        message = (
            f"There is no sheet {quoted(wanted)}, only {names}."
            if wanted
            else f"The sheets {names} could each hold the {kind}. Only one is read at a time."
        )
        answers = choice_of("sheet", {name: f"Read {quoted(name)}" for name in sheets[:20]})
        super().__init__(SheetError.of(message, answers=answers).faults)
        self.sheets = sheets

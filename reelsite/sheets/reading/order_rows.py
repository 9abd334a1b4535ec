"""Turns a table's rows into subitems: one for each piece that is still to be cut."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Hashable, Iterable
from fractions import Fraction
from typing import Any, NamedTuple

from orders.labels import MAX_PIECES
from reelsite.sheets.reading import limits
from reelsite.sheets.reading.cells import identifier, is_nothing, whole_number
from reelsite.sheets.reading.column import ColumnReader, blank_cell
from reelsite.sheets.reading.common_fields import cable_rows, copied_fields, joined, names, refuse_repeats
from reelsite.sheets.reading.dates import read_dates
from reelsite.sheets.reading.lengths import Exact, LengthReader, ReadLength
from reelsite.sheets.reading.options import BLANK
from reelsite.sheets.reading.sheet import Rounding
from reelsite.sheets.reading.statuses import PARTLY_SHIPPED, forced_flags
from reelsite.sheets.reading.units import METRES
from solver.services.books.faults import Answer, BadCell, in_rows, quoted
from solver.services.books.names import fold
from solver.services.books.rows import SubitemRow

_FINISHED = ("shipped", "cancelled")
_PROGRESS = ("open_length", "shipped_length", "open_pieces", "shipped_pieces")
_COUNTS = ("pieces", "piece_number", "total_length")
# A piece ships a little long or short, so what is left of a line is whole pieces only to within this.
_SLACK = Fraction(1, 20)
_MOST_TIMES_OVER = 20


class _Quantities(NamedTuple):
    """A row's cells, each None where it is blank or the file has no such column."""

    length: ReadLength | None
    total_length: ReadLength | None
    open_length: ReadLength | None
    shipped_length: ReadLength | None
    pieces: int | None
    open_pieces: int | None
    shipped_pieces: int | None


class _Demand(NamedTuple):
    each: Exact = 0
    pieces: int = 0
    shipped: Exact | None = None


def read_subitems(
    columns: ColumnReader, unit: str, cable_types: Collection[str]
) -> tuple[list[SubitemRow], list[Rounding]]:
    guess = columns.table.guess
    statuses = cable_rows(columns, cable_types)
    reader = LengthReader(columns, unit)
    net = any(key in guess for key in _PROGRESS) or guess[reader.key].heading.has(
        "open", "remaining", "outstanding"
    )
    if not net and (
        partly := [row for row, it in zip(columns.row_numbers, statuses, strict=True) if it == PARTLY_SHIPPED]
    ):
        columns.notes.append(
            f"Called partly shipped, though no column says how much is left: {in_rows(partly)}."
        )
    statuses = ["open" if status == PARTLY_SHIPPED else status for status in statuses]
    lengths, counts, shipped = _demands(reader, statuses)
    if sum(counts) > limits.MAX_ROWS:
        columns.refuse(
            0, "pieces", f"The rows come to more than {limits.MAX_ROWS:,} pieces, the limit. Split it."
        )
        return [], []
    counted = net or max(counts, default=0) > 1 or any(key in guess for key in _COUNTS)
    rows = columns.rows(
        SubitemRow,
        order=names(columns, "order"),
        line=joined(columns, "line", _line) if "line" in guess else [""] * len(counts),
        piece=columns.read("piece_number", lambda cell: whole_number(cell, 1, MAX_PIECES), 0),
        cable_type=names(columns, "cable_type"),
        length=lengths,
        want_date=_want_dates(columns, statuses),
        destination=names(columns, "destination"),
        class_name=names(columns, "class"),
        linkup=names(columns, "linkup", _linkup),
        forced=forced_flags(columns),
        status=statuses,
        net=[net] * len(counts),
        shipped_length=shipped,
        uncounted=["line" in guess and not counted] * len(counts),
        **copied_fields(columns),
    )
    pieces = _numbered(columns, rows, counts)
    # A row whose length is at fault cannot be told from another without its line.
    known = (row for row in pieces if row.order and (row.line or row.length))
    lines = ((row.row, (_line_of(row), row.piece), f"Order {row.order} line {row.line}") for row in known)
    refuse_repeats(columns, "line" if "line" in guess else "order", lines)
    return pieces, reader.rounded


def _want_dates(columns: ColumnReader, statuses: list[str | None]) -> list[object]:
    [dates] = read_dates(columns, "want_date")
    header = columns.table.header("want_date")
    finished = {row for row, status in zip(columns.row_numbers, statuses, strict=True) if status in _FINISHED}
    columns.faults[:] = [
        it for it in columns.faults if it.answers or it.column != header or it.row not in finished
    ]
    blank = [
        row
        for row, cell in zip(columns.row_numbers, columns.cells("want_date"), strict=True)
        if is_nothing(cell)
    ]
    if undated := [row for row in blank if row not in finished]:
        which = f"{in_rows(undated)}" if header else "the file has no want dates"
        columns.notes.append(f"A new line with no date is wanted now: {which}.")
    return list(dates)


def _demands(
    reader: LengthReader, statuses: list[str | None]
) -> tuple[list[int], list[int], list[int | None]]:
    """Each row's length, open pieces and length shipped. One with nothing left is finished in `statuses`."""
    columns = reader.columns
    given = [reader.read(key) for key in _Quantities._fields[:4]]
    given += [_counts(columns, key) for key in _Quantities._fields[4:]]
    at_fault = {fault.row for fault in columns.faults}
    lengths, counts, shipped, done, short = [], [], [], [], []
    for at, (row, *values) in enumerate(zip(columns.row_numbers, *given, strict=True)):
        cells, finished = _Quantities._make(values), statuses[at] in _FINISHED
        try:
            demand = _demand(reader, cells)
        except BadCell as error:
            demand = _Demand(pieces=1)
            # Once a question is asked, the cells that it is about stay unread, and are no further fault.
            if not finished and row not in at_fault and (error.answers or not _is_unread(reader, at)):
                columns.refuse(row, reader.key, str(error), error.answers)
        if not demand.pieces and not finished:
            statuses[at] = (
                "shipped" if demand.each or reader.key == "open_length" or demand.shipped else "cancelled"
            )
            done.append(row)
        elif statuses[at] == "shipped" and demand.pieces and (cells.open_length or cells.shipped_length):
            short += [row] if demand.each * demand.pieces > _SLACK * (demand.shipped or 0) else []
        unit = next((length.unit for length in cells[:3] if length), reader.target)
        lengths.append(reader.whole(row, demand.each, unit))
        counts.append(0 if finished else demand.pieces)
        shipped.append(None if demand.shipped is None else round(demand.shipped))
    if done:
        columns.notes.append(f"Read as finished, as nothing is left of them: {in_rows(done)}.")
    if short:
        columns.notes.append(
            f"Read as finished for their status, though not all has shipped: {in_rows(short)}."
        )
    return lengths, counts, shipped


def _counts(columns: ColumnReader, key: str) -> list[Any]:
    """A field's several columns are added up. None where all are blank."""
    counts = columns.read(key, _piece_count)
    for index in columns.table.guess.taken.get(key, [])[1:]:
        more = columns.read_at(index, _piece_count)
        counts = [one if it is None else it + (one or 0) for one, it in zip(counts, more, strict=True)]
    return counts


def _is_unread(reader: LengthReader, at: int) -> bool:
    asked = any(fault.answers or not fault.row for fault in reader.columns.faults[:50])
    return asked and not is_nothing(reader.columns.body[at].cells[reader.table.guess.columns[reader.key]])


def _demand(reader: LengthReader, cells: _Quantities) -> _Demand:
    guess = reader.table.guess
    each, pieces = _ordered(reader, cells)
    left, shipped = _all_of(cells.open_length), _all_of(cells.shipped_length)
    if shipped is not None and shipped < 0:
        raise BadCell(
            f"{quoted(reader.table.header('shipped_length'))} is below zero here, but not in all rows."
        )
    if cells.open_pieces is not None:
        before = cells.shipped_pieces if cells.pieces is None else max(pieces - cells.open_pieces, 0)
        return _Demand(each, cells.open_pieces, shipped if before is None or shipped else before * each)
    if cells.shipped_pieces is not None and left is None:
        return _Demand(each, max(pieces - cells.shipped_pieces, 0), shipped or cells.shipped_pieces * each)
    if not each or not pieces:
        return _Demand(each, 0, shipped)
    if left is None and shipped is None:
        for key in [key for key in ("open_length", "open_pieces") if key in guess]:
            if not guess.taken.keys() & {"shipped_length", "shipped_pieces"}:
                return _Demand(each, pieces if _blank_means_all(reader, key) else 0)
        return _Demand(each, pieces, 0 if guess.taken.keys() & _PROGRESS else None)
    ordered = each * pieces
    if left is None and shipped and shipped > _MOST_TIMES_OVER * ordered:
        raise BadCell(
            f"{quoted(reader.table.header('shipped_length'))} is far more than is ordered, and may be in "
            'another unit. Put that in its header, as in "Shipped (m)".'
        )
    rest = max(ordered - (shipped or 0), 0)
    left = rest if left is None else max(left, 0)
    counted = cells.pieces is not None or cells.total_length or reader.key != "length"
    if left > rest + 1 and (shipped is not None or counted or "length" not in guess["length"].heading.joined):
        rivals = [reader.table.header(key) for key in ("open_length", "shipped_length") if key in guess]
        raise BadCell(
            f"{quoted(rivals[0])} is more than is ordered and not yet shipped.",
            [Answer(f"Do not read {quoted(header)}", (("ignore", header),)) for header in rivals],
        )
    if shipped is None and reader.key != "open_length" and left <= ordered:
        shipped = ordered - left
    if pieces == 1 and left <= each + 1:
        return _Demand(left or each, int(left > 0), shipped)
    count = round(Fraction(left) / each)
    if _apart(left, count * each) > _SLACK * each * max(pieces - count, 0) + 1 or count > MAX_PIECES:
        unit = (cells.open_length or cells.shipped_length or ReadLength(0, reader.target)).unit
        raise BadCell(
            f"{reader.shown(left, unit)} is left, which is not a whole number of pieces of "
            f"{reader.shown(each, unit)}. Give the open pieces in a column of their own."
        )
    return _Demand(each, count, shipped)


def _ordered(reader: LengthReader, cells: _Quantities) -> tuple[Exact, int]:
    """Each piece's length, and how many were ordered."""
    stated = (
        cells.length or cells.total_length or (cells.open_length if reader.key == "open_length" else None)
    )
    if stated is None:
        if cells.pieces == 0 or cells.open_pieces == 0 or _all_of(cells.open_length) == 0:
            return 0, 0
        raise BadCell(blank_cell("", "length"))
    named = reader.table.guess[reader.key].heading
    is_cut_length = (
        "length" in named.joined and reader.key != "open_length" and not named.has("open", "remaining")
    )
    nothing_left = 0 in (cells.pieces, cells.open_pieces, _all_of(cells.open_length))
    if (stated.exact < 0 and reader.key != "open_length") or (
        not stated.exact and is_cut_length and not nothing_left
    ):
        raise BadCell(f"The length is {reader.shown(stated.exact, stated.unit)}, and must be above zero.")
    pieces = cells.pieces
    if stated.pieces is not None:
        if pieces not in (None, 1, stated.pieces) or stated.pieces > MAX_PIECES:
            raise BadCell(f"The cell says {stated.pieces:,} pieces: too many, or not the row's number.")
        return stated.exact, stated.pieces
    total = _all_of(cells.total_length)
    if cells.length is None:
        if total is None:
            total = max(stated.exact, 0) + (_all_of(cells.shipped_length) or 0)
        if pieces is None and cells.open_pieces is not None:
            pieces = cells.open_pieces + (cells.shipped_pieces or 0)
        return _share(reader, total, pieces or 1, stated.unit), 1 if pieces is None else pieces
    if total is None or not stated.exact:
        return stated.exact, 1 if pieces is None else pieces
    count = round(Fraction(total) / stated.exact)
    if _apart(total, count * stated.exact) > count or pieces not in (None, count) or count > MAX_PIECES:
        header = reader.table.header("total_length")
        raise BadCell(
            f"{quoted(header)} is not {pieces or 'a whole number of'} pieces of this length.",
            [Answer(f"Do not read {quoted(header)}", (("ignore", header),))],
        )
    return stated.exact, count


def _share(reader: LengthReader, total: Exact, pieces: int, unit: str) -> Exact:
    if pieces == 1:
        return total
    each = Fraction(total) / pieces
    # Judged in the file's own feet or metres, where a cut is a round figure.
    if each * METRES[reader.target] / METRES[unit.removeprefix("k")] * 100 % 1:
        raise BadCell(
            f"{reader.shown(total, unit)} is not {pieces:,} equal pieces. Give each piece's length."
        )
    return each


def _apart(one: Exact, other: Exact) -> Exact:
    return max(one - other, other - one)


def _all_of(length: ReadLength | None) -> Exact | None:
    return length.exact * (1 if length.pieces is None else length.pieces) if length else None


def _blank_means_all(reader: LengthReader, key: str) -> bool:
    """Some reports leave a nought out, and others fill the column only once something has shipped."""
    header = reader.table.header(key)
    said = reader.table.options.meanings(header, own=True).get(BLANK)
    if said not in ("open", "shipped"):
        labels = {"shipped": "Nothing is left", "open": "All is still open"}
        raise BadCell(
            f"{quoted(header)} is blank, which may mean that nothing is left or that nothing has shipped.",
            [Answer(label, (("means", f"{header}:{BLANK}={meaning}"),)) for meaning, label in labels.items()],
        )
    return said == "open"


def _numbered(columns: ColumnReader, rows: Iterable[SubitemRow], counts: list[int]) -> list[SubitemRow]:
    """One subitem a piece. Rows that are alike and have no line are further pieces of one another."""
    pieces: list[SubitemRow] = []
    taken: Counter[Hashable] = Counter()
    still_open: Counter[Hashable] = Counter()
    alike = []
    pairs = list(zip(rows, counts, strict=True))
    # Sorted on what tells such rows apart, so that their numbers do not follow the order of the file.
    pairs.sort(
        key=lambda pair: (
            (False, "") if pair[0].line else (not pair[1], repr(pair[0]._replace(row=0, piece=0)))
        )
    )
    for row, count in pairs:
        first, line = row.piece or 1, _line_of(row)
        if not row.line and not row.piece:
            first += taken[line]
            alike += [row.row] if first > 1 and count else []
        taken[line] += count or 1
        still_open[line] += count
        pieces += [row._replace(piece=piece) for piece in range(first, first + (count or 1))]
    if not columns.table.header("piece_number"):
        pieces = [piece._replace(pieces=still_open[_line_of(piece)]) for piece in pieces]
    if alike:
        columns.notes.append(f"Read as further pieces, as another row is alike: {in_rows(sorted(alike))}.")
    return sorted(pieces, key=lambda piece: piece.row)


def _line_of(row: SubitemRow) -> Hashable:
    return row.order, fold(row.known_line)


def _piece_count(cell: str) -> int:
    # SAP writes three pieces as 3,000, and no line has 3,000.
    return whole_number(re.sub(r"^([03-9]|\d\d+)[.,]000$", r"\1", cell), 0, MAX_PIECES)


def _line(cell: str) -> str:
    return identifier(fold(cell) if cell.isdigit() and not cell.isascii() else cell)


def _linkup(cell: str) -> str:
    """A column of yes and no would tie unrelated orders together under the label "no"."""
    if fold(cell) in ("yes", "y", "true"):
        raise BadCell(f"{quoted(cell)} does not say what goes together. Give each linkup a label of its own.")
    return "" if fold(cell) in ("no", "n", "false", "0", "0.0", "na") else identifier(cell)

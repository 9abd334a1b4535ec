"""Reads cable types' prices, drum sizes and percentage tolerances."""

from __future__ import annotations

import re
from decimal import Decimal

from inventory.drums import parse_drum_sizes
from reelsite.sheets.reading.cells import unguarded
from reelsite.sheets.reading.column import ColumnReader
from reelsite.sheets.reading.common_fields import cable_rows, names, refuse_repeats
from reelsite.sheets.reading.currencies import keep_one_currency
from reelsite.sheets.reading.headers import heading
from reelsite.sheets.reading.rates import read_bases, read_rates
from reelsite.sheets.reading.sheet import Rounding
from reelsite.sheets.reading.units import METRES
from solver.services.books.faults import BadCell, quoted
from solver.services.books.rows import PriceRow

# Cable that is priced by the thousand is still put on drums by the foot or metre.
_PLAIN = {"kft": "ft", "km": "m"}


def read_prices(columns: ColumnReader, target: str) -> tuple[list[PriceRow], list[Rounding]]:
    cable_rows(columns, ())
    keep_one_currency(columns, "price")
    bases = read_bases(columns, "price", target)
    prices, rounded = read_rates(columns, "price", target, bases)
    rows = columns.rows(
        PriceRow,
        cable_type=names(columns, "cable_type"),
        price=prices,
        drum_sizes=_drums(columns, [_PLAIN.get(unit, unit) for _, unit in bases], target),
        tolerance_percent=columns.stated("tolerance_percent", _percent, ""),
    )
    named = ((row.row, row.cable_type, row.cable_type) for row in rows if row.cable_type)
    refuse_repeats(columns, "cable_type", named)
    return rows, rounded


def _drums(columns: ColumnReader, units: list[str], target: str) -> list[str | None]:
    """Rounded down, in the site's unit. They are in their header's unit, or else in their row's."""
    if (own := heading(columns.table.header("drum_sizes")).unit) in METRES:
        units = [own] * len(units)
    elif own:
        columns.refuse(0, "drum_sizes", f"Drum sizes must be in ft, kft, m or km, not in {own}.")
    sizes = columns.stated("drum_sizes", _sizes, [])
    if others := sorted({unit for unit, given in zip(units, sizes, strict=True) if given} - {target}):
        columns.notes.append(f"Drum sizes in {' and '.join(others)} are converted to {target}.")
    return [
        None if given is None else " ".join(str(size * METRES[unit] // METRES[target]) for size in given)
        for unit, given in zip(units, sizes, strict=True)
    ]


def _sizes(cell: str) -> list[int]:
    try:
        return parse_drum_sizes(unguarded(cell))
    except ValueError as error:
        raise BadCell(str(error)) from error


def _percent(cell: str) -> Decimal:
    match = re.fullmatch(r"(?:\+|±|\+/-)? ?([0-9]{1,3}(?:[.,][0-9]{1,2}0?)?) ?(%?)", unguarded(cell))
    if not match or (value := Decimal(match[1].replace(",", "."))) > 100:
        raise BadCell(f"{quoted(cell)} is not a percentage from 0 to 100, with at most two decimals.")
    # A spreadsheet shows 5% and stores 0.05.
    if 0 < value < 1 and not match[2]:
        raise BadCell(
            f"{quoted(cell)} could mean {value}% or {(100 * value).normalize():f}%. "
            "Write it as text with its % sign, or as a plain number of 1 or more."
        )
    return value

"""What the tables could not hold, found before anything is written so that every fault is listed."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError

from inventory import clock
from inventory.lists import drum_sizes
from orders.labels import MAX_PIECES
from solver.engine.problem import MAX_LENGTH
from solver.services.books.faults import Fault, SheetError, choice_of, quoted
from solver.services.books.names import key_of
from solver.services.books.report import moment
from solver.services.books.rows import Kind
from solver.services.common.errors import Refusal

_METRES_A_FOOT = 0.3048
_LARGEST_RATE = 99_999
_NAMES = ("reel", "cable_type", "plant", "location", "order", "destination", "class_name", "linkup")
_LONGEST = {**dict.fromkeys(_NAMES, 100), "line": 150, "customer": 200, "reason": 200}
_LONGEST |= {"tags": 300, "needs": 300, "kept_for": 200, "order_plant": 100}
_REQUIRED = {
    Kind.REELS: ("reel", "cable_type", "plant"),
    Kind.ORDERS: ("order", "cable_type"),
    Kind.RATES: ("plant", "destination"),
    Kind.SHUTDOWNS: ("plant",),
    Kind.PRICES: ("cable_type",),
    Kind.CUSTOMERS: ("customer",),
}
_RANGES: dict[Kind, dict[str, tuple[int, int]]] = {
    Kind.REELS: {"length": (0, MAX_LENGTH)},
    Kind.ORDERS: {"length": (1, MAX_LENGTH), "piece": (1, MAX_PIECES)},
    Kind.RATES: {"rate": (0, _LARGEST_RATE), "transit_days": (0, 365)},
    Kind.SHUTDOWNS: {},
    Kind.PRICES: {"price": (0, _LARGEST_RATE)},
    Kind.CUSTOMERS: {"max_age_weeks": (0, 5_200)},
}
_UNSTORABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


def check_as_of(as_of: datetime | None) -> None:
    if as_of and as_of.year not in range(1970, 3000):
        raise Refusal(f"The as-of time cannot be in the year {as_of.year}.")
    if as_of and as_of > (now := clock.now()):
        raise Refusal(f"The as-of time, {moment(as_of)}, is in the future: it is now {moment(now)}.")


def faults_in(kind: Kind, rows: Sequence[Any]) -> list[Fault]:
    faults = [*_text_faults(kind, rows), *_number_faults(kind, rows), *_repeats(kind, rows)]
    if kind is Kind.SHUTDOWNS:
        backwards = (row for row in rows if row.last_day < row.first_day)
        faults += [Fault("The last day is before the first.", row.row, "last_day") for row in backwards]
    if kind is Kind.PRICES:
        faults += _drum_faults(rows)
    # The pieces of one row share its faults.
    return list(dict.fromkeys(faults))


def _text_faults(kind: Kind, rows: Sequence[Any]) -> Iterator[Fault]:
    for field in [field for field in _LONGEST if rows and field in rows[0]._fields]:
        for row in rows:
            text = getattr(row, field) or ""
            if field in _REQUIRED[kind] and not key_of(text):
                yield Fault(f"Every row needs its {field}.", row.row, field)
            elif len(text) > _LONGEST[field]:
                yield Fault(f"{quoted(text)} is longer than {_LONGEST[field]} characters.", row.row, field)
            elif not text.isprintable() and _UNSTORABLE.search(text):
                yield Fault("This holds a line break or another control character.", row.row, field)


def _number_faults(kind: Kind, rows: Sequence[Any]) -> Iterator[Fault]:
    for field, (least, most) in _RANGES[kind].items():
        for row in rows:
            if (value := getattr(row, field)) is not None and not least <= value <= most:
                yield Fault(f"The {field} must be from {least} to {most:,}, not {value:,}.", row.row, field)


def _drum_faults(rows: Sequence[Any]) -> Iterator[Fault]:
    for row in rows:
        try:
            drum_sizes(row.drum_sizes or "")
        except ValidationError as error:
            yield Fault(error.messages[0], row.row, "drum_sizes")


def row_key(kind: Kind, row: Any) -> str:
    """What a row is known by."""
    match kind:
        case Kind.REELS:
            return f"{key_of(row.reel)}\t{key_of(row.plant)}"
        case Kind.ORDERS:
            return f"{key_of(row.order)}\t{key_of(row.known_line)}\t{row.piece}"
        case Kind.PRICES:
            return key_of(row.cable_type)
        case Kind.CUSTOMERS:
            return key_of(row.customer)
        case Kind.RATES:
            return f"{key_of(row.plant)}\t{key_of(row.destination)}"
    return f"{key_of(row.plant)}\t{row.first_day}"


def _repeats(kind: Kind, rows: Sequence[Any]) -> Iterator[Fault]:
    first: dict[str, Any] = {}
    for row in rows:
        if (earlier := first.setdefault(row_key(kind, row), row)) is not row:
            yield Fault(f"This is there twice: it is also in row {earlier.row}.", row.row, _REQUIRED[kind][0])


def check_unit(pairs: Sequence[tuple[int, int]], unit: str) -> None:
    """Each pair is a reel's length as given and as stored. Most at the ratio of the units is no chance."""
    other, scale = ("m", _METRES_A_FOOT) if unit == "ft" else ("ft", 1 / _METRES_A_FOOT)
    converted = sum(given > 10 and abs(given - stored * scale) <= 4 for given, stored in pairs)
    if converted >= 3 and 2 * converted > len(pairs):
        message = (
            f"The file states no unit, and its lengths look like the known reels' in {other}, not {unit}."
        )
        answers = choice_of("unit", {name: f"They are in {name}" for name in (other, unit)})
        raise SheetError.of(f"{message} Put the unit in the header.", answers=answers)

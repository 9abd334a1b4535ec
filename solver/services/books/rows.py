"""The rows of an import, whether they come from a file or the API. Free of Django.

`row` is the number that a spreadsheet shows. None is a field that the file does not state, which an
import leaves alone; "" is a blank cell, which clears it.
"""

from __future__ import annotations

from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import Literal, NamedTuple

from orders.labels import subitem_label


class Kind(StrEnum):
    REELS = "reels"
    ORDERS = "orders"
    RATES = "rates"
    SHUTDOWNS = "shutdowns"
    PRICES = "prices"
    CUSTOMERS = "customers"

    @property
    def has_unit(self) -> bool:
        return self not in (Kind.SHUTDOWNS, Kind.CUSTOMERS)


# The status of a reel that is on its way.
EXPECTED = "expected"


class ReelRow(NamedTuple):
    row: int
    reel: str
    cable_type: str
    plant: str  # "" if the file names none
    length: int
    status: str | None = None  # available, on_hold, empty or expected
    location: str | None = None
    received_on: date | None = None
    cable_description: str | None = None
    sealed: bool | None = None
    tags: str | None = None  # separated by commas
    kept_for: str | None = None
    made_on: date | None = None
    expected_on: date | None = None
    outer_mark: int | None = None
    inner_mark: int | None = None
    lot: str | None = None
    maker: str | None = None
    certificate: str | None = None


class SubitemRow(NamedTuple):
    """One piece that is still open, or the whole of a line that is shipped or cancelled."""

    row: int
    order: str
    line: str
    piece: int
    cable_type: str
    length: int
    want_date: date | None  # None if the file gives none
    destination: str | None = None
    class_name: str | None = None
    customer: str | None = None
    linkup: str | None = None
    forced: bool | None = None
    status: str | None = None  # open, on_hold, cancelled or shipped
    ordered_on: date | None = None
    pieces: int | None = None  # how many the whole line has open
    net: bool = False  # whether the file itself says what is left, by an open or a shipped column
    shipped_length: int | None = None  # of the whole line so far
    cable_description: str | None = None
    needs: str | None = None  # tags, separated by commas
    order_plant: str | None = None
    ship_together: bool | None = None
    purchase_order: str | None = None
    uncounted: bool = False  # the file has no way to give a line more than one piece

    @property
    def known_line(self) -> str:
        """Its line number, or else what it orders. Never its row, so sorting a file changes nothing."""
        return self.line or f"{self.cable_type} {self.length} {self.want_date or ''}".rstrip()

    @property
    def id(self) -> str:
        return subitem_label(self.order, self.known_line, self.piece)


class RateRow(NamedTuple):
    row: int
    plant: str
    destination: str
    rate: Decimal
    transit_days: int | None = None


class PriceRow(NamedTuple):
    row: int
    cable_type: str
    price: Decimal  # of one foot or metre, whichever is the site's unit
    drum_sizes: str | None = None
    tolerance_percent: Decimal | Literal[""] | None = None


class CustomerRow(NamedTuple):
    row: int
    customer: str
    class_name: str | None = None
    needs: str | None = None
    max_age_weeks: int | None = None  # 0 for a blank cell


class ShutdownRow(NamedTuple):
    row: int
    plant: str
    first_day: date
    last_day: date
    reason: str | None = None

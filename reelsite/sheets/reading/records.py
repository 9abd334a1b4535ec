"""What a file holds once it is read.

`row` is the number that a spreadsheet shows. None is a field that the file does not state, which an
import leaves alone; "" is a blank cell, which clears it.
"""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Generic, NamedTuple, TypeVar

R = TypeVar("R")


class ReelRow(NamedTuple):
    row: int
    reel: str
    cable_type: str
    plant: str
    length: int
    status: str | None = None  # available, on_hold or empty
    location: str | None = None
    received_on: date | None = None


class SubitemRow(NamedTuple):
    """One piece of a row."""

    row: int
    order: str
    line: str
    piece: int
    cable_type: str
    length: int
    want_date: date
    destination: str | None = None
    class_name: str | None = None
    customer: str | None = None
    linkup: str | None = None
    forced: bool | None = None
    status: str | None = None  # open, on_hold, cancelled or shipped
    ordered_on: date | None = None
    pieces: int | None = None  # how many the whole line has

    @property
    def known_line(self) -> str:
        """Never its row, so that sorting the file changes nothing."""
        return self.line or f"{self.cable_type} {self.length} {self.want_date}"

    @property
    def id(self) -> str:
        line = self.known_line.replace("%", "%25").replace("/", "%2F").replace("#", "%23")
        return f"{self.order}/{line}" if self.piece == 1 else f"{self.order}/{line}#{self.piece}"


class RateRow(NamedTuple):
    row: int
    plant: str
    destination: str
    rate: Decimal
    transit_days: int | None = None


class ShutdownRow(NamedTuple):
    row: int
    plant: str
    first_day: date
    last_day: date
    reason: str | None = None


class Rounding(NamedTuple):
    row: int
    given: str
    taken: str

    def __str__(self) -> str:
        return f"row {self.row}: {self.given} is taken as {self.taken}"


@dataclass(frozen=True)
class Sheet(Generic[R]):
    """`headers` maps each field that the file has to its column's header."""

    rows: list[R]
    headers: dict[str, str]
    rounded: list[Rounding]
    notes: list[str]

"""Numbers as people write them. A column is judged as a whole, since "1,250" alone reads two ways."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Context, Decimal
from functools import lru_cache

from reelsite.sheets.reading.cells import NumberCell, unguarded
from solver.services.books.faults import BadCell, choice_of, quoted
from solver.services.books.names import fold

MARKS = {"point": ".", "comma": ","}
_AMOUNT = re.compile(
    r"([-+(]?) ?((?:\d[\d.,'’ ]{0,30})?[.,]?\d(?:e[-+]?\d\d?)?)\.?([-)]?) ?(\D{0,20})", re.ASCII
)
_TWO_WAYS = re.compile(r"([1-9]\d{0,2})([.,])\d{3}")
_SPELLED = {
    mark: re.compile(rf"(\d*|[1-9]\d{{0,2}}(?:[{other}'’ ]\d{{3}})+)(?:[{mark}](\d+))?(e[-+]?\d+)?")
    for mark, other in (".,", ",.")
}
# 731.5199999999999 is a binary fraction's way of writing 731.52.
_WITHOUT_NOISE = Context(prec=13)


@dataclass(frozen=True, slots=True)
class WrittenNumber:
    """A cell taken apart: "-1,250 ft" is negative, "1,250" and "ft"."""

    digits: str
    suffix: str
    negative: bool
    typed: bool

    @staticmethod
    @lru_cache(maxsize=2**14, typed=True)
    def of(cell: str) -> WrittenNumber | None:
        match = _AMOUNT.fullmatch(fold(unguarded(cell)))
        if match is None:
            return None
        before, digits, after, suffix = match.groups()
        return WrittenNumber(
            digits, suffix.rstrip("."), before in ("-", "(") or after == "-", isinstance(cell, NumberCell)
        )

    @property
    def two_ways(self) -> re.Match[str] | None:
        return None if self.typed else _TWO_WAYS.fullmatch(self.digits)

    @property
    def marks(self) -> list[str]:
        """The decimal marks under which the digits are a number."""
        return [mark for mark, spelled in _SPELLED.items() if spelled.fullmatch(self.digits)]

    def roughly(self, mark: str) -> float:
        """Without a mark, "1,250" is taken for thousands."""
        if self.digits.isdigit() and not self.negative:
            return float(self.digits)
        try:
            return float(self.value(mark or ("," if "." in self.digits else ".")))
        except BadCell:
            return math.nan

    def value(self, mark: str) -> Decimal:
        """`mark` settles only what reads two ways."""
        if self.two_ways and not mark:
            grouped, decimal = re.sub("[.,]", "", self.digits), self.digits.replace(",", ".").rstrip("0")
            raise BadCell(
                f"{quoted(self.digits)} may be {grouped} or {decimal.rstrip('.')}. "
                "Nothing in the file tells which.",
                choice_of(
                    "decimal_mark", {"point": "Numbers are like 1,250.5", "comma": "Numbers are like 1.250,5"}
                ),
            )
        spelled = _SPELLED["." if self.typed else mark if self.two_ways else [*self.marks, "."][0]]
        match = spelled.fullmatch(self.digits)
        if match is None:
            raise BadCell(f"{quoted(self.digits)} is not a number.")
        whole = re.sub(r"\D", "", match[1])
        value = _WITHOUT_NOISE.create_decimal(f"{whole or 0}.{match[2] or 0}{match[3] or ''}")
        return -value if self.negative else value


def decimal_mark(
    amounts: Iterable[WrittenNumber], separator: str, *, lengths: bool, unit_known: bool = False
) -> str:
    """The column's decimal mark, or "" if it cannot be told.

    Its other numbers decide. Failing them, the separator's custom does, unless that would make
    `lengths` absurd: under 10, or 100,000 and over. Until the unit is known, 2.400 may be kilometres.
    """
    doubtful, shown, sure = [], set(), False
    for amount in amounts:
        if two_ways := amount.two_ways:
            doubtful.append(two_ways)
        elif not amount.typed and not amount.digits.isdigit() and len(marks := amount.marks) == 1:
            shown.add(marks[0])
            sure = sure or bool(re.search(r"[.,]\d{3}[.,]", amount.digits))
    by_size = {_mark_by_size(match) for match in doubtful if lengths} - {""}
    if shown:
        # One slip of the finger, "1,01", must not make "2,400" a short length.
        against = {_mark_by_size(match) for match in doubtful if lengths and len(match[1]) == 1} - shown
        return shown.pop() if len(shown) == 1 and (sure or not against) else ""
    custom = "," if separator == ";" else "."
    if len(by_size) == 1:
        grouped = unit_known and all(len(match[1]) < 3 for match in doubtful)
        return by_size.pop() if by_size == {custom} or grouped else ""
    return custom if separator in (",", ";") else ""


def _mark_by_size(two_ways: re.Match[str]) -> str:
    written, other = two_ways[2], "." if two_ways[2] == "," else ","
    return {1: other, 3: written}.get(len(two_ways[1]), "")

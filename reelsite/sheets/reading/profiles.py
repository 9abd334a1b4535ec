"""What a column's cells look like: numbers, counts, yes and no, dates or units."""

from __future__ import annotations

import math
import re
from array import array
from collections.abc import Sequence
from functools import cached_property
from itertools import islice

from reelsite.sheets.reading.cells import LARGEST_LIKELY_COUNT, DateCell, is_nothing, split_count, word
from reelsite.sheets.reading.grid import Row
from reelsite.sheets.reading.headers import heading
from reelsite.sheets.reading.numbers import MARKS, WrittenNumber, decimal_mark
from reelsite.sheets.reading.options import Options
from reelsite.sheets.reading.vocabulary import COUNT_UNITS, OTHER_UNITS, PACKAGE_UNITS, UNIT_WORDS, YES_NO

# A column's look is judged from this many different cells. Every row counts for all else.
_SAMPLE = 500
_DATE = re.compile(
    r"(?:[a-z]+\.?,? )?(?:\d{4}[/. ]\d\d?[/. ]\d\d?|\d\d?[/. ]+\d\d?[/. ]+(?:\d\d|\d{4})|20\d\d[01]\d[0-3]\d"
    r"|\d\d?\w{0,2}[/. ]+(?:de )?[a-z]{3,10}[/., ]+(?:de )?\d{2,4}|[a-z]{3,9}\.? \d\d?\w{0,2},? \d{4})"
    r"(?:[ t,].*)?"
)
_EXCEL_DAYS = range(43_000, 55_000)  # 2017 to 2050
_MEASURED = re.compile(r".*[$€£%].*|[\d.,' ]+ ?(?:kgs?|lbs?|t|mm|cm|in|eur|usd|gbp|chf|db|ohms?)\.?")
_LINK = re.compile(r"^https?:|\w@\w+\.|\.(?:jpe?g|png|pdf|docx?|xlsx?)$")
_REFERENCE = re.compile(r"[A-Z]\. ?[A-Z][^\W\d]+|[A-Z][^\W\d]+,? [A-Z]\.|[A-Z]{1,5}[-/ ]?\d{4}[\d/-]*")
_UNREAD_LENGTH_UNITS = OTHER_UNITS - {"mm", "cm", "inch", "inches", "kg", "kgs", "lb", "lbs"}
_NUMBER_SUFFIXES = {"", "x", *UNIT_WORDS, *COUNT_UNITS, *PACKAGE_UNITS}


class Profile:
    def __init__(
        self, index: int, header: str, rows: Sequence[Row], separator: str, options: Options
    ) -> None:
        self.index, self.header, self.heading = index, header, heading(header)
        self._rows, self._separator, self._options = rows, separator, options

    @property
    def cells(self) -> list[str]:
        return [row.cells[self.index] for row in self._rows]

    @cached_property
    def sample(self) -> list[str]:
        """Its first different cells that are filled."""
        filled = (cell for cell in dict.fromkeys(self.cells) if not is_nothing(cell) and cell != self.header)
        return list(islice(filled, _SAMPLE))

    @cached_property
    def words(self) -> set[str]:
        return set(map(word, self.sample))

    @cached_property
    def blanks(self) -> int:
        return sum(map(is_nothing, self.cells))

    @cached_property
    def is_numeric(self) -> bool:
        """Most of it. A few cells that are not numbers are faults of their own rows."""
        return not self.is_dates and self._mostly([_amount(cell) is not None for cell in self.sample])

    @cached_property
    def is_dates(self) -> bool:
        return self._mostly([_is_date(cell) for cell in self.sample])

    @property
    def may_be_day_numbers(self) -> bool:
        """Excel's dates, where a file has lost their format."""
        return bool(self.words) and all(it.isdecimal() and int(it) in _EXCEL_DAYS for it in self.words)

    @cached_property
    def is_measured(self) -> bool:
        """Its cells say that they are money, weights or the like."""
        return self._mostly([bool(_MEASURED.fullmatch(text)) for text in self.words])

    @cached_property
    def is_remarks(self) -> bool:
        """Free text: by its header, or as a sentence of its own on every row, or as files and addresses.

        Sentences on some rows only may be the reasons why those rows are dead.
        """
        if self.heading.is_about("remarks"):
            return not self.heading.is_about("stopping")
        all_differ = len(self.sample) == min(_SAMPLE, len(self._rows)) > 1 and not self.blanks
        sentences = all_differ and self._mostly([cell.count(" ") >= 2 for cell in self.sample])
        return (sentences and not self.heading.is_about("alarming")) or all(map(_LINK.search, self.words))

    @cached_property
    def is_references(self) -> bool:
        """On every row, a person's name or a paper's number, and no status is written so."""
        return not self.blanks and all(map(_REFERENCE.fullmatch, self.sample))

    @cached_property
    def is_flag(self) -> bool:
        return bool(self.words) and self.words <= YES_NO.keys()

    @cached_property
    def is_units(self) -> bool:
        known = UNIT_WORDS.keys() | OTHER_UNITS | COUNT_UNITS | PACKAGE_UNITS
        enough = len(self.words) / 2 + (0 if "km" in self.words else 0.5)
        of_length = self.words & (UNIT_WORDS.keys() | _UNREAD_LENGTH_UNITS)
        return bool(of_length) and len(self.words & known) >= enough

    @cached_property
    def is_counts(self) -> bool:
        """Small whole numbers, with nothing to say that they are lengths."""
        if not self.is_numeric or self.says_length:
            return False
        return all(0 <= n <= LARGEST_LIKELY_COUNT and n.is_integer() for n in self.values)

    @cached_property
    def unit(self) -> str:
        """The unit of length in its header, or in any of its cells."""
        in_cells = (UNIT_WORDS.get(amount.suffix) for cell in self.sample if (amount := _amount(cell)))
        return UNIT_WORDS.get(self.heading.unit) or next(filter(None, in_cells), "")

    @property
    def says_length(self) -> bool:
        return bool(self.unit) or "length" in self.heading.joined

    @cached_property
    def numbers(self) -> Sequence[float]:
        """For comparing columns, and never for reading one. NaN where a cell is not a number."""
        cells = self.cells
        amounts = {cell: amount for cell in set(cells) if (amount := _amount(cell))}
        mark = MARKS.get(self._options.decimal_mark) or decimal_mark(
            amounts.values(), self._separator, lengths=True, unit_known=True
        )
        values = {cell: amount.roughly(mark) for cell, amount in amounts.items()}
        return array("d", [values.get(cell, math.nan) for cell in cells])

    @property
    def values(self) -> list[float]:
        return [n for n in self.numbers if not math.isnan(n)]

    @property
    def has_fractions(self) -> bool:
        return not all(n.is_integer() for n in self.values)

    def corresponds_to(self, other: Profile) -> bool:
        """Whether each value of either column goes with just one of the other."""
        pairs = set(zip(self.cells, other.cells, strict=True))
        return bool(self.sample) and len(pairs) == len(set(self.cells)) == len(set(other.cells))

    def same_as(self, other: Profile) -> bool:
        if self.is_numeric and other.is_numeric and self.unit == other.unit:
            return self.numbers == other.numbers or self.cells == other.cells
        pairs = zip(self.cells, other.cells, strict=True)
        return all(a == b or word(a) == word(b) for a, b in pairs)

    @staticmethod
    def _mostly(facts: list[bool]) -> bool:
        return sum(facts) * 2 > len(facts)


def _amount(cell: str) -> WrittenNumber | None:
    amount = WrittenNumber.of(split_count(cell)[1]) if len(cell) < 50 else None
    return amount if amount and amount.suffix in _NUMBER_SUFFIXES and amount.marks else None


def _is_date(cell: str) -> bool:
    return isinstance(cell, DateCell) or bool(_DATE.fullmatch(word(cell).replace(":", " ")))

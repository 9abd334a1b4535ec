"""Single values: text, ids, whole numbers, yes and no."""

from __future__ import annotations

import re
from collections.abc import Mapping
from decimal import Decimal
from functools import lru_cache
from typing import TypeVar

from reelsite.sheets.reading.vocabulary import TOTAL, plain
from solver.services.books.faults import BadCell, quoted
from solver.services.books.names import fold as fold
from solver.services.books.names import tidy as tidy

T = TypeVar("T")
LARGEST_LIKELY_COUNT = 50
FORMULA_STARTS = "=+-@＝＋－＠"


class NumberCell(str):
    """A workbook's numeric cell, written out: its point is a decimal point whatever the locale."""

    __slots__ = ()


class DateCell(str):
    """A workbook's date cell, written out year first."""

    __slots__ = ()


# The two ways in which exports keep a spreadsheet from reading text as a number or a formula.
_GUARDED = re.compile(r"""="(.*)"|'(.+)""")
# Words that the reader takes for a total or a flag where an id is expected.
_LOADED = re.compile(rf"{TOTAL} ?:?|y|yes|true|no?|na|false|0")
_WHOLE = re.compile(r"(\d+)[.,]0{1,2}")
_EXPONENT = re.compile(r"\d(?:[.,]\d+)?[eE]\+\d\d")
_ERROR = re.compile(r"#(N/A|NV|[A-Z/0]+[!?]|#+)")
_DITTO = re.compile(r"""(?:- ?)?(?:["“”„〃]|'')(?: ?-)?|ditt?o\.?|dto\.""", re.IGNORECASE)
_TIMES = re.compile(r"(\d[^x×*@à]{0,20}?) ?(?:[x×*@à]| of ) ?(\d.{0,20})", re.IGNORECASE)
_COUNT = re.compile(
    r"([0-9]{1,7}) ?(?:pcs?|pieces?|cuts?|lengths?|reels?|drums?|ea|stk?|stück)?\.?", re.IGNORECASE
)
_NOTHING = {"-", "--", "–", "—", "n/a", "null", "(null)", "none", "(none)", "(blank)", "nan", "\\n"}


def is_nothing(cell: str) -> bool:
    return not cell or cell.lower() in _NOTHING


def is_error(cell: str) -> bool:
    return cell[0] == "#" and bool(_ERROR.fullmatch(cell))


def check_not_error(cell: str) -> None:
    if is_error(cell):
        raise BadCell(f"{cell} is a spreadsheet error, not a value.")


def unguarded(cell: str) -> str:
    guarded = _GUARDED.fullmatch(cell)
    if guarded and guarded[1] is not None:
        return guarded[1].strip()
    # Only where a guard is of use: the apostrophe of 't Hooft is part of the name.
    if guarded and (guarded[2][0] in f"{FORMULA_STARTS}0123456789" or needs_guard(guarded[2])):
        return guarded[2]
    return str(cell)


def needs_guard(text: str) -> bool:
    """Whether this text, written bare in a cell, would be read back as something else."""
    patterns = (_WHOLE, _EXPONENT, _ERROR, _LOADED, _GUARDED, _DITTO)
    folded = text.lower()
    return folded in _NOTHING or any(form.fullmatch(text) or form.fullmatch(folded) for form in patterns)


def identifier(cell: str) -> str:
    """An id is text: it keeps its zeros, and loses the ".0" that a trip through a number gave it."""
    if isinstance(cell, DateCell):
        raise BadCell(f"The spreadsheet has made this id into a date, {cell}. Format the column as text.")
    if _DITTO.fullmatch(cell):
        raise BadCell("This is a ditto mark. Write the name itself.")
    if _EXPONENT.fullmatch(cell):
        number = Decimal(cell.replace(",", "."))
        if number >= 10**6 or number % 1:
            raise BadCell(f"{cell} is an id that has lost its digits. Format the column as text.")
        return str(int(number))
    whole = _WHOLE.fullmatch(cell)
    return whole[1] if whole else unguarded(cell)


def split_count(cell: str) -> tuple[int | None, str]:
    """Takes a count off a length: "3 × 900" gives 3 and "900", and so does "900 x 3"."""
    match = _TIMES.fullmatch(cell)
    if match is None:
        return None, cell
    first, second = match.groups()
    counts = [_COUNT.fullmatch(part) for part in (first, second)]
    if counts[1] and (not counts[0] or int(counts[1][1]) <= LARGEST_LIKELY_COUNT < int(counts[0][1])):
        return int(counts[1][1]), first
    return (int(counts[0][1]), second) if counts[0] else (None, cell)


def whole_number(cell: str, least: int, most: int) -> int:
    match = re.fullmatch(
        r"(\d{1,9})(?:[.,](?:0{1,2}|0{4,}))?(?: ?(?:x|ea|pcs?|pieces?|stk?|d|days?)\.?)?", fold(cell)
    )
    if not match or not least <= int(match[1]) <= most:
        raise BadCell(f"{quoted(cell)} is not a whole number from {least} to {most:,}.")
    return int(match[1])


@lru_cache(maxsize=2**12)
def word(cell: str) -> str:
    """A cell as the vocabulary would spell it: "On-Hold." is "on hold"."""
    return re.sub(r"(?<=\w)[-_ ]+", " ", plain(cell[:200])).rstrip(".!").removesuffix(".0")


def keyword(cell: str, meanings: Mapping[str, T], advice: str) -> T:
    if word(cell) not in meanings:
        raise BadCell(f"{quoted(cell)} is not understood. Write {advice}.")
    return meanings[word(cell)]

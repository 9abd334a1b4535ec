"""Single values: text, ids, whole numbers, yes and no."""

from __future__ import annotations

import re
from collections.abc import Mapping
from datetime import date, time, timedelta
from decimal import Decimal
from typing import TypeVar

from solver.services.books.faults import BadCell, quoted
from solver.services.books.names import fold as fold
from solver.services.books.names import tidy as tidy

T = TypeVar("T")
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
_LOADED = re.compile(
    r"(grand|sub|report|overall)?[ -]?(tota\w+|sum|summe|gesamt\w*|result) ?:?|y|yes|true|no?|na|false|0"
)
_WHOLE = re.compile(r"(\d+)[.,]0{1,2}")
_EXPONENT = re.compile(r"\d(?:[.,]\d+)?[eE]\+\d\d")
_ERROR = re.compile(r"#(N/A|NV|[A-Z/0]+[!?]|#+)")
_NOTHING = {"-", "--", "–", "—", "n/a", "null", "(null)", "none", "(none)", "(blank)", "nan", "\\n"}

_YES = ["yes", "y", "true", "t", "x", "1", "-1", "✓", "✔", "ja", "j", "wahr", "oui", "vrai", "si", "sí"]
_NO = ["no", "n", "false", "f", "0", "nein", "falsch", "non", "faux"]
YES_NO = {**dict.fromkeys(_YES, True), **dict.fromkeys(_NO, False)}


def is_nothing(cell: str) -> bool:
    return not cell or cell.lower() in _NOTHING


def check_not_error(cell: str) -> None:
    if cell[0] == "#" and _ERROR.fullmatch(cell):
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
    patterns = (_WHOLE, _EXPONENT, _ERROR, _LOADED, _GUARDED)
    folded = text.lower()
    return folded in _NOTHING or any(form.fullmatch(text) or form.fullmatch(folded) for form in patterns)


def identifier(cell: str) -> str:
    """An id is text: it keeps its zeros, and loses the ".0" that a trip through a number gave it."""
    if isinstance(cell, DateCell):
        raise BadCell(f"The spreadsheet has made this id into a date, {cell}. Format the column as text.")
    if _EXPONENT.fullmatch(cell):
        number = Decimal(cell.replace(",", "."))
        if number >= 10**6 or number % 1:
            raise BadCell(f"{cell} is an id that has lost its digits. Format the column as text.")
        return str(int(number))
    whole = _WHOLE.fullmatch(cell)
    return whole[1] if whole else unguarded(cell)


def whole_number(cell: str, least: int, most: int) -> int:
    match = re.fullmatch(r"(\d{1,9})(?:[.,]0{1,2})?(?: ?(?:x|ea|pcs?|pieces?|d|days?)\.?)?", fold(cell))
    if not match or not least <= int(match[1]) <= most:
        raise BadCell(f"{quoted(cell)} is not a whole number from {least} to {most:,}.")
    return int(match[1])


def keyword(cell: str, meanings: Mapping[str, T], advice: str) -> T:
    word = re.sub(r"(?<=\w)[-_ ]+", " ", fold(cell)).rstrip(".!").removesuffix(".0")
    if word not in meanings:
        raise BadCell(f"{quoted(cell)} is not understood. Write {advice}.")
    return meanings[word]

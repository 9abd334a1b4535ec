"""Dates. A column is judged as a whole, since 02/03/2027 alone reads two ways."""

from __future__ import annotations

import re
import unicodedata
from contextlib import suppress
from datetime import date, timedelta
from typing import Any

from reelsite.sheets.reading.cells import DateCell, unguarded
from reelsite.sheets.reading.column import ColumnReader
from solver.services.books.faults import BadCell, choice_of, quoted
from solver.services.books.names import fold
from solver.services.books.rows import Kind

_ORDER_WORDS = {"dmy": "day first", "mdy": "month first"}
_YEARS = range(1990, 2100)
_EXCEL_EPOCH = date(1899, 12, 30)
# English, German, French and Spanish; any start of three letters or more will do.
_MONTHS = (
    "january januar janvier enero",
    "february februar fevrier febrero",
    "march marz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august aout agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember decembre diciembre",
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_TIME = re.compile(r"(,? |t|-)\d\d?[:.]\d\d([:.]\d\d([.,]\d+)?)?( ?[ap]\.?m\.?)?( ?(z|utc|[-+]\d\d:?\d\d))?$")
_NUMERIC = re.compile(r"(\d\d?)[-/. ]+(\d\d?)[-/. ]+(\d\d|\d{4})\.?")
_YEAR_FIRST = re.compile(r"(\d{4})[-/. ]+(\d\d?)[-/. ]+(\d\d?)\.?|(\d{4})(\d\d)(\d\d)(?:\.0)?")


def read_dates(columns: ColumnReader, *keys: str) -> list[list[Any]]:
    """A date or None for each row. The columns of one file share one order of day and month."""
    cells = [cell for key in keys for cell in columns.cells(key)]
    numeric = {cell: parts for cell in dict.fromkeys(cells) if (parts := _numeric_parts(cell))}
    guess = columns.table.guess
    others = [
        key
        for key in guess.taken
        if key not in keys and (key == "want_date" or guess.fields[key].read == "date")
    ]
    beside = {
        cell: parts for key in others for cell in set(columns.cells(key)) if (parts := _numeric_parts(cell))
    }
    order, doubt = _order(columns, keys, numeric | beside if numeric else {})
    _check_not_half_converted(columns, keys[0], cells, numeric)
    _check_year_last(columns, keys[0], numeric)
    needed = columns.table.kind is Kind.SHUTDOWNS
    return [columns.read(key, lambda cell: _date(cell, order, doubt), needed=needed) for key in keys]


def rough_dates(cells: list[str]) -> list[date | None]:
    """For comparing columns, and never for reading one."""
    numeric = [parts for cell in set(cells) if (parts := _numeric_parts(cell))]
    order = "mdy" if any(second > 12 for _, second, _ in numeric) else "dmy"
    days = {}
    for cell in set(cells):
        with suppress(BadCell):
            days[cell] = _date(cell, order, "")
    return [days.get(cell) for cell in cells]


def _bare(cell: str) -> str:
    text = _WEEKDAY.sub("", fold(unguarded(cell)))
    return text if _NUMERIC.fullmatch(text) or _YEAR_FIRST.fullmatch(text) else _TIME.sub("", text)


def _numeric_parts(cell: str) -> tuple[int, int, int] | None:
    match = _NUMERIC.fullmatch(_bare(cell))
    return (int(match[1]), int(match[2]), int(match[3])) if match else None


def _order(
    columns: ColumnReader, keys: tuple[str, ...], numeric: dict[str, tuple[int, int, int]]
) -> tuple[str, str]:
    """The order for dates that read both ways, or "" and why there is none."""
    shown: dict[str, str] = {}
    for cell, (first, second, _) in numeric.items():
        if (first > 12) != (second > 12):
            shown.setdefault("dmy" if first > 12 else "mdy", cell)
    if len(shown) == 2:
        columns.refuse(
            0, keys[0], f"{shown['dmy']} is day first, but {shown['mdy']} is month first. Use one order."
        )
        return "dmy", ""
    hint = re.search(r"(dd?)\W?mm?\W?yy|mm?\W?dd?\W?yy", fold(columns.table.header(keys[0])))
    given = ("dmy" if hint[1] else "mdy") if hint else columns.table.options.date_order
    if not shown:
        return given, "Nothing in the file tells which."
    order, example = shown.popitem()
    if given in ("", order):
        return order, ""
    return "", f"The date order is set to {_ORDER_WORDS[given]}, but {example} is {_ORDER_WORDS[order]}."


def _check_not_half_converted(
    columns: ColumnReader, key: str, cells: list[str], numeric: dict[str, tuple[int, int, int]]
) -> None:
    """Excel, opening dates of the other order, swaps those that it can and leaves the rest as text."""
    converted = [(int(cell[5:7]), int(cell[8:10])) for cell in cells if isinstance(cell, DateCell)]
    if (
        numeric
        and all(max(parts[:2]) > 12 for parts in numeric.values())
        and all(day <= 12 for _, day in converted)
        and any(month != day for month, day in converted)
    ):
        columns.refuse(
            0,
            key,
            f"Some dates are text, such as {next(iter(numeric))}, and the rest all fall on days 1 to 12: "
            "Excel may have swapped their day and month. Use the original export, or retype the text dates.",
        )


def _check_year_last(columns: ColumnReader, key: str, numeric: dict[str, tuple[int, int, int]]) -> None:
    """27-01-18 is more likely to be year first than nine years late."""
    year = date.today().year % 100
    short = {cell: parts for cell, parts in numeric.items() if parts[2] < 100}
    if all(abs(first - year) <= 1 for first, _, _ in short.values()):
        for cell in [cell for cell, parts in short.items() if abs(parts[2] - year) > 1][:1]:
            columns.refuse(
                0, key, f"{quoted(cell)} may have its year first or last. Write years with four digits."
            )


def _date(cell: str, order: str, doubt: str) -> date:
    text = _bare(cell)
    try:
        if match := _YEAR_FIRST.fullmatch(text):
            found = date(*(int(part) for part in match.groups() if part))
        elif parts := _numeric_parts(cell):
            found = _from_numbers(cell, parts, order, doubt)
        elif re.fullmatch(r"\d{5}([.,]\d+)?", text):
            found = _EXCEL_EPOCH + timedelta(days=int(text[:5]))
        else:
            found = _from_words(text)
    except BadCell:
        raise
    except ValueError:
        raise BadCell(f"{quoted(cell)} is not a date. Write it like 2027-01-31.") from None
    if found.year not in _YEARS:
        raise BadCell(f"{quoted(cell)} would be in the year {found.year}. Give the real date.")
    return found


def _from_numbers(cell: str, parts: tuple[int, int, int], order: str, doubt: str) -> date:
    first, second, year = parts
    year += 2000 if year < 100 else 0
    if first > 12 or first == second:
        return date(year, second, first)
    if second > 12:
        return date(year, first, second)
    readings = {"dmy": date(year, second, first), "mdy": date(year, first, second)}
    if not order:
        one, other = (f"{reading.day} {reading:%B}" for reading in readings.values())
        raise BadCell(
            f"{quoted(cell)} may be {one} (day first) or {other} (month first). {doubt}",
            choice_of("date_order", {"dmy": "Day first", "mdy": "Month first"}),
        )
    return readings[order]


def _from_words(text: str) -> date:
    text = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    (word,) = re.findall(r"[a-z]+", re.sub(r"(?<=\d)(st|nd|rd|th|er)\b|\b(of|de)\b", " ", text))
    (month,) = [
        number
        for number, names in enumerate(_MONTHS, 1)
        if len(word) >= 3 and any(name.startswith(word) for name in names.split())
    ]
    day, year = re.findall(r"\d{1,4}", text)
    if len(day) == 4:
        day, year = year, day
    return date(int(year) + (2000 if len(year) == 2 else 0), month, int(day))

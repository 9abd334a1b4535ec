"""A sheet as rows of text, whatever kind of file it came from."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from reelsite.sheets.reading import limits


class Row(NamedTuple):
    number: int  # as a spreadsheet shows it
    cells: list[str]


@dataclass(frozen=True)
class Grid:
    """One sheet's rows, less the blank ones."""

    rows: list[Row]
    name: str = ""
    separator: str = ""
    notes: tuple[str, ...] = ()


def filled_rows(rows: Iterable[list[str]]) -> list[Row]:
    kept = []
    for number, cells in enumerate(rows, 1):
        if any(cells):
            kept.append(Row(number, cells))
            limits.check_rows(len(kept), allowance=limits.HEAD_ROWS)
    return kept


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


@lru_cache(maxsize=1024)
def column_index(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1

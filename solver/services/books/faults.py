"""Why an import is refused: each fault with its row and column."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from solver.engine import problem


@dataclass(frozen=True)
class Fault:
    """`setting` names the reading option that would settle it, for a page or command to offer."""

    message: str
    row: int | None = None
    column: str = ""
    setting: str = ""
    file: str = ""

    def describe(self, hints: Mapping[str, str]) -> str:
        place = [self.file] if self.file else []
        place += [f"row {self.row}"] if self.row else []
        place += [f'column "{self.column}"'] if self.column else []
        text = f"{', '.join(place)}: {self.message}" if place else self.message
        return f"{text} {hints.get(self.setting, '')}".rstrip()


class SheetError(ValueError):
    """Every fault of one file, in row order."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = sorted(faults, key=lambda fault: (fault.file, fault.row or 0))
        super().__init__(self.faults)

    @classmethod
    def of(cls, message: str, row: int | None = None, setting: str = "") -> SheetError:
        return cls([Fault(message, row, setting=setting)])

    def describe(self, hints: Mapping[str, str]) -> str:
        return "\n".join(fault.describe(hints) for fault in self.faults)

    def __str__(self) -> str:
        return self.describe({})


class BadCell(ValueError):
    """One value cannot be read. Whoever reads the column adds its row and header."""

    def __init__(self, message: str, setting: str = "") -> None:
        super().__init__(message)
        self.setting = setting


def quoted(value: object) -> str:
    text = str(value)
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}…"'


def listed(items: Iterable[object], most: int = 10) -> str:
    return problem.listed([str(item) for item in items], most)

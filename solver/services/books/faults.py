"""Why an import is refused: each fault with its row and column."""

from __future__ import annotations

import re
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from solver.engine import problem

# A reading option and its value, as a flag spells them: ("columns", "length=Rest").
Setting = tuple[str, str]


@dataclass(frozen=True)
class Answer:
    """One way to settle a question. `outcome` is what the question's sample rows would then give."""

    label: str
    settings: tuple[Setting, ...]
    outcome: str = ""

    def flags(self, prefix: str = "") -> str:
        """As they are typed. `prefix` says which file they are for, to a command that reads several."""
        return " ".join(
            f"--{'column' if name == 'columns' else name.replace('_', '-')} "
            + _for_shell(value if name in ("date_order", "plant") else prefix + value)
            for name, value in self.settings
        )


@dataclass(frozen=True)
class Fault:
    """With `answers` it is a question. `samples` are rows, by number, that show what is asked."""

    message: str
    row: int | None = None
    column: str = ""
    answers: tuple[Answer, ...] = ()
    samples: tuple[tuple[int, str], ...] = ()
    file: str = ""
    prefix: str = ""

    @property
    def setting(self) -> str:
        """The reading option that its first answer sets."""
        return self.answers[0].settings[0][0] if self.answers else ""

    def __str__(self) -> str:
        place = [self.file] if self.file else []
        place += [f"row {self.row}"] if self.row else []
        place += [f'column "{self.column}"'] if self.column else []
        lines = [f"{', '.join(place)}: {self.message}" if place else self.message]
        lines += [f"    row {number}: {text}" for number, text in self.samples]
        for answer in self.answers:
            lines.append(f"  {answer.label}: {answer.flags(self.prefix)}")
            lines += [f"    gives {answer.outcome}"] if answer.outcome else []
        return "\n".join(lines)


class SheetError(ValueError):
    """Every fault of one file, in row order. As text, each question has the flags that answer it."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = sorted(faults, key=lambda fault: (fault.file, fault.row or 0))
        super().__init__(self.faults)

    @classmethod
    def of(cls, message: str, row: int | None = None, answers: Iterable[Answer] = ()) -> SheetError:
        return cls([Fault(message, row, answers=tuple(answers))])

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


class BadCell(ValueError):
    """One value cannot be read. Whoever reads the column adds its row and header."""

    def __init__(self, message: str, answers: Iterable[Answer] = ()) -> None:
        super().__init__(message)
        self.answers = tuple(answers)


def choice_of(setting: str, labels: Mapping[str, str]) -> tuple[Answer, ...]:
    """An answer for each value of one option."""
    return tuple(Answer(label, ((setting, value),)) for value, label in labels.items())


def _for_shell(text: str) -> str:
    """Double quotation marks where they will do, since Windows' prompt knows no others."""
    bare = shlex.quote(text)
    return bare if bare == text or re.search(r'["$`\\!]', text) else f'"{text}"'


def quoted(value: object) -> str:
    text = str(value)
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}…"'


def listed(items: Iterable[object], most: int = 10) -> str:
    return problem.listed([str(item) for item in items], most)


def in_rows(numbers: Iterable[object], most: int = 10) -> str:
    """As "row 65" or "rows 3, 4 and 9"."""
    numbers = list(numbers)
    return f"{'rows' if numbers[1:] else 'row'} {listed(numbers, most)}"

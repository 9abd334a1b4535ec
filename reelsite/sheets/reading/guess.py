"""Which column holds which field, as it is worked out, and the questions that this raises."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from reelsite.sheets.reading.cells import word
from reelsite.sheets.reading.grid import Row
from reelsite.sheets.reading.headers import FIELDS, LENGTH_SOURCES, Field
from reelsite.sheets.reading.options import Options
from reelsite.sheets.reading.profiles import Profile
from reelsite.sheets.reading.units import METRES
from reelsite.sheets.reading.vocabulary import UNIT_WORDS
from solver.services.books.faults import Answer, Fault, listed, quoted
from solver.services.books.rows import Kind

_SAMPLE_ROWS = 3


@dataclass(frozen=True)
class StatusColumn:
    """A column that gives rows a status: by its words, or as what `yes` or `no` in it means."""

    index: int
    yes: str = ""
    no: str = ""
    any_text: bool = False
    line_types: bool = False


class Guess:
    """`taken` has each field's columns. With any `faults`, the file cannot be read yet."""

    def __init__(self, kind: Kind, headers: list[str], separator: str, options: Options) -> None:
        self.kind, self.headers, self.separator, self.options = kind, headers, separator, options
        self.fields = {field.key: field for field in FIELDS[kind] if options.arrivals or not field.arrivals}
        self.taken: dict[str, list[int]] = {}
        self.status_columns: list[StatusColumn] = []
        self.explained: set[int] = set()  # not read, and known to change nothing
        self.asked: set[str] = set()
        self.faults: list[Fault] = []
        self.notes: list[str] = []
        self.skipped: list[Row] = []
        self.rows: list[Row] = []
        self.profiles: list[Profile] = []

    def look_at(self, rows: list[Row]) -> None:
        self.rows = rows
        self.profiles = [
            Profile(index, header, rows, self.separator, self.options)
            for index, header in enumerate(self.headers)
        ]

    @property
    def columns(self) -> dict[str, int]:
        """Each field's first column."""
        return {key: indexes[0] for key, indexes in self.taken.items()}

    @property
    def missing(self) -> list[str]:
        sources = set(LENGTH_SOURCES) - (set() if "inner_mark" in self.taken else {"outer_mark"})
        found = {*self.taken, *(["length"] if self.taken.keys() & sources else [])}
        return [key for key, field in self.fields.items() if field.required and key not in found]

    @property
    def read(self) -> set[int]:
        return {index for indexes in self.taken.values() for index in indexes} | {
            column.index for column in self.status_columns
        }

    @property
    def unread(self) -> list[Profile]:
        settled = self.read | self.explained
        return [profile for profile in self.profiles if profile.index not in settled]

    def __getitem__(self, key: str) -> Profile:
        return self.profiles[self.taken[key][0]]

    def get(self, key: str) -> Profile | None:
        return self.profiles[self.taken[key][0]] if key in self.taken else None

    def __contains__(self, key: str) -> bool:
        return key in self.taken

    @property
    def main_length(self) -> Profile:
        return self[next(key for key in LENGTH_SOURCES if key in self)]

    def is_open(self, key: str) -> bool:
        """Whether this kind of file has the field, and neither the user nor a header has settled it."""
        settled = (self.taken, self.options.columns, self.options.unanswered, self.asked)
        return key in self.fields and not any(key in keys for keys in settled)

    def take(self, key: str, *columns: Profile) -> None:
        self.taken.setdefault(key, []).extend(column.index for column in columns)

    def explain(self, columns: Iterable[Profile]) -> None:
        self.explained.update(column.index for column in columns)

    def named(self, key: str) -> list[tuple[int, Profile]]:
        """The unread columns whose header could name a field, with their rank: filled and surest first."""
        field: Field = self.fields[key]
        ranked = [(rank, it) for it in self.unread if (rank := field.rank(it.header)) is not None]
        return sorted(ranked, key=lambda pair: (not pair[1].sample, pair[0], pair[1].index))

    @cached_property
    def _row_units(self) -> list[float]:
        cells = self["unit"].cells if "unit" in self else [""] * len(self.rows)
        return [float(METRES.get(UNIT_WORDS.get(word(cell), ""), math.nan)) for cell in cells]

    def lengths(self, column: Profile, beside: Profile) -> Sequence[float]:
        """A column's numbers in the unit of another, so that the two can be compared row by row."""
        own, other = (float(METRES.get(it.heading.unit, math.nan)) for it in (column, beside))
        if math.isnan(own) and math.isnan(other):
            return column.numbers
        ratios = (
            (unit if math.isnan(own) else own) / (unit if math.isnan(other) else other)
            for unit in self._row_units
        )
        return [
            n if math.isnan(ratio) else n * ratio for n, ratio in zip(column.numbers, ratios, strict=True)
        ]

    def ask(
        self,
        message: str,
        answers: Iterable[Answer] = (),
        about: Sequence[Profile] = (),
        rows: Iterable[int] | None = None,
        key: str = "",
    ) -> None:
        """Shows the cells of the columns it is `about`, in `rows` or else in some that differ."""
        self.asked.add(key)
        self.explain(about[:1])
        if rows is None:
            first = {cell: at for at, cell in reversed(list(enumerate(about[0].cells)))} if about else {}
            rows = sorted(first.values(), key=lambda at: (not self.rows[at].cells[about[0].index], at))
        naming = [self[key] for key in ("reel", "order") if key in self]
        shown = list(dict.fromkeys([*naming, *about]))
        samples = tuple(
            (
                self.rows[at].number,
                ", ".join(f"{it.header} {quoted(self.rows[at].cells[it.index])}" for it in shown),
            )
            for at in sorted(at for at, _ in zip(rows, range(_SAMPLE_ROWS), strict=False))
        )
        self.faults.append(Fault(message, answers=tuple(answers), samples=samples))

    def as_field(self, label: str, key: str, *columns: Profile, ignore: Iterable[Profile] = ()) -> Answer:
        """The answer that these columns hold a field."""
        chosen = ("columns", f"{key}={'+'.join(column.header for column in columns)}")
        return Answer(label, (chosen, *ignoring(*ignore).settings))

    def as_further(self, label: str, key: str, *columns: Profile) -> Answer:
        """The answer that they hold a field together with the columns that it has."""
        return self.as_field(
            label, key, *(self.profiles[index] for index in self.taken.get(key, ())), *columns
        )

    def ask_which(self, key: str, rivals: Sequence[Profile]) -> None:
        name = key.replace("_", " ")
        answers = [
            self.as_field(f"It is {quoted(it.header)}", key, it, ignore=[o for o in rivals if o is not it])
            for it in rivals
        ]
        if key == "cable_type":
            answers.append(self.as_field("They name it together", key, *rivals))
        differing = (
            at for at, row in enumerate(self.rows) if len({row.cells[it.index] for it in rivals}) > 1
        )
        message = f"The columns {listed(quoted(it.header) for it in rivals)} could each be the {name}."
        self.ask(message, answers, rivals, differing, key)
        self.explain(rivals)


def ignoring(*columns: Profile, label: str = "It changes nothing") -> Answer:
    return Answer(label, tuple(("ignore", column.header) for column in columns))


def answer(label: str, fields: Mapping[str, Profile | None], ignore: Iterable[Profile] = ()) -> Answer:
    """The answer that each of several fields is in a column, or is not to be read."""
    chosen = (("columns", f"{key}={column.header if column else ''}") for key, column in fields.items())
    return Answer(label, (*chosen, *ignoring(*ignore).settings))

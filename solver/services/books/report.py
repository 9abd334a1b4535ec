"""What an import will do, or did."""

from __future__ import annotations

import hashlib
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from functools import cached_property
from typing import Any

from django.utils import timezone

from solver.engine.problem import show_length
from solver.models import Difference


class Outcome(StrEnum):
    ADDED = "added"
    CHANGED = "changed"
    CUT_RECORDED = "cut_recorded"
    LEFT_ALONE = "left_alone"
    UNCHANGED = "unchanged"

    @property
    def label(self) -> str:
        return self.value.replace("_", " ")


@dataclass(frozen=True)
class Question:
    """Something that an import cannot decide. `answers` gives each answer's key and its words."""

    kind: str  # "cut", "conflict" or "difference"
    name: str
    evidence: str
    answers: Mapping[str, str]
    takes_length: bool = False  # a length is an answer too: what is really on the reel
    may_be_no_cut: bool = False  # so the answer for conflicts serves, if there is none for cuts
    # The safe side while it waits: the most to plan on a reel, and the ids of subitems not to cut.
    reel: int | None = None
    safe_length: int | None = None
    subitems: Sequence[int] = ()
    other_reels: Mapping[int, int] = field(default_factory=dict)  # by id, the most to plan on each

    def accepts(self, answer: str) -> bool:
        is_length = answer.isascii() and answer.isdigit() and len(answer) < 10
        return answer == "skip" or answer in self.answers or (self.takes_length and is_length)


@dataclass(frozen=True)
class OpenQuestion:
    """A question with no answer yet, and all that is needed to ask it again."""

    question: Question
    subject: str
    rows: Sequence[Any]
    also: Sequence[str] = ()  # subjects that it involves, though its rows do not name them
    answered: Mapping[str, Sequence[str]] = field(default_factory=dict)  # by name, the answers that led to it
    waits: bool = False  # it is kept as a difference, and does not stop the import


@dataclass(slots=True)
class Change:
    """One reel, subitem, rate or shutdown. `row` is None if it is stored but not in the file."""

    row: int | None
    name: str
    outcome: Outcome
    detail: str = ""
    question: str = ""  # the kind of question that decided it, or has yet to
    stored: Any = None
    values: Mapping[str, Any] = field(default_factory=dict)
    open: OpenQuestion | None = None


@dataclass(frozen=True)
class NewName:
    field: str
    name: str
    close_to: str = ""

    @property
    def noun(self) -> str:
        return self.field.removesuffix("_name").replace("_", " ")

    def __str__(self) -> str:
        close = f" It is close to {self.close_to}." if self.close_to else ""
        return f"New {self.noun}: {self.name}.{close}"


@dataclass(frozen=True)
class Report:
    changes: Sequence[Change]
    new_names: Sequence[NewName]
    notes: Sequence[str]
    unit: str
    as_of: datetime
    released: str = ""
    new_differences: Sequence[Difference] = ()

    @cached_property
    def counts(self) -> dict[str, int]:
        counted = Counter(change.outcome for change in self.changes)
        return {outcome.value: counted[outcome] for outcome in Outcome}

    @property
    def questions(self) -> list[Change]:
        return [change for change in self.changes if change.question]

    @property
    def unanswered(self) -> list[Change]:
        """The questions that stop the import."""
        return [change for change in self.changes if change.open and not change.open.waits]

    @property
    def waiting(self) -> list[Change]:
        """The questions that are kept as differences."""
        return [change for change in self.changes if change.open and change.open.waits]

    @property
    def summary(self) -> str:
        shown = (o for o in Outcome if self.counts[o] or o not in (Outcome.CUT_RECORDED, Outcome.LEFT_ALONE))
        counted = ", ".join(f"{self.counts[outcome]:,} {outcome.label}" for outcome in shown)
        return f"{counted}; {len(self.waiting):,} to decide later" if self.waiting else counted

    @property
    def fingerprint(self) -> str:
        """Equal for two previews only if they say the same."""
        said = [(change.name, change.outcome.value, change.detail) for change in self.changes]
        return hashlib.sha256(ascii((said, self.unit, self.new_names)).encode()).hexdigest()


def described(stored: Any, values: Mapping[str, Any], unit: str) -> list[str]:
    """A sentence for each field that is to change."""
    return [
        f"{in_words(key).capitalize()} from {_shown(key, was, unit)} to {_shown(key, new, unit)}."
        for key, new in values.items()
        for was in [getattr(stored, key)]
    ]


def change_of(
    row: int | None, name: str, stored: Any, values: Mapping[str, Any], unit: str, kept: Sequence[str] = ()
) -> Change:
    """`values` are the fields that are to change; `kept` says why any others are not."""
    outcome = Outcome.CHANGED if values else Outcome.LEFT_ALONE if kept else Outcome.UNCHANGED
    detail = " ".join([*described(stored, values, unit), *kept])
    return Change(row, name, outcome, detail, stored=stored, values=values)


def moment(at: datetime) -> str:
    return f"{timezone.localtime(at):%Y-%m-%d %H:%M:%S}"


def in_words(key: str) -> str:
    return key.removeprefix("subitem_").replace("_", " ")


def _shown(key: str, value: Any, unit: str) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if key == "length":
        return show_length(value, unit)
    if value is None or value == "":
        return "none"
    return in_words(value) if key == "status" else str(value)

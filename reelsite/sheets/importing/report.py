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

from solver.models import Assignment


class Outcome(StrEnum):
    ADDED = "added"
    CHANGED = "changed"
    CUT_RECORDED = "cut_recorded"
    LEFT_ALONE = "left_alone"
    UNCHANGED = "unchanged"

    @property
    def label(self) -> str:
        return self.value.replace("_", " ")


@dataclass(slots=True)
class Change:
    """One reel, subitem, rate or shutdown. `row` is None if it is stored but not in the file."""

    row: int | None
    name: str
    outcome: Outcome
    detail: str = ""
    question: str = ""  # "cut" or "conflict"
    stored: Any = None
    values: Mapping[str, Any] = field(default_factory=dict)
    cut: Sequence[Assignment] = ()  # the pieces that recording it would ship
    cut_fits: bool = False  # whether they explain all of it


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

    @cached_property
    def counts(self) -> dict[str, int]:
        counted = Counter(change.outcome for change in self.changes)
        return {outcome.value: counted[outcome] for outcome in Outcome}

    @property
    def questions(self) -> list[Change]:
        return [change for change in self.changes if change.question]

    @property
    def summary(self) -> str:
        shown = (o for o in Outcome if self.counts[o] or o not in (Outcome.CUT_RECORDED, Outcome.LEFT_ALONE))
        return ", ".join(f"{self.counts[outcome]:,} {outcome.label}" for outcome in shown)

    @property
    def fingerprint(self) -> str:
        """Equal for two previews only if they say the same."""
        said = [(change.name, change.outcome.value, change.detail) for change in self.changes]
        return hashlib.sha256(ascii((said, self.unit, self.new_names)).encode()).hexdigest()


def difference(
    row: int | None, name: str, stored: Any, values: Mapping[str, Any], unit: str, passed: Sequence[str] = ()
) -> Change:
    """`values` are the fields that are to change; `passed` says why any others are not."""
    said = [
        f"{_words(key).capitalize()} from {_shown(key, was, unit)} to {_shown(key, new, unit)}."
        for key, new in values.items()
        for was in [stored.order.customer if key == "customer" else getattr(stored, key)]
    ]
    outcome = Outcome.CHANGED if values else Outcome.LEFT_ALONE if passed else Outcome.UNCHANGED
    return Change(row, name, outcome, " ".join([*said, *passed]), stored=stored, values=values)


def changed_since(fields: Sequence[str]) -> str:
    return f"Changed here after the as-of time, and kept: {', '.join(map(_words, fields))}."


def moment(at: datetime) -> str:
    return f"{timezone.localtime(at):%Y-%m-%d %H:%M:%S}"


def _words(key: str) -> str:
    return key.removeprefix("subitem_").replace("_", " ")


def _shown(key: str, value: Any, unit: str) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if key == "length":
        return f"{value:,} {unit}"
    if value is None or value == "":
        return "none"
    return _words(value) if key == "status" else str(value)

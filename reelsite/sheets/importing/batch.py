"""What is to be imported, and what the user has decided about it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

from reelsite.sheets.importing.report import Change, Outcome
from reelsite.sheets.reading import Kind
from reelsite.sheets.reading.faults import listed
from solver.services.common.errors import Conflict


@dataclass(frozen=True)
class Batch:
    """`as_of` is when the rows were true, now by default. `unit` becomes the site's if it has none."""

    kind: Kind
    rows: Sequence[Any]
    source: str
    as_of: datetime | None = None
    full_count: bool = False
    unit: str = ""
    digest: str = ""
    remarks: Sequence[str] = ()  # how the file was read, for the history
    unit_assumed: bool = False  # neither the file nor the user gave one


class Undecided(Conflict):
    code = "undecided"

    def __init__(self, questions: Sequence[Change]) -> None:
        super().__init__(questions)
        self.questions = list(questions)

    def __str__(self) -> str:
        names = listed(question.name for question in self.questions)
        return f"Nothing was imported: say what is to happen to {names}, where cable is reserved."


@dataclass(frozen=True)
class Decisions:
    """Answers are "apply" or "skip", and for a cut also "record". `each` answers by a change's name."""

    cuts: str = ""
    conflicts: str = ""
    each: Mapping[str, str] = field(default_factory=dict)

    def settle(self, changes: Sequence[Change]) -> list[Change]:
        """The changes as they will be applied. One that is still open keeps its outcome."""
        return [self._settled(change) if change.question else change for change in changes]

    def unanswered(self, changes: Sequence[Change]) -> list[Change]:
        return [change for change in changes if change.question and not self._answer(change)]

    def _answer(self, change: Change) -> str:
        answer = self.each.get(change.name) or (self.cuts if change.question == "cut" else self.conflicts)
        known = ("apply", "skip", "record") if change.question == "cut" else ("apply", "skip")
        return answer if answer in known else ""

    def _settled(self, change: Change) -> Change:
        answer = self._answer(change)
        if answer == "record" and change.cut and (change.cut_fits or change.name in self.each):
            return replace(change, outcome=Outcome.CUT_RECORDED)
        if answer == "record":
            detail = f"{change.detail} Record the cut on its cut sheet, then import again."
            return replace(change, outcome=Outcome.LEFT_ALONE, detail=detail, values={})
        return replace(change, outcome=Outcome.LEFT_ALONE, values={}) if answer == "skip" else change

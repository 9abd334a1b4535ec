"""What is to be imported, and what the user has decided about it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from solver.services.books.faults import listed
from solver.services.books.report import Change, Question
from solver.services.books.rows import Kind
from solver.services.common.errors import Conflict

_CHOICES = ("same", "record")  # how the keys begin that are numbered from a list


@dataclass(frozen=True)
class Batch:
    kind: Kind
    rows: Sequence[Any]
    source: str
    as_of: datetime | None = None  # when the rows were true; now by default
    complete: bool = False  # a full stock count, or all the open orders
    plants: Sequence[str] = ()  # those that a full count covers; all by default
    unit: str = ""  # becomes the site's if it has none
    unit_assumed: bool = False  # neither the file nor the user gave one
    digest: str = ""
    remarks: Sequence[str] = ()  # how the file was read, for the history
    from_a_program: bool = False  # which often sends a few rows, not a whole export
    may_be_old: bool = False  # the same bytes were imported before, and other files since
    only: frozenset[str] | None = None  # when a difference is answered: the subjects that it is about


class PreviewOutdated(Conflict):
    """The import would no longer do what its preview showed."""


class Undecided(Conflict):
    code = "undecided"

    def __init__(self, questions: Sequence[Change]) -> None:
        super().__init__(questions)
        self.questions = list(questions)

    def __str__(self) -> str:
        names = listed(question.name for question in self.questions)
        return f"Nothing was imported: say what is to happen to {names}."


@dataclass(frozen=True)
class Decisions:
    """`cuts` and `conflicts` answer all questions of their kind, and `each` answers by a change's name.

    One answer can lead to another question, so a name may have several, separated by commas.
    """

    cuts: str = ""
    conflicts: str = ""
    each: Mapping[str, str] = field(default_factory=dict)
    later: bool = False  # import the rest, and keep what is unanswered as differences
    # By name, the words of stored answers. Their choices may since have been put in another order.
    meant: Mapping[str, Sequence[str]] = field(default_factory=dict)

    def given_for(self, name: str) -> list[str]:
        return [answer.strip() for answer in self.each.get(name, "").split(",")]

    def answer(self, question: Question) -> str:
        given = self.given_for(question.name)
        if meant := self.meant.get(question.name):
            choices = {words: key for key, words in question.answers.items() if key.startswith(_CHOICES)}
            plain = [answer for answer in given if not answer.startswith(_CHOICES)]
            given = [*(choices[words] for words in reversed(meant) if words in choices), *plain]
        for answer in given:
            if question.accepts(answer):
                return answer
            if answer == "record" and "record1" in question.answers and "record2" not in question.answers:
                return "record1"
        if self.given_for(question.name)[0] == "later":
            return ""
        if question.kind == "cut":
            return self.cuts or (self.conflicts if question.may_be_no_cut else "")
        return self.conflicts if question.kind == "conflict" else ""

    def postpones(self, question: Question) -> bool:
        return self.later or "later" in self.given_for(question.name)

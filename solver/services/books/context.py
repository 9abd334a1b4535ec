"""What every comparison shares: the batch, the user's answers, and the way to ask a question."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any, TypeVar

from django.contrib.auth.models import User

from inventory.models import Plant, Site
from solver.engine.problem import show_length
from solver.models import Cutting, Difference, ErpHabits, Import, MovementBatch
from solver.services.books.batch import Batch, Decisions
from solver.services.books.directory import Directory
from solver.services.books.explanations import has_booked_exactly
from solver.services.books.report import Change, OpenQuestion, Outcome, Question, moment
from solver.services.common.lookup import chunks
from solver.services.common.open_questions import safe_lengths
from solver.services.common.reservations import Released, live

T = TypeVar("T")
Progress = Callable[[int, int], None]  # rows written, and rows in all
# How long an ERP may take to book what was done here: as a rule, and at most.
USUAL_LAG = timedelta(days=10)
LONGEST_LAG = timedelta(days=30)
# A drop of this share of a reserved piece, or more, may be its cut.
NEARLY = 0.9
MAY_BE_OLD = "This same file was imported before, so it may be an old one."
_ROWS_A_STEP = 2_000


@dataclass
class Context:
    batch: Batch
    decisions: Decisions
    as_of: datetime
    unit: str
    names: Directory = field(default_factory=Directory)
    site: Site = field(default_factory=Site.load)
    habits: ErpHabits = field(default_factory=ErpHabits.load)
    notes: list[str] = field(default_factory=list)
    counted: list[Plant] = field(default_factory=list)  # the plants that a full count covers
    keys: list[str] = field(default_factory=list)  # rates, shutdowns, and finished rows that were not added
    subjects: set[str] = field(default_factory=set)  # those compared, whose older differences lapse
    unbooked: set[str] = field(default_factory=set)  # reels received here that the file still expects
    meant: dict[str, list[str]] = field(default_factory=dict)  # by name, the words of the answers used

    def show(self, length: int) -> str:
        return show_length(length, self.unit)

    def covers(self, subject: str) -> bool:
        return (self.batch.only is None or subject in self.batch.only) and subject not in self.unbooked

    def newer_than_this(self, as_of: datetime | None) -> str:
        """The reason to leave a record alone that was last reported at this time, if there is one."""
        newer = as_of and as_of > self.as_of
        return f"A newer export has been imported: it is as of {moment(as_of)}." if as_of and newer else ""

    def newer_question_about(self, subject: str) -> str:
        return self.newer_than_this(self._newer_differences.get(subject))

    def newer_import_of(self, key: str) -> str:
        return self.newer_than_this(self._newer_keys.get(key))

    def newer_complete_import(self, plant: int | None = None) -> str:
        """What a newer full count or complete export lacks, an older file must not bring back."""
        covering = (
            it for it in self._newer_imports if it.full_count and (not it.plants or plant in it.plants)
        )
        return self.newer_than_this(max((each.as_of for each in covering), default=None))

    @cached_property
    def approved_by_then(self) -> set[int]:
        """Reservations, by id. One that was made after the as-of time cannot have been cut by then."""
        return set(live().filter(plan__decided_at__lte=self.as_of).values_list("pk", flat=True))

    @cached_property
    def books_from_batches(self) -> bool:
        """Then the ERP hardly hears of a cut in any other way."""
        return MovementBatch.objects.filter(created_at__gte=self.as_of - LONGEST_LAG).exists()

    @cached_property
    def books_exactly(self) -> bool:
        return has_booked_exactly()

    @cached_property
    def reels_in_doubt(self) -> dict[int, int]:
        return safe_lengths()

    @cached_property
    def may_be_cut(self) -> set[int]:
        """Reserved subitems, by id, whose reel has an open question about a drop that could hold them."""
        safe, doubted = self.reels_in_doubt, live().filter(reel__in=self.reels_in_doubt)
        return {
            piece.subitem_id
            for piece in doubted.select_related("reel")
            if piece.pk in self.approved_by_then
            and piece.reel.length - safe[piece.reel_id] >= NEARLY * piece.length
        }

    @cached_property
    def reels_ever_cut(self) -> set[int]:
        return set(Cutting.objects.filter(reel__length__gt=0).values_list("reel", flat=True))

    @cached_property
    def _newer_imports(self) -> list[Import]:
        newer = Import.objects.filter(kind=self.batch.kind, as_of__gt=self.as_of).order_by("as_of")
        return list(newer.defer("keys"))

    @cached_property
    def _newer_keys(self) -> dict[str, datetime]:
        return {key: each.as_of for each in self._newer_imports for key in each.keys}

    @cached_property
    def _newer_differences(self) -> dict[str, datetime]:
        newer = Difference.objects.filter(kind=self.batch.kind, as_of__gt=self.as_of)
        return dict(newer.values_list("subject", "as_of"))


class Halted(Exception):
    """A reel, line or order cannot go on, since its question is open or was answered with "skip"."""

    def __init__(self, change: Change) -> None:
        self.change = change


@dataclass
class Asker:
    """Asks the questions about one reel, line or order, and remembers the answers."""

    context: Context
    subject: str
    row: int | None
    rows: Sequence[Any]
    also: list[str] = field(default_factory=list)
    answered: list[str] = field(default_factory=list)
    earlier: dict[str, list[str]] = field(default_factory=dict)  # the answers about its order
    asked: Question | None = None

    def ask(self, question: Question) -> str:
        self.asked = question
        answer = self.context.decisions.answer(question)
        if answer == "skip":
            raise Halted(
                Change(self.row, question.name, Outcome.LEFT_ALONE, question.evidence, question.kind)
            )
        # "record" for all cuts is no answer where it is not plain what to record.
        unfit = answer == "record" and "record" not in question.answers
        if not answer or unfit:
            raise self.leave_open(question, waits=unfit or self.context.decisions.postpones(question))
        self.answered.append(answer)
        self.context.meant.setdefault(question.name, []).append(question.answers.get(answer, answer))
        return answer

    def leave_open(self, question: Question, waits: bool) -> Halted:
        self.earlier[question.name] = self.answered
        left = OpenQuestion(question, self.subject, self.rows, self.also, self.earlier, waits)
        outcome = Outcome.LEFT_ALONE if waits or question.kind == "difference" else Outcome.CHANGED
        return Halted(Change(self.row, question.name, outcome, question.evidence, question.kind, open=left))


@dataclass
class Writing:
    """Who is writing and why, and how far they have come."""

    actor: User | None
    reason: str
    as_of: datetime
    total: int
    progress: Progress
    done: int = 0
    released: Released = field(default_factory=Released)

    @property
    def by(self) -> dict[str, Any]:
        """The keywords that every service takes."""
        return {"actor": self.actor, "reason": self.reason}

    def steps(self, changes: Sequence[T]) -> Iterator[list[T]]:
        for step in chunks(changes, _ROWS_A_STEP):
            yield step
            self.done = min(self.total, self.done + len(step))
            self.progress(self.done, self.total)

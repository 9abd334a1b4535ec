"""What every comparison needs: the as-of time, and all that has been learnt since."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any, TypeVar

from django.contrib.auth.models import User

from reelsite.sheets.importing.batch import Batch
from reelsite.sheets.importing.names import Directory
from reelsite.sheets.importing.report import changed_since, moment
from reelsite.sheets.models import Import
from solver.models import Event
from solver.services.common.lookup import chunks
from solver.services.common.reservations import Released, live

T = TypeVar("T")
Progress = Callable[[int, int], None]  # rows written, and rows in all
_ROWS_A_STEP = 2_000
_Action = Event.Action
# Reserving and releasing change a status too, but do not contradict a file.
_SAID_BY_STAFF = (
    *(_Action.REEL_RECEIVED, _Action.REEL_TRANSFERRED, _Action.REEL_HELD, _Action.REEL_FREED),
    *(_Action.REEL_CHANGED, _Action.ORDER_CHANGED, _Action.SUBITEM_ORDERED, _Action.SUBITEM_CHANGED),
    *(_Action.SUBITEM_HELD, _Action.SUBITEM_CANCELLED, _Action.SUBITEM_REOPENED, _Action.SUBITEM_RETURNED),
)


@dataclass
class Scene:
    batch: Batch
    as_of: datetime
    unit: str
    names: Directory = field(default_factory=Directory)
    notes: list[str] = field(default_factory=list)
    keys: list[str] = field(default_factory=list)

    def show(self, length: int) -> str:
        return f"{length:,} {self.unit}"

    def outdated(self, key: str) -> str:
        """Notes that the batch speaks of this row. Gives the reason to leave it alone, if there is one."""
        self.keys.append(key)
        newer = self._newer_imports.get(key) or self._newer_imports.get(None)
        return f"{newer} is newer: it is as of {moment(newer.as_of)}." if newer else ""

    def still_true(
        self, values: dict[str, Any], *subjects: tuple[str, int]
    ) -> tuple[dict[str, Any], list[str]]:
        """The values less those that staff have set since the as-of time, and a sentence on those."""
        since = [key for key in values if any(key in self._set_since.get(it, ()) for it in subjects)]
        kept = {key: value for key, value in values.items() if key not in since}
        return kept, [changed_since(since)] if since else []

    @cached_property
    def approved_by_then(self) -> set[int]:
        """Reservations, by id. One that was made after the as-of time cannot have been cut by then."""
        return set(live().filter(plan__decided_at__lte=self.as_of).values_list("pk", flat=True))

    @cached_property
    def _newer_imports(self) -> dict[str | None, Import]:
        """By the key of each row that they spoke of. A full count speaks of all, and has the key None."""
        newer = Import.objects.filter(kind=self.batch.kind, as_of__gt=self.as_of).order_by("as_of")
        return {key: each for each in newer for key in ([None] if each.full_count else each.keys)}

    @cached_property
    def _set_since(self) -> dict[tuple[str, int], set[str]]:
        # An import's events carry the time that it ran, while it speaks of its own as-of time.
        imports = {str(each) for each in Import.objects.filter(at__gt=self.as_of).only("source")}
        events = Event.objects.filter(at__gt=self.as_of, action__in=_SAID_BY_STAFF)
        fields: dict[tuple[str, int], set[str]] = defaultdict(set)
        rows = events.values_list("reel", "subitem", "order", "after", "reason").iterator(_ROWS_A_STEP)
        for reel, subitem, order, after, reason in rows:
            if reason not in imports:
                subject = ("subitem", subitem) if subitem else ("reel", reel) if reel else ("order", order)
                fields[subject].update(after or ())
        return fields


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
            self.done += len(step)
            self.progress(self.done, self.total)

"""Writing the history."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from django.contrib.auth.models import User
from django.db.models import Model

from inventory import clock
from inventory.bulk import append_many
from orders.models import Subitem
from solver.models import Event

Action = Event.Action


class History:
    """The events of one action by one person, written together when the `with` block ends."""

    def __init__(self, actor: User | None, reason: str = "") -> None:
        self.actor = actor
        self.reason = reason
        self._at = clock.now()
        self._events: list[Event] = []

    def __enter__(self) -> History:
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        if error is None:
            append_many(self._events)

    def add(self, action: str, summary: str, subitem: Subitem | None = None, **fields: Any) -> None:
        if subitem:
            fields |= {"subitem_id": subitem.pk, "order_id": subitem.order_id}
        actor_id = self.actor.pk if self.actor else None
        self._events.append(
            Event(
                at=self._at, actor_id=actor_id, reason=self.reason, action=action, summary=summary, **fields
            )
        )


def record(actor: User | None, action: str, summary: str, reason: str = "", **fields: Any) -> None:
    with History(actor, reason) as history:
        history.add(action, summary, **fields)


def apply_changes(row: Model, changes: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Set the fields on the row, unsaved, and give those that differ: before, and after."""
    before, after = {}, {}
    for field, value in changes.items():
        if (old := getattr(row, field)) != value:
            before[field], after[field] = as_recorded(old), as_recorded(value)
            setattr(row, field, value)
    return before, after


def as_recorded(value: Any) -> Any:
    """The history holds a related row by its name."""
    return str(value) if isinstance(value, Model) else value

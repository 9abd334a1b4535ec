"""Giving reels and order lines the new numbers that an ERP has given them. The old ones stay searchable."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any
from uuid import uuid4

from django.contrib.auth.models import User
from django.db import transaction

from inventory.bulk import save_many
from inventory.models import Reel
from orders.labels import subitem_label
from orders.models import Subitem
from solver.models import FormerName
from solver.services.common.history import Action, History
from solver.services.common.locks import lock_cable_types
from solver.services.common.validation import require_text


@transaction.atomic
def rename_reels(numbers: Mapping[Reel, str], *, actor: User | None, reason: str) -> None:
    lock_cable_types(reel.cable_type_id for reel in numbers)
    FormerName.objects.bulk_create(FormerName(reel=reel, name=reel.number) for reel in numbers)
    with History(actor, reason) as history:
        for reel, number in numbers.items():
            require_text(number, Reel, "number")
            change: dict[str, Any] = {"before": {"number": reel.number}, "after": {"number": number}}
            history.add(
                Action.REEL_CHANGED, f"Reel {reel} is now called {number}.", reel_id=reel.pk, **change
            )
    _save_unique({reel: {"number": number} for reel, number in numbers.items()}, ["number"])


@transaction.atomic
def renumber_subitems(places: Mapping[Subitem, tuple[str, int]], *, actor: User | None, reason: str) -> None:
    """A place is a line of the same order, and a piece number."""
    lock_cable_types(subitem.cable_type_id for subitem in places)
    FormerName.objects.bulk_create(FormerName(subitem=subitem, name=subitem.label) for subitem in places)
    values = {}
    with History(actor, reason) as history:
        for subitem, (line, piece) in places.items():
            require_text(line, Subitem, "line")
            label = subitem_label(subitem.order.number, line, piece)
            change = {"before": {"line": subitem.line}, "after": {"line": line}}
            history.add(Action.SUBITEM_CHANGED, f"{subitem} is now called {label}.", subitem, **change)
            values[subitem] = {"line": line, "piece": piece, "label": label}
    _save_unique(values, ["line", "piece", "label"])


def _save_unique(values: Mapping[Any, Mapping[str, Any]], fields: Sequence[str]) -> None:
    """By way of names that nothing has, since one row may take the name that another gives up."""
    passing = {row: {name: uuid4().hex for name in fields if name != "piece"} for row in values}
    for stage in (passing, values):
        for row, named in stage.items():
            vars(row).update(named)
        save_many(list(stage), fields)

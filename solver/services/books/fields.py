"""Merges a row's plain fields with ours: a value that the ERP has said before is no news, and ours stands."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from inventory.lists import split_tags
from inventory.models import Reel
from orders.models import Subitem
from solver.models import Event
from solver.services.books.context import Asker, Context
from solver.services.books.names import key_of, tidy
from solver.services.books.report import Question, described, in_words

_NAMES = {"plant", "cable_type", "destination", "subitem_class", "linkup", "order_plant"}
_Action = Event.Action
_STAFF_CHANGES = {
    "reel": (_Action.REEL_TRANSFERRED, _Action.REEL_HELD, _Action.REEL_FREED, _Action.REEL_CHANGED),
    "subitem": (_Action.SUBITEM_CHANGED, _Action.SUBITEM_HELD, _Action.SUBITEM_REOPENED),
}


def comparable(name: str, value: Any) -> str:
    """The same text for a value whether it comes from a file, a table or the history."""
    if name == "status":
        return "on_hold" if value == "on_hold" else ""
    if value is None or isinstance(value, bool):
        return "yes" if value else ""
    if name in ("tags", "needs") and isinstance(value, str):
        value = split_tags(value)
    if isinstance(value, list | tuple | set | frozenset):
        return ", ".join(sorted(key_of(str(each)) for each in value))
    return key_of(str(value)) if name in _NAMES else tidy(str(value))


def comparables(values: Mapping[str, Any]) -> dict[str, str]:
    return {name: comparable(name, value) for name, value in values.items()}


def stated(context: Context, row: Any, names: tuple[str, ...]) -> dict[str, Any]:
    """Those of a model's fields that the row gives, with stored rows in place of their names."""
    given = ((name, getattr(row, "class_name" if name == "subitem_class" else name, None)) for name in names)
    return {name: context.names.value(name, value) for name, value in given if value is not None}


@dataclass(slots=True)
class Merged:
    values: dict[str, Any] = field(default_factory=dict)  # to apply
    kept: list[str] = field(default_factory=list)  # changed here, and not yet in the ERP
    clashes: list[str] = field(default_factory=list)  # changed on both sides, to different values

    @property
    def remarks(self) -> list[str]:
        return [f"Changed here, and kept: {', '.join(map(in_words, self.kept))}."] if self.kept else []


class Merger:
    """For one import, of reels or of subitems."""

    def __init__(self, context: Context, model: str) -> None:
        self._context, self._model = context, model

    def merge(self, stored: Reel | Subitem, given: Mapping[str, Any], said: Mapping[str, str]) -> Merged:
        merged = Merged()
        for name, value in given.items():
            theirs, ours = comparable(name, value), comparable(name, getattr(stored, name))
            if theirs == ours:
                continue
            if theirs == said[name] if name in said else self._is_no_news(stored, name, theirs):
                merged.kept.append(name)
                continue
            merged.values[name] = value
            if said.get(name, ours) != ours and name in stored.RESERVATION_FIELDS:
                merged.clashes.append(name)
        return merged

    def _is_no_news(self, stored: Reel | Subitem, name: str, theirs: str) -> bool:
        """For a field that no export has given yet. The ERP may not know the needs that a caller named."""
        return (name == "needs" and not theirs) or theirs in self._replaced.get((stored.pk, name), ())

    def settle_clashes(
        self, merged: Merged, stored: Reel | Subitem, name: str, asker: Asker, **safe: Any
    ) -> None:
        if not merged.clashes:
            return
        changes = described(stored, {key: merged.values[key] for key in merged.clashes}, self._context.unit)
        evidence = f"It was changed both here and in the ERP. The file would change: {' '.join(changes)}"
        answers = {"theirs": "Take the ERP's", "keep": "Keep ours"}
        if asker.ask(Question("difference", name, evidence, answers, **safe)) == "keep":
            merged.kept += merged.clashes
            merged.values = {key: new for key, new in merged.values.items() if key not in merged.clashes}

    @cached_property
    def _replaced(self) -> dict[tuple[int, str], set[str]]:
        """The values that staff have replaced. They stand in for a field that no export has given yet."""
        replaced = defaultdict(set)
        changes = Event.objects.filter(action__in=_STAFF_CHANGES[self._model])
        for pk, before in changes.values_list(self._model, "before").iterator(2_000):
            for name, value in (before or {}).items():
                if value != "cancelled":
                    replaced[pk, name].add(comparable(name, value))
        return replaced

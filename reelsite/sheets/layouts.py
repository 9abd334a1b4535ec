"""Remembering how a file was read, for the next one like it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from reelsite.sheets.models import Layout
from reelsite.sheets.reading import Kind
from reelsite.sheets.reading.headers import FIELDS
from solver.services.books.names import fold

# An export is the same one, though it gains or loses a column, while this share of the headers is common.
_ALIKE = 0.75
# Not the sheet: next week's may be the one beside it.
_KEPT = ("columns", "unit", "date_order", "decimal_mark", "names")


def remember(kind: Kind, headers: Sequence[str], choices: Mapping[str, Any]) -> None:
    folded = sorted(map(fold, headers))
    same = [layout.pk for layout in Layout.objects.filter(kind=kind) if layout.headers == folded]
    Layout.objects.filter(pk__in=same).delete()
    if kept := {key: choices[key] for key in _KEPT if choices.get(key)}:
        Layout.objects.create(kind=kind, headers=folded, choices=kept)


def recall(kind: Kind, headers: Sequence[str]) -> dict[str, Any]:
    """The choices that were made for the most similar file, or none."""
    present = set(map(fold, headers))

    def likeness(layout: Layout) -> float:
        needed = {fold(header) for header in layout.choices.get("columns", {}).values() if header}
        return len(present & set(layout.headers)) / len(present | set(layout.headers)) * (needed <= present)

    layout = max(Layout.objects.filter(kind=kind).order_by("-pk"), key=likeness, default=None)
    if layout is None or likeness(layout) < _ALIKE:
        return {}
    # A field is guessed afresh when a column that could hold it appears: "Remaining" beside "Length".
    gained = [header for header in headers if fold(header) not in layout.headers]
    arrived = {
        field.key for field in FIELDS[kind] if any(field.rank(header) is not None for header in gained)
    }
    columns = layout.choices.get("columns", {})
    return {
        **layout.choices,
        "columns": {k: header for k, header in columns.items() if k not in arrived},
    }

"""Remembering how a file was read, for the next one like it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from reelsite.sheets.models import Layout
from reelsite.sheets.reading import Kind
from reelsite.sheets.reading.headers import FIELDS
from reelsite.sheets.reading.matching import headers_in
from solver.services.books.names import fold

# An export is the same one, though it gains or loses a column, while this share of the headers is common.
_ALIKE = 0.75
# What a file's columns and words mean. It is remembered however it was said.
MEANINGS = ("columns", "ignore", "means", "unanswered", "plants")
# Not the sheet: next week's may be the one beside it.
_KEPT = (*MEANINGS, "unit", "date_order", "decimal_mark", "names")


def remember(kind: Kind, headers: Sequence[str], choices: Mapping[str, Any]) -> None:
    folded = sorted(map(fold, headers))
    same = [layout.pk for layout in Layout.objects.filter(kind=kind) if layout.headers == folded]
    Layout.objects.filter(pk__in=same).delete()
    kept = {key: choices[key] for key in _KEPT if choices.get(key)}
    if kept or choices.get("afresh"):
        Layout.objects.create(kind=kind, headers=folded, choices={"ignore": [], **kept})


def recall(kind: Kind, headers: Sequence[str]) -> dict[str, Any]:
    """The choices that were made for the most similar file, or none."""
    present = set(map(fold, headers))

    def likeness(layout: Layout) -> float:
        fits = all(headers_in(text, headers) for text in layout.choices.get("columns", {}).values() if text)
        return len(present & set(layout.headers)) / len(present | set(layout.headers)) * fits

    layout = max(Layout.objects.filter(kind=kind).order_by("-pk"), key=likeness, default=None)
    if layout is None or likeness(layout) < _ALIKE:
        return {}
    choices = _without_blanks(layout.choices)
    # A field is guessed afresh when a column that could hold it appears: "Remaining" beside "Length".
    gained = [header for header in headers if fold(header) not in layout.headers]
    arrived = {
        field.key for field in FIELDS[kind] if any(field.rank(header) is not None for header in gained)
    }
    choices["columns"] = {key: text for key, text in choices.get("columns", {}).items() if key not in arrived}
    choices["unanswered"] = [key for key in choices.get("unanswered", ()) if key not in arrived]
    return {key: value for key, value in choices.items() if value}


def _without_blanks(choices: Mapping[str, Any]) -> dict[str, Any]:
    """Release 1.0's page kept every field that it had no column for as "not read", though nobody said so.

    Such a field stays unread, but a column that could hold it is asked about. Those layouts lack "ignore".
    """
    columns = choices.get("columns", {})
    if "ignore" in choices or not {"unit", "status", "hold"} <= columns.keys():
        return dict(choices)
    return {
        **choices,
        "columns": {key: text for key, text in columns.items() if text},
        "unanswered": [key for key, text in columns.items() if not text],
    }

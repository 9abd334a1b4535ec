"""Remembering how a file was read, for the next one like it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from reelsite.sheets.models import Layout
from reelsite.sheets.reading import Kind
from reelsite.sheets.reading.headers import FIELDS, LENGTHS
from reelsite.sheets.reading.matching import headers_in
from solver.services.books.names import fold

# An export is the same one, though it gains or loses a column, while this share of the headers is common.
_ALIKE = 0.75
# What a file's columns and words mean. It is remembered however it was said.
MEANINGS = ("columns", "ignore", "means", "unanswered", "plants")
SPELLING = ("unit", "date_order", "decimal_mark")
# `if_asked` has the flags that were given for SPELLING. `sheets` says of each whether it was ever chosen.
_KEPT = (*MEANINGS, *SPELLING, "names", "if_asked", "sheets")
_OVERTAKEN = (*LENGTHS, "want_date")


def remember(kind: Kind, headers: Sequence[str], choices: Mapping[str, Any]) -> None:
    folded = sorted(map(fold, headers))
    for layout in Layout.objects.filter(kind=kind):
        if layout.headers == folded:
            layout.delete()
        elif _likeness(folded, layout) >= _ALIKE:
            _correct(layout, choices.get("means", {}))
    kept = {key: choices[key] for key in _KEPT if choices.get(key)}
    if kept or choices.get("afresh"):
        Layout.objects.create(kind=kind, headers=folded, choices={"ignore": [], **kept})


def _correct(layout: Layout, means: Mapping[str, str]) -> None:
    """A word keeps its latest meaning, though the export goes back to the columns that it had before."""
    earlier = layout.choices.get("means", {})
    latest = {fold(key): meaning for key, meaning in means.items()}
    corrected = {key: latest.get(fold(key), meaning) for key, meaning in earlier.items()}
    if corrected != earlier:
        layout.choices["means"] = corrected
        layout.save(update_fields=["choices"])


def _likeness(folded: Sequence[str], layout: Layout) -> float:
    return len({*folded} & {*layout.headers}) / len({*folded, *layout.headers})


def recall(kind: Kind, headers: Sequence[str]) -> dict[str, Any]:
    """The choices that were made for the most similar file, or none."""
    folded = list(map(fold, headers))

    def likeness(layout: Layout) -> float:
        fits = all(headers_in(text, headers) for text in layout.choices.get("columns", {}).values() if text)
        return _likeness(folded, layout) * fits

    layout = max(Layout.objects.filter(kind=kind).order_by("-pk"), key=likeness, default=None)
    if layout is None or likeness(layout) < _ALIKE:
        return {}
    choices = _without_blanks(layout.choices)
    gained = [header for header in headers if fold(header) not in layout.headers]
    ranks = {field.key: {field.rank(header) for header in gained} - {None} for field in FIELDS[kind]}
    arrived = {key for key, found in ranks.items() if found}
    # A field that had no column is guessed afresh when one appears, and so is a length when a surer one
    # does: "Remaining" beside "Length". Names stay where they were, or "Lot" would rename every reel.
    choices["columns"] = {
        key: text
        for key, text in choices.get("columns", {}).items()
        if key not in arrived or (text and not (key in _OVERTAKEN and 0 in ranks[key]))
    }
    choices["unanswered"] = [key for key in choices.get("unanswered", ()) if key not in arrived]
    return {key: value for key, value in choices.items() if value}


def sheet(kind: Kind, sheets: Sequence[str]) -> str:
    """The only one ever chosen of just these sheets. A new sheet beside it may be next week's."""
    known = (layout.choices.get("sheets", {}) for layout in Layout.objects.filter(kind=kind))
    chosen = {name for it in known if it.keys() == {*sheets} for name in sheets if it[name]}
    return chosen.pop() if len(chosen) == 1 else ""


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

"""Which of an export's marks and tracing are news. An ERP often keeps them less well than lengths."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from inventory.models import Reel
from solver.models import Movement
from solver.services.books.fields import comparable
from solver.services.books.reel_books import ReelBook


def worth_merging(
    book: ReelBook, given: Mapping[str, Any], posted: Sequence[Movement], same_length: bool
) -> dict[str, Any]:
    """`given`, less marks that may be from before a cut, and blanks where the ERP never had a value.

    Marks count only when nothing is left unposted, and both sides have the same length.
    """
    in_step = same_length and all(movement in posted for movement in book.unposted)

    def is_news(name: str, value: Any) -> bool:
        if name in Reel.MARKS:
            return in_step and comparable(name, value) != book.said.fields.get(name)
        return name not in Reel.TRACING or bool(value or book.said.fields.get(name))

    return {name: value for name, value in given.items() if is_news(name, value)}

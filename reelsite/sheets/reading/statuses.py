"""The words for statuses and flags. An unknown word is refused, never taken for the usual case."""

from __future__ import annotations

from reelsite.sheets.reading.cells import YES_NO, keyword
from reelsite.sheets.reading.column import ColumnReader


def _meanings(**words: str) -> dict[str, str]:
    return {word: meaning for meaning, several in words.items() for word in several.split(", ")}


_HELD = "on hold, onhold, hold, held, blocked, qc hold, qa hold, quality hold, credit hold"
_REEL = _meanings(
    available="available, avail, ok, good, free, active, released, unrestricted, in stock, stock, on hand, "
    "open, opened, full, partial, new, passed, approved",
    on_hold=f"{_HELD}, quarantine, quarantined, damaged, restricted, inspection, quality inspection, qc, "
    "rejected, failed, unavailable, not available, reserved, allocated, in transit",
    empty="empty, emptied, consumed, depleted, used up, scrapped, shipped",
)
_SUBITEM = _meanings(
    open="open, new, active, released, confirmed, approved, booked, entered, pending, backorder, back order, "
    "backordered, late, overdue, reserved",
    on_hold=_HELD,
    cancelled="cancelled, canceled, cancel, void, voided, deleted, rejected",
    shipped="shipped, delivered, closed, complete, completed, invoiced, fulfilled",
)
_FORCED = YES_NO | dict.fromkeys(["forced", "rush", "urgent", "emergency", "expedite", "hot"], True)
_FORCED |= dict.fromkeys(["normal", "standard"], False)
_HOLD = YES_NO | dict.fromkeys(_HELD.split(", "), True)


def reel_statuses(columns: ColumnReader) -> list[str | None]:
    return _statuses(columns, _REEL, "available", "available, on hold or empty")


def subitem_statuses(columns: ColumnReader) -> list[str | None]:
    return _statuses(columns, _SUBITEM, "open", "open, on hold, cancelled or shipped")


def forced_flags(columns: ColumnReader) -> list[bool | None]:
    return columns.stated("forced", lambda cell: keyword(cell, _FORCED, "yes or no"), False)


def _statuses(columns: ColumnReader, meanings: dict[str, str], usual: str, advice: str) -> list[str | None]:
    statuses = columns.read("status", lambda cell: keyword(cell, meanings, advice))
    if not columns.table.header("hold"):
        return statuses
    holds = columns.read("hold", lambda cell: keyword(cell, _HOLD, "yes or no"), False)
    return [
        "on_hold" if held and status in (None, usual) else status or usual
        for status, held in zip(statuses, holds, strict=True)
    ]

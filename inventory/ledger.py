"""The only code that changes a reel's length. The caller holds the transaction and the lock."""

from __future__ import annotations

from datetime import datetime

from django.contrib.auth.models import User

from inventory import clock
from inventory.bulk import append_many, save_many
from inventory.models import LedgerEntry, LedgerKind, Reel


class Posting:
    """Ledger rows by one person for one reason, written together with the reels that they change."""

    def __init__(self, actor: User | None, reason: str, as_of: datetime | None = None) -> None:
        self._actor_id = actor.pk if actor else None
        self._reason = reason
        self._at = clock.now()
        self._effective_at = as_of or self._at
        self._entries: list[LedgerEntry] = []
        self._changed: dict[int, Reel] = {}

    def open(self, reel: Reel) -> None:
        """The first row of a reel that was just stored at its full length."""
        self._append(reel, LedgerKind.RECEIVED, reel.length, None, "")

    def add(
        self, reel: Reel, kind: str, change: int, reverses: LedgerEntry | None = None, note: str = ""
    ) -> None:
        if not change:
            return
        reel.length += change
        if not reel.length:
            reel.status = Reel.Status.EMPTY
        elif reel.status == Reel.Status.EMPTY:
            reel.status = Reel.Status.AVAILABLE
        self._changed[reel.pk] = reel
        self._append(reel, kind, change, reverses, note)

    def transfer(self, reel: Reel, plant_id: int) -> None:
        length, status = reel.length, reel.status
        self.add(reel, LedgerKind.TRANSFERRED, -length)
        reel.plant_id = plant_id
        self.add(reel, LedgerKind.TRANSFERRED, length)
        reel.status = status

    def save(self) -> None:
        self._save_reels()
        append_many(self._entries)

    def save_entries(self) -> list[LedgerEntry]:
        """Like `save`, but slower, and gives the rows with their ids."""
        self._save_reels()
        return LedgerEntry.objects.bulk_create(self._entries)

    def _save_reels(self) -> None:
        save_many(list(self._changed.values()), ["length", "status", "plant"])

    def _append(self, reel: Reel, kind: str, change: int, reverses: LedgerEntry | None, note: str) -> None:
        self._entries.append(
            LedgerEntry(
                reel_id=reel.pk,
                plant_id=reel.plant_id,
                kind=kind,
                change=change,
                balance=reel.length,
                at=self._at,
                effective_at=self._effective_at,
                actor_id=self._actor_id,
                reason=": ".join(filter(None, (note, self._reason))),
                reverses_id=reverses.pk if reverses else None,
            )
        )

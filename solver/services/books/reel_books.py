"""Loads the three values of each reel: ours, what the ERP last said, and what is unposted."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from django.db.models import Q

from inventory.models import Reel
from solver.models import Assignment, ErpReel, Movement
from solver.services.books.context import LONGEST_LAG, Context
from solver.services.books.names import key_of
from solver.services.common.lookup import chunks
from solver.services.common.reservations import by_reel, live


@dataclass(slots=True, eq=False)
class ReelBook:
    reel: Reel
    said: ErpReel  # not yet saved if no export has listed the reel; it is then as first entered here
    unposted: Sequence[Movement]
    reserved: Sequence[Assignment]

    @property
    def subject(self) -> str:
        return key_of(self.said.number or self.reel.number)

    @property
    def made_here(self) -> bool:
        """It is a split part or a returned piece that no export has listed."""
        return bool(self.reel.parent_id) and not self.said.pk

    @property
    def lost(self) -> bool:
        return bool(self.said.not_found) and not self.reel.length

    @property
    def length(self) -> int:
        """Ours, or what it was when a full count did not find it."""
        return self.said.not_found if self.lost else self.reel.length

    @property
    def before_unposted(self) -> int:
        """Ours at the ERP's last word. It is less than the ERP's if that books no cut loss."""
        return self.length - sum(movement.change for movement in self.unposted)

    @property
    def longest_in_the_erp(self) -> int:
        """If it has booked all that put cable on the reel, and nothing else."""
        return self.said.length + sum(max(0, movement.change) for movement in self.unposted)

    def least_if_booked_at(self, length: int) -> int:
        """What it holds at worst, if the ERP has this length and none of what was taken off it here."""
        undone = {movement.reverses_id for movement in self.unposted}
        moving = [it for it in self.unposted if it.pk not in undone]
        return max(0, min(self.length, length + sum(min(0, movement.change) for movement in moving)))

    def has(self, field: str, name: str) -> bool:
        """Whether this is its plant or its cable type, in either set of books."""
        if field == "plant":
            return key_of(name) in self.plants
        return key_of(name) in (key_of(getattr(self.reel, field).name), self.last_said(field))

    @property
    def transfers(self) -> list[Movement]:
        return [movement for movement in self.unposted if movement.from_plant_id]

    @property
    def plants(self) -> set[str]:
        """Where it is here, where the ERP last had it, and any plant that it passed through between."""
        between = (key_of(transfer.plant.name) for transfer in self.transfers)
        return {key_of(self.reel.plant.name), self.last_said("plant"), *between}

    def last_said(self, field: str) -> str:
        if field not in self.said.fields:
            left = next((it.from_plant for it in self.unposted if it.from_plant_id), None)
            return key_of(str(left if left and field == "plant" else getattr(self.reel, field)))
        return self.said.fields[field]


class ReelBooks:
    """Each reel's book is loaded once, so that all who look at it share it."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._books: dict[int, ReelBook] = {}
        self.reserved = by_reel(live().select_related("subitem").order_by("pk"))

    def load(self, ids: Iterable[int]) -> list[ReelBook]:
        ids = list(ids)
        for some in chunks(pk for pk in ids if pk not in self._books):
            said = {each.reel_id: each for each in ErpReel.objects.filter(reel__in=some)}
            for reel in Reel.objects.filter(pk__in=some):
                self._books[reel.pk] = self._book(reel, said.get(reel.pk))
        return [self._books[pk] for pk in ids]

    def _book(self, reel: Reel, said: ErpReel | None) -> ReelBook:
        self._context.names.attach(reel)
        unposted = self.unposted.get(reel.pk, ())
        if not said:
            length = reel.length - sum(movement.change for movement in unposted)
            said = ErpReel(reel_id=reel.pk, length=length, as_of=self._context.as_of)
        elif said.not_found and reel.length:  # staff have found what a count did not
            said.length = 0
        return ReelBook(reel, said, unposted, self.reserved.get(reel.pk, ()))

    @cached_property
    def unposted(self) -> dict[int, list[Movement]]:
        """By reel. A reel that no export ever listed, and that was emptied long ago, has none."""
        recent = Q(at__gte=self._context.as_of - LONGEST_LAG)
        of_interest = recent | Q(reel__erp__isnull=False) | Q(reel__length__gt=0)
        movements = defaultdict(list)
        for movement in Movement.objects.filter(of_interest, in_stock_export=None).order_by("pk"):
            movements[movement.reel_id].append(movement)
        return dict(movements)

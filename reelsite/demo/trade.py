"""One day's synthetic deliveries and orders, ready for the services."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import count
from random import Random

from inventory.models import CableType, Plant
from orders.models import Destination, SubitemClass
from reelsite.demo.catalogue import CUSTOMERS, ROUTES
from solver.engine import synthetic
from solver.engine.dates import DEFAULT_PROCESSING_DAYS
from solver.services.records.ordering import NewSubitem
from solver.services.records.stock import NewReel


class TradingDay:
    """Numbers carry the day, so that no two days share one. The same seed gives the same trade."""

    def __init__(self, day: date, seed: int) -> None:
        self.day = day
        self.random = Random(seed)
        self.plants = list(Plant.objects.all())
        self._destinations = {place.name: place for place in Destination.objects.all()}
        self._prepared = SubitemClass.objects.first()
        self._reels, self._orders = count(1), count(1)

    def reel(self, cable_type: CableType, length: int, plant: Plant | None = None) -> NewReel:
        serial = next(self._reels)
        inner = serial * 7_919 % 40_000
        return NewReel(
            f"R{self.day:%y%m%d}-{serial:04}",
            cable_type,
            plant or self.random.choice(self.plants),
            length,
            location=f"{self.random.choice('ABCDEF')}-{self.random.randint(1, 24):02}",
            lot=f"{self.day:%y%m%d}-{cable_type.pk:02}{'ABC'[serial % 3]}",
            outer_mark=inner + length,
            inner_mark=inner,
        )

    def subitems(self, cable_type: CableType, how_many: int, backlog: bool = True) -> list[NewSubitem]:
        """With `backlog`, some are late and some are futures. Without, nearly all are current."""
        subitems: list[NewSubitem] = []
        while (left := how_many - len(subitems)) > 0:
            weeks = synthetic.lateness(self.random) if backlog else int(self.random.random() < 0.04)
            lines = min(left, self.random.choices((1, 2, 3, 4, 6), weights=(50, 22, 14, 9, 5))[0])
            subitems += self._order(cable_type, lines, weeks)
        return subitems

    def _order(self, cable_type: CableType, lines: int, lateness: int) -> Iterator[NewSubitem]:
        random, number = self.random, f"SO{self.day:%y%m%d}-{next(self._orders):03}"
        customer, destination = random.choice(list(CUSTOMERS.items()))
        transit = max(route[1] for route in ROUTES[destination] if route)
        days = DEFAULT_PROCESSING_DAYS + transit - 7 * lateness + random.randrange(7)
        linked, prepared = lines > 1 and random.random() < 0.4, random.random() < 0.08
        forced = lateness >= 0 and random.random() < 0.025
        for line in range(1, lines + 1):
            yield NewSubitem(
                number,
                str(line),
                cable_type,
                synthetic.order_length(random),
                self.day + timedelta(days=days),
                customer=customer,
                purchase_order=f"PO-{number[-8:]}",
                destination=self._destinations.get(destination),
                subitem_class=self._prepared if prepared else None,
                linkup=number.replace("SO", "L") if linked else "",
                forced=forced,
            )

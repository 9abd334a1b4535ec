"""A replay's input: each week's deliveries and orders, the same for every method."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

from solver.engine.problem import Problem, Reel, Subitem


@dataclass(frozen=True)
class Week:
    deliveries: tuple[Reel, ...]
    orders: tuple[Subitem, ...]


@dataclass(frozen=True)
class Scenario:
    """One cable type. `site` has no reels or subitems; all lateness and shutdowns count from week 0."""

    site: Problem
    weeks: tuple[Week, ...]

    @classmethod
    def spread(
        cls, everything: Problem, weeks: int, received: Mapping[str, int], ordered: Mapping[str, int]
    ) -> Scenario:
        """Each reel and subitem arrives in the week given for it, or else the first; a linkup, as one."""
        deliveries: dict[int, list[Reel]] = defaultdict(list)
        orders: dict[int, list[Subitem]] = defaultdict(list)
        for reel in everything.reels:
            deliveries[max(0, received.get(reel.id, 0))].append(reel)
        subitems = {item.id: item for item in everything.subitems}
        for group in everything.groups:
            first = min(ordered.get(piece.id, 0) for piece in group)
            orders[max(0, first)] += [subitems[piece.id] for piece in group]
        site = replace(everything, reels=(), subitems=())
        return cls(site, tuple(Week(tuple(deliveries[w]), tuple(orders[w])) for w in range(weeks)))

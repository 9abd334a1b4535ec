"""What arrives, week by week. It is the same whichever method makes the plans."""

from __future__ import annotations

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
        arrival = {
            piece.id: max(0, min(ordered.get(mate.id, 0) for mate in group))
            for group in everything.groups
            for piece in group
        }
        return cls(
            replace(everything, reels=(), subitems=()),
            tuple(
                Week(
                    tuple(reel for reel in everything.reels if max(0, received.get(reel.id, 0)) == week),
                    tuple(item for item in everything.subitems if arrival[item.id] == week),
                )
                for week in range(weeks)
            ),
        )

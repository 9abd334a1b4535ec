"""Synthetic weeks for tests, benchmarks, the demo and the replay. The same seed gives the same week."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import log
from random import Random

from solver.engine.goals import DEFAULT_POLICY
from solver.engine.problem import (
    DEFAULT_CLASS,
    STANDARD,
    Plant,
    Problem,
    Reel,
    Rules,
    Subitem,
    SubitemClass,
)

_DESTINATIONS = tuple(f"Z{number}" for number in range(1, 7))
_CLASSES = {
    STANDARD: DEFAULT_CLASS["ft"],
    "prepared": SubitemClass(4, 5),
    "bulk": SubitemClass(25, 2),
    "exact": SubitemClass(0, 4),
}


def order_length(random: Random) -> int:
    """An ordered length in feet: about 900 as a rule, and 500 or more four times in five."""
    length = min(4_000, max(60, round(random.lognormvariate(log(900), 0.7))))
    return round(length, -1) if random.random() < 0.5 else length


def new_reel_length(random: Random) -> int:
    """A reel as it comes off the line, in feet."""
    return round(random.triangular(1_000, 5_500, 2_400))


def remnant_length(random: Random) -> int:
    """What earlier cuts left of a reel, in feet: over the scrap limit, and mostly short."""
    return min(2_500, 101 + round(random.expovariate(1 / 400)))


def lateness(random: Random, futures: float = 0.2) -> int:
    """Weeks behind: mostly current, a few far behind, and a share of futures."""
    if random.random() < futures:
        return -random.randint(1, 4)
    return random.choices((0, 1, 2, 3, 6), weights=(72, 15, 7, 4, 2))[0]


def synthetic_problem(
    seed: int,
    subitems: int = 100,
    reels: int = 150,
    plants: int = 3,
    *,
    stock: float | None = None,
    largest_linkup: int = 6,
    classes: int = 1,
    futures: float = 0.2,
    scale: int = 1,
) -> Problem:
    """One cable type's week, in feet.

    `stock` is the length in stock over the length due; by default it is about 2.5. `classes` is
    1 to 4, `futures` is a share of the orders, and `scale` multiplies every reel and subitem.
    """
    random = Random(seed)
    sites = tuple(_plant(random, number) for number in range(1, plants + 1))
    kinds = dict(list(_CLASSES.items())[:classes])
    items = list(_subitems(random, subitems, largest_linkup, list(kinds), futures))
    due = sum(item.length for item in items if item.lateness >= 0)
    lengths = reel_lengths(random, reels, None if stock is None else stock * due)
    return Problem(
        plants=sites,
        reels=tuple(
            Reel(f"R{number:04}", random.choice(sites).id, length * scale)
            for number, length in enumerate(lengths, start=1)
        ),
        subitems=tuple(replace(item, length=item.length * scale) for item in items),
        unit="ft",
        rules=Rules(),
        classes=kinds,
        policy=DEFAULT_POLICY,
    )


def _plant(random: Random, number: int) -> Plant:
    first_closed = random.randint(0, 2)
    closed = range(first_closed, first_closed + random.randint(1, 2)) if random.random() < 0.25 else ()
    served = [place for place in _DESTINATIONS if number == 1 or random.random() < 0.9]
    return Plant(f"P{number}", frozenset(closed), {place: 5 * random.randint(5, 22) for place in served})


def _subitems(
    random: Random, count: int, largest_linkup: int, classes: Sequence[str], futures: float
) -> Iterator[Subitem]:
    made = 0
    while made < count:
        linked = largest_linkup > 1 and random.random() < 0.2
        size = min(random.randint(2, largest_linkup) if linked else 1, count - made)
        weeks = lateness(random, futures)
        order = Subitem(
            id="",
            length=0,
            lateness=weeks,
            forced=weeks >= 0 and random.random() < 0.04,
            linkup=f"L{made + 1:04}" if size > 1 else None,
            destination=random.choice(_DESTINATIONS),
        )
        for _ in range(size):
            made += 1
            yield replace(
                order, id=f"S{made:04}", length=order_length(random), class_name=random.choice(classes)
            )


def reel_lengths(random: Random, count: int, total: float | None) -> list[int]:
    """Less stock means fewer new reels among the remnants, and then shorter remnants."""
    if total is None:
        return [
            new_reel_length(random) if random.random() < 0.4 else remnant_length(random) for _ in range(count)
        ]
    new: list[int] = []
    while len(new) < count and sum(new) < 0.7 * total:
        new.append(new_reel_length(random))
    remnants = [remnant_length(random) for _ in range(count - len(new))]
    shrink = max(0.0, total - sum(new)) / max(1, sum(remnants))
    lengths = new + [max(20, round(length * shrink)) for length in remnants]
    random.shuffle(lengths)
    return lengths

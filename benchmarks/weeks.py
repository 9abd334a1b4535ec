"""The synthetic weeks that the optimiser is measured on. Each seed gives other weeks of the same kinds."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from random import Random

from solver.engine import Problem
from solver.engine.goals import POLICIES
from solver.engine.problem import Costs, SubitemClass
from solver.engine.synthetic import synthetic_problem

# In cents, with the synthetic rates of 0.25 to 1.10 a foot.
COSTS = Costs(cable=400, over_shipment=400, cut=0, handling=2_500, keeping=7_500, short_reel=20_000)


def usual(seed: int) -> dict[str, Problem]:
    return {
        "ample": synthetic_problem(10 * seed + 1),
        "tight": synthetic_problem(10 * seed + 2, stock=1.13),
        "scarce": synthetic_problem(10 * seed + 3, stock=0.85),
        "large linkups": synthetic_problem(10 * seed + 4, stock=1.5, largest_linkup=23),
        "two classes": synthetic_problem(10 * seed + 5, stock=1.6, classes=2),
        "one plant": synthetic_problem(10 * seed + 6, plants=1, stock=1.6),
    }


def least_cost(seed: int) -> dict[str, Problem]:
    weeks = {
        name: replace(week, policy=POLICIES["least_cost"], costs=COSTS) for name, week in usual(seed).items()
    }
    return weeks | {f"{name}, trade's rules": with_trade_rules(week, seed) for name, week in weeks.items()}


def with_trade_rules(week: Problem, seed: int) -> Problem:
    """A percentage tolerance on a third of the subitems, and some reels that are sealed, tagged or kept."""
    draw, certified = Random(seed), frozenset({"certified"})
    orders = {
        group[0].linkup or group[0].id: {
            "customer": f"C{draw.randrange(4)}",
            "needs": certified if draw.random() < 0.15 else frozenset(),
        }
        for group in week.groups
    }
    items = tuple(
        replace(
            item,
            class_name="percent" if draw.random() < 1 / 3 else item.class_name,
            **orders[item.linkup or item.id],
        )
        for item in week.subitems
    )
    reels = [
        replace(
            reel,
            tags=certified if draw.random() < 0.5 else frozenset(),
            kept_for="C0" if draw.random() < 0.06 else None,
            age=draw.randrange(60),
        )
        for reel in week.reels
    ]
    for place in draw.sample(range(len(reels)), len(reels) // 15):
        reels[place] = replace(
            reels[place], sealed=True, length=draw.choice(items).length + draw.randrange(15)
        )
    classes = {**week.classes, "percent": SubitemClass(0, 3, Decimal("2.5"))}
    return replace(week, subitems=items, reels=tuple(reels), classes=classes)


def awkward(seed: int) -> dict[str, Problem]:
    # Every length times 20, and then made uneven, so that no common factor can help.
    fibre, draw = synthetic_problem(seed, scale=20), Random(seed)
    reels = tuple(replace(reel, length=reel.length + draw.randrange(20)) for reel in fibre.reels)
    items = tuple(replace(item, length=item.length + draw.randrange(20)) for item in fibre.subitems)
    return {
        "fibre": replace(fibre, reels=reels, subitems=items),
        "four classes": synthetic_problem(seed, classes=4),
        "trade's rules": with_trade_rules(synthetic_problem(seed), seed),
    }


SETS: dict[str, Callable[[int], dict[str, Problem]]] = {
    "weeks": usual,
    "cost": least_cost,
    "awkward": awkward,
    "large": lambda seed: {
        "1,000 x 1,500": synthetic_problem(seed, 1_000, 1_500),
        "1,000 x 1,500, scarce": synthetic_problem(seed, 1_000, 1_500, stock=0.9),
    },
    "limits": lambda seed: {
        "2,000 x 3,000, 50 plants, long": synthetic_problem(seed, 2_000, 3_000, 50, classes=4, scale=180),
        "2,000 x 3,000, one plant": synthetic_problem(seed, 2_000, 3_000, 1, stock=0.9),
    },
}

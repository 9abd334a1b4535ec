"""Small problems for the desk's tests: written by hand, or drawn at random with a legal choice."""

import random
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

import pytest

from solver.engine.edits import EditRefused, move
from solver.engine.goals import DEFAULT_POLICY, POLICIES
from solver.engine.problem import DEFAULT_CLASS, Costs, Plant, Problem, Reel, Rules, Subitem, SubitemClass

CLASSES = {"standard": DEFAULT_CLASS["ft"], "prepared": SubitemClass(4, 5)}
with_and_without_trade_rules = pytest.mark.parametrize("trade", [False, True], ids=["plain", "trade"])


def sketch(reels, *subitems, plants=(), policy=DEFAULT_POLICY):
    """`reels` maps an id to a length. E1 is at EAST, W1 at WEST and N1 at NORTH."""
    stock = tuple(reel_at(name, length) for name, length in reels.items())
    known = {reel.plant: Plant(reel.plant) for reel in stock} | {plant.id: plant for plant in plants}
    return Problem(tuple(known.values()), stock, subitems, "ft", Rules(), CLASSES, tuple(policy))


def reel_at(name, length):
    return Reel(name, {"E": "EAST", "W": "WEST", "N": "NORTH"}[name[0]], length)


def random_week(seed, trade=False):
    """A crowded little week with linkups, futures, classes and rates, and a careless legal choice."""
    draw = random.Random(seed)
    plants = [
        Plant("EAST", rates={"Z1": 4, "Z2": 9}),
        Plant("WEST", frozenset(draw.sample(range(4), 1)), {"Z2": 3, "Z3": 5}),
    ]
    reels = {f"{draw.choice('EW')}{n}": draw.randrange(300, 2200, 50) + 6 for n in range(draw.randint(2, 9))}
    subitems = [_random_subitem(draw, f"S{n}") for n in range(draw.randint(2, 12))]
    problem = sketch(reels, *subitems, plants=plants)
    if trade:
        problem = with_trade_rules(problem, seed)
    choice = {}
    for _ in range(60):
        with suppress(EditRefused):
            choice = move(problem, choice, draw.choice(subitems).id, draw.choice(problem.reels).id)
    return problem, choice


def _random_subitem(draw, name):
    future = draw.random() < 0.35
    return Subitem(
        name,
        draw.randrange(100, 450 if future else 1500, 50),
        class_name=draw.choice(list(CLASSES)),
        lateness=-1 if future else draw.choice([0, 0, 1, 3]),
        forced=draw.random() < 0.08,
        linkup=draw.choice([None, None, None, "F"] if future else [None, None, None, "L1", "L2"]),
        destination=draw.choice([None, None, "Z1", "Z2", "Z2", "Z2", "Z3"]),
        plant=draw.choice([None] * 14 + ["EAST"]),
    )


def with_trade_rules(problem, seed):
    """The same week with percentages, sealed, tagged, kept and aged reels, costs and their goals."""
    draw = random.Random(f"trade {seed}")

    def tags(share):
        return frozenset(tag for tag in "ab" if draw.random() < share)

    reels = []
    for reel in problem.reels:
        if problem.subitems and draw.random() < 0.2:
            length = draw.choice(problem.subitems).length
            reel = replace(
                reel, sealed=True, length=length + draw.choice([0, 1, 4, length // 20, length // 2])
            )
        kept_for = draw.choice([None] * 5 + ["C1"])
        reels.append(replace(reel, tags=tags(0.5), kept_for=kept_for, age=draw.choice([0, 0, 3, 40])))
    percents = [Decimal(percent) for percent in ("0", "0", "0", "2.5", "10", "100")]
    amounts = [draw.choice([0, 1, 4, 25, 10**9]) for _ in range(6)]
    return replace(
        problem,
        reels=tuple(reels),
        subitems=tuple(
            replace(item, needs=tags(0.15), customer=draw.choice([None, "C1", "C1", "C2"]))
            for item in problem.subitems
        ),
        classes={
            n: replace(kind, tolerance_percent=draw.choice(percents)) for n, kind in problem.classes.items()
        },
        costs=draw.choice([Costs(4, 4, 0, 25, 75, 200), Costs(4, 0, 10, 25, 75, 200), Costs(*amounts)]),
        policy=draw.choice(
            [
                problem.policy,
                POLICIES["least_cost"],
                (*POLICIES["least_cost"], "oldest_first"),
                ("service", "oldest_first", "cost"),
            ]
        ),
    )

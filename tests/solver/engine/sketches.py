"""Small problems for the desk's tests: written by hand, or drawn at random with a legal choice."""

import random
from contextlib import suppress

from solver.engine.edits import EditRefused, move
from solver.engine.goals import DEFAULT_POLICY
from solver.engine.problem import DEFAULT_CLASS, Plant, Problem, Reel, Rules, Subitem, SubitemClass

CLASSES = {"standard": DEFAULT_CLASS["ft"], "prepared": SubitemClass(4, 5)}


def sketch(reels, *subitems, plants=(), policy=DEFAULT_POLICY):
    """`reels` maps an id to a length. E1 is at EAST, W1 at WEST and N1 at NORTH."""
    stock = tuple(reel_at(name, length) for name, length in reels.items())
    known = {reel.plant: Plant(reel.plant) for reel in stock} | {plant.id: plant for plant in plants}
    return Problem(tuple(known.values()), stock, subitems, "ft", Rules(), CLASSES, tuple(policy))


def reel_at(name, length):
    return Reel(name, {"E": "EAST", "W": "WEST", "N": "NORTH"}[name[0]], length)


def random_week(seed):
    """A crowded little week with linkups, futures, classes and rates, and a careless legal choice."""
    draw = random.Random(seed)
    plants = [
        Plant("EAST", rates={"Z1": 4, "Z2": 9}),
        Plant("WEST", frozenset(draw.sample(range(4), 1)), {"Z2": 3, "Z3": 5}),
    ]
    reels = {f"{draw.choice('EW')}{n}": draw.randrange(300, 2200, 50) + 6 for n in range(draw.randint(2, 9))}
    subitems = [_random_subitem(draw, f"S{n}") for n in range(draw.randint(2, 12))]
    problem = sketch(reels, *subitems, plants=plants)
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

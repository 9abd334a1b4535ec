"""Tiny random weeks with every feature, and all their legal choices by exhaustive search."""

import json
import random
from dataclasses import replace
from itertools import product
from pathlib import Path

from solver.engine.checker import check
from solver.engine.problem import Rules, SubitemClass
from tests.solver.engine.sketches import random_week, with_trade_rules

CASES = json.loads(Path(__file__).with_name("cases.json").read_text())
TRADE_CASES = json.loads(Path(__file__).with_name("trade_cases.json").read_text())


def tiny_week(seed, pins=0, subitems=5, reels=3, trade=False):
    """Cuts are wide and lengths close, so that the saved cut often decides what fits."""
    draw = random.Random(seed)
    problem, _ = random_week(seed)
    stock = tuple(replace(reel, length=reel.length + draw.randrange(60)) for reel in problem.reels[:reels])
    items = list(problem.subitems[:subitems])
    for place in draw.sample(range(len(items)), min(pins, len(items))):
        items[place] = replace(items[place], pinned_reel=draw.choice(stock).id)
    classes = {"standard": SubitemClass(10, 3), "prepared": SubitemClass(4, draw.choice([5, 40]))}
    problem = replace(problem, reels=stock, subitems=tuple(items), classes=classes, rules=Rules())
    return with_trade_rules(problem, seed) if trade else problem


def legal_choices(problem):
    names = [item.id for item in problem.subitems]
    for reels in product([None, *problem.reel_by_id], repeat=len(names)):
        choice = {name: reel for name, reel in zip(names, reels, strict=True) if reel}
        if not check(problem, choice):
            yield choice

"""The knapsack tables against a plain list of every load."""

from dataclasses import replace
from math import inf
from random import Random

import numpy as np
import pytest

from solver.engine import Budget
from solver.engine.goals import GOALS
from solver.engine.load import Load
from solver.engine.optimize.columns import StockByKind
from solver.engine.optimize.incumbent import Incumbent
from solver.engine.optimize.instance import Instance
from solver.engine.optimize.master import Duals
from solver.engine.optimize.subproblem import Subproblem
from solver.engine.optimize.tables import TableFactory
from solver.engine.optimize.work_counter import WorkCounter
from solver.engine.pins import place_pins
from solver.engine.problem import Costs, Rules
from tests.solver.engine.optimize.exhaustive import small_problem
from tests.solver.engine.sketches import with_and_without_trade_rules


def whole_stock(problem):
    instance = Instance(problem)
    best = Incumbent(instance, instance.plan_of(place_pins(problem)), WorkCounter(Budget(seconds=inf)))
    return StockByKind(Subproblem.at_plants(best, np.arange(len(instance.plants))))


def as_set(kinds, loads):
    return {(kind, has.tobytes()) for kind, has in zip(kinds.tolist(), loads, strict=True)}


@pytest.mark.parametrize("last_goal", ["freight", "largest_reels", "cost", "oldest_first"])
@with_and_without_trade_rules
def test_the_tables_find_the_best_load_and_all_that_come_near_it(last_goal, trade):
    policy = tuple(GOALS)
    goal = policy.index(last_goal)
    for seed in range(25):
        stock = whole_stock(replace(small_problem(seed, 11, 6, trade), policy=policy))
        sub, draw = stock.sub, np.random.default_rng(seed)
        price = draw.normal(0, 10, len(sub.pieces))
        weight = draw.random(len(policy)) * (np.arange(len(policy)) <= goal)
        found_tables = TableFactory(stock, 10**7).for_goal(goal)
        every = stock.every_column(10**6)
        if not found_tables.exact_loads:
            every = every.at(np.flatnonzero(~every.has[:, ~sub.due].any(axis=1)))
        profit = every.has @ price + every.gain @ weight
        expected, found = np.full((2, len(stock.reel)), -np.inf)
        np.maximum.at(expected, every.kind, profit)
        near = set()
        for table in found_tables.tables:
            profits = table.fill(
                price, Duals(price, weight, {}), np.ones(len(table.segments.kind), dtype=bool)
            )
            np.maximum.at(found, table.segments.kind, profits)
            near |= as_set(*table.loads_above(expected - 15, 10**6))
        assert found == pytest.approx(expected)
        close = profit >= expected[every.kind] - 15
        assert near == as_set(every.kind[close], every.has[close])


@pytest.mark.parametrize(
    "goal", [goal for goal in GOALS.values() if goal.ignores_long_remnants], ids=lambda g: g.name
)
def test_a_goal_that_promises_to_ignore_long_remnants_does(goal):
    draw = Random(0)
    for _ in range(300):
        rules = Rules(*(draw.randrange(60) for _ in range(5)))
        pieces, cut = draw.randint(1, 4), draw.randint(0, 9)
        load = Load(rules, 400, pieces, np.arange(1, 400), pieces * cut, cut, draw.randrange(80))
        load = replace(load, costs=Costs(*(draw.randrange(9) for _ in range(6))))
        values = np.broadcast_to(goal.per_reel(load), load.ordered.shape)
        assert len(set(values[load.spare > load.long_spare])) == 1

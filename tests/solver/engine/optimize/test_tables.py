"""The knapsack tables against a plain list of every load."""

from dataclasses import replace
from math import inf

import numpy as np
import pytest

from solver.engine import Budget
from solver.engine.goals import GOALS
from solver.engine.optimize import tables
from solver.engine.optimize.columns import EMPTIED, MATCH, PIECES, StockByKind
from solver.engine.optimize.incumbent import Incumbent
from solver.engine.optimize.instance import Instance
from solver.engine.optimize.master import Duals
from solver.engine.optimize.nodes import LoadCount, Node
from solver.engine.optimize.subproblem import Subproblem
from solver.engine.optimize.tables import Tables
from solver.engine.optimize.work_counter import WorkCounter
from solver.engine.pins import place_pins
from tests.solver.engine.optimize.exhaustive import small_problem
from tests.solver.engine.sketches import with_and_without_trade_rules

SEEDS = 20


def whole_stock(problem):
    instance = Instance(problem)
    best = Incumbent(instance, instance.plan_of(place_pins(problem)), WorkCounter(Budget(seconds=inf)))
    return StockByKind(Subproblem.at_plants(best, np.arange(len(instance.plants))))


def as_set(kinds, loads):
    return {(kind, has.tobytes()) for kind, has in zip(kinds.tolist(), loads, strict=True)}


@pytest.mark.parametrize("last_goal", ["freight", "largest_reels", "cost", "oldest_first"])
@pytest.mark.parametrize("cells", [10**6, 100], ids=["fine", "coarse"])
@with_and_without_trade_rules
def test_the_tables_find_the_best_load_and_all_that_come_near_it(monkeypatch, cells, last_goal, trade):
    monkeypatch.setattr(tables, "MOST_CELLS", cells)
    monkeypatch.setattr(tables, "MOST_CELLS_FOR_FIT", cells)
    for seed in range(SEEDS):
        priced, node, duals, every, profit, expected = priced_at_random(seed, last_goal, trade)
        found, loads = priced.best(node, duals, expected - 1)
        assert found == pytest.approx(expected, abs=1e-6 + 1e-12 * priced.largest @ duals.weight)
        assert set(loads.kind) == set(every.kind)
        assert as_set(loads.kind, loads.has) <= as_set(every.kind, every.has)
        near = priced.above(node, duals, expected - 15, 10**4)
        close = profit >= expected[every.kind] - 15
        assert as_set(near.kind, near.has) == as_set(every.kind[close], every.has[close])
        assert len(near.kind) == close.sum()


def test_a_search_that_gives_up_still_bounds_every_load(monkeypatch):
    monkeypatch.setattr(tables, "MOST_NODES", 2)
    monkeypatch.setattr(tables, "MOST_CELLS", 100)
    too_high = 0
    for seed in range(SEEDS):
        priced, node, duals, _, _, expected = priced_at_random(seed, "largest_reels", trade=True)
        found, _ = priced.best(node, duals, expected)
        assert (found >= expected - 1e-9).all()
        too_high += (found > expected + 1).any()
    assert too_high


def test_tables_that_begin_coarse_find_the_same_loads_as_they_are_refined(monkeypatch):
    monkeypatch.setattr(tables, "FIRST_WIDTH", 3)
    monkeypatch.setattr(tables, "SEARCH_PER_FILL", 0)
    refined = 0
    for seed in range(SEEDS):
        priced, node, duals, _, _, expected = priced_at_random(seed, "largest_reels", trade=True)
        first = [knapsack.grain for knapsack in priced._knapsacks]
        for _ in range(6):
            found, _ = priced.best(node, duals, expected - 1)
            assert found == pytest.approx(expected, abs=1e-6 + 1e-12 * priced.largest @ duals.weight)
        refined += [knapsack.grain for knapsack in priced._knapsacks] != first
    assert refined


def priced_at_random(seed, last_goal, trade):
    """Tables, and what listing every load gives, at random prices, weights and rewards."""
    policy = tuple(GOALS)
    goal = policy.index(last_goal)
    stock = whole_stock(replace(small_problem(seed, 11, 6, trade), policy=policy))
    sub, draw, priced = stock.sub, np.random.default_rng(seed), Tables(stock, goal)
    price = draw.normal(0, 10, (sub.options.shape[1], len(sub.pieces)))
    # Weights of every size, so that each goal decides now and then.
    weight = 10 ** draw.uniform(-3, 1.5, len(policy)) * (np.arange(len(policy)) <= goal)
    every, rewards = stock.every_column(10**6), {}
    if not priced.exact_loads:
        every = every.at(np.flatnonzero(~every.has[:, ~sub.due].any(axis=1)))
    elif seed % 2:
        for trait, least in ((EMPTIED, 1), (MATCH, 1), (PIECES, 2)):
            rewards[LoadCount(0, 3, trait, least, draw.choice([-1, 1]))] = 20 * draw.random()
    duals = Duals(price, weight, rewards)
    profit = (every.has * price[stock.plant[every.kind]]).sum(axis=1) + duals.worth(every)
    expected = np.full(len(stock.reel), -np.inf)
    np.maximum.at(expected, every.kind, profit)
    return priced, Node(sub.options, stock.count, stock.count, every.at([])), duals, every, profit, expected

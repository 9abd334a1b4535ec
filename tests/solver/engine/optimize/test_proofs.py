"""Every bound and proof, against exhaustive search, by each of the optimiser's ways to one.

REELSITE_TEST_SEEDS=20 tries twenty times as many problems.
"""

import os
from dataclasses import replace
from math import inf

import numpy as np
import pytest

from solver.engine import Budget, Stop, read_problem, solve
from solver.engine.goals import GOALS, LESS, MORE, POLICIES, Goal, rank, score
from solver.engine.optimize import branching, goal_search, optimize, relaxation, subset_search, tables, tree
from solver.engine.optimize.columns import StockByKind
from solver.engine.optimize.improvers import Improvers
from solver.engine.optimize.programme import Programme
from solver.engine.optimize.proof import Proof
from solver.engine.pins import place_pins
from solver.engine.problem import Costs
from tests.solver.engine.optimize.exhaustive import assert_true_outcome, best_rank, small_problem
from tests.solver.engine.sketches import with_and_without_trade_rules
from tests.solver.engine.small_weeks import CASES, TRADE_CASES

TIMES = int(os.environ.get("REELSITE_TEST_SEEDS", 1))


def take_way(monkeypatch, way):
    """The subset search would settle every small problem, so the other ways are reached by closing it."""
    if way == "subsets":
        return
    monkeypatch.setattr(subset_search, "can_search", lambda sub: not len(sub.pieces))
    # Without help, a search that wrongly passes over the best plan is found out.
    monkeypatch.setattr(Improvers, "take_turn", lambda self, polish: self.counter.spend(1))
    if way != "listing":
        monkeypatch.setattr(StockByKind, "every_column", lambda self, most: None)
        monkeypatch.setattr(tables, "FIRST_WIDTH", 4)
    if way == "tables with short listings":
        monkeypatch.setattr(goal_search, "FIRST_SHORTLIST", 3)
        monkeypatch.setattr(goal_search, "LAST_SHORTLIST", 12)
        monkeypatch.setattr(branching, "TRIALS_FROM", 0)
        monkeypatch.setattr(tables, "MOST_CELLS", 60)
        monkeypatch.setattr(tables, "MOST_CELLS_FOR_FIT", 60)
        for module in (relaxation, tree):
            monkeypatch.setattr(module, "MOST_LISTED", 8)


def run(problem, work=3_000):
    return optimize(problem, place_pins(problem), Budget(seconds=inf, work=work))


def assert_proves_the_best(problem):
    outcome, best = run(problem), best_rank(problem)
    assert_true_outcome(problem, outcome, best)
    assert outcome.stop is Stop.PROVED
    assert (
        rank(problem.policy, score(problem, outcome.choice)) == rank(problem.policy, outcome.bounds) == best
    )


def provable(problem):
    """An LP cannot see a cost of 1 beside one of 10**9. The tests of bounds alone keep such costs."""
    if "cost" not in problem.policy:
        return problem
    plants = [replace(p, rates={to: min(rate, 900) for to, rate in p.rates.items()}) for p in problem.plants]
    costs = Costs(*(min(amount, 900) for amount in vars(problem.costs).values()))
    return replace(problem, plants=tuple(plants), costs=costs)


WAYS = ("subsets", "listing", "tables", "tables with short listings")


@pytest.mark.parametrize("case", CASES + TRADE_CASES, ids=lambda case: case["name"])
def test_each_worked_case_reaches_its_best_score_with_proof(case):
    plan = solve(read_problem(case["problem"]), budget=Budget(seconds=inf, work=1_000))
    assert plan.score.items() >= case["best_score"].items()
    assert (plan.proved, plan.stop) == (plan.problem.policy, Stop.PROVED)


@pytest.mark.parametrize("way", WAYS)
@with_and_without_trade_rules
def test_what_is_proved_is_what_exhaustive_search_finds(monkeypatch, way, trade):
    take_way(monkeypatch, way)
    for seed in range(25 * TIMES):
        assert_proves_the_best(provable(small_problem(100 * TIMES * WAYS.index(way) + seed, trade=trade)))


@with_and_without_trade_rules
def test_the_bounds_of_a_search_that_is_cut_short_are_true(monkeypatch, trade):
    take_way(monkeypatch, "tables with short listings")
    unproved_bounds = 0
    for seed in range(12 * TIMES):
        problem = small_problem(seed, trade=trade)
        best = best_rank(problem)
        for work in (2, 6, 12, 25):
            outcome = run(problem, work)
            assert_true_outcome(problem, outcome, best)
            reached = score(problem, outcome.choice)
            unproved_bounds += any(bound != reached[goal] for goal, bound in outcome.bounds.items())
    assert unproved_bounds > 5


@pytest.mark.parametrize("way", ["listing", "tables"])
def test_the_cost_is_bounded_for_the_values_reached_while_a_goal_above_is_unproved(monkeypatch, way):
    take_way(monkeypatch, way)
    monkeypatch.setattr(Proof, "advance", lambda self, work: self.best.counter.spend(1))
    early = 0
    for seed in range(12 * TIMES):
        problem = replace(small_problem(seed, trade=True), policy=POLICIES["least_cost"])
        outcome = run(problem, work=300)
        assert outcome.stop is not Stop.SOLVER_ERROR
        assert_true_outcome(problem, outcome, best_rank(problem))
        early += "cost" in outcome.bounds and "footage" not in outcome.bounds
    assert early > 3


@pytest.mark.parametrize("way", ["listing", "tables"])
@with_and_without_trade_rules
def test_wrong_duals_and_values_from_the_lp_prove_nothing_false(monkeypatch, way, trade):
    take_way(monkeypatch, way)
    noise, solve_well = np.random.default_rng(0), Programme.solve

    def careless(lp):
        pivots = solve_well(lp)
        lp.duals = noise.normal(lp.duals, 0.3)
        return pivots

    monkeypatch.setattr(Programme, "solve", careless)
    monkeypatch.setattr(Programme, "value", property(lambda lp: noise.normal(0, 100)))
    for seed in range(12 * TIMES):
        problem = small_problem(seed, trade=trade)
        outcome = run(problem, work=150)
        assert outcome.stop is not Stop.SOLVER_ERROR
        assert_true_outcome(problem, outcome, best_rank(problem))


NEW_GOALS = (
    Goal("long_remnants", MORE, "", per_reel=lambda load: load.remnant * load.remnant),
    Goal("round_remnants", LESS, "", per_reel=lambda load: np.minimum(load.remnant % 7, 3) + load.tolerance),
    Goal(
        "of_both_kinds",
        MORE,
        "",
        lambda _, __, piece: piece.length % 5,
        lambda load: load.futures - load.scrap,
    ),
)


@pytest.mark.parametrize("way", ["subsets", "listing"])
@pytest.mark.parametrize("goal", NEW_GOALS, ids=lambda goal: goal.name)
def test_a_new_goal_needs_only_its_definition(monkeypatch, way, goal):
    take_way(monkeypatch, way)
    monkeypatch.setitem(GOALS, goal.name, goal)
    for seed in range(4):
        assert_proves_the_best(replace(small_problem(seed), policy=("service", goal.name, "waste")))

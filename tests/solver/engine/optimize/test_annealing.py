"""The annealer alone, against exhaustive search and the checker."""

from dataclasses import replace
from math import inf

import numpy as np

from solver.engine import Budget
from solver.engine.goals import GOALS
from solver.engine.optimize.annealing import Annealer
from solver.engine.optimize.goal_weights import goal_terms
from solver.engine.optimize.incumbent import Incumbent
from solver.engine.optimize.instance import Instance
from solver.engine.optimize.subproblem import Subproblem
from solver.engine.optimize.work_counter import WorkCounter
from solver.engine.pins import place_pins
from tests.solver.engine.optimize.exhaustive import best_rank, small_problem
from tests.solver.engine.sketches import with_and_without_trade_rules


class Strict(Incumbent):
    """The real one turns down a bad offer in silence."""

    def offer(self, pieces, reels):
        before = self.score
        super().offer(pieces, reels)
        assert self.score > before


def annealed(problem, work):
    instance = Instance(problem)
    best = Strict(instance, instance.plan_of(place_pins(problem)), WorkCounter(Budget(seconds=inf)))
    annealer = Annealer(instance, np.random.default_rng(0))
    for focus in range(annealer.goals):
        annealer.improve(Subproblem.at_plants(best, np.arange(len(instance.plants))), focus, work)
    return best.score


@with_and_without_trade_rules
def test_it_offers_only_legal_and_better_plans_and_nearly_always_finds_the_best(trade):
    problems = [small_problem(seed, trade=trade) for seed in range(30)]
    assert sum(annealed(problem, 1) == best_rank(problem) for problem in problems) >= 28


def test_the_kernels_know_every_goal():
    assert len(goal_terms(replace(small_problem(0), policy=tuple(GOALS)))) == len(GOALS)

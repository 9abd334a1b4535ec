"""The optimiser's main loop: shares the budget between improving the plan and proving bounds."""

from __future__ import annotations

import logging
from functools import partial

import numpy as np

from solver.engine.optimize.early_bound import EarlyBound
from solver.engine.optimize.improvers import Improvers
from solver.engine.optimize.incumbent import Incumbent
from solver.engine.optimize.instance import Instance
from solver.engine.optimize.proof import Proof
from solver.engine.optimize.warm_up import warm_up
from solver.engine.optimize.work_counter import Stopped, WorkCounter
from solver.engine.problem import Choice, Problem
from solver.engine.search import Budget, Progress, SearchResult, Stop

# A gain on a high goal undoes the work on those below, so they wait until this share of the budget has gone.
POLISH_FROM = 0.7
# A longer budget goes in rounds of this much work, so that a run that is cancelled has been polished too.
ROUND = 120_000
# The proof's turns grow by their first length for each this much work that improves nothing.
PATIENCE = 1_500
# Up to this many pieces, the search of the whole is also the best way to find plans.
EASY_REGION = 260
LONGEST_TURN = 200
COST_PER_IMPROVEMENT = 2

logger = logging.getLogger(__name__)


def optimize(problem: Problem, start: Choice, budget: Budget) -> SearchResult:
    """The best plan found from a legal `start`, never worse than it, with the bounds that were proved."""
    counter = WorkCounter(budget)
    try:
        instance = Instance(problem)
        best = Incumbent(instance, instance.plan_of(start), counter)
    except KeyboardInterrupt:
        return SearchResult(start, Stop.CANCELLED)
    counter.on_poll = partial(_report, best)
    stop, detail = Stop.PROVED, ""
    try:
        _search(best)
        _report(best)
    except Stopped as stopped:
        stop = stopped.stop
    except KeyboardInterrupt:
        stop = Stop.CANCELLED
    except Exception as error:
        logger.exception("The search failed, so the best plan so far stands.")
        stop, detail = Stop.SOLVER_ERROR, f"{type(error).__name__}: {error}"
    bounds = {instance.goals[at].name: instance.goals[at].sense * bound for at, bound in best.bounds.items()}
    return SearchResult(instance.choice_of(best.plan), stop, bounds, detail)


def _search(best: Incumbent) -> None:
    counter, random = best.counter, np.random.default_rng(best.counter.budget.seed % 2**64)
    counter.spend(0)
    proof = Proof(best, random)
    proof.settle()
    if best.proved == len(best.score):
        return
    counter.off_the_clock(warm_up)
    improvers = Improvers(best, random)
    policy = best.instance.problem.policy
    cost = EarlyBound(best, policy.index("cost") if "cost" in policy else 0, random)
    owed_to_proof, owed_to_cost, polish = 0.0, 0.0, False
    while best.proved < len(best.score):
        if polish != (max(counter.used, counter.work / ROUND % 1) > POLISH_FROM):
            owed_to_proof, polish, improvers.fruitless_work = 0.0, not polish, 0.0
        began = counter.work
        if polish and cost.is_wanted and owed_to_cost > 0:
            cost.advance(LONGEST_TURN)
            owed_to_cost -= max(counter.work - began, LONGEST_TURN)
            proof.settle()
        elif owed_to_proof > 0:
            proof.advance(min(owed_to_proof, LONGEST_TURN))
            owed_to_proof -= max(counter.work - began, min(owed_to_proof, LONGEST_TURN))
        else:
            improvers.take_turn(polish)
            proof.settle()
            owed_to_cost = min(owed_to_cost, LONGEST_TURN) + (counter.work - began) * COST_PER_IMPROVEMENT
            idleness = 1 + improvers.fruitless_work / PATIENCE
            owed_to_proof += (counter.work - began) * _proof_per_improvement(best, proof, polish) * idleness


def _proof_per_improvement(best: Incumbent, proof: Proof, polish: bool) -> float:
    """The work that the proof gets for each step of the improvers'."""
    if proof.largest_region > EASY_REGION:
        return 1
    if not polish:
        return 4
    return 2 if best.proved >= best.instance.leading_piece_goals else 0.4


def _report(best: Incumbent) -> None:
    if not best.score:
        return
    index = min(best.proved, len(best.score) - 1)
    goal, bounds = best.instance.goals[index], best.bounds
    bound = goal.sense * bounds[index] if index in bounds else None
    value = goal.sense * best.score[index]
    best.counter.budget.on_progress(
        Progress(goal.name, best.proved, len(best.score), value, bound, best.counter.seconds)
    )

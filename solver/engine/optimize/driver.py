"""Shares the budget between improving the plan and proving it."""

from __future__ import annotations

from random import Random

from solver.engine.optimize import subsets
from solver.engine.optimize.incumbent import Incumbent
from solver.engine.optimize.instance import Instance
from solver.engine.optimize.meter import Meter, Stopped
from solver.engine.optimize.neighbourhoods import Neighbourhood
from solver.engine.optimize.part import Part
from solver.engine.problem import Choice, Problem
from solver.engine.search import Budget, Outcome, Progress, Stop


def optimize(problem: Problem, start: Choice, budget: Budget) -> Outcome:
    """The best plan found from a legal `start`, never worse than it, with the bounds that were proved."""
    meter = Meter(budget)
    instance = Instance(problem)
    best = Incumbent(instance, instance.plan_of(start), meter)
    stop, detail = Stop.PROVED, ""
    try:
        meter.spend(0)
        _search(best)
    except Stopped as stopped:
        stop, detail = stopped.stop, stopped.detail
    except KeyboardInterrupt:
        stop, detail = Stop.CANCELLED, "Interrupted from the keyboard."
    bounds = {instance.goals[k].name: instance.goals[k].sense * bound for k, bound in best.bounds.items()}
    return Outcome(instance.choice_of(best.plan), stop, bounds, detail)


def _search(best: Incumbent) -> None:
    whole = Part.whole(best)
    if len(whole.pieces) <= subsets.MOST_PIECES:
        best.offer(whole.pieces, subsets.best_reels(whole, best.meter))
        best.bounds = dict(enumerate(best.score))
        return
    random = Random(best.meter.budget.seed)
    while not best.optimal:
        around = Neighbourhood(best, random, 10)
        part = around.within_plant() if random.random() < 0.5 else around.between_plants()
        best.offer(part.pieces, subsets.best_reels(part, best.meter))
        goal = best.instance.goals[0]
        progress = Progress(
            goal.name, 0, len(best.score), goal.sense * best.score[0], None, best.meter.seconds
        )
        best.meter.budget.on_progress(progress)

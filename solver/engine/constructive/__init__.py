"""The constructive method of Lipske and Fletcher (1984): a look-ahead, a model and a general algorithm."""

from __future__ import annotations

from solver.engine.constructive.algorithm import solve_programme
from solver.engine.constructive.futures import offer_futures
from solver.engine.constructive.look_ahead import first_offer, further_offer
from solver.engine.constructive.model import Model, ModelOffer
from solver.engine.problem import Choice, Problem


def construct(problem: Problem) -> Choice:
    """A legal choice, whatever the order of the input. Pins that cannot hold raise `ProblemError`."""
    choice = _solve_offer(problem, first_offer(problem))
    while offer := further_offer(problem, choice):
        choice = _solve_offer(problem, offer)
    for turn in range(len(problem.plants)):
        if offer := offer_futures(problem, choice, turn):
            choice = _solve_offer(problem, offer)
    return choice


def _solve_offer(problem: Problem, offer: ModelOffer) -> Choice:
    if not offer.pairings and not offer.generated:
        return offer.settled
    model = Model(problem, offer)
    return model.choice(solve_programme(model.programme(), start=model.settled))

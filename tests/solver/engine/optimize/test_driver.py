"""How a search ends, repeats and reports, and what it makes of problems too large to try every plan of."""

from dataclasses import replace
from itertools import count
from math import inf, nan
from random import Random

import highspy
import numpy as np
import pytest

from solver.engine import Budget, Stop, make_plan, solve
from solver.engine.best_fit import best_fit
from solver.engine.goals import rank
from solver.engine.optimize import optimize, programme, work_counter
from solver.engine.optimize.incumbent import Incumbent
from solver.engine.optimize.instance import Instance
from solver.engine.problem import Rules, Subitem, SubitemClass
from solver.engine.synthetic import synthetic_problem
from tests.solver.engine.sketches import sketch

WEEK = synthetic_problem(1, 60, 70, stock=1.1)


def improve(problem, work=400, **budget):
    """The outcome, and whether its plan, which must be legal and no worse, beats best fit's."""
    start = best_fit(problem)
    outcome = optimize(problem, start, Budget(**{"seconds": inf, "work": work} | budget))
    before, after = (
        rank(problem.policy, make_plan(problem, c, "optimize").score) for c in (start, outcome.choice)
    )
    assert after >= before
    return outcome, after > before


def failing_from(call, original, error):
    calls = count()

    def run(*arguments):
        if next(calls) >= call:
            raise error
        return original(*arguments)

    return run


def test_a_seed_and_a_work_limit_repeat_a_run_whatever_the_clock_and_the_input_order():
    reversed_week = replace(WEEK, reels=WEEK.reels[::-1], subitems=WEEK.subitems[::-1])
    outcome, _ = improve(WEEK, seed=3)
    assert outcome.stop is Stop.WORK_LIMIT
    assert improve(reversed_week, seed=3, seconds=10_000)[0] == outcome


def test_no_time_gives_the_start_back():
    outcome, _ = improve(WEEK, work=None, seconds=0)
    assert (outcome.stop, outcome.choice) == (Stop.TIME_LIMIT, best_fit(WEEK))


def test_a_cancelled_search_keeps_what_it_has_found(monkeypatch):
    monkeypatch.setattr(work_counter, "SECONDS_BETWEEN_POLLS", 0)
    polls = count()
    outcome, improved = improve(WEEK, work=None, cancelled=lambda: next(polls) > 300)
    assert (outcome.stop, improved) == (Stop.CANCELLED, True)


@pytest.mark.parametrize(
    ("error", "stop", "detail"),
    [
        (KeyboardInterrupt(), Stop.CANCELLED, ""),
        (MemoryError("no room"), Stop.SOLVER_ERROR, "MemoryError: no room"),
    ],
)
def test_an_interruption_inside_an_lp_keeps_what_was_found(monkeypatch, error, stop, detail):
    monkeypatch.setattr(programme.Programme, "solve", failing_from(5, programme.Programme.solve, error))
    outcome, improved = improve(WEEK)
    assert (outcome.stop, outcome.detail, improved) == (stop, detail, True)


def test_an_lp_that_cannot_be_solved_is_named(monkeypatch):
    monkeypatch.setattr(programme, "MOST_DENSE_ROWS", 1)
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: highspy.HighsModelStatus.kSolveError)
    outcome, improved = improve(WEEK)
    assert (outcome.stop, improved) == (Stop.SOLVER_ERROR, True)
    assert "Solve error" in outcome.detail


def test_duals_that_are_not_numbers_end_the_search(monkeypatch):
    monkeypatch.setattr(programme, "MOST_DENSE_ROWS", 1)
    solution_of = highspy.Highs.getSolution

    def broken(highs):
        solution = solution_of(highs)
        solution.row_dual = [nan] * len(solution.row_dual)
        return solution

    monkeypatch.setattr(highspy.Highs, "getSolution", broken)
    outcome, _ = improve(WEEK)
    assert (outcome.stop, outcome.detail) == (
        Stop.SOLVER_ERROR,
        "LpFailure: A linear programme gave duals that are not numbers.",
    )


def test_progress_only_moves_forward_and_ends_with_the_proof(monkeypatch):
    monkeypatch.setattr(work_counter, "SECONDS_BETWEEN_POLLS", 0)
    reports = []
    outcome, _ = improve(synthetic_problem(2, 18, 16, 1), work=20_000, on_progress=reports.append)
    proved = [report.goals_proved for report in reports]
    assert outcome.stop is Stop.PROVED
    assert proved == sorted(proved)
    assert len(set(proved)) > 2
    last = reports[-1]
    assert (last.goals_proved, last.goals_total, last.value) == (12, 12, outcome.bounds["largest_reels"])


def test_an_illegal_start_is_refused():
    with pytest.raises(ValueError, match="breaks an absolute rule"):
        optimize(sketch({"E1": 500}, Subitem("S1", 600)), {"S1": "E1"}, Budget())


def test_a_gain_in_one_region_does_not_pay_for_a_loss_in_another():
    problem = sketch(
        {"E1": 500, "E2": 3000, "W1": 700},
        Subitem("S1", 500, plant="EAST"),
        Subitem("S2", 700, plant="WEST"),
    )
    instance = Instance(problem)
    best = Incumbent(instance, instance.plan_of({"S1": "E1"}), work_counter.WorkCounter(Budget(seconds=inf)))
    best.region[:] = 1, 2
    best.offer(np.arange(2), instance.plan_of({"S1": "E2", "S2": "W1"}))
    assert instance.choice_of(best.plan) == {"S1": "E1"}
    best.offer(np.arange(2), instance.plan_of({"S1": "E1", "S2": "W1"}))
    assert instance.choice_of(best.plan) == {"S1": "E1", "S2": "W1"}


def test_pieces_cut_from_ten_identical_reels_are_put_back_on_ten():
    draw, lengths = Random(0), []
    for _ in range(10):
        first, second = draw.randint(380, 480), draw.randint(250, 260)
        lengths += [first, second, 1000 - first - second]
    problem = sketch(
        {f"E{number}": 1000 for number in range(14)},
        *(Subitem(f"S{number}", length) for number, length in enumerate(lengths)),
        policy=("service", "reels_opened"),
    )
    problem = replace(problem, rules=Rules(scrap_limit=0), classes={"standard": SubitemClass(0, 0)})
    plan = solve(problem, budget=Budget(seconds=inf, work=5_000))
    assert (plan.score["service"], plan.score["reels_opened"], plan.stop) == (30, 10, Stop.PROVED)


@pytest.mark.parametrize(
    "problem",
    [
        synthetic_problem(1, 80, 60, scale=180),
        synthetic_problem(1, 60, 80, classes=4, futures=0.5),
        synthetic_problem(1, 60, 80, stock=0.85, largest_linkup=23),
        synthetic_problem(1, 700, 900, 8),
    ],
    ids=["very long", "four classes", "scarce with large linkups", "large"],
)
def test_awkward_weeks_improve(problem):
    outcome, improved = improve(problem, work=600)
    assert (outcome.stop, improved) == (Stop.WORK_LIMIT, True)


@pytest.mark.parametrize(("subitems", "reels"), [(0, 0), (0, 20), (20, 0)])
def test_a_week_with_nothing_to_do_is_proved_at_once(subitems, reels):
    outcome, _ = improve(synthetic_problem(1, subitems, reels))
    assert (outcome.stop, outcome.choice, len(outcome.bounds)) == (Stop.PROVED, {}, 12)

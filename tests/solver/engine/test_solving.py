from dataclasses import replace
from math import inf

import pytest

from solver.engine import Budget, Stop, make_plan, optimize, solve
from solver.engine.problem import Subitem
from solver.engine.search import SearchResult
from solver.engine.synthetic import synthetic_problem
from tests.solver.engine.sketches import sketch

PROBLEM = sketch({"E1": 1008}, Subitem("A", 1000), Subitem("B", 2000), policy=("service", "waste", "freight"))


def test_the_plan_file():
    assert solve(PROBLEM, "constructive").to_dict() == {
        "method": "constructive",
        "stop": None,
        "stop_detail": "",
        "unit": "ft",
        "assignments": [{"subitem": "A", "reel": "E1", "ship_length": 1008}],
        "unassigned": [
            {
                "subitem": "B",
                "reason": "no_reel_long_enough",
                "detail": "Needs 2,000 ft; the longest reel, E1, has 1,008.",
            }
        ],
        "reels": [{"reel": "E1", "cut_loss": 0, "scrap": 0, "remnant": 0}],
        "score": [
            {"goal": goal, "value": value, "bound": None, "proved": False}
            for goal, value in (("service", 1), ("waste", 8), ("freight", 0))
        ],
    }


def test_a_goal_is_proved_only_if_all_above_it_are():
    plan = make_plan(PROBLEM, {"A": "E1"}, "optimize", bounds={"service": 1, "waste": 7, "freight": 0})
    assert plan.proved == ("service",)


@pytest.mark.parametrize(
    ("search", "cause"),
    [
        (lambda *_: 1 / 0, "ZeroDivisionError"),
        (lambda *_: SearchResult({"B": "E1"}, Stop.PROVED), "Rule 2"),
        (lambda *_: SearchResult({}, Stop.PROVED), "a worse plan"),
        (lambda *_: SearchResult({"A": "E1"}, Stop.PROVED, {"service": 0}), "beats its bound"),
    ],
)
def test_the_constructive_plan_stands_whatever_goes_wrong_in_the_search(monkeypatch, search, cause):
    monkeypatch.setattr(optimize, "optimize", search)
    plan = solve(PROBLEM)
    assert (plan.choice, plan.stop, plan.proved) == ({"A": "E1"}, Stop.SOLVER_ERROR, ())
    assert cause in plan.stop_detail


def test_an_unknown_method_is_refused():
    with pytest.raises(ValueError, match="use optimize or constructive"):
        solve(PROBLEM, "greedy")


def test_a_synthetic_week_repeats_and_has_the_stock_asked_for():
    problem = synthetic_problem(5, stock=0.85)
    due = sum(item.length for item in problem.subitems if item.lateness >= 0)
    assert problem == synthetic_problem(5, stock=0.85) != synthetic_problem(6, stock=0.85)
    assert (len(problem.subitems), len(problem.reels)) == (100, 150)
    assert sum(reel.length for reel in problem.reels) / due == pytest.approx(0.85, abs=0.02)


def test_a_search_goes_on_from_an_earlier_plan_and_keeps_its_bounds():
    week = synthetic_problem(2, 30, 40)
    earlier = solve(week, budget=Budget(seconds=inf, work=200))
    again = solve(week, budget=Budget(seconds=0), start=earlier)
    assert earlier.choice != earlier.constructive.choice
    assert (again.choice, again.bounds) == (earlier.choice, earlier.bounds)

    more_stock = replace(week, reels=(*week.reels, replace(week.reels[0], id="NEW", length=1)))
    again = solve(more_stock, budget=Budget(seconds=0), start=earlier)
    assert (again.choice, again.bounds) == (earlier.choice, {})

    shorter = replace(week, reels=tuple(replace(reel, length=reel.length // 2) for reel in week.reels))
    again = solve(shorter, budget=Budget(seconds=0), start=earlier)
    assert again.choice == again.constructive.choice

import pytest

from solver.engine import IllegalPlan, make_plan, read_problem
from solver.engine.checker import check
from solver.engine.goals import score
from solver.engine.problem import Plant, Subitem
from tests.solver.engine.sketches import sketch
from tests.solver.engine.small_weeks import CASES, TRADE_CASES


def faults(problem, **choice):
    return [str(fault) for fault in check(problem, choice)]


@pytest.mark.parametrize("case", CASES + TRADE_CASES, ids=lambda case: case["name"])
def test_each_known_best_plan_is_legal_and_has_its_score(case):
    problem = read_problem(case["problem"])
    assert check(problem, case["a_best_plan"]) == []
    assert score(problem, case["a_best_plan"]).items() >= case["best_score"].items()


def test_unknown_ids_are_named():
    assert faults(sketch({"E1": 900}, Subitem("A", 500)), A="E9", B="E1") == [
        "Rule 1: there is no reel E9 in this problem.",
        "Rule 1: there is no subitem B in this problem.",
    ]


def test_an_overloaded_reel_says_by_how_much():
    problem = sketch({"E1": 1005}, Subitem("A", 500), Subitem("B", 500))
    assert faults(problem, A="E1", B="E1") == [
        "Rule 2: reel E1 has 1,005 ft, but A, B would take 1,006 ft with cuts: 1 ft too much."
    ]


def test_a_linkup_is_neither_split_nor_partly_filled():
    problem = sketch({"E1": 900, "W1": 900}, Subitem("A", 500, linkup="L"), Subitem("B", 500, linkup="L"))
    assert faults(problem, A="E1", B="W1") == [
        "Rule 3: linkup L must come from one plant, not from EAST and WEST."
    ]
    assert "1 of its 2 members would have no reel: B." in faults(problem, A="E1")[0]
    assert faults(problem) == []


def test_a_plant_needs_a_rate_unless_it_has_none_or_the_subitem_no_destination():
    subitems = Subitem("A", 500, destination="Z"), Subitem("B", 500)
    problem = sketch({"E1": 2000, "W1": 2000}, *subitems, plants=[Plant("EAST", rates={"Y": 1})])
    assert faults(problem, A="E1") == ["Rule 4: EAST has no rate to Z, where A is going."]
    assert faults(problem, A="W1", B="E1") == []


@pytest.mark.parametrize(
    ("reel", "future", "with_due", "why"),
    [
        (1406, 500, True, "F is 500 ft, not under 500 ft"),
        (400, 400, False, "reel E1 has no due piece"),
        (1406, 450, True, "the due pieces of reel E1 leave 500 ft, not between 0 and 500 ft"),
        (1000, 80, True, "the due pieces of reel E1 leave 0 ft, not between 0 and 500 ft"),
        (1300, 200, True, "reel E1 would still have 188 ft"),
    ],
)
def test_a_future_goes_only_to_eliminate_a_short_remnant(reel, future, with_due, why):
    problem = sketch({"E1": reel}, Subitem("D", 900), Subitem("F", future, lateness=-1))
    assert faults(problem, F="E1", **({"D": "E1"} if with_due else {})) == [
        f"Rule 5: a future (F) is assigned only to eliminate a short remnant, and {why}."
    ]


def test_a_forced_or_linked_future_is_due():
    early = [Subitem("A", 900, lateness=-2, forced=True), Subitem("B", 900, lateness=-2, linkup="L")]
    problem = sketch({"E1": 5000}, *early, Subitem("C", 900, lateness=1, linkup="L"))
    choice = dict.fromkeys("ABC", "E1")
    assert faults(problem, **choice) == []
    assert score(problem, choice)["service"] == 1 + 2 + 2


def test_a_named_plant_and_a_pin_hold():
    problem = sketch(
        {"E1": 900, "W1": 900}, Subitem("A", 300, plant="WEST"), Subitem("B", 300, pinned_reel="W1")
    )
    assert faults(problem, A="E1") == [
        "Rule 6: A must come from WEST, and reel E1 is at EAST.",
        "Rule 6: B is pinned to reel W1.",
    ]


def test_no_plan_is_made_of_an_illegal_choice():
    with pytest.raises(IllegalPlan, match="Rule 2"):
        make_plan(sketch({"E1": 400}, Subitem("A", 500)), {"A": "E1"}, "edited")

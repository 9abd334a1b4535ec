from dataclasses import replace

import pytest

from solver.engine import Reason, make_plan, solve
from solver.engine.problem import Plant, Subitem
from tests.solver.engine.sketches import sketch, with_and_without_trade_rules
from tests.solver.engine.small_weeks import legal_choices, tiny_week


def why(problem, subitem="A", **choice):
    [row] = [row for row in make_plan(problem, choice, "constructive").unassigned if row.subitem == subitem]
    return row.reason, row.detail


def test_not_due_yet():
    assert why(sketch({"E1": 900}, Subitem("A", 700, lateness=-2))) == (
        Reason.NOT_DUE_YET,
        "Due in 2 weeks; at 700 ft it is not under the 500 ft that may go early.",
    )


def test_a_future_that_no_reel_could_fill_says_so():
    assert (
        "Needs 400 ft; the longest reel, E1, has 300."
        in why(sketch({"E1": 300}, Subitem("A", 400, lateness=-1)))[1]
    )


def test_no_reel_long_enough():
    assert why(sketch({"E1": 2400, "E2": 900}, Subitem("A", 2600))) == (
        Reason.NO_REEL_LONG_ENOUGH,
        "Needs 2,600 ft; the longest reel, E1, has 2,400.",
    )


def test_a_long_reel_at_a_plant_that_may_not_supply_is_pointed_out():
    _, detail = why(sketch({"E1": 900, "W1": 3000}, Subitem("A", 2600, plant="EAST")))
    assert (
        detail
        == "Needs 2,600 ft; the longest reel at EAST, E1, has 900. W1 has 3,000, but WEST may not supply it."
    )


def test_no_stock_and_no_plants():
    assert why(sketch({}, Subitem("A", 500))) == (
        Reason.NO_REEL_LONG_ENOUGH,
        "Needs 500 ft; there is no stock.",
    )


def test_no_plant_ships_there():
    problem = sketch({"E1": 900}, Subitem("A", 500, destination="Z"), plants=[Plant("EAST", rates={"Y": 1})])
    assert why(problem) == (
        Reason.NO_PLANT_SHIPS_THERE,
        "Needs 500 ft sent to Z; there is no rate to it from EAST.",
    )


def test_no_single_plant_holds_the_linkup():
    problem = sketch({"E1": 1000, "W1": 850}, Subitem("A", 900, linkup="L"), Subitem("B", 800, linkup="L"))
    assert why(problem) == (
        Reason.NO_PLANT_HOLDS_LINKUP,
        "Linkup L needs 1,700 ft from one plant, in 2 pieces of up to 900: "
        "EAST has 1,000 on 1 usable reel; the longest reel at WEST has 850.",
    )


def test_a_linkup_names_the_member_that_holds_it_back():
    problem = sketch({"E1": 1000}, Subitem("A", 300, linkup="L"), Subitem("B", 1200, linkup="L"))
    reason, detail = why(problem)
    assert (reason, why(problem, "B")[0]) == (Reason.NO_PLANT_HOLDS_LINKUP, Reason.NO_REEL_LONG_ENOUGH)
    assert "its member B. Needs 1,200 ft" in detail


def test_stock_went_to_more_urgent():
    assert why(sketch({"E1": 1000}, Subitem("A", 900), Subitem("B", 600, lateness=2)), B="E1") == (
        Reason.STOCK_WENT_TO_MORE_URGENT,
        "Needs 900 ft; after B, which come first, the most left on one reel is 394, on E1.",
    )


def test_losing_to_an_equal_is_not_blamed_on_urgency():
    reason, detail = why(sketch({"E1": 1000}, Subitem("A", 900), Subitem("B", 600)), B="E1")
    assert reason is Reason.NOT_PLACED
    assert detail.endswith("is 394, on E1. The constructive method did not place it.")


def test_a_subitem_that_still_fits_says_where():
    assert "still fits on E1 at EAST" in why(sketch({"E1": 1000}, Subitem("A", 900)))[1]


@pytest.mark.parametrize("seed", range(60))
@with_and_without_trade_rules
def test_a_due_subitem_is_called_impossible_exactly_when_no_plan_has_it(seed, trade):
    problem = tiny_week(seed, subitems=4, trade=trade)
    problem = replace(problem, subitems=tuple(replace(s, lateness=abs(s.lateness)) for s in problem.subitems))
    possible = {subitem for choice in legal_choices(problem) for subitem in choice}
    plan = solve(problem, "constructive")
    assert {row.subitem for row in plan.unassigned} == set(problem.pieces) - set(plan.choice)
    assert {row.subitem for row in plan.unassigned if row.reason.impossible} == set(problem.pieces) - possible
    assert all(any(map(str.isdigit, row.detail)) for row in plan.unassigned)

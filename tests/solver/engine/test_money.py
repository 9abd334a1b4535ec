from dataclasses import replace

from solver.engine import make_plan
from solver.engine.goals import POLICIES, score
from solver.engine.money import Money, costs_from_prices, money_of
from solver.engine.problem import DEFAULT_RULES, Costs, Plant, Rules, Subitem
from tests.solver.engine.sketches import random_week, sketch


def priced_week():
    """E1 is emptied by A and the future F, with 20 over and 24 of scrap. E2 keeps 194, and E3 all of it."""
    subitems = Subitem("A", 1000), Subitem("F", 250, lateness=-1), Subitem("B", 800)
    problem = sketch(
        {"E1": 1300, "E2": 1000, "E3": 5000},
        *(replace(item, destination="Z") for item in subitems),
        plants=[Plant("EAST", rates={"Z": 2})],
    )
    return replace(problem, costs=Costs(4, 3, 10, 25, 75, 200)), {"A": "E1", "F": "E1", "B": "E2"}


def test_what_is_spent_stands_apart_from_the_allowances():
    money = money_of(*priced_week())
    assert money == Money(3600, 500, 4 * (6 + 24 + 6), 3 * 20, 10 * 3, 25 * 2, 75 * 2, 200)
    assert (money.spent, money.allowances) == (4384, 350)


def test_the_cost_goal_is_that_money_less_the_freight_of_futures():
    for seed in range(60):
        problem, choice = random_week(seed, trade=True)
        money = money_of(problem, choice)
        cost = score(replace(problem, policy=POLICIES["least_cost"]), choice)["cost"]
        assert cost == money.spent + money.allowances - money.early_freight


def test_only_a_priced_plan_file_has_money():
    problem, choice = priced_week()
    money = make_plan(problem, choice, "edited").to_dict()["money"]
    assert (money["spent"], money["best_fit"]) == (4384, {"spent": 3600 + 24 + 10 + 50, "filled": 2})
    assert "money" not in make_plan(replace(problem, costs=Costs()), choice, "edited").to_dict()


def test_allowances_follow_from_prices_unless_they_are_given():
    assert costs_from_prices(Rules(), cable=400, handling=2500) == Costs(400, 400, 0, 2500, 7500, 20000)
    given = costs_from_prices(Rules(), cable=400, handling=2500, over_shipment_invoiced=True, keeping=0)
    assert given == Costs(400, 0, 0, 2500, 0, 20000)


def test_the_same_cable_has_the_same_allowances_in_metres():
    in_feet = costs_from_prices(Rules(), cable=300, handling=2500)
    in_metres = costs_from_prices(DEFAULT_RULES["m"], cable=1000, handling=2500)
    assert (in_feet.keeping, in_feet.short_reel) == (in_metres.keeping, in_metres.short_reel)

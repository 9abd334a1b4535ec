from dataclasses import replace

from reelsite.cli.plan_table import plan_table
from solver.engine import make_plan
from solver.engine.problem import Costs, Subitem
from tests.solver.engine.sketches import sketch


def test_a_priced_plan_ends_with_its_money_and_its_gap():
    problem = sketch({"E1": 1060, "E2": 4000}, Subitem("A", 1000), policy=["service", "cost"])
    priced = replace(problem, costs=Costs(4, 4, 0, 25, 75, 200))
    table = plan_table(make_plan(priced, {"A": "E2"}, "optimize", bounds={"service": 1, "cost": 158}))
    assert "Spent, in the rates' scale: 49. Allowed for the reels left in stock: 150." in table
    assert "Best fit would spend 265, and assign 1." in table
    assert "The cost is within 41 of the best possible." in table
    assert "Spent" not in plan_table(make_plan(problem, {"A": "E2"}, "optimize"))

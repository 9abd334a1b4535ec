import pytest

from solver.engine import ProblemError, pins
from solver.engine.checker import check
from solver.engine.pins import holding_pins, place_pins
from solver.engine.problem import Plant, Subitem
from tests.solver.engine.sketches import sketch, with_and_without_trade_rules
from tests.solver.engine.small_weeks import legal_choices, tiny_week


def refusal(problem):
    with pytest.raises(ProblemError) as caught:
        place_pins(problem)
    return str(caught.value)


def awkward_linkup():
    """Best fit fails on it, and 400 + 300 + 300 on each reel succeeds."""
    members = [
        Subitem(f"S{n}", length, linkup="L") for n, length in enumerate([400, 400, 300, 300, 300, 300])
    ]
    return sketch(
        {"E1": 1012, "E2": 1012, "E3": 50}, Subitem("P", 50, linkup="L", pinned_reel="E3"), *members
    )


def test_pins_that_overload_a_reel_are_named_and_others_are_not():
    subitems = [
        Subitem(name, 600, pinned_reel=reel) for name, reel in zip("ABC", ["E1", "E1", "E2"], strict=True)
    ]
    message = refusal(sketch({"E1": 1000, "E2": 1000}, *subitems))
    assert message.startswith("These pins cannot all hold, and that is proved (A on E1 and B on E1)")
    assert message.endswith("206 ft too much.")


def test_a_pin_at_a_plant_that_may_not_supply_its_linkup_is_refused():
    linkup = Subitem("A", 100, linkup="L", pinned_reel="E1"), Subitem("B", 100, linkup="L", destination="Z")
    assert "EAST may not supply B" in refusal(
        sketch({"E1": 900}, *linkup, plants=[Plant("EAST", rates={"Y": 1})])
    )


def test_a_linkup_cannot_be_pinned_at_two_plants():
    linkup = Subitem("A", 100, linkup="L", pinned_reel="E1"), Subitem("B", 100, linkup="L", pinned_reel="W1")
    assert "not from EAST and WEST" in refusal(sketch({"E1": 900, "W1": 900}, *linkup))


def test_the_rest_of_a_pinned_linkup_is_placed_by_search_where_best_fit_fails():
    problem = awkward_linkup()
    assert check(problem, place_pins(problem)) == []


def test_a_search_that_runs_out_of_steps_claims_no_proof(monkeypatch):
    monkeypatch.setattr(pins, "_SEARCH_STEPS", 1)
    assert refusal(awkward_linkup()).startswith(
        "These pins may not all hold, though that is not proved (P on E3)"
    )


def test_solving_again_drops_the_least_urgent_pin_and_says_so():
    subitems = Subitem("A", 600, pinned_reel="E1"), Subitem("B", 600, lateness=2, pinned_reel="E1")
    problem, [sentence] = holding_pins(sketch({"E1": 1000}, *subitems))
    assert place_pins(problem) == {"B": "E1"}
    assert sentence.startswith("The pin of A to reel E1 was dropped")


@pytest.mark.parametrize("seed", range(80))
@with_and_without_trade_rules
def test_pins_are_refused_exactly_when_no_legal_plan_holds_them(seed, trade):
    problem = tiny_week(seed, pins=1 + seed % 2, subitems=4, trade=trade)
    if next(legal_choices(problem), None) is None:
        assert "that is proved" in refusal(problem)
        problem, dropped = holding_pins(problem)
        assert dropped
    assert check(problem, place_pins(problem)) == []

"""Each of the twelve levels deciding alone: every pairing is offered, and no room is kept."""

import numpy as np
import pytest

from solver.engine.constructive.algorithm import solve_programme
from solver.engine.constructive.model import Model, ModelOffer, shortest_first
from solver.engine.problem import Plant, Subitem
from tests.solver.engine.sketches import sketch


def decide(problem, combinations=(), homes=None, settled=None):
    reels = shortest_first(problem)
    pairings = {
        piece.id: np.array([place for place, reel in enumerate(reels) if reel.length >= piece.length])
        for piece in problem.pieces.values()
        if piece.id not in (settled or {})
    }
    generated = [(reel, [problem.pieces[name] for name in names]) for reel, names in combinations]
    model = Model(problem, ModelOffer(settled or {}, pairings, generated, homes or {}))
    return model.choice(solve_programme(model.programme(), model.settled))


def reel_for(length, reels, *plants):
    return decide(sketch(reels, Subitem("S", length, destination="Z"), plants=plants))["S"]


def test_the_model_has_twelve_levels_and_only_the_eighth_is_reciprocal():
    problem = sketch({"E1": 900}, Subitem("S", 500), plants=[Plant("EAST", rates={"Z": 1})])
    goals = Model(problem, ModelOffer({}, {"S": np.array([0])})).programme().goals
    assert sorted(goal.level for goal in goals) == list(range(1, 13))
    assert [goal.level for goal in goals if getattr(goal, "exponent", 1) == -1] == [8]


def test_level_1_takes_an_open_plant_before_a_cheap_match():
    closed, dear = Plant("EAST", frozenset({1}), {"Z": 1}), Plant("WEST", rates={"Z": 99})
    assert reel_for(900, {"E1": 900, "W1": 3000}, closed, dear) == "W1"


def test_level_2_takes_one_closed_week_before_two():
    two, one = Plant("EAST", frozenset({0, 1}), {"Z": 1}), Plant("WEST", frozenset({0}), {"Z": 99})
    assert reel_for(900, {"E1": 900, "W1": 3000}, two, one) == "W1"


def test_level_3_takes_the_cheaper_plant_before_a_match_and_counts_a_rate_of_0_as_1():
    dear, free = Plant("EAST", rates={"Z": 2}), Plant("WEST", rates={"Z": 0})
    assert reel_for(900, {"E1": 900, "W1": 3000}, dear, free) == "W1"


def test_level_3_favours_short_subitems_and_is_left_out_without_rates():
    subitems = Subitem("long", 900, destination="Z"), Subitem("short", 600, destination="Z")
    assert decide(sketch({"E1": 1000}, *subitems, plants=[Plant("EAST", rates={"Z": 5})])) == {"short": "E1"}
    assert decide(sketch({"E1": 1000}, *subitems)) == {"long": "E1"}


@pytest.mark.parametrize("length", [900, 24_000, 990_000])
def test_level_4_takes_the_shortest_one_to_one_match_at_any_length(length):
    assert reel_for(length, {"E1": length + 20, "E2": length + 15, "E3": length + 5_000}) == "E2"


def test_level_5_takes_the_combination_with_least_spare():
    problem = sketch({"E1": 1016, "E2": 1010}, Subitem("A", 500), Subitem("B", 500))
    assert decide(problem, [("E1", "AB"), ("E2", "AB")]) == {"A": "E2", "B": "E2"}


def test_a_combination_counts_as_all_its_members():
    problem = sketch({"E1": 1006}, Subitem("A", 500), Subitem("B", 500), Subitem("whole", 1000))
    assert decide(problem, [("E1", "AB")]) == {"A": "E1", "B": "E1"}


def test_level_6_takes_forced_then_late_then_long():
    long, late, forced = (
        Subitem("long", 900),
        Subitem("late", 800, lateness=1),
        Subitem("forced", 700, forced=True),
    )
    assert decide(sketch({"E1": 1000}, Subitem("short", 600), long)) == {"long": "E1"}
    assert decide(sketch({"E1": 1000}, long, late)) == {"late": "E1"}
    assert decide(sketch({"E1": 1000}, long, late, forced)) == {"forced": "E1"}


def test_level_7_takes_a_reel_that_is_full_within_50():
    assert reel_for(1000, {"E1": 1060, "E2": 5000}) == "E1"
    assert reel_for(1000, {"E1": 1061, "E2": 5000}) == "E2"


def test_level_8_takes_the_least_scrap_and_the_largest_is_not_free():
    assert reel_for(1000, {"E1": 1070, "E2": 1090, "E3": 1110}) == "E1"


def test_level_8_takes_a_remnant_before_scrap():
    assert reel_for(1000, {"E1": 1110, "E2": 1111}) == "E2"


def test_levels_9_and_10_keep_the_remnant_clear_of_the_scrap_limit_and_of_500():
    assert reel_for(1000, {"E1": 1120, "E2": 1200}) == "E2"
    assert reel_for(1000, {"E1": 1200, "E2": 1400, "E3": 1600}) == "E3"


def test_level_11_takes_a_reel_that_is_in_use_and_level_12_the_largest():
    problem = sketch({"E1": 3000, "E2": 4000, "E3": 5000}, Subitem("A", 900), Subitem("B", 900))
    assert decide(problem, settled={"A": "E1"}) == {"A": "E1", "B": "E1"}
    assert decide(problem) == {"A": "E3", "B": "E3"}


@pytest.mark.parametrize(("length", "assigned"), [(1010, 2), (1009, 1)])
def test_with_two_classes_only_the_smaller_cut_is_saved(length, assigned):
    assert len(decide(sketch({"E1": length}, Subitem("A", 500), Subitem("B", 500, "prepared")))) == assigned


def test_a_linkup_that_spills_into_a_second_plant_is_barred_and_its_room_goes_to_others():
    linkup = [Subitem(name, 900, linkup="L", lateness=2) for name in "AB"]
    assert decide(sketch({"E1": 1000, "W1": 1000}, *linkup, Subitem("C", 800))) == {"C": "E1"}


def test_kept_room_shuts_a_guest_out_until_its_owner_has_gone_elsewhere():
    first, second = Subitem("first", 600, lateness=1), Subitem("second", 900)
    assert decide(sketch({"E1": 1000}, first, second), homes={"second": "E1"}) == {"second": "E1"}
    problem = sketch({"E1": 1000, "E2": 600}, first, second)
    assert decide(problem, homes={"first": "E1"}) == {"first": "E2", "second": "E1"}

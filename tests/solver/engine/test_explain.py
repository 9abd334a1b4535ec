import pytest

from solver.engine.explain import why_these_reels
from solver.engine.goal_wording import MEANINGS, describe_change, effects
from solver.engine.goals import GOALS
from solver.engine.problem import Plant, Subitem
from tests.solver.engine.sketches import random_week, sketch, with_and_without_trade_rules

A = Subitem("A", 900)


def why_this_reel(problem, choice, subitem, **options):
    return why_these_reels(problem, choice, only=[subitem], **options)[subitem]


def test_the_only_reel_long_enough_needs_no_other_reason():
    assert why_this_reel(sketch({"E1": 1000, "E2": 800}, A), {"A": "E1"}, "A") == "No other reel has 900 ft."


def test_a_tighter_reel_is_answered_with_the_first_goal_that_it_would_harm():
    assert why_this_reel(sketch({"E1": 2000, "E2": 1200}, A), {"A": "E1"}, "A") == (
        "E2 (1,200 ft) is a tighter fit, but moving there would mean 1 more short reel in stock."
    )


def test_a_better_reel_is_admitted():
    assert why_this_reel(sketch({"E1": 2000, "E2": 905}, A), {"A": "E1"}, "A") == (
        "E2 (905 ft) is a tighter fit, and moving there would be better: 1 more whole-reel match."
    )


def test_a_taken_reel_names_its_holder_and_what_a_swap_would_do():
    problem = sketch({"E1": 2000, "E2": 1000}, A, Subitem("B", 1000))
    assert why_this_reel(problem, {"A": "E1", "B": "E2"}, "A") == (
        "E2 (1,000 ft) is a tighter fit, but it is used up by B; "
        "swapping with B would mean 1 fewer whole-reel match."
    )


def test_a_cheaper_plant_is_answered_in_the_sites_own_money():
    plants = (Plant("EAST", rates={"Z1": 45}), Plant("WEST", rates={"Z1": 40}))
    problem = sketch({"E1": 1000, "W1": 700}, Subitem("A", 900, destination="Z1"), plants=plants)
    assert why_this_reel(problem, {"A": "E1"}, "A", rate_scale=100).endswith(
        "WEST would ship it for 45.00 less freight, "
        "but it needs 900 ft and no reel there has over 700 ft free."
    )


def test_pins_and_futures_have_their_own_reasons():
    problem = sketch({"E1": 1210}, Subitem("A", 900, pinned_reel="E1"), Subitem("F", 300, lateness=-1))
    assert why_these_reels(problem, {"A": "E1", "F": "E1"}) == {
        "A": "It is pinned to E1.",
        "F": "It is not due yet, but helps to empty E1, which would keep only 304 ft.",
    }


def test_only_the_assigned_subitems_that_are_asked_for_are_explained():
    problem = sketch({"E1": 3000}, A, Subitem("B", 500), Subitem("C", 500))
    assert list(why_these_reels(problem, {"A": "E1", "B": "E1"}, only=["B", "C"])) == ["B"]


@with_and_without_trade_rules
def test_all_at_once_says_the_same_as_one_at_a_time(trade):
    for seed in range(200):
        problem, choice = random_week(seed, trade)
        assert why_these_reels(problem, choice) == {s: why_this_reel(problem, choice, s) for s in choice}, (
            seed
        )


def test_every_goal_has_a_meaning_for_staff():
    assert set(MEANINGS) == set(GOALS)


@pytest.mark.parametrize(
    ("goal", "delta", "words"),
    [
        ("waste", 1200, "1,200 m more waste"),
        ("one_to_one", -1, "1 fewer whole-reel match"),
        ("reels_opened", 2, "2 more reels handled"),
        ("freight", -5, "5 less freight"),
    ],
)
def test_changes_in_words(goal, delta, words):
    assert describe_change("m", goal, delta) == words


def test_an_effect_is_better_by_its_goals_own_sense():
    found = effects(sketch({}), {"service": 1, "freight": 0, "waste": 6})
    assert [(effect.goal, effect.better) for effect in found] == [("service", True), ("waste", False)]

import random
from dataclasses import replace
from itertools import combinations as subsets

import pytest

from solver.engine import ProblemError, read_problem
from solver.engine.best_fit import best_fit
from solver.engine.checker import check
from solver.engine.constructive import construct
from solver.engine.constructive.matches import combinations
from solver.engine.goals import rank, score
from solver.engine.load import load_of
from solver.engine.packing import fit_tightest, spaces_by_plant
from solver.engine.problem import Plant, Subitem
from solver.engine.synthetic import synthetic_problem
from tests.solver.engine.sketches import sketch, with_and_without_trade_rules, with_trade_rules
from tests.solver.engine.small_weeks import CASES, TRADE_CASES, tiny_week

CHEAP, DEAR = Plant("EAST", rates={"Z": 10, "Y": 10}), Plant("WEST", rates={"Z": 50})


def to_z(name, length, **fields):
    return Subitem(name, length, destination="Z", **fields)


def varied_week(seed, trade):
    draw = random.Random(seed)
    problem = synthetic_problem(
        seed,
        subitems=draw.choice([15, 40]),
        reels=draw.choice([12, 50]),
        plants=draw.randint(1, 4),
        stock=draw.choice([None, 0.6, 1.0, 1.3]),
        largest_linkup=draw.choice([3, 12]),
        classes=draw.randint(1, 4),
    )
    return with_trade_rules(problem, seed) if trade else problem


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_each_known_case_reaches_its_best_score_down_to_combinations(case):
    """Below that the levels differ from the goals: they avoid scrap before a short remnant."""
    problem = read_problem(case["problem"])
    choice, goals = construct(problem), problem.policy[:7]
    assert check(problem, choice) == []
    assert rank(goals, score(problem, choice)) == rank(goals, case["best_score"])


@pytest.mark.parametrize("case", TRADE_CASES, ids=lambda case: case["name"])
def test_each_case_of_the_trades_rules_is_served_in_full(case):
    problem = read_problem(case["problem"])
    choice = construct(problem)
    assert check(problem, choice) == []
    assert score(problem, choice)["service"] == case["best_score"]["service"]


@pytest.mark.parametrize("seed", range(40))
@with_and_without_trade_rules
def test_a_plan_is_legal_and_serves_at_least_as_well_as_best_fit(seed, trade):
    problem, goals = varied_week(seed, trade), ("forced", "service")
    choice = construct(problem)
    assert check(problem, choice) == []
    assert rank(goals, score(problem, choice)) >= rank(goals, score(problem, best_fit(problem)))


@pytest.mark.parametrize("seed", range(20))
@with_and_without_trade_rules
def test_nothing_due_is_left_out_that_still_fits(seed, trade):
    problem = varied_week(seed, trade)
    choice = construct(problem)
    spaces = spaces_by_plant(problem, choice)
    left_out = [group for group in problem.groups if group[0].due and group[0].id not in choice]
    assert not [g for g in left_out for plant in problem.plants_for(g) if fit_tightest(spaces[plant], g)]


@pytest.mark.parametrize("seed", range(10))
@with_and_without_trade_rules
def test_the_order_of_the_input_makes_no_difference(seed, trade):
    problem, draw = varied_week(seed, trade), random.Random(seed)
    parts = {name: getattr(problem, name) for name in ("plants", "reels", "subitems")}
    shuffled = replace(problem, **{name: tuple(draw.sample(rows, len(rows))) for name, rows in parts.items()})
    assert construct(shuffled) == construct(problem)


@with_and_without_trade_rules
def test_tiny_weeks_with_pins_and_wide_cuts_are_solved_legally(trade):
    solved = 0
    for seed in range(300):
        problem = tiny_week(seed, pins=seed % 3, subitems=12, reels=6, trade=trade)
        try:
            choice = construct(problem)
        except ProblemError:
            continue
        solved += 1
        assert check(problem, choice) == [], seed
    assert solved > 120


def test_a_short_subitem_does_not_take_the_only_reel_of_a_long_one():
    problem = sketch({"E1": 2000, "W1": 700}, to_z("short", 600), to_z("long", 1900), plants=[CHEAP, DEAR])
    assert construct(problem) == {"short": "W1", "long": "E1"}


def test_a_subitem_gives_way_to_one_that_has_no_other_plant():
    anywhere, east_only = to_z("A", 900, lateness=3), Subitem("B", 800, destination="Y")
    problem = sketch({"E1": 1000, "W1": 1000}, anywhere, east_only, plants=[CHEAP, DEAR])
    assert construct(problem) == {"A": "W1", "B": "E1"}


def test_forced_goes_before_any_lateness_freight_or_combination():
    others = to_z("A", 500, lateness=40), to_z("B", 494, lateness=40)
    problem = sketch({"E1": 1000}, *others, to_z("forced", 800, forced=True), plants=[CHEAP])
    assert construct(problem) == {"forced": "E1"}


def test_scarce_stock_serves_two_subitems_rather_than_one_as_late():
    problem = sketch({"E1": 1000}, Subitem("long", 950), Subitem("A", 400), Subitem("B", 400))
    assert construct(problem) == {"A": "E1", "B": "E1"}


def test_a_linkup_stays_at_one_plant_though_a_member_matches_at_another():
    linkup = to_z("A", 900, linkup="L"), to_z("B", 700, linkup="L")
    assert construct(sketch({"E1": 700, "W1": 3000}, *linkup, plants=[CHEAP, DEAR])) == {"A": "W1", "B": "W1"}


def test_a_pin_draws_its_linkup_to_the_dearer_plant():
    linkup = to_z("A", 900, linkup="L", pinned_reel="W1"), to_z("B", 700, linkup="L")
    problem = sketch({"E1": 3000, "W1": 900, "W2": 700}, *linkup, plants=[CHEAP, DEAR])
    assert construct(problem) == {"A": "W1", "B": "W2"}


def test_a_subitem_with_a_one_to_one_match_stays_out_of_combinations():
    problem = sketch({"E1": 600, "E2": 1306, "E3": 4000}, Subitem("A", 600), Subitem("B", 700))
    assert construct(problem)["A"] == "E1"


def test_a_combination_is_not_made_at_a_dearer_plant():
    problem = sketch({"E1": 5000, "W1": 1306}, to_z("A", 600), to_z("B", 700), plants=[CHEAP, DEAR])
    assert construct(problem) == {"A": "E1", "B": "E1"}


def test_a_combination_is_not_made_on_the_only_reel_of_a_long_subitem():
    subitems = Subitem("A", 600), Subitem("B", 700), Subitem("long", 1200)
    assert construct(sketch({"E1": 1306, "E2": 800, "E3": 650}, *subitems))["long"] == "E1"


@pytest.mark.parametrize("seed", range(30))
def test_the_first_combination_has_most_pieces_and_then_least_spare(seed):
    draw = random.Random(seed)
    problem = sketch({}, *(Subitem(f"S{n}", draw.randint(100, 900)) for n in range(8)))
    pieces, length = list(problem.pieces.values()), draw.randint(900, 2500)

    def merit(some):
        load = load_of(problem.rules, length, some)
        return (load.pieces, -load.spare) if load.spare >= 0 and load.is_match else (0, 0)

    best = max(merit(some) for count in range(2, 9) for some in subsets(pieces, count))
    assert merit(next(combinations(problem.rules, length, pieces), ())) == best


def test_many_alike_subitems_on_alike_reels_are_all_filled():
    problem = sketch({f"E{n}": 3012 for n in range(40)}, *(Subitem(f"S{n}", 1000) for n in range(120)))
    assert len(construct(problem)) == 120


def future(name, length, **fields):
    return to_z(name, length, lateness=-1, **fields)


def test_two_futures_empty_a_remnant_that_neither_could_alone():
    problem = sketch({"E1": 1300}, to_z("due", 900), future("A", 190), future("B", 180))
    assert construct(problem) == dict.fromkeys(["due", "A", "B"], "E1")


def test_of_the_futures_that_empty_a_reel_the_one_with_least_scrap_goes():
    problem = sketch({"E1": 1300}, to_z("due", 900), future("A", 300), future("B", 320), future("C", 200))
    assert construct(problem) == {"due": "E1", "B": "E1"}


def test_a_future_linkup_goes_whole_at_the_plant_that_has_remnants_for_it():
    due = [to_z(f"due{reel}", 900, pinned_reel=reel) for reel in ("E1", "W1", "W2")]
    linkup = future("A", 380, linkup="L"), future("B", 280, linkup="L")
    choice = construct(sketch({"E1": 1300, "W1": 1300, "W2": 1200}, *due, *linkup, plants=[CHEAP, DEAR]))
    assert (choice["A"], choice["B"]) == ("W1", "W2")


def test_a_future_linkup_that_fits_in_part_leaves_the_remnant_to_another_future():
    linkup = future("A", 390, linkup="L"), future("B", 450, linkup="L")
    problem = sketch({"E1": 1300}, to_z("due", 900), *linkup, future("lone", 320))
    assert construct(problem) == {"due": "E1", "lone": "E1"}

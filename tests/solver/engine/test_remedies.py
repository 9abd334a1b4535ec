from collections import Counter
from dataclasses import replace
from datetime import date
from itertools import combinations, product

import pytest

from solver.engine.best_fit import best_fit
from solver.engine.checker import check, reel_faults
from solver.engine.edits import Draft
from solver.engine.problem import Plant, Reel, Subitem
from solver.engine.remedies import (
    Drum,
    Remedy,
    RemedyKind,
    apply_remedy,
    drums_to_make,
    find_remedies,
    make_list,
    unfilled_groups,
)
from solver.engine.remedies.trial_plan import worth
from solver.engine.remedies.verify import Verifier
from solver.engine.synthetic import synthetic_problem
from tests.solver.engine.sketches import random_week, reel_at, sketch, with_and_without_trade_rules

MONDAY = date(2027, 1, 4)
SEEDS = range(400)
RATES = (Plant("EAST", rates={"Z1": 4}), Plant("WEST", rates={"Z2": 3}))


def sentences(problem, choice, **options):
    [shortfall] = find_remedies(problem, choice, **options)
    return {remedy.kind: remedy.sentence for remedy in shortfall.remedies}


def test_a_subitem_longer_than_every_reel_needs_a_reel_of_just_its_length():
    assert sentences(sketch({"E1": 1000}, Subitem("A", 2600)), {}) == {
        RemedyKind.MAKE: "Make a reel of at least 2,600 ft at EAST."
    }


def test_the_reel_is_made_at_an_open_plant_before_a_cheap_one():
    plants = (Plant("EAST", frozenset({0}), {"Z1": 1}), Plant("WEST", rates={"Z1": 9}))
    problem = sketch({}, Subitem("A", 900, destination="Z1"), plants=plants)
    assert sentences(problem, {}) == {RemedyKind.MAKE: "Make a reel of at least 900 ft at WEST."}


def test_only_what_a_linkup_lacks_is_made():
    problem = sketch({"E1": 100, "W1": 950}, Subitem("A", 900, linkup="L"), Subitem("B", 600, linkup="L"))
    assert sentences(problem, {}) == {
        RemedyKind.MAKE: "Make a reel of at least 600 ft at WEST; the rest of the linkup is in stock there."
    }


def test_the_shortest_reel_that_will_do_is_moved():
    problem = sketch({"W1": 899, "W2": 900, "W3": 950}, Subitem("A", 900, destination="Z1"), plants=RATES)
    assert sentences(problem, {})[RemedyKind.TRANSFER] == "Move reel W2 (900 ft) from WEST to EAST."
    assert "W3" in sentences(problem, {}, immovable={"W2"})[RemedyKind.TRANSFER]


def test_the_shortest_held_reel_that_will_do_is_released():
    held = [reel_at("E7", 2000), reel_at("E8", 905), reel_at("E9", 899), reel_at("W9", 900)]
    problem = sketch({}, Subitem("A", 900, destination="Z1"), plants=RATES)
    assert sentences(problem, {}, held=held)[RemedyKind.RELEASE] == "Release held reel E8 (905 ft) at EAST."


def test_forcing_names_the_least_urgent_to_lose_its_reel():
    problem = sketch(
        {"E1": 1000, "E2": 1000}, Subitem("A", 900), Subitem("LATE", 800, lateness=2), Subitem("NOW", 950)
    )
    remedies = sentences(problem, {"LATE": "E1", "NOW": "E2"})
    assert remedies[RemedyKind.FORCE] == "Force it onto E2 at EAST, at the cost of NOW (950 ft)."


@pytest.mark.parametrize("holder", [Subitem("B", 800, forced=True), Subitem("B", 800, pinned_reel="E1")])
def test_forced_and_pinned_subitems_are_never_displaced(holder):
    assert list(sentences(sketch({"E1": 1000}, Subitem("A", 900), holder), {"B": "E1"})) == [RemedyKind.MAKE]


def test_nothing_is_made_when_moving_another_subitem_makes_room():
    problem = sketch({"E1": 1000, "E2": 500}, Subitem("A", 900), Subitem("B", 400))
    assert sentences(problem, {"B": "E1"}) == {
        RemedyKind.ASSIGN: "Assign it to E1 at EAST: the cable is in stock. To make room, move B to E2."
    }
    assert make_list(problem, {"B": "E1"}).in_stock == ["A"]


def test_a_destination_with_no_rate_is_an_obstacle_that_no_reel_removes():
    problem = sketch({"E1": 1000}, Subitem("A", 900, destination="Z9"), plants=RATES)
    [shortfall] = find_remedies(problem, {})
    assert not shortfall.remedies
    assert "no plant ships to Z9" in shortfall.obstacle
    assert make_list(problem, {}).blocked == ["A"]


def test_futures_get_no_remedy():
    problem = sketch({"E1": 100}, Subitem("A", 900, lateness=-1))
    assert find_remedies(problem, {}) == []
    assert make_list(problem, {}).reels == []


def test_the_make_list_counts_spare_cable_once():
    problem = sketch({"E1": 1000}, Subitem("A", 900), Subitem("B", 800, lateness=1))
    listed = make_list(problem, {})
    assert listed.in_stock == ["B"]
    assert [(reel.subitem, reel.length, reel.plant) for reel in listed.reels] == [("A", 900, "EAST")]


@pytest.mark.parametrize(
    "wrong",
    [
        Remedy(RemedyKind.MAKE, "EAST", {"A": "new"}, (Reel("new", "EAST", 899),)),
        Remedy(RemedyKind.ASSIGN, "EAST", {"A": "E1"}),
        Remedy(RemedyKind.ASSIGN, "EAST", {"A": "E1", "B": None}),
        Remedy(RemedyKind.ASSIGN, "EAST", {}),
    ],
    ids=["a foot short", "overfull", "hides its cost", "fills nothing"],
)
def test_a_wrong_remedy_fails_its_check(wrong):
    problem = sketch({"E1": 1000}, Subitem("A", 900), Subitem("B", 800))
    assert not Verifier(Draft(problem, {"B": "E1"})).passes([problem.pieces["A"]], wrong)


def thinned_week(seed, trade):
    """A random week with two of its untouched reels on hold."""
    problem, choice = random_week(seed, trade)
    held = [reel for reel in problem.reels if reel.id not in choice.values()][:2]
    return replace(problem, reels=tuple(r for r in problem.reels if r not in held)), choice, held


@with_and_without_trade_rules
def test_every_remedy_makes_a_legal_whole_plan_and_every_supplied_shortfall_has_one(trade):
    kinds = Counter()
    for seed in SEEDS:
        problem, choice, held = thinned_week(seed, trade)
        for shortfall in find_remedies(
            problem, choice, held=held[:1], expected=dict.fromkeys(held[1:], MONDAY)
        ):
            assert bool(shortfall.remedies) != bool(shortfall.obstacle), seed
            for remedy in shortfall.remedies:
                after_problem, after = apply_remedy(problem, choice, remedy)
                assert not check(after_problem, after), seed
                assert set(shortfall.subitems) <= set(after), seed
                kinds[remedy.kind] += 1
    assert set(kinds) == set(RemedyKind)


def fits(problem, choice, pieces, reels):
    """By trying everything: can these pieces join the plan's due ones, on these reels?"""
    due = {subitem: reel for subitem, reel in choice.items() if problem.pieces[subitem].due}
    loose = replace(
        problem,
        reels=tuple(reels),
        subitems=tuple(replace(s, linkup=None, lateness=0) for s in problem.subitems),
    )
    base = {subitem: reel for subitem, reel in due.items() if reel in loose.reel_by_id}
    return any(
        not check(loose, base | {piece.id: reel.id for piece, reel in zip(pieces, places, strict=True)})
        for places in product(reels, repeat=len(pieces))
    )


def subsets(items):
    return [subset for size in range(len(items) + 1) for subset in combinations(items, size)]


def least_to_make(problem, choice, group):
    return sum(piece.length for piece in group) - max(
        sum(piece.length for piece in pieces)
        for plant in problem.plants_for(group)
        for pieces in subsets(group)
        if fits(problem, choice, pieces, [reel for reel in problem.reels if reel.plant == plant])
    )


def least_to_release(problem, choice, group, held):
    return min(
        (
            (len(reels), sum(reel.length for reel in reels))
            for plant in problem.plants_for(group)
            for reels in subsets([reel for reel in held if reel.plant == plant])
            if fits(problem, choice, group, [*(r for r in problem.reels if r.plant == plant), *reels])
        ),
        default=None,
    )


@with_and_without_trade_rules
def test_exhaustive_search_finds_nothing_smaller_to_make_or_release(trade):
    compared = Counter()
    for seed in SEEDS:
        problem, choice, held = thinned_week(seed, trade)
        groups = [group for group in unfilled_groups(problem, choice) if len(group) <= 3]
        for group, shortfall in zip(groups, find_remedies(problem, choice, groups, held=held), strict=True):
            sizes = {r.kind: (len(r.reels), sum(reel.length for reel in r.reels)) for r in shortfall.remedies}
            if RemedyKind.MAKE in sizes:
                assert sizes[RemedyKind.MAKE][1] == least_to_make(problem, choice, group), seed
                assert sizes.get(RemedyKind.RELEASE) == least_to_release(problem, choice, group, held), seed
                compared.update(list(sizes))
    assert compared[RemedyKind.MAKE] > 100
    assert compared[RemedyKind.RELEASE] > 10


@with_and_without_trade_rules
def test_the_make_list_accounts_for_every_unfilled_group(trade):
    for seed in SEEDS:
        problem, choice, coming = thinned_week(seed, trade)
        listed = make_list(problem, choice, dict.fromkeys(coming[: seed % 3], MONDAY))
        covered = {
            *listed.in_stock,
            *listed.blocked,
            *listed.expected,
            *(reel.subitem for reel in listed.reels),
        }
        groups = [{piece.id for piece in group} for group in unfilled_groups(problem, choice)]
        assert all(group & covered for group in groups), seed
        assert covered <= set().union(*groups), seed


def costs_of_clearing_a_reel(problem, choice, piece):
    for reel_id, load in problem.loads(choice).items():
        reel, due = problem.reel_by_id[reel_id], [other for other in load if other.due]
        for leaving in subsets(due):
            lost = {mate for other in leaving for mate in problem.group_of(other)}
            staying = [other for other in due if other not in lost]
            if not any(mate.forced for mate in lost) and not any(
                reel_faults(problem, reel, [*staying, piece])
            ):
                yield worth(lost)


def test_forcing_a_lone_subitem_costs_no_more_than_clearing_any_one_reel():
    compared = 0
    for seed in range(120):
        problem = synthetic_problem(seed, 25, 12, plants=2, stock=0.9, classes=3)
        choice = best_fit(problem)
        lone = [group for group in unfilled_groups(problem, choice) if len(group) == 1]
        for [piece], shortfall in zip(lone, find_remedies(problem, choice, lone), strict=True):
            if least := min(costs_of_clearing_a_reel(problem, choice, piece), default=None):
                remedy = shortfall.remedies[-1]
                assert remedy.kind in (RemedyKind.FORCE, RemedyKind.ASSIGN), seed
                assert worth([problem.pieces[subitem] for subitem in remedy.displaced]) <= least, seed
                compared += 1
    assert compared > 100


def test_a_reel_to_make_names_the_tags_that_it_needs():
    problem = sketch({"E1": 5000}, Subitem("A", 900, needs=frozenset({"UL"})))
    assert sentences(problem, {}) == {
        RemedyKind.MAKE: 'Make a reel of at least 900 ft with the tag "UL" at EAST.'
    }
    assert [reel.needs for reel in make_list(problem, {}).reels] == [("UL",)]


def test_the_first_delivery_that_will_do_is_awaited():
    expected = {
        reel_at("E7", 800): MONDAY,
        replace(reel_at("E6", 900), kept_for="Acme"): MONDAY,
        reel_at("E8", 4000): date(2027, 1, 11),
        reel_at("E9", 900): date(2027, 1, 18),
    }
    found = sentences(sketch({"E1": 100}, Subitem("A", 900)), {}, expected=expected)
    assert found[RemedyKind.WAIT] == "Wait for reel E8 (4,000 ft), expected at EAST by 2027-01-11."


def test_the_make_list_counts_stock_first_and_each_expected_foot_once():
    orders = (Subitem(name, 900, lateness=weeks) for name, weeks in zip("ABCD", (3, 2, 1, 0), strict=True))
    listed = make_list(sketch({"E1": 900}, *orders), {}, {reel_at("E8", 2000): MONDAY})
    assert (listed.in_stock, listed.expected) == (["A"], {"B": "E8", "C": "E8"})
    assert [reel.subitem for reel in listed.reels] == ["D"]


def test_only_the_part_of_a_linkup_that_is_not_on_its_way_is_made():
    problem = sketch({"E1": 100}, Subitem("A", 900, linkup="L"), Subitem("B", 700, linkup="L"))
    listed = make_list(problem, {}, {reel_at("E8", 1000): MONDAY})
    assert (listed.expected, [reel.subitem for reel in listed.reels]) == ({"A": "E8"}, ["B"])


def test_drums_are_the_least_cable_in_standard_sizes():
    tagged = Subitem("T", 100, needs=frozenset({"UL"}))
    problem = sketch({"E1": 1}, Subitem("A", 1300), Subitem("B", 1100), Subitem("C", 6000), tagged)
    assert drums_to_make(problem, dict.fromkeys("ABCT", "EAST"), [1000, 2000, 2500, 5000]) == [
        Drum("EAST", 6000, False, (), ("C",), remnant=0, scrap=0),
        Drum("EAST", 2500, True, (), ("A", "B"), remnant=0, scrap=74),
        Drum("EAST", 1000, True, ("UL",), ("T",), remnant=894, scrap=0),
    ]


def test_two_pieces_share_a_drum_only_with_room_for_the_cut():
    problem = sketch({"E1": 1}, Subitem("A", 500), Subitem("B", 500))
    counts = [len(drums_to_make(problem, dict.fromkeys("AB", "EAST"), [size])) for size in (1005, 1006)]
    assert counts == [2, 1]

"""Sealed, tagged and kept reels, and the words in which each part of the engine names them."""

from dataclasses import replace
from decimal import Decimal

import pytest

from solver.engine import Reason, make_plan
from solver.engine.checker import check
from solver.engine.edits import EditRefused, move
from solver.engine.explain import why_these_reels
from solver.engine.problem import Subitem, SubitemClass
from tests.solver.engine.sketches import sketch

UL = frozenset({"UL"})


def with_terms(problem, **terms):
    return replace(problem, reels=tuple(replace(reel, **terms.get(reel.id, {})) for reel in problem.reels))


def reasons(problem, **choice):
    return {row.subitem: (row.reason, row.detail) for row in make_plan(problem, choice, "edited").unassigned}


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({}, 'lacks the tag "UL"'),
        ({"tags": UL, "kept_for": "Acme"}, "is kept for Acme"),
        ({"tags": UL, "sealed": True}, "is sealed, and would have to be cut"),
    ],
)
def test_the_checker_edits_reasons_and_explanations_name_the_rule(terms, words):
    problem = with_terms(sketch({"E1": 911}, Subitem("A", 900, needs=UL, customer="Bolt")), E1=terms)
    fault = f"Rule 7: A may not use reel E1, which {words}."
    assert list(map(str, check(problem, {"A": "E1"}))) == [fault]
    with pytest.raises(EditRefused, match=fault):
        move(problem, {}, "A", "E1")
    assert reasons(problem)["A"] == (
        Reason.NO_REEL_ALLOWED,
        f"Needs 900 ft, and may use none of the reels that long. Of the reels with room for A, E1 {words}.",
    )
    problem = with_terms(sketch({"E1": 911, "E2": 2000}, *problem.subitems), E1=terms, E2={"tags": UL})
    assert why_these_reels(problem, {"A": "E2"}) == {"A": f"It may use no other reel: E1 (911 ft) {words}."}


def test_a_sealed_reel_takes_one_piece_however_wide_the_tolerance():
    problem = with_terms(sketch({"E1": 1000}, Subitem("A", 497), Subitem("B", 497)), E1={"sealed": True})
    problem = replace(problem, classes={"standard": SubitemClass(10, 3, Decimal(100))})
    assert check(problem, {"A": "E1"}) == []
    [fault] = check(problem, {"A": "E1", "B": "E1"})
    assert str(fault) == "Rule 7: reel E1 is sealed, so it cannot be shared by A, B."


def test_a_subitem_that_lost_the_only_tagged_reel_is_told_why_the_others_will_not_do():
    subitems = Subitem("A", 900, needs=UL), Subitem("B", 600, lateness=2), Subitem("C", 500, lateness=2)
    problem = with_terms(sketch({"E1": 1000, "E2": 3000, "E3": 4000}, *subitems), E1={"tags": UL})
    assert reasons(problem, B="E1", C="E2")["A"] == (
        Reason.STOCK_WENT_TO_MORE_URGENT,
        "Needs 900 ft; after B, which come first, the most left on one reel that it may use is 394, on E1. "
        'Of the reels with room for A, E2 lacks the tag "UL" (like 1 more).',
    )


def test_a_linkup_follows_only_to_reels_that_each_member_may_use():
    linkup = Subitem("A", 900, linkup="L"), Subitem("B", 500, linkup="L", needs=UL)
    problem = sketch({"E1": 5000, "E2": 600, "E3": 700, "W1": 5000}, *linkup)
    problem = with_terms(problem, E3={"tags": UL})
    assert move(problem, {}, "A", "E1") == {"A": "E1", "B": "E3"}
    with pytest.raises(EditRefused, match="B needs 500 ft, while no reel there that it may use"):
        move(problem, {}, "A", "W1")

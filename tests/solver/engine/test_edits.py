import pickle
from contextlib import suppress
from dataclasses import replace

import pytest

from solver.engine.checker import check
from solver.engine.edits import EditRefused, drop_stranded_futures, move, move_options, unassign
from solver.engine.goals import rank, score
from solver.engine.load import load_of
from solver.engine.money import money_of
from solver.engine.problem import Plant, Subitem
from tests.solver.engine.sketches import random_week, sketch, with_and_without_trade_rules

LINKUP = (Subitem("A", 900, linkup="L"), Subitem("B", 600, linkup="L"))


def refusal(edit, *arguments):
    with pytest.raises(EditRefused) as refused:
        edit(*arguments)
    return str(refused.value)


def test_a_move_gives_a_new_choice_and_leaves_the_old_one():
    choice = {"A": "E1"}
    assert move(sketch({"E1": 1000, "E2": 2000}, Subitem("A", 900)), choice, "A", "E2") == {"A": "E2"}
    assert choice == {"A": "E1"}


def test_an_overfull_reel_is_refused_with_the_numbers():
    problem = sketch({"E1": 1005}, Subitem("A", 500), Subitem("B", 500))
    assert refusal(move, problem, {"A": "E1"}, "B", "E1") == (
        "Rule 2: reel E1 has 1,005 ft, but A, B would take 1,006 ft with cuts: 1 ft too much."
    )


def test_unknown_ids_are_refused_by_name():
    problem = sketch({"E1": 1000}, Subitem("A", 500))
    assert "no reel E9" in refusal(move, problem, {}, "A", "E9")
    assert "no subitem Z" in refusal(unassign, problem, {}, "Z")


def test_a_refusal_survives_pickling():
    with pytest.raises(EditRefused) as refused:
        unassign(sketch({"E1": 1000}), {}, "Z")
    assert pickle.loads(pickle.dumps(refused.value)).faults == refused.value.faults


def test_a_linkup_follows_its_member_to_another_plant():
    problem = sketch({"E1": 2000, "W1": 900, "W2": 610, "W3": 3000}, *LINKUP)
    assert move(problem, {"A": "E1", "B": "E1"}, "A", "W1") == {"A": "W1", "B": "W2"}


def test_a_linkup_stays_put_when_a_member_moves_within_the_plant():
    problem = sketch({"E1": 2000, "E2": 900, "E3": 600}, *LINKUP)
    assert move(problem, {"A": "E1", "B": "E1"}, "A", "E2") == {"A": "E2", "B": "E1"}


def test_a_linkup_is_placed_where_best_fit_alone_would_fail():
    members = [
        Subitem(name, length, linkup="L") for name, length in zip("ABCD", (50, 600, 500, 450), strict=True)
    ]
    problem = sketch({"E0": 50, "E1": 956, "E2": 960}, *members)
    problem = replace(problem, subitems=(*members, Subitem("E", 354, linkup="L")))
    assert move(problem, {}, "A", "E0") == {"A": "E0", "B": "E2", "E": "E2", "C": "E1", "D": "E1"}


def test_a_linkup_that_cannot_follow_is_refused_with_the_numbers():
    problem = sketch({"E1": 2000, "W1": 900, "W2": 550}, *LINKUP)
    message = refusal(move, problem, {"A": "E1", "B": "E1"}, "A", "W1")
    assert "Rule 3" in message
    assert "B needs 600 ft, while no reel there would have over 550 ft" in message


def test_a_linkup_cannot_go_to_a_plant_without_a_rate_for_one_member():
    members = (LINKUP[0], replace(LINKUP[1], destination="Z1"))
    problem = sketch({"W1": 2000}, *members, plants=[Plant("WEST", rates={"Z2": 1})])
    assert refusal(move, problem, {}, "A", "W1") == "Rule 4: WEST has no rate to Z1, where B is going."


def test_a_pin_holds_its_subitem_and_its_linkups_plant():
    problem = sketch({"E1": 2000, "W1": 2000}, LINKUP[0], replace(LINKUP[1], pinned_reel="E1"))
    choice = {"A": "E1", "B": "E1"}
    assert refusal(move, problem, choice, "A", "W1") == "Rule 6: B is pinned to reel E1."
    assert refusal(unassign, problem, choice, "A") == "Rule 6: B is pinned to reel E1."
    assert move_options(problem, choice, "B") == []


def test_unassigning_strands_a_future_and_its_linkup_on_other_reels():
    futures = [Subitem(name, 300, lateness=-1, linkup="F") for name in ("F1", "F2")]
    problem = sketch({"E1": 1310, "E2": 1310}, Subitem("A", 1000), Subitem("B", 1000), *futures)
    assert unassign(problem, {"A": "E1", "F1": "E1", "B": "E2", "F2": "E2"}, "A") == {"B": "E2"}


def test_a_future_gives_way_to_a_due_subitem():
    problem = sketch({"E1": 1310}, Subitem("A", 1000), Subitem("B", 200), Subitem("F", 300, lateness=-1))
    (option,) = move_options(problem, {"A": "E1", "F": "E1"}, "B")
    assert (option.reel, option.moved, option.remnant) == ("E1", {"F": None}, 0)


def test_a_future_goes_only_where_it_eliminates_a_short_remnant():
    problem = sketch({"E1": 1310, "E2": 300}, Subitem("A", 1000), Subitem("F", 300, lateness=-1))
    assert [option.reel for option in move_options(problem, {"A": "E1"}, "F")] == ["E1"]
    assert "Rule 5" in refusal(move, problem, {"A": "E1"}, "F", "E2")


def test_forcing_one_future_can_strand_another():
    forced, future = Subitem("F1", 300, lateness=-1, forced=True), Subitem("F2", 50, lateness=-1)
    problem = sketch({"E1": 1370}, Subitem("A", 1000), forced, future)
    assert drop_stranded_futures(problem, dict.fromkeys(("A", "F1", "F2"), "E1")) == {"A": "E1", "F1": "E1"}


@pytest.mark.parametrize("seed", range(150))
@with_and_without_trade_rules
def test_the_options_are_the_moves_that_work_best_first_with_their_true_effects(seed, trade):
    problem, choice = random_week(seed, trade)
    before = score(problem, choice)
    for subitem in problem.pieces:
        results = {}
        for reel in problem.reel_by_id.keys() - {choice.get(subitem)}:
            with suppress(EditRefused):
                results[reel] = move(problem, choice, subitem, reel)
            if not check(problem, {**choice, subitem: reel}):
                assert results[reel] == {**choice, subitem: reel}
        options = move_options(problem, choice, subitem)
        assert {option.reel for option in options} == set(results)
        ranks = [rank(problem.policy, score(problem, results[option.reel])) for option in options]
        assert ranks == sorted(ranks, reverse=True)
        for option in options:
            after, values = results[option.reel], score(problem, results[option.reel])
            assert option.changes == {
                goal: values[goal] - before[goal] for goal in problem.policy if values[goal] != before[goal]
            }
            spent = money_of(problem, after).spent - money_of(problem, choice).spent
            assert option.spent == spent * problem.priced
            others = problem.pieces.keys() - {subitem}
            assert option.moved == {s: after.get(s) for s in others if after.get(s) != choice.get(s)}
            length = problem.reel_by_id[option.reel].length
            assert option.remnant == load_of(problem.rules, length, problem.loads(after)[option.reel]).remnant


@pytest.mark.parametrize("seed", range(100))
def test_unassigning_takes_no_due_subitem_but_the_linkup(seed):
    problem, choice = random_week(seed)
    for subitem in choice:
        group = {piece.id for piece in problem.group_of(problem.pieces[subitem])}
        gone = choice.keys() - unassign(problem, choice, subitem).keys()
        assert group <= gone
        assert not any(problem.pieces[other].due for other in gone - group)

import copy
import json
import random

import pytest

from solver.engine import ProblemError, load_problem, problem_to_dict, read_problem, solve
from solver.engine.input_warnings import input_warnings
from solver.engine.json_input import MAX_FILE_BYTES
from solver.engine.problem import Rules, Subitem, SubitemClass
from solver.engine.synthetic import synthetic_problem
from tests.solver.engine.sketches import with_trade_rules

LEAST = {
    "format": 1,
    "plants": [{"id": "EAST"}],
    "reels": [{"id": "R1", "plant": "EAST", "length": 2400}],
    "subitems": [{"id": "S1", "length": 900}],
}


def with_subitem(**fields):
    return LEAST | {"subitems": [{"id": "S1", "length": 900} | fields]}


def refusal(read, source):
    with pytest.raises(ProblemError) as caught:
        read(source)
    return str(caught.value)


def test_defaults_are_feet_current_and_the_standard_class():
    problem = read_problem(LEAST)
    assert (problem.unit, problem.rules, problem.subitems) == ("ft", Rules(), (Subitem("S1", 900),))
    assert problem.classes == {"standard": SubitemClass(10, 3)}


def test_a_whole_number_may_be_written_with_a_point():
    assert repr(read_problem(with_subitem(length=900.0)).subitems[0].length) == "900"


@pytest.mark.parametrize("slip", ["boston", "Boston ", "Boston.", "Ｂoston"])
def test_names_that_differ_only_by_a_slip_are_pointed_out(slip):
    subitems = [{"id": n, "length": 9, "destination": n, "linkup": n} for n in ("Boston", slip, "Denver")]
    rated = LEAST | {"plants": [{"id": "EAST", "rates": {"Boston": 1}}], "subitems": subitems}
    assert list(input_warnings(read_problem(rated))) == [
        f'"Boston" and "{slip}" are spelled differently, so they count as different {noun}.'
        for noun in ("destinations", "linkups")
    ]


def test_metres_have_their_own_defaults():
    problem = read_problem(LEAST | {"unit": "m", "rules": {"scrap_limit": 40}})
    assert (problem.rules, problem.classes["standard"]) == (Rules(40, 6, 15, 15, 150), SubitemClass(3, 1))


def test_a_problem_is_read_back_as_it_was_written():
    problem = synthetic_problem(1, 40, 30, classes=4)
    assert read_problem(json.loads(json.dumps(problem_to_dict(problem)))) == problem


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([], "The problem must be an object"),
        ({"plants": []}, '"format" is missing'),
        (LEAST | {"format": 2}, "reads format 1"),
        (LEAST | {"reel": []}, 'unknown key "reel". Did you mean "reels"?'),
        (LEAST | {"unit": "yd"}, "Use one of: ft, m."),
        (LEAST | {"reels": LEAST["reels"] * 2}, 'Two reels have the id "R1".'),
        (LEAST | {"reels": [{"id": "R1", "plant": "East", "length": 5}]}, 'Did you mean "EAST"?'),
        (LEAST | {"reels": [{"id": 7}]}, 'Reel number 1: "id" must be text in quotes, not 7.'),
        (LEAST | {"plants": [{"id": "EAST", "rates": {"Z": 0.5}}]}, '"Z" must be a whole number'),
        (LEAST | {"rules": {"scrap_limit": 5}}, "at least the largest cut: 6"),
        (LEAST | {"classes": {"x": {"tolerance": 1}}}, 'Class "x": "cut_allowance" is missing.'),
        (LEAST | {"policy": ["waste", "waste"]}, 'names "waste" twice'),
        (LEAST | {"policy": ["wast"]}, 'Did you mean "waste"?'),
        (LEAST | {"policy": []}, "at least one goal"),
        (LEAST | {"policy": "least_waste"}, 'For least_waste: ["forced", "service"'),
        (with_subitem(length=0), 'Subitem "S1": "length" must be from 1 to 1,000,000, not 0.'),
        (with_subitem(length=1_000_001), "must be from 1 to 1,000,000"),
        (with_subitem(length="900"), 'a whole number without quotes, not "900"'),
        (with_subitem(length=900.5), "not 900.5"),
        (with_subitem(length=True), "not true"),
        (with_subitem(forced="yes"), "must be true or false"),
        (with_subitem(pinned_reel="R9"), '"pinned_reel" is "R9", which does not exist'),
        (with_subitem(**{"class": "gold"}), '"class" is "gold", which does not exist'),
        (with_subitem(linkup="\x1b[2J"), r'cannot be printed: "\u001b[2J"'),
    ],
)
def test_a_fault_is_named(data, message):
    assert message in refusal(read_problem, data)


@pytest.mark.parametrize(("key", "limit"), [("plants", 50), ("reels", 3_000), ("subitems", 2_000)])
def test_a_limit_is_accepted_and_one_more_is_refused_before_any_row_is_read(key, limit):
    rows = LEAST[key] + [LEAST[key][0] | {"id": f"X{n}"} for n in range(limit - 1)]
    assert len(getattr(read_problem(LEAST | {key: rows}), key)) == limit
    assert f"the limit is {limit:,}." in refusal(read_problem, LEAST | {key: [None, *rows]})


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_any_unicode_encoding_reads_the_same(tmp_path, encoding):
    (path := tmp_path / "p.json").write_text(
        json.dumps(with_subitem(id="Köln"), ensure_ascii=False), encoding
    )
    assert load_problem(path).subitems[0].id == "Köln"


@pytest.mark.parametrize(
    ("raw", "message"),
    [
        (b"", "The file is empty."),
        (b'{\n"format": 1,\n}', "at line 3, column 1"),
        (b'{\n"id": "K\xf6ln"}', "line 2 has the byte 0xf6"),
        (b'{"id": "R1", "length": 1, "length": 2}', '"length" stands twice in the object with the id "R1"'),
        (b"[" * 100_000, "nested too deeply"),
        (b"9" * 5_000, "thousands of digits"),
        (b" " * (MAX_FILE_BYTES + 1), "over 20 MB"),
    ],
    ids=["empty", "comma", "latin-1", "repeat", "deep", "digits", "large"],
)
def test_a_file_that_is_not_sound_json_is_refused(tmp_path, raw, message):
    (path := tmp_path / "p.json").write_bytes(raw)
    assert message in refusal(load_problem, path)


def places(node):
    for key in list(node) if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from places(node[key])


def test_any_value_in_any_place_gives_a_plan_or_a_clear_refusal():
    draw, outcomes = random.Random(0), set()
    sound = problem_to_dict(synthetic_problem(3, 6, 5, 2, classes=2))
    odd = [
        None,
        True,
        -1,
        0,
        1,
        10**5,
        10**6,
        10**40,
        1.5,
        float("nan"),
        "",
        "x",
        "P1",
        [],
        [[]],
        {},
        {"a": []},
    ]
    for _ in range(600):
        data = copy.deepcopy(sound)
        node, key = draw.choice(list(places(data)))
        node[key] = draw.choice(odd)
        try:
            outcomes.add(solve(read_problem(data), "constructive").to_dict()["method"])
        except ProblemError:
            outcomes.add("refused")
    assert outcomes == {"constructive", "refused"}


def with_percent(percent):
    return LEAST | {
        "classes": {"standard": {"tolerance": 1, "cut_allowance": 3, "tolerance_percent": percent}}
    }


def test_a_percentage_is_worked_out_exactly():
    problem = read_problem(with_percent(0.57) | {"subitems": [{"id": "S1", "length": 10_000}]})
    assert int(10_000 * 0.57 / 100) == 56
    assert problem.pieces["S1"].tolerance == 1 + 57


@pytest.mark.parametrize("percent", [-1, 100.01, 2.555, "5", True, [5], float("nan"), float("inf"), 10**40])
def test_a_bad_percentage_is_refused(percent):
    assert "from 0 to 100 with up to two decimals" in refusal(read_problem, with_percent(percent))


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (with_subitem(needs="UL"), '"needs" must be a list'),
        (with_subitem(needs=[" "]), 'each of "needs" must not be blank'),
        (LEAST | {"reels": [LEAST["reels"][0] | {"age": -1}]}, '"age" must be from 0'),
        (LEAST | {"costs": {"handing": 1}}, 'Did you mean "handling"?'),
        (LEAST | {"costs": {"cable": 4.5}}, '"cable" must be a whole number'),
    ],
)
def test_a_bad_key_of_the_trades_rules_is_named(data, words):
    assert words in refusal(read_problem, data)


def test_the_trades_rules_survive_the_file_and_are_absent_from_one_that_has_none():
    for seed in range(20):
        problem = with_trade_rules(synthetic_problem(seed, 8, 8, classes=3), seed)
        assert read_problem(json.loads(json.dumps(problem_to_dict(problem)))) == problem
    written = problem_to_dict(read_problem(LEAST))
    assert (written["reels"], written["subitems"]) == (LEAST["reels"], LEAST["subitems"])
    assert written["classes"] == {"standard": {"tolerance": 10, "cut_allowance": 3}}
    assert "costs" not in written


def test_a_need_that_differs_from_a_tag_by_a_slip_is_pointed_out():
    data = with_subitem(needs=["ul"], customer="ACME")
    data["reels"] = [LEAST["reels"][0] | {"tags": ["UL"], "kept_for": "Acme"}]
    assert [warning.split()[-1] for warning in input_warnings(read_problem(data))] == ["tags.", "customers."]


def test_the_cost_goal_without_costs_is_pointed_out():
    [warning] = input_warnings(read_problem(LEAST | {"policy": ["service", "cost"]}))
    assert "only freight" in warning

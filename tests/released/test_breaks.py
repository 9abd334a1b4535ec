"""Each comparison with the release finds a break, and lets an addition pass."""

from copy import deepcopy
from functools import reduce
from operator import getitem

import pytest

from tests.released import breaks
from tests.released.release import released

GONE = object()
COMPARISONS = {
    "answers.json": breaks.in_data,
    "commands.json": breaks.in_commands,
    "engine.json": breaks.in_engine,
    "openapi.json.gz": breaks.in_openapi,
}
REEL = ("reels/", "results", 0)
SCHEMAS = ("components", "schemas")
PLANT, NEW_PLANT = (*SCHEMAS, "Plant"), (*SCHEMAS, "PlantRequest")
PARAMETERS = ("paths", "/api/v1/reels/", "get", "parameters")
FLAG = {"flags": ["--new"], "required": False}


def plus(*items):
    return lambda old: [*old, *items]


def found_after(name, path, change):
    old = released(name)
    new = deepcopy(old)
    parent = reduce(getitem, path[:-1], new)
    if change is GONE:
        del parent[path[-1]]
    else:
        parent[path[-1]] = change(parent[path[-1]]) if callable(change) else change
    return list(COMPARISONS[name](old, new))


@pytest.mark.parametrize(
    ("name", "path", "change"),
    [
        ("answers.json", REEL, GONE),
        ("answers.json", (*REEL, "location"), GONE),
        ("answers.json", (*REEL, "length"), 1299),
        ("answers.json", (*REEL, "reserved"), 1),
        ("answers.json", ("run-settings/", "policy"), lambda goals: goals[::-1]),
        ("answers.json", ("plans/6/", "score", 0), GONE),
        ("commands.json", ("audit",), GONE),
        ("commands.json", ("audit",), plus(FLAG | {"required": True})),
        ("commands.json", ("demo", 0, "flags"), ["--listen"]),
        ("commands.json", ("demo", 0, "default"), 8080),
        ("commands.json", ("demo", 0, "range"), [1, 65535]),
        ("commands.json", ("import", 0, "choices"), ["reels"]),
        ("engine.json", ("solve",), GONE),
        ("engine.json", ("solve", "parameters"), plus("week")),
        ("engine.json", ("solve", "parameters", 1), "method='constructive'"),
        ("engine.json", ("solve", "parameters"), lambda old: [old[0], "week=None", *old[1:]]),
        ("engine.json", ("Stop", "members", "PROVED"), "optimal"),
        ("engine.json", ("Plan", "members", "score"), GONE),
        ("engine.json", ("ProblemError", "bases"), ["Exception"]),
        ("openapi.json.gz", ("paths", "/api/v1/reels/", "post"), GONE),
        ("openapi.json.gz", (*PARAMETERS, 0), GONE),
        ("openapi.json.gz", PARAMETERS, plus({"in": "query", "name": "new", "required": True})),
        ("openapi.json.gz", (*SCHEMAS, "CableType", "properties", "description"), GONE),
        ("openapi.json.gz", (*PLANT, "properties", "id", "type"), "string"),
        ("openapi.json.gz", (*PLANT, "properties", "name", "nullable"), True),
        ("openapi.json.gz", (*PLANT, "required"), []),
        ("openapi.json.gz", (*NEW_PLANT, "required"), plus("country")),
        ("openapi.json.gz", (*NEW_PLANT, "properties", "name", "maxLength"), 5),
        ("openapi.json.gz", (*SCHEMAS, "Reel", "properties", "status", "enum", 0), GONE),
    ],
)
def test_a_break_is_found(name, path, change):
    assert found_after(name, path, change)


@pytest.mark.parametrize(
    ("name", "path", "change"),
    [
        ("answers.json", (*REEL, "lot"), "A7"),
        ("answers.json", ("run-settings/", "policy"), lambda goals: ["cost", *goals]),
        ("commands.json", ("demo",), plus(FLAG)),
        ("commands.json", ("import", 0, "choices"), plus("prices")),
        ("engine.json", ("solve", "parameters"), plus("*", "week=None")),
        ("openapi.json.gz", PARAMETERS, plus({"in": "query", "name": "new"})),
        ("openapi.json.gz", (*PLANT, "required"), plus("country")),
        ("openapi.json.gz", (*PLANT, "description"), "Reworded."),
        ("openapi.json.gz", (*NEW_PLANT, "properties", "name", "maxLength"), 5000),
        ("openapi.json.gz", (*SCHEMAS, "Reel", "properties", "status", "enum"), plus("lost")),
    ],
)
def test_an_addition_is_no_break(name, path, change):
    assert found_after(name, path, change) == []


def test_a_sheet_may_gain_columns_only_at_its_end():
    old = {"Reels": [["reel", "length"], ["R1", "500"]]}
    assert not any(breaks.in_tables(old, {"Reels": [["reel", "length", "lot"], ["R1", "500", "A7"]]}))
    assert any(breaks.in_tables(old, {"Reels": [["reel", "lot", "length"], ["R1", "A7", "500"]]}))
    assert any(breaks.in_tables(old, {"Stock": old["Reels"]}))

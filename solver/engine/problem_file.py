"""Reads and writes the problem file. See docs/files.md."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import Field, asdict, fields, replace
from decimal import Decimal
from functools import cache
from os import PathLike
from typing import Any, TypeVar

from solver.engine.goals import DEFAULT_POLICY, GOALS, POLICIES
from solver.engine.json_input import Entry, load_json, quote
from solver.engine.problem import (
    DEFAULT_CLASS,
    DEFAULT_RULES,
    MAX_LENGTH,
    MAX_PLANTS,
    MAX_RATE,
    MAX_REEL_COST,
    MAX_REELS,
    MAX_SUBITEMS,
    MAX_WEEKS,
    STANDARD,
    UNITS,
    Costs,
    Plant,
    Problem,
    ProblemError,
    Reel,
    Rules,
    Subitem,
    SubitemClass,
)

FORMAT = 1
_LIMITS = {"plants": MAX_PLANTS, "reels": MAX_REELS, "subitems": MAX_SUBITEMS}

Row = TypeVar("Row", Plant, Reel, Subitem)


def load_problem(path: str | PathLike[str]) -> Problem:
    """Read a problem file. `ProblemError` names what is wrong with it."""
    return read_problem(load_json(path))


def read_problem(data: Mapping[str, Any]) -> Problem:
    """Read the parsed contents of a problem file. `ProblemError` names what is wrong with them."""
    top = Entry("The problem", data)
    if (version := top.whole("format", 0, MAX_LENGTH)) != FORMAT:
        raise top.error(f'"format" is {version}, and this version of Reelsite reads format {FORMAT}.')
    top.allow("format", "unit", "rules", "classes", "policy", "costs", *_LIMITS)
    for key, limit in _LIMITS.items():
        if (count := len(top.items(key))) > limit:
            raise ProblemError(f"The problem has {count:,} {key}; the limit is {limit:,}.")
    unit = top.one_of("unit", UNITS) or "ft"
    classes = _classes(top.child("classes"), unit)
    plants = _rows(top, "plants", _plant)
    reels = _rows(top, "reels", lambda entry: _reel(entry, plants))
    subitems = _rows(top, "subitems", lambda entry: _subitem(entry, classes, plants, reels))
    return Problem(
        plants=tuple(plants.values()),
        reels=tuple(reels.values()),
        subitems=tuple(subitems.values()),
        unit=unit,
        rules=_rules(top.child("rules"), unit, classes),
        classes=classes,
        policy=_policy(top),
        costs=_costs(top.child("costs")),
    )


def problem_to_dict(problem: Problem) -> dict[str, Any]:
    """The problem file. Settings are spelled out, so that it means the same if a default changes."""
    return {
        "format": FORMAT,
        "unit": problem.unit,
        "rules": asdict(problem.rules),
        "classes": {name: _written(kind) for name, kind in problem.classes.items()},
        "policy": list(problem.policy),
        **({"costs": asdict(problem.costs)} if problem.priced else {}),
        "plants": [
            {"id": plant.id, "shutdown_weeks": sorted(plant.shutdown_weeks), "rates": dict(plant.rates)}
            for plant in problem.plants
        ],
        "reels": [_written(reel) for reel in problem.reels],
        "subitems": [_written(subitem) for subitem in problem.subitems],
    }


@cache
def _keys(kind: type) -> dict[str, Field[Any]]:
    return {"class" if field.name == "class_name" else field.name: field for field in fields(kind)}


def _written(row: Reel | Subitem | SubitemClass) -> dict[str, Any]:
    """Its fields as JSON holds them, less those that have their default."""
    kind: type = type(row)
    values = {key: getattr(row, field.name) for key, field in _keys(kind).items()}
    return {key: _plain(value) for key, value in values.items() if value != _keys(kind)[key].default}


def _plain(value: object) -> object:
    if isinstance(value, frozenset):
        return sorted(value)
    return float(value) if isinstance(value, Decimal) else value


def _rows(top: Entry, key: str, read: Callable[[Entry], Row]) -> dict[str, Row]:
    rows: dict[str, Row] = {}
    noun = key.removesuffix("s").capitalize()
    for number, data in enumerate(top.items(key), start=1):
        name = Entry(f"{noun} number {number}", data).text("id")
        if name in rows:
            raise ProblemError(f"Two {key} have the id {quote(name)}.")
        rows[name] = read(Entry(f"{noun} {quote(name)}", data))
    return rows


def _plant(entry: Entry) -> Plant:
    entry.allow("id", "shutdown_weeks", "rates")
    rates = entry.child("rates", f"{entry.where}, rates")
    return Plant(
        id=entry.text("id"),
        shutdown_weeks=frozenset(
            entry.as_whole("each shutdown week", week, -MAX_WEEKS, MAX_WEEKS)
            for week in entry.items("shutdown_weeks", default=())
        ),
        rates={destination: rates.whole(destination, 0, MAX_RATE) for destination in rates.names()},
    )


def _reel(entry: Entry, plants: Mapping[str, Plant]) -> Reel:
    entry.allow(*_keys(Reel))
    plant = entry.text("plant")
    entry.one_of("plant", plants)
    return Reel(
        id=entry.text("id"),
        plant=plant,
        length=entry.whole("length", 1, MAX_LENGTH),
        sealed=entry.flag("sealed"),
        tags=entry.texts("tags"),
        kept_for=entry.optional_text("kept_for"),
        age=entry.whole("age", 0, MAX_WEEKS, default=0),
    )


def _subitem(
    entry: Entry, classes: Mapping[str, SubitemClass], plants: Mapping[str, Plant], reels: Mapping[str, Reel]
) -> Subitem:
    entry.allow(*_keys(Subitem))
    return Subitem(
        id=entry.text("id"),
        length=entry.whole("length", 1, MAX_LENGTH),
        class_name=entry.one_of("class", classes) or STANDARD,
        lateness=entry.whole("lateness", -MAX_WEEKS, MAX_WEEKS, default=Subitem.lateness),
        forced=entry.flag("forced"),
        linkup=entry.optional_text("linkup"),
        destination=entry.optional_text("destination"),
        preparation_weeks=entry.whole("preparation_weeks", 0, MAX_WEEKS, default=Subitem.preparation_weeks),
        plant=entry.one_of("plant", plants),
        pinned_reel=entry.one_of("pinned_reel", reels),
        needs=entry.texts("needs"),
        customer=entry.optional_text("customer"),
    )


def _costs(given: Entry) -> Costs:
    given.allow(*_keys(Costs))
    most = {"cable": MAX_RATE, "over_shipment": MAX_RATE}
    return Costs(**{name: given.whole(name, 0, most.get(name, MAX_REEL_COST), 0) for name in given.names()})


def _classes(given: Entry, unit: str) -> dict[str, SubitemClass]:
    classes = {STANDARD: DEFAULT_CLASS[unit]}
    for name in given.names():
        entry = given.child(name, f"Class {quote(name)}")
        entry.allow(*_keys(SubitemClass))
        classes[name] = SubitemClass(
            entry.whole("tolerance", 0, MAX_LENGTH),
            entry.whole("cut_allowance", 0, MAX_LENGTH),
            entry.percent("tolerance_percent"),
        )
    return classes


def _rules(given: Entry, unit: str, classes: Mapping[str, SubitemClass]) -> Rules:
    given.allow(*_keys(Rules))
    rules = replace(DEFAULT_RULES[unit], **{name: given.whole(name, 0, MAX_LENGTH) for name in given.names()})
    name, widest = max(classes.items(), key=lambda item: item[1].cut)
    if rules.scrap_limit < widest.cut:
        raise given.error(
            f'"scrap_limit" is {rules.scrap_limit:,}, and must be at least the largest cut: '
            f"{widest.cut:,}, twice the cut allowance of class {quote(name)}."
        )
    return rules


def _policy(top: Entry) -> tuple[str, ...]:
    if isinstance(name := top.data.get("policy"), str) and name in POLICIES:
        raise top.error(f'"policy" must be a list of goals. For {name}: {quote(POLICIES[name], limit=None)}.')
    policy = tuple(
        top.as_one_of("a goal in the policy", goal, GOALS) for goal in top.items("policy", DEFAULT_POLICY)
    )
    if not policy:
        raise top.error('"policy" must name at least one goal; leave it out for the default order.')
    if repeated := [goal for goal, count in Counter(policy).items() if count > 1]:
        raise top.error(f'"policy" names {quote(repeated[0])} twice.')
    return policy

"""Warns of likely typing errors, such as destinations that differ only in case."""

from __future__ import annotations

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator

from solver.engine.json_input import quote
from solver.engine.problem import Problem, listed, rates_warning


def input_warnings(problem: Problem) -> Iterator[str]:
    """A sentence for each. Such names are not declared anywhere, so a misspelt one is no error."""
    if warning := rates_warning({plant.id: bool(plant.rates) for plant in problem.plants}):
        yield warning
    rated = [destination for plant in problem.plants for destination in plant.rates]
    if rated:
        ordered = [item.destination for item in problem.subitems if item.destination]
        yield from _lookalikes("destinations", [*rated, *ordered])
    yield from _lookalikes("linkups", problem.linkups)
    needs = [tag for item in problem.subitems for tag in item.needs]
    yield from _lookalikes("tags", [*needs, *(tag for reel in problem.reels for tag in reel.tags)])
    if kept_for := [reel.kept_for for reel in problem.reels if reel.kept_for]:
        yield from _lookalikes(
            "customers", [*kept_for, *(s.customer for s in problem.subitems if s.customer)]
        )
    if "cost" in problem.policy and not problem.priced:
        yield 'The problem has no "costs", so the goal cost counts only freight.'


def _lookalikes(noun: str, names: Iterable[str]) -> Iterator[str]:
    spellings = defaultdict(set)
    for name in set(names):
        plain = " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")
        spellings[plain].add(name)
    for _, alike in sorted(spellings.items()):
        if len(alike) > 1:
            quoted = listed([quote(name) for name in sorted(alike)])
            yield f"{quoted} are spelled differently, so they count as different {noun}."

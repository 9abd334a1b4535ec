"""Warns of likely typing errors, such as destinations that differ only in case."""

from __future__ import annotations

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator

from solver.engine.json_input import quote
from solver.engine.problem import Problem, listed, rates_warning


def input_warnings(problem: Problem) -> Iterator[str]:
    """A sentence for each. Destinations and linkups are not declared, so a misspelt one is no error."""
    if warning := rates_warning({plant.id: bool(plant.rates) for plant in problem.plants}):
        yield warning
    rated = [destination for plant in problem.plants for destination in plant.rates]
    if rated:
        ordered = [item.destination for item in problem.subitems if item.destination]
        yield from _lookalikes("destinations", [*rated, *ordered])
    yield from _lookalikes("linkups", problem.linkups)


def _lookalikes(noun: str, names: Iterable[str]) -> Iterator[str]:
    spellings = defaultdict(set)
    for name in set(names):
        plain = " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")
        spellings[plain].add(name)
    for _, alike in sorted(spellings.items()):
        if len(alike) > 1:
            quoted = listed([quote(name) for name in sorted(alike)])
            yield f"{quoted} are spelled differently, so they count as different {noun}."

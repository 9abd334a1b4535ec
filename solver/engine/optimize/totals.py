"""Sums the pieces of many loads at once, and evaluates the rules and goals on those sums."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.engine.goals import Goal
from solver.engine.load import Ints, Load
from solver.engine.problem import Problem

Array = NDArray[Any]
NO_CUT = 2**40


class Totals(NamedTuple):
    pieces: Ints = 0
    ordered: Ints = 0
    cuts: Ints = 0
    tolerance: Ints = 0
    smallest_cut: Ints = NO_CUT

    def at(self, index: Any) -> Totals:
        return Totals(*(column[index] for column in self))

    def plus(self, other: Totals) -> Totals:
        sums = (mine + theirs for mine, theirs in zip(self[:-1], other[:-1], strict=True))
        return Totals(*sums)._replace(smallest_cut=np.minimum(self.smallest_cut, other.smallest_cut))

    def of_sets(self, has: Array) -> Totals:
        """The totals of the entries that each row of a mask selects."""
        row, entry = np.nonzero(has)
        return self.at(entry).by(row, len(has))

    def by(self, owner: Array, owners: int) -> Totals:
        """The totals of the entries that each owner has."""
        sums = Totals(*(np.bincount(owner, column, owners).astype(np.int64) for column in self[:-1]))
        smallest = np.full(owners, NO_CUT)
        np.minimum.at(smallest, owner, self.smallest_cut)
        return sums._replace(smallest_cut=smallest)


class Loads(Load):
    """Many loads. Works out only once the arrays that most goals ask for."""

    spare = cached_property(vars(Load)["spare"].fget)
    emptied = cached_property(vars(Load)["emptied"].fget)
    remnant = cached_property(vars(Load)["remnant"].fget)
    scrap = cached_property(vars(Load)["scrap"].fget)
    is_match = cached_property(vars(Load)["is_match"].fget)
    legal: Ints


def loads_of(problem: Problem, length: Ints, age: Ints, due: Totals, futures: Totals | None = None) -> Loads:
    """The loads, with which of them are `legal` by their lengths and the rule for futures."""

    def with_totals(totals: Totals, early: Ints) -> Loads:
        pieces, ordered, cuts, tolerance, smallest = totals
        sums = pieces, ordered, cuts, smallest * (pieces > 0), tolerance
        return Loads(problem.rules, length, *sums, early, age, problem.costs)

    loads = with_totals(due, 0)
    if futures is None or not np.any(futures.pieces):
        loads.legal = loads.spare >= 0
        return loads
    invited = (due.pieces > 0) & loads.leaves_short_remnant
    loads = with_totals(due.plus(futures), futures.pieces)
    loads.legal = (loads.spare >= 0) & ((futures.pieces == 0) | (invited & loads.emptied))
    return loads


def reel_values(goals: Sequence[Goal], loads: Load) -> list[Ints]:
    """Each goal's `per_reel` part, signed so that more is better."""
    return [goal.sense * goal.per_reel(loads) if goal.per_reel else 0 for goal in goals]


def spread(counts: Array) -> tuple[Array, Array]:
    """For counts [2, 3]: the owners [0, 0, 1, 1, 1] and the places [0, 1, 0, 1, 2]."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def as_columns(values: Sequence[Ints], rows: int) -> Array:
    table = np.empty((rows, len(values)), dtype=np.int64, order="F")
    for index, value in enumerate(values):
        table[:, index] = value
    return table

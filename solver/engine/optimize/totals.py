"""The totals of many loads at once, and what the rules and the goals make of them."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.engine.arithmetic import Load, Whole
from solver.engine.goals import Goal
from solver.engine.problem import Rules

Array = NDArray[Any]
NO_CUT = 2**40


class Totals(NamedTuple):
    pieces: Whole = 0
    ordered: Whole = 0
    cuts: Whole = 0
    tolerance: Whole = 0
    smallest_cut: Whole = NO_CUT

    def at(self, index: Any) -> Totals:
        return Totals(*(column[index] for column in self))

    def plus(self, other: Totals) -> Totals:
        sums = (mine + theirs for mine, theirs in zip(self[:-1], other[:-1], strict=True))
        return Totals(*sums)._replace(smallest_cut=np.minimum(self.smallest_cut, other.smallest_cut))

    def only(self, keep: Array) -> Totals:
        return Totals(*(np.where(keep, column, none) for column, none in zip(self, Totals(), strict=True)))

    def padded(self) -> Totals:
        """With one more entry, of nothing, for the index that fills up short rows."""
        return Totals(*(np.append(column, none) for column, none in zip(self, Totals(), strict=True)))

    def of_rows(self, members: Array) -> Totals:
        """The totals of each row of indices."""
        across = members.T
        sums = Totals(*(column[across].sum(axis=0) for column in self[:-1]))
        return sums._replace(smallest_cut=self.smallest_cut[across].min(axis=0, initial=NO_CUT))

    def by(self, owner: Array, owners: int) -> Totals:
        """The totals of the entries that each owner has."""
        sums = Totals(*(np.bincount(owner, column, owners).astype(np.int64) for column in self[:-1]))
        smallest = np.full(owners, NO_CUT)
        np.minimum.at(smallest, owner, self.smallest_cut)
        return sums._replace(smallest_cut=smallest)


class _Loads(Load):
    """Works out only once the arrays that most goals ask for."""

    spare = cached_property(vars(Load)["spare"].fget)
    emptied = cached_property(vars(Load)["emptied"].fget)
    remnant = cached_property(vars(Load)["remnant"].fget)
    is_match = cached_property(vars(Load)["is_match"].fget)


def loads_of(rules: Rules, length: Whole, totals: Totals, futures: Whole = 0) -> Load:
    smallest = totals.smallest_cut * (totals.pieces > 0)
    return _Loads(
        rules, length, totals.pieces, totals.ordered, totals.cuts, smallest, totals.tolerance, futures
    )


def judge(
    rules: Rules, goals: Sequence[Goal], length: Whole, due: Totals, futures: Totals | None = None
) -> tuple[Array, list[Whole]]:
    """Which loads are legal, and each goal's `per_reel` part, signed so that more is better."""
    load = loads_of(rules, length, due)
    legal = load.spare >= 0
    if futures is not None and np.any(futures.pieces):
        invited = (due.pieces > 0) & load.leaves_short_remnant
        load = loads_of(rules, length, due.plus(futures), futures.pieces)
        legal = (load.spare >= 0) & ((futures.pieces == 0) | (invited & load.emptied))
    return legal, [goal.sense * goal.per_reel(load) if goal.per_reel else 0 for goal in goals]


def as_columns(values: Sequence[Whole], rows: int) -> Array:
    table = np.empty((rows, len(values)), dtype=np.int64)
    for index, value in enumerate(values):
        table[:, index] = value
    return table

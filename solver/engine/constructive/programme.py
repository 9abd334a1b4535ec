"""A zero-one goal programme, stored sparse. It knows nothing of cable."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]


class Entries(NamedTuple):
    """Some variables' entries. `owner` is each entry's place among the variables that were asked for."""

    owner: Array
    row: Array
    coefficient: Array
    waiver: Array


class Rows:
    """The left-hand sides of a family of rows, given as parallel lists with one entry a term.

    A row's value is the sum of its coefficients over the variables in the solution, less the
    smallest of their waivers: a charge that every variable brings and one of them is let off.
    """

    def __init__(
        self, count: int, variable: ArrayLike, row: ArrayLike, coefficient: ArrayLike, waiver: ArrayLike = 0
    ) -> None:
        given = (np.asarray(part, np.int64) for part in (variable, row, coefficient, waiver))
        variables, rows, coefficients, waivers = np.broadcast_arrays(*given)
        keys = variables * count + rows
        order = np.argsort(keys, kind="stable")
        firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
        self.count = count
        self.variable, self.row = variables[order[firsts]], rows[order[firsts]]
        self.coefficient = np.add.reduceat(coefficients[order], firsts)
        self.waiver = np.minimum.reduceat(waivers[order], firsts)
        self.only_grows = bool((self.coefficient >= 0).all())

    def terms(self, variables: Array) -> Entries:
        starts = self.variable.searchsorted(variables)
        sizes = self.variable.searchsorted(variables, "right") - starts
        owner = np.arange(len(variables)).repeat(sizes)
        entry = np.arange(len(owner)) + (starts + sizes - sizes.cumsum())[owner]
        return Entries(owner, self.row[entry], self.coefficient[entry], self.waiver[entry])


@dataclass(frozen=True)
class Limit:
    """Absolute rows: none may exceed its entry in `most`, which is not negative."""

    rows: Rows
    most: Array


@dataclass(frozen=True)
class Reward:
    """A linear objective, maximised: each variable's weight, whatever else is in the solution."""

    level: int
    weights: Array


@dataclass(frozen=True)
class Objective:
    """The sum over rows of `weight × slack ** exponent`, where a slack of 0 counts 0.

    The slack is how far a row is over its target, or with `under`, short of it. `sense` is 1 to maximise.
    """

    level: int
    sense: int
    rows: Rows
    targets: Array
    under: bool = False
    weights: Array | None = None
    exponent: float = 1

    def worth(self, row: Array, value: Array) -> Array:
        slack = np.maximum(0.0, self.targets[row] - value if self.under else value - self.targets[row])
        if self.exponent != 1:
            np.power(slack, self.exponent, out=slack, where=slack > 0)
        return self.sense * (slack if self.weights is None else slack * self.weights[row])


@dataclass(frozen=True)
class Programme:
    """Variables are numbered from 0. Each row of `equalities` must come to 0. Level 1 is the highest."""

    variables: int
    limits: Sequence[Limit]
    goals: Sequence[Reward | Objective]
    equalities: Sequence[Rows] = ()

"""Lipske and Fletcher's constructive algorithm for any zero-one goal programme."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise, takewhile

import numpy as np

from solver.engine.constructive.programme import Array, Entries, Limit, Objective, Programme, Reward, Rows

Level = list[Reward | Objective]
_NO_WAIVER = np.iinfo(np.int64).max


def solve_programme(programme: Programme, start: Sequence[int] = ()) -> list[int]:
    """The variables that are 1: those of `start`, and the best candidates in turn while any fits.

    Variables in a broken equality leave and are barred, and the rest are tried again. A tie on
    every level goes to the lower-numbered variable.
    """
    levels = _levels(programme)
    # Linear levels at the top never change, so they rank the candidates once. The other levels
    # are worked out only for the candidates that tie for the lead, which gives the same choice.
    linear = list(takewhile(lambda level: all(isinstance(goal, Reward) for goal in level), levels))
    solution = _PartialSolution(programme, np.array(start, np.int64))
    ranked, tiers = _rank(solution, linear)
    barred = np.zeros(programme.variables, bool)
    while True:
        for tied in _ties(solution, ranked, tiers, barred):
            while len(tied := solution.fitting(tied, programme.limits)):
                best = _best(solution, tied, levels[len(linear) :])
                solution.bring_in(best)
                tied = tied[tied != best]
        if not len(broken := solution.in_broken_rows()):
            return np.flatnonzero(solution.chosen).tolist()
        while len(broken):
            barred[broken] = True
            solution = _PartialSolution(programme, np.flatnonzero(solution.chosen & ~barred))
            broken = solution.in_exceeded_limits()


def _levels(programme: Programme) -> list[Level]:
    in_order = sorted(programme.goals, key=lambda goal: goal.level)
    return [list(goals) for _, goals in groupby(in_order, key=lambda goal: goal.level)]


def _rank(solution: _PartialSolution, levels: Sequence[Level]) -> tuple[Array, Array]:
    """The variables, best first on these levels, and for each a number that it shares with its ties."""
    everyone = np.arange(len(solution.chosen))
    effects = [solution.effects(everyone, level) for level in levels]
    ranked = np.lexsort([-effect for effect in reversed(effects)]) if effects else everyone
    steps = np.zeros(len(everyone), bool)
    for effect in effects:
        steps[1:] |= np.diff(effect[ranked]) != 0
    tiers = np.empty_like(everyone)
    tiers[ranked] = steps.cumsum()
    return ranked, tiers


def _ties(solution: _PartialSolution, ranked: Array, tiers: Array, barred: Array) -> Iterator[Array]:
    """The candidates in runs of equal rank, less those that can be seen now never to fit."""
    final = [limit for limit in solution.programme.limits if limit.rows.only_grows]
    candidates = solution.fitting(np.flatnonzero(~solution.chosen & ~barred), final)
    candidates = ranked[np.isin(ranked, candidates, kind="table")]
    edges = np.flatnonzero(np.diff(tiers[candidates], prepend=-1, append=-1))
    return (candidates[first:last] for first, last in pairwise(edges.tolist()))


def _best(solution: _PartialSolution, candidates: Array, levels: Sequence[Level]) -> Array:
    for level in levels:
        if len(candidates) == 1:
            break
        effects = solution.effects(candidates, level)
        candidates = candidates[effects == effects.max()]
    return candidates[:1]


class _RowValues:
    """The present value of each row in a family."""

    def __init__(self, rows: Rows) -> None:
        self.total = np.zeros(rows.count, np.int64)
        self.waiver = np.full(rows.count, _NO_WAIVER)
        self.value = np.zeros(rows.count, np.int64)

    def value_with(self, terms: Entries) -> Array:
        return self.total[terms.row] + terms.coefficient - np.minimum(self.waiver[terms.row], terms.waiver)

    def add(self, terms: Entries) -> None:
        np.add.at(self.total, terms.row, terms.coefficient)
        np.minimum.at(self.waiver, terms.row, terms.waiver)
        self.value[terms.row] = self.total[terms.row] - self.waiver[terms.row]


class _PartialSolution:
    def __init__(self, programme: Programme, variables: Array) -> None:
        self.programme = programme
        self.chosen = np.zeros(programme.variables, bool)
        families = [*programme.equalities, *(limit.rows for limit in programme.limits)]
        families += [goal.rows for goal in programme.goals if isinstance(goal, Objective)]
        self.row_values = {rows: _RowValues(rows) for rows in families}
        self.bring_in(variables)

    def bring_in(self, variables: Array) -> None:
        self.chosen[variables] = True
        for rows, values in self.row_values.items():
            values.add(rows.terms(variables))

    def fitting(self, candidates: Array, limits: Sequence[Limit]) -> Array:
        for limit in limits:
            if not len(candidates):
                break
            terms = limit.rows.terms(candidates)
            fits = np.ones(len(candidates), bool)
            fits[terms.owner[self.row_values[limit.rows].value_with(terms) > limit.most[terms.row]]] = False
            candidates = candidates[fits]
        return candidates

    def effects(self, candidates: Array, level: Level) -> Array:
        """What each candidate would gain on a level, were it alone brought in."""
        effects = np.zeros(len(candidates))
        for goal in level:
            if isinstance(goal, Reward):
                effects += goal.weights[candidates]
                continue
            values, terms = self.row_values[goal.rows], goal.rows.terms(candidates)
            before = goal.worth(terms.row, values.value[terms.row])
            after = goal.worth(terms.row, values.value_with(terms))
            effects += np.bincount(terms.owner, after - before, len(candidates))
        return effects

    def in_broken_rows(self) -> Array:
        return self._variables_of(
            [(rows, self.row_values[rows].value != 0) for rows in self.programme.equalities]
        )

    def in_exceeded_limits(self) -> Array:
        """A limit is exceeded only when a variable that made room in it has left."""
        limits = self.programme.limits
        return self._variables_of(
            [(limit.rows, self.row_values[limit.rows].value > limit.most) for limit in limits]
        )

    @staticmethod
    def _variables_of(broken: Sequence[tuple[Rows, Array]]) -> Array:
        found = [
            rows.variable[which[rows.row] & (rows.coefficient != 0)] for rows, which in broken if which.any()
        ]
        return np.concatenate(found) if found else np.zeros(0, np.int64)

"""Both solvers, on programmes that are changed between solves as a search's are."""

from math import inf

import numpy as np
import pytest

from solver.engine.optimize import programme
from solver.engine.optimize.kernels import simplex
from solver.engine.optimize.programme import Programme
from solver.engine.optimize.work_counter import WorkCounter
from solver.engine.search import Budget

ROWS = 25


def change_and_solve(seed):
    """Each solution must be feasible, with duals that prove it the best."""
    random, lp = np.random.default_rng(seed), Programme(ROWS, WorkCounter(Budget(seconds=inf)))
    matrix = np.eye(ROWS)
    lp.add_columns(np.full(ROWS, 50.0), np.arange(ROWS), np.arange(ROWS), np.ones(ROWS))
    lp.row_bounds[:] = [1] * 15 + [0] * 10, [1] * 15 + [2] * 10
    for turn in range(24):
        added = (random.random((lp.rows, 12)) < 0.15).astype(float)
        added[random.integers(ROWS, size=12), np.arange(12)] = 1
        row, column = np.nonzero(added)
        lp.add_columns(random.integers(-5, 5, 12).astype(float), column, row, added[row, column])
        matrix = np.hstack([matrix, added])
        lp.bounds[1, ROWS:] = np.where(random.random(len(lp.costs) - ROWS) < 0.2, 0, inf)
        if turn % 5 == 1:
            counted = random.random(len(lp.costs)) < 0.3
            lp.add_row(np.flatnonzero(counted), np.ones(counted.sum()))
            matrix = np.vstack([matrix, counted])
        # A further row is free, or else a ceiling that the first columns alone can meet.
        lp.row_bounds[0, ROWS:] = -inf
        ceilings = matrix[ROWS:, :15].sum(axis=1)
        lp.row_bounds[1, ROWS:] = np.where(random.random(lp.rows - ROWS) < 0.5, inf, ceilings)
        lp.solve()
        reduced, (low, high) = lp.costs - lp.duals @ matrix, lp.row_bounds
        assert lp.amounts == pytest.approx(lp.amounts.clip(*lp.bounds), abs=1e-6)
        assert matrix @ lp.amounts == pytest.approx((matrix @ lp.amounts).clip(low, high), abs=1e-6)
        assert reduced[lp.bounds[1] > 0].min() > -1e-6
        priced = np.abs(lp.duals) > 1e-7
        assert lp.value == pytest.approx(lp.duals[priced] @ np.where(lp.duals > 0, low, high)[priced])
        if turn % 7 == 6:
            basic_rows, basic_columns = lp.basic()
            rows = ROWS + np.flatnonzero(basic_rows[ROWS:])
            columns = ROWS + np.flatnonzero(~basic_columns[ROWS:])[::2]
            lp.drop(rows, columns)
            matrix = np.delete(np.delete(matrix, rows, axis=0), columns, axis=1)
            assert lp.solve() == 0


def test_the_compiled_simplex_needs_no_help(monkeypatch):
    monkeypatch.delattr(Programme, "_solve_sparse")
    for seed in range(15):
        change_and_solve(seed)


def test_highs_solves_a_large_programme_from_its_last_basis(monkeypatch):
    monkeypatch.setattr(programme, "MOST_DENSE_ROWS", ROWS)
    for seed in range(5):
        change_and_solve(seed)


def test_highs_takes_over_where_the_compiled_simplex_fails(monkeypatch):
    monkeypatch.setattr(simplex, "simplex", lambda *arrays: simplex.FAILED)
    change_and_solve(0)

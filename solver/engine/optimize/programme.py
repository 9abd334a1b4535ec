"""A linear programme that is changed and solved again, each time from its last basis."""

from __future__ import annotations

from typing import Any

import highspy
import numpy as np

from solver.engine.optimize.kernels import simplex as kernel
from solver.engine.optimize.kernels.simplex import AMOUNT, COST, DUAL, LOWER, REDUCED, UPPER
from solver.engine.optimize.totals import Array
from solver.engine.optimize.work_counter import WorkCounter

# Past this, a dense inverse is slower than HiGHS's sparse factors.
MOST_DENSE_ROWS = 700
# Short runs, so that the budget is looked at in between.
_PIVOTS_AT_ONCE = 1_000
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    # Devex: steepest-edge weights would be worked out afresh for each solve.
    "simplex_dual_edge_weight_strategy": 1,
    "simplex_iteration_limit": _PIVOTS_AT_ONCE // 2,
}
_EITHER, _DUAL, _PRIMAL = 0, 1, 4
_Status, _Basis = highspy.HighsModelStatus, highspy.HighsBasisStatus
_STATES = np.array([_Basis.kLower, _Basis.kUpper, _Basis.kZero, _Basis.kBasic])


class LpFailure(Exception):
    pass


class Programme:
    """Minimises. The compiled simplex solves it; HiGHS does if it is large, or if that fails.

    Inside, each row has a variable that equals it and takes its bounds. Those come before the columns.
    """

    def __init__(self, rows: int, counter: WorkCounter) -> None:
        self.rows, self._counter = rows, counter
        self._variables = np.zeros((5, rows))
        self._start, self._row = np.arange(rows + 1), np.arange(rows, dtype=np.uint32)
        self._value = -np.ones(rows)
        self._basis = np.arange(rows, dtype=np.uint32)
        self._state = np.zeros(1, kernel.STATE)
        self._inverse, self._by_place = np.zeros((0, 0)), np.zeros((4, 0))
        self.duals = np.zeros(rows)

    @property
    def costs(self) -> Array:
        """Like the bounds, a view that may be written to."""
        return self._variables[COST, self.rows :]

    @property
    def bounds(self) -> Array:
        return self._variables[LOWER : UPPER + 1, self.rows :]

    @property
    def row_bounds(self) -> Array:
        return self._variables[LOWER : UPPER + 1, : self.rows]

    @property
    def amounts(self) -> Array:
        return self._variables[AMOUNT, self.rows :]

    @property
    def reduced_costs(self) -> Array:
        """Of the columns that are not fixed."""
        return self._variables[REDUCED, self.rows :]

    @property
    def value(self) -> float:
        return float((self.costs * self.amounts).sum())

    def basic(self) -> tuple[Array, Array]:
        """Masks of the rows and of the columns. Only basic rows and other columns may be dropped."""
        mask = np.zeros(self._variables.shape[1], dtype=bool)
        mask[self._basis] = True
        return mask[: self.rows], mask[self.rows :]

    def add_columns(self, cost: Array, column: Array, row: Array, value: Array) -> None:
        """Each is from 0 up. The entries number the new columns from 0."""
        order, added = np.argsort(column, kind="stable"), np.zeros((5, len(cost)))
        added[COST], added[UPPER] = cost, np.inf
        ends = self._start[-1] + np.bincount(column, minlength=len(cost)).cumsum()
        self._variables = np.concatenate([self._variables, added], axis=1)
        self._start = np.concatenate([self._start, ends])
        self._row = np.concatenate([self._row, row[order].astype(np.uint32)])
        self._value = np.concatenate([self._value, value[order]])

    def add_row(self, column: Array, value: Array) -> None:
        """With entries in these columns, in rising order."""
        new, sizes = self.rows, np.diff(self._start)
        places = self._start[np.append(new, new + column + 1)]
        sizes[new + column] += 1
        self._row = np.insert(self._row, places, new)
        self._value = np.insert(self._value, places, np.append(-1.0, value))
        self._start = np.concatenate([[0], np.insert(sizes, new, 1).cumsum()])
        self._variables = np.insert(self._variables, new, 0, axis=1)
        self._basis = np.append(self._basis + (self._basis >= new), new).astype(np.uint32)
        self.rows, self._state["age"] = new + 1, kernel.STALE

    def drop(self, rows: Array | list[int], columns: Array | list[int]) -> None:
        kept = np.ones(self._variables.shape[1], dtype=bool)
        kept[rows] = kept[self.rows :][columns] = False
        number = (kept.cumsum() - 1).astype(np.uint32)
        owner = np.repeat(np.arange(len(kept)), np.diff(self._start))
        entries = kept[owner] & kept[self._row]
        self._row, self._value = number[self._row[entries]], self._value[entries]
        self._start = np.append(0, np.bincount(owner[entries], minlength=len(kept))[kept].cumsum())
        self._variables = np.ascontiguousarray(self._variables[:, kept])
        self._basis = number[self._basis[kept[self._basis]]]
        if len(rows):
            self.rows, self._state["age"] = self.rows - len(rows), kernel.STALE

    def solve(self) -> int:
        """The number of pivots that it took."""
        pivots = self._solve_dense() if self.rows <= MOST_DENSE_ROWS else None
        if pivots is None:
            pivots = self._solve_sparse()
        if not np.isfinite(self.duals).all():
            raise LpFailure("A linear programme gave duals that are not numbers.")
        return pivots

    def _solve_dense(self) -> int | None:
        rows, count, state = self.rows, self._variables.shape[1], self._state
        if len(self._inverse) != rows:
            self._inverse, self._by_place = np.empty((rows, rows)), np.empty((4, rows))
            state["age"] = kernel.STALE
        matrix = self._start, self._row, self._value
        by_row = np.empty(rows + 1, np.int64), np.empty_like(self._row), np.empty_like(self._value)
        arrays = self._inverse, self._variables, np.empty((5, count)), self._by_place, self._basis
        pivots, status = 0, kernel.UNFINISHED
        while status == kernel.UNFINISHED and pivots <= _PIVOTS_AT_ONCE + 40 * rows:
            state["pivots"], state["most_pivots"] = 0, _PIVOTS_AT_ONCE
            status = kernel.simplex(state[0], matrix, by_row, *arrays, np.empty(count + 1, np.uint32))
            made = int(state["pivots"][0])
            pivots += made
            self._counter.spend(0.3 + (made + 8) * (count / 300_000 + rows * rows / 13_000_000))
        self.duals = self._by_place[DUAL]
        return pivots if status == kernel.OPTIMAL and np.isfinite(self.duals).all() else None

    def _solve_sparse(self) -> int:
        """A solve that fails or stalls starts afresh by another method."""
        highs, pivots = self._passed_to_highs(), 0
        size = self.rows + len(self.costs) / 4
        for strategy in (_EITHER, _DUAL, _PRIMAL):
            highs.setOptionValue("simplex_strategy", strategy)
            highs.setOptionValue("simplex_scale_strategy", 0 if strategy == _EITHER else 2)
            for _ in range(10 + self.rows // 5):
                highs.run()
                made = max(highs.getInfoValue("simplex_iteration_count")[1], 0)
                pivots += made
                self._counter.spend(0.5 + size / 400 + made * (0.01 + size / 20_000))
                status = highs.getModelStatus()
                if status != _Status.kIterationLimit:
                    break
            if status == _Status.kOptimal:
                solution, basic = highs.getSolution(), highs.getBasicVariables()[1]
                self._variables[AMOUNT] = solution.row_value + solution.col_value
                self.reduced_costs[:], self.duals = solution.col_dual, np.array(solution.row_dual)
                self._basis = np.where(basic < 0, -1 - basic, self.rows + basic).astype(np.uint32)
                self._state["age"] = kernel.STALE
                return pivots
            highs.clearSolver()
        raise LpFailure(f"HiGHS ended with the status “{highs.modelStatusToString(status)}”.")

    def _passed_to_highs(self) -> Any:
        """Untyped, since the library's stubs lack some of its methods."""
        highs: Any = highspy.Highs()
        for name, value in _OPTIONS.items():
            highs.setOptionValue(name, value)
        rows = self.rows
        highs.addRows(rows, *self.row_bounds, 0, np.zeros(rows, np.int32), [], [])
        entries = self._start[rows:-1] - rows, self._row[rows:], self._value[rows:]
        status = highs.addCols(len(self.costs), self.costs, *self.bounds, len(self._row) - rows, *entries)
        if status == highspy.HighsStatus.kError:
            raise LpFailure("HiGHS refused a column.")
        lower, upper, amount = self._variables[[LOWER, UPPER, AMOUNT]]
        state = np.where(upper - amount < amount - lower, 1, 2 * (lower == -np.inf))
        state[self._basis] = 3
        basis = highspy.HighsBasis()
        basis.row_status, basis.col_status = _STATES[state[:rows]].tolist(), _STATES[state[rows:]].tolist()
        basis.valid, basis.alien = True, False
        highs.setBasis(basis)
        return highs

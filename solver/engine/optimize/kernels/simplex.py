"""The dual and primal simplex methods, on a dense inverse of the basis.

It minimises `cost` subject to `matrix @ amount == 0` and each variable's bounds. The first variables
are the rows' own: each has a single entry, of -1. On a few hundred rows this is several times as
quick as a sparse solver, and a solve goes on from the last one without factorising again.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from solver.engine.optimize.kernels.compiler import inner, kernel, record, summing

OPTIMAL, UNFINISHED, FAILED = range(3)
# The lines of `variables`, and of `scratch`. `SIDE` is 1 if a variable may rise, -1 if it may fall, else 0.
COST, LOWER, UPPER, AMOUNT, REDUCED = range(5)
_LOW, _HIGH, _SIDE, _WEIGHT, _PIVOT_ROW = range(5)
# The lines of `rows`. `_NORM` is the squared length of a row of the inverse.
DUAL, _NORM, _COLUMN, _SUM = range(4)
# `age` counts the pivots since the inverse was made afresh.
STATE = record("age pivots most_pivots")
STALE = 1_000
_TOLERANCE = 1e-7
_LEAST_PIVOT = 1e-7
_ZERO = 1e-11
# Bounds or costs are moved by about this much to break ties, and moved back before the end.
_NUDGE = 2e-5


@inner
def _lot(index: int) -> float:
    """From 1 to 2."""
    return 1 + (index * 40503 & 0xFFFF) / 0x10000


@summing
def _subtract(target: Any, source: Any, times: float) -> float:
    """Gives the squared length of the result."""
    norm = 0.0
    for index in range(len(target)):
        value = target[index] - times * source[index]
        target[index] = value
        norm += value * value
    return norm


@inner
def _clear(line: Any) -> None:
    for index in range(len(line)):
        line[index] = 0.0


@inner
def _find_column(matrix: Any, inverse: Any, variable: int, column: Any) -> None:
    start, row, value = matrix
    _clear(column)
    for entry in range(start[variable], start[variable + 1]):
        at, times = row[entry], value[entry]
        for place in range(len(column)):
            column[place] += times * inverse[place, at]


@inner
def _find_row(by_row: Any, weights: Any, out: Any) -> None:
    start, variable, value = by_row
    _clear(out)
    for row in range(len(weights)):
        times = weights[row]
        if abs(times) > _ZERO:
            for entry in range(np.uint64(start[row]), np.uint64(start[row + 1])):
                out[variable[entry]] += times * value[entry]


@inner
def _pivot(inverse: Any, rows: Any, place: int, listed: Any) -> None:
    column, norm, own = rows[_COLUMN], rows[_NORM], inverse[place]
    scale, count = 1 / column[place], 0
    for index in range(len(own)):
        counts = abs(own[index]) > _ZERO
        own[index] *= scale * counts
        listed[count] = index
        count += counts
    norm[place] = _dot(own, own)
    for other in range(len(own)):
        times, target = column[other], inverse[other]
        if abs(times) <= _ZERO or other == place:
            continue
        if 3 * count > len(own):
            norm[other] = _subtract(target, own, times)
            continue
        overlap = 0.0
        for index in listed[:count]:
            overlap += target[index] * own[index]
            target[index] -= times * own[index]
        norm[other] = max(norm[other] + times * (times * norm[place] - 2 * overlap), 1e-4)


@inner
def _invert(matrix: Any, inverse: Any, rows: Any, basis: Any, wanted: Any, listed: Any) -> None:
    """Start from the rows' own variables, and bring in each other one of `basis` that is independent."""
    _clear(wanted)
    for place in range(len(basis)):
        wanted[basis[place]], basis[place] = 1, place
        _clear(inverse[place])
        inverse[place, place], rows[_NORM, place] = -1, 1
    for variable in range(len(basis), len(wanted)):
        if wanted[variable]:
            _find_column(matrix, inverse, variable, rows[_COLUMN])
            chosen, largest = -1, 1e-8
            for place in range(len(basis)):
                if not wanted[basis[place]] and abs(rows[_COLUMN, place]) > largest:
                    chosen, largest = place, abs(rows[_COLUMN, place])
            if chosen >= 0:
                _pivot(inverse, rows, chosen, listed)
                basis[chosen] = variable


@inner
def _transpose(matrix: Any, by_row: Any, variables: Any) -> None:
    """Fixed variables are left out."""
    (start, row, value), (first, owner, copy) = matrix, by_row
    for at in range(len(first)):
        first[at] = 0
    for variable in range(variables.shape[1]):
        if variables[LOWER, variable] < variables[UPPER, variable]:
            for entry in range(start[variable], start[variable + 1]):
                first[row[entry]] += 1
    for at in range(1, len(first)):
        first[at] += first[at - 1]
    for variable in range(variables.shape[1]):
        if variables[LOWER, variable] < variables[UPPER, variable]:
            for entry in range(start[variable], start[variable + 1]):
                first[row[entry]] -= 1
                owner[first[row[entry]]], copy[first[row[entry]]] = variable, value[entry]


@summing
def _dot(first: Any, second: Any) -> float:
    total = 0.0
    for index in range(len(first)):
        total += first[index] * second[index]
    return total


@inner
def _find_amounts(matrix: Any, inverse: Any, variables: Any, scratch: Any, rows: Any, basis: Any) -> bool:
    """With the true bounds. False if a basic variable is outside its own."""
    start, row, value = matrix
    amount, side, total = variables[AMOUNT], scratch[_SIDE], rows[_SUM]
    for variable in range(len(amount)):
        low, high = variables[LOWER, variable], variables[UPPER, variable]
        scratch[_LOW, variable], scratch[_HIGH, variable] = low, high
        at_top = high - amount[variable] < amount[variable] - low
        if at_top or low > -np.inf:
            amount[variable] = high if at_top else low
        side[variable] = 0 if low == high else -1 if at_top else 1
    for variable in basis:
        side[variable] = amount[variable] = 0
    _clear(total)
    for variable in range(len(amount)):
        if amount[variable]:
            for entry in range(start[variable], start[variable + 1]):
                total[row[entry]] -= amount[variable] * value[entry]
    feasible = True
    for place in range(len(basis)):
        variable = basis[place]
        found = amount[variable] = _dot(inverse[place], total)
        feasible &= scratch[_LOW, variable] - _TOLERANCE <= found <= scratch[_HIGH, variable] + _TOLERANCE
    return feasible


@inner
def _find_duals(by_row: Any, inverse: Any, variables: Any, scratch: Any, rows: Any, basis: Any) -> bool:
    """With the true costs. False if a variable would lower the cost."""
    reduced, side = variables[REDUCED], scratch[_SIDE]
    _clear(rows[DUAL])
    for place in range(len(basis)):
        if variables[COST, basis[place]]:
            _subtract(rows[DUAL], inverse[place], -variables[COST, basis[place]])
    _find_row(by_row, rows[DUAL], reduced)
    optimal = True
    for variable in range(len(reduced)):
        reduced[variable] = variables[COST, variable] - reduced[variable]
        if side[variable] and _is_free(scratch, variable):
            side[variable] = -1 if reduced[variable] > 0 else 1
        optimal &= reduced[variable] * side[variable] >= -_TOLERANCE
    return optimal


@inner
def _is_free(scratch: Any, variable: int) -> bool:
    return scratch[_LOW, variable] == -np.inf and scratch[_HIGH, variable] == np.inf


@inner
def _exchange(variables: Any, scratch: Any, basis: Any, place: int, entering: int, side: float) -> None:
    """The variable that leaves has reached a bound, from which it may go to this `side`."""
    leaving, reduced, pivot_row = basis[place], variables[REDUCED], scratch[_PIVOT_ROW]
    step = reduced[entering] / pivot_row[entering]
    _subtract(reduced, pivot_row, step)
    reduced[entering], reduced[leaving] = 0, -step
    scratch[_SIDE, leaving] = side * (variables[LOWER, leaving] < variables[UPPER, leaving])
    scratch[_SIDE, entering], basis[place] = 0, entering


@inner
def _move(amount: Any, basis: Any, column: Any, entering: int, step: float) -> None:
    amount[entering] += step
    for place in range(len(basis)):
        amount[basis[place]] -= step * column[place]


@inner
def _dual(
    state: Any,
    matrix: Any,
    by_row: Any,
    inverse: Any,
    variables: Any,
    scratch: Any,
    rows: Any,
    basis: Any,
    listed: Any,
    nudge: float,
) -> bool:
    """Reach feasibility, by steepest edge, at costs that are shifted to suit the basis. False if stuck."""
    amount, reduced, column = variables[AMOUNT], variables[REDUCED], rows[_COLUMN]
    low, high, side, pivot_row = scratch[_LOW], scratch[_HIGH], scratch[_SIDE], scratch[_PIVOT_ROW]
    for variable in range(len(side)):
        reduced[variable] = side[variable] * (abs(reduced[variable]) + nudge * _lot(variable))
    while state.pivots < state.most_pivots and state.age < STALE:
        place, worst = -1, 0.0
        for other in range(len(basis)):
            variable = basis[other]
            excess = max(low[variable] - amount[variable], amount[variable] - high[variable])
            if excess > _TOLERANCE and excess * excess > worst * rows[_NORM, other]:
                place, worst = other, excess * excess / rows[_NORM, other]
        if place < 0:
            break
        leaving = basis[place]
        sign = 1.0 if amount[leaving] > high[leaving] else -1.0
        _find_row(by_row, inverse[place], pivot_row)
        for variable in range(len(basis)):
            if _is_free(scratch, variable) and side[variable]:
                side[variable], reduced[variable] = sign if pivot_row[variable] > 0 else -sign, 0
        count, limit = 0, np.inf
        for variable in range(len(side)):
            listed[count] = variable
            count += sign * side[variable] * pivot_row[variable] > _LEAST_PIVOT
        # Harris's test: the largest pivot among those that are within the tolerance of the least ratio.
        for variable in listed[:count]:
            room = max(reduced[variable] * side[variable], 0) + _TOLERANCE / 2
            limit = min(limit, room / abs(pivot_row[variable]))
        entering, largest = np.int64(-1), 0.0
        for variable in listed[:count]:
            size = abs(pivot_row[variable])
            if reduced[variable] * side[variable] <= limit * size and size > largest:
                entering, largest = np.int64(variable), size
        if entering < 0:
            return False
        _find_column(matrix, inverse, entering, column)
        reduced[entering] *= reduced[entering] * side[entering] > 0
        bound = high[leaving] if sign > 0 else low[leaving]
        _move(amount, basis, column, entering, (amount[leaving] - bound) / column[place])
        _exchange(variables, scratch, basis, place, entering, -sign)
        _pivot(inverse, rows, place, listed)
        state.pivots, state.age = state.pivots + 1, state.age + (1 if largest > 1e-4 else STALE)
    return True


@inner
def _widen(scratch: Any, variable: int, nudge: float) -> None:
    if scratch[_LOW, variable] < scratch[_HIGH, variable]:
        scratch[_LOW, variable] -= nudge * _lot(variable)
        scratch[_HIGH, variable] += nudge * _lot(variable)


@inner
def _primal(
    state: Any,
    matrix: Any,
    by_row: Any,
    inverse: Any,
    variables: Any,
    scratch: Any,
    rows: Any,
    basis: Any,
    listed: Any,
    nudge: float,
) -> bool:
    """Reach the optimum, by Devex pricing, with the basic variables' bounds widened. False if stuck."""
    amount, reduced, column, weight = variables[AMOUNT], variables[REDUCED], rows[_COLUMN], scratch[_WEIGHT]
    low, high, side, pivot_row = scratch[_LOW], scratch[_HIGH], scratch[_SIDE], scratch[_PIVOT_ROW]
    for variable in basis:
        _widen(scratch, variable, nudge)
    for variable in range(len(side)):
        weight[variable] = 1
    while state.pivots < state.most_pivots and state.age < STALE:
        entering, best = -1, 0.0
        for variable in range(len(side)):
            gain = reduced[variable] * side[variable] + _TOLERANCE / 2
            if -gain * abs(gain) > best * weight[variable]:
                entering, best = variable, gain * gain / weight[variable]
        if entering < 0:
            break
        _find_column(matrix, inverse, entering, column)
        sign, limit = side[entering], high[entering] - low[entering]
        for other in range(len(basis)):
            variable, fall = basis[other], sign * column[other]
            if abs(fall) > _LEAST_PIVOT:
                room = amount[variable] - low[variable] if fall > 0 else high[variable] - amount[variable]
                limit = min(limit, (max(room, 0) + _TOLERANCE / 2) / abs(fall))
        if limit == np.inf:
            return False
        place, largest, step = -1, _LEAST_PIVOT, limit
        for other in range(len(basis)):
            variable, fall = basis[other], sign * column[other]
            if abs(fall) > largest:
                room = amount[variable] - low[variable] if fall > 0 else high[variable] - amount[variable]
                if room <= limit * abs(fall):
                    place, largest, step = other, abs(fall), max(room, 0) / abs(fall)
        _move(amount, basis, column, entering, sign * step)
        state.pivots += 1
        if place < 0:
            side[entering] = -sign
            continue
        _find_row(by_row, inverse[place], pivot_row)
        share = weight[entering] / (largest * largest)
        for variable in range(len(side)):
            raised = pivot_row[variable] * pivot_row[variable] * share
            weight[variable] = raised if raised > weight[variable] else weight[variable]
        weight[basis[place]] = max(share, 1)
        _widen(scratch, entering, nudge)
        _exchange(variables, scratch, basis, place, entering, sign * np.sign(column[place]))
        _pivot(inverse, rows, place, listed)
        state.age += 1 if largest > 1e-4 else STALE
    return True


@kernel
def simplex(
    state: Any,
    matrix: Any,
    by_row: Any,
    inverse: Any,
    variables: Any,
    scratch: Any,
    rows: Any,
    basis: Any,
    listed: Any,
) -> int:
    """Go on from `basis`. `matrix` is by variable: where each starts, and its entries' rows and values."""
    _transpose(matrix, by_row, variables)
    nudge, failures = _NUDGE, 0
    while state.pivots < state.most_pivots:
        if state.age >= STALE:
            _invert(matrix, inverse, rows, basis, scratch[_WEIGHT], listed)
            state.age = 0
        feasible = _find_amounts(matrix, inverse, variables, scratch, rows, basis)
        optimal = _find_duals(by_row, inverse, variables, scratch, rows, basis)
        if feasible and optimal:
            return OPTIMAL
        before = state.pivots
        if feasible:
            going = _primal(state, matrix, by_row, inverse, variables, scratch, rows, basis, listed, nudge)
        else:
            going = _dual(state, matrix, by_row, inverse, variables, scratch, rows, basis, listed, nudge)
        if not going or state.pivots == before:
            state.age, failures = STALE, failures + 1
            if failures > 1:
                return FAILED
        elif state.age < STALE:
            nudge /= 4
    return UNFINISHED

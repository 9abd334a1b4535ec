"""Column generation for one goal of a part, with the goals above it held at their values."""

from __future__ import annotations

from math import floor, isfinite

import numpy as np

from solver.engine.optimize.columns import Columns, Stock
from solver.engine.optimize.master import Duals, Master, Solution
from solver.engine.optimize.meter import Steps
from solver.engine.optimize.nodes import Node
from solver.engine.optimize.pricing import Certificate, Pricing
from solver.engine.optimize.tables import Tables
from solver.engine.optimize.totals import Array

# The share of the best duals so far in those that are priced: it damps their swings.
SMOOTHING = 0.6


def whole(bound: float) -> float:
    """Every goal is a whole number, so a bound may be rounded down."""
    return floor(bound) if isfinite(bound) else bound


class Relaxation:
    """`certificate` is the root's best. With `exact_loads`, loads are told apart as every goal would."""

    def __init__(
        self, stock: Stock, goal: int, tables: Tables, known: Columns, listing: Columns | None
    ) -> None:
        self.stock, self.goal = stock, goal
        value = stock.value()
        held = {above: value[above] for above in range(goal) if not self._is_constant(above)}
        chosen_tables, gain_of_use = ([], None) if listing is not None else tables.for_goal(goal)
        self.exact_loads = gain_of_use is None
        surplus = gain_of_use is not None and bool((gain_of_use <= 0).all())
        start, options = stock.present().plus(known), stock.part.options.copy()
        self._ignored = stock.part.group[~stock.part.due & (not self.exact_loads)]
        if len(self._ignored):
            # These goals are the same with futures or without, so it is enough to search without.
            options[self._ignored] = np.arange(options.shape[1]) == options.shape[1] - 1
            due = start.has & stock.part.due
            start = stock.columns(start.kind[due.any(axis=1)], due[due.any(axis=1)])
        self.root = Node(options, 0 * stock.count, stock.count, start.at([]), listing)
        self.master = Master(
            stock, goal, held, start.at(np.flatnonzero(self.root.keeps(stock, start))), surplus
        )
        self.pricing = Pricing(stock, held, chosen_tables)
        self.certificate: Certificate | None = None

    @property
    def target(self) -> int:
        """The least value that would improve the plan."""
        return self.stock.value()[self.goal] + 1

    def options_for(self, value: int) -> Array:
        """The options that a plan which reaches this value could take."""
        if self.certificate is None:
            return self.stock.part.options
        options = self.certificate.options_for(value)
        options[self._ignored] = True
        return options

    def listing_for(self, value: int) -> Columns | None:
        """The columns that such a plan could use, if they are few."""
        if self.certificate is None or not self.exact_loads:
            return self.root.listing
        return self.pricing.listing(self.root, self.certificate, value)

    def solve(self, node: Node, aim: int, enough: float) -> Steps[tuple[Solution, Certificate | None]]:
        """Add columns until the node is shown to miss `aim`, none pays, or the value is `enough`."""
        self.master.enter(node)
        best: Certificate | None = None
        added = False
        while True:
            yield
            solution = self.master.solve()
            if solution.is_plan and solution.value > self.target - 0.5:
                self.stock.offer(node.taken.plus(solution.columns), solution.supply.argmax(axis=1))
            aim = max(aim, self.target)
            if node.bound < aim or (solution.feasible and solution.value + 1e-6 >= max(enough, aim)):
                return solution, best
            best, columns = self._price(node, solution, best, aim)
            if best.bound < aim:
                return solution, best
            stalled = added and not solution.pivots
            added = len(columns) > 0 and not stalled and best.bound - solution.value > 1e-4
            if added:
                self.master.add(columns)
            elif solution.feasible or best.bound - solution.value > 0.5 or not self.master.raise_penalty():
                return solution, best

    def _price(
        self, node: Node, solution: Solution, best: Certificate | None, aim: int
    ) -> tuple[Certificate, Columns]:
        """The better certificate, and columns that would improve the solution."""
        trials = [solution.duals]
        if best and node.listing is None:
            trials.insert(0, _blend(best.duals, solution.duals))
        for duals in trials:
            certificate = self.pricing.certify(node, duals)
            if best is None or certificate.bound < best.bound:
                best = certificate
            if node is self.root:
                self.certificate = best
            if best.bound < aim:
                return best, node.taken.at([])
            columns = self.pricing.best_columns(node, solution.rent)
            surplus = self.pricing.profit(columns, solution.duals) - solution.rent[columns.kind]
            columns = columns.at(np.flatnonzero(surplus > 1e-6 * self.master.unit))
            if len(columns):
                break
        assert best is not None
        return best, columns

    def _is_constant(self, goal: int) -> bool:
        """Whether every option that is left gives this goal the same value."""
        part = self.stock.part
        gain = part.gain[:, :, goal]
        first = gain[np.arange(len(gain)), part.options.argmax(axis=1)]
        return not part.instance.goals[goal].per_reel and bool((gain == first[:, None])[part.options].all())


def _blend(centre: Duals, duals: Duals) -> Duals:
    weight = duals.weight + SMOOTHING * (centre.weight - duals.weight)
    return Duals(duals.price + SMOOTHING * (centre.price - duals.price), np.maximum(weight, 0))

"""Column generation for one goal of a subproblem, with the goals above it held at their values."""

from __future__ import annotations

from dataclasses import replace
from math import floor, isfinite, isqrt

import numpy as np

from solver.engine.optimize.columns import Columns, StockByKind
from solver.engine.optimize.instance import NOWHERE
from solver.engine.optimize.master import Master, Solution
from solver.engine.optimize.nodes import Node
from solver.engine.optimize.pricing import MOST_LISTED, Certificate, Pricing
from solver.engine.optimize.tables import Tables
from solver.engine.optimize.totals import Array
from solver.engine.optimize.work_counter import Steps

# The share of the best duals so far in those that are priced: it damps their swings.
SMOOTHING = 0.6
MOST_PROBES = 50
# A shortlist is worth searching if it covers this share of the gap; for a goal that plants decide, all of it.
LEAST_COVERED = 0.05


def whole(bound: float) -> float:
    """Every goal is a whole number, so a bound may be rounded down."""
    return floor(bound) if isfinite(bound) else bound


class Relaxation:
    """Looks only for plans that reach `floor`. `certificate` is the root's best.

    Without `exact_loads`, there are no futures, and a load is worth only that its reel is used.
    """

    def __init__(
        self,
        stock: StockByKind,
        goal: int,
        root: Node,
        known: Columns,
        tables: Tables | None,
        floor: int | None = None,
    ) -> None:
        self.stock, self.goal, self.root, self._floor = stock, goal, root, floor
        self._tables, self.exact_loads = tables, tables is None or tables.exact_loads
        self.on_reels = stock.sub.instance.goals[goal].per_reel is not None
        value = stock.value()
        held = {above: value[above] for above in range(goal) if not self._is_constant(above)}
        surplus = tables is not None and tables.surplus and root.listing is None
        self.master = Master(stock, goal, held, root, known, surplus)
        self.pricing = Pricing(stock, held, tables)
        self.certificate: Certificate | None = None

    @classmethod
    def of(
        cls, stock: StockByKind, goal: int, tables: Tables | None, known: Columns, listing: Columns | None
    ) -> Relaxation:
        sub = stock.sub
        start, options = stock.present().plus(known), sub.options.copy()
        if tables and not tables.exact_loads and not sub.due.all():
            # These goals are the same with futures or without, so it is enough to search without.
            options[sub.group[~sub.due]] = np.arange(options.shape[1]) == options.shape[1] - 1
            due = start.has & sub.due
            start = stock.columns(start.kind[due.any(axis=1)], due[due.any(axis=1)])
        return cls(
            stock, goal, Node(options, 0 * stock.count, stock.count, start.at([]), listing), start, tables
        )

    @property
    def target(self) -> int:
        """The least value worth looking for."""
        better = self.stock.value()[self.goal] + 1
        return better if self._floor is None else max(better, self._floor)

    def shortlisted(self, bound: int, most: int) -> Relaxation | None:
        """For the plans that come as near to `bound` as they must to need at most `most` columns."""
        if self.certificate is None or (self.root.listing is not None and len(self.root.listing) <= most):
            return None
        too_wide = bound - self.target + 1
        least = int(LEAST_COVERED * too_wide) if self.on_reels else too_wide - 1
        listing, gap = None, least - 1
        # Most often nothing fits, or everything does. Between them, a third more or less is near enough.
        tries = [least, too_wide - 1]
        while too_wide - gap > 1 and (tries or too_wide - gap > gap // 3):
            tried = tries.pop(0) if tries else isqrt((gap + 1) * too_wide)
            found = self.pricing.listing(self.root, self.certificate, bound - tried, most)
            if found is not None and len(found) <= most:
                listing, gap = found, tried
            else:
                too_wide = tried
        if listing is None:
            return None
        options = self.root.options & self.stock.sub.options & self.stock.options_with(listing)
        options &= self.certificate.options_for(bound - gap)
        # A group that is left with no option has no plan, which the search finds out as well with any.
        options[~options.any(axis=1)] = self.root.options[~options.any(axis=1)]
        root = replace(self.root, options=options, listing=listing)
        root = replace(root, listing=listing.at(np.flatnonzero(root.keeps(self.stock, listing))))
        return Relaxation(self.stock, self.goal, root, root.taken, self._tables, bound - gap)

    def options_for(self, value: int) -> Array:
        """The options that a plan which reaches this value could take."""
        if self.certificate is None:
            return self.stock.sub.options
        options = self.certificate.options_for(value)
        options[self.stock.sub.group[~self.stock.sub.due]] |= not self.exact_loads
        return options

    def listing_for(self, value: int) -> Columns | None:
        """The columns that such a plan could use, if they are few."""
        if self.certificate is None or not self.exact_loads:
            return self.root.listing
        return self.pricing.listing(self.root, self.certificate, value, MOST_LISTED)

    def probe(self) -> Steps[None]:
        """Rule out the plants at which a group would lose on this goal, if few groups have a choice.

        A few futures, or equal rates, are often all that keeps the plants from being searched apart.
        """
        sub = self.stock.sub
        plants = sub.options[:, :NOWHERE]
        choices = np.argwhere(plants & (plants.sum(axis=1, keepdims=True) > 1)).tolist()
        for group, plant in choices if self.exact_loads and len(choices) <= MOST_PROBES else ():
            _, certificate = yield from self.solve(self.root.with_source(group, plant), self.target, -np.inf)
            if certificate and certificate.bound < self.stock.value()[self.goal]:
                sub.options[group, plant] = False

    def solve(self, node: Node, aim: int, enough: float) -> Steps[tuple[Solution, Certificate | None]]:
        """Add columns until the node is shown to miss `aim`, none pays, or the value is `enough`."""
        self.master.enter(node)
        best: Certificate | None = None
        added = False
        while True:
            yield
            solution = self.master.solve()
            if solution.is_plan and solution.value > self.stock.value()[self.goal] + 0.5:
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
            trials.insert(0, solution.duals.towards(best.duals, SMOOTHING))
        for duals in trials:
            certificate = self.pricing.certify(node, duals, solution.rent)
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
        sub = self.stock.sub
        gain = sub.gain[:, :, goal]
        first = gain[np.arange(len(gain)), sub.options.argmax(axis=1)]
        return not sub.instance.goals[goal].per_reel and bool((gain == first[:, None])[sub.options].all())

"""Takes a part down the goals, one at a time from the top."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from solver.engine.optimize.columns import Columns, Stock
from solver.engine.optimize.goal_search import GoalSearch
from solver.engine.optimize.instance import NOWHERE
from solver.engine.optimize.pricing import MOST_LISTED
from solver.engine.optimize.relaxation import Relaxation
from solver.engine.optimize.segments import TooLarge
from solver.engine.optimize.subproblem import Part
from solver.engine.optimize.tables import Tables, TableSet
from solver.engine.optimize.work_counter import Steps

# Past these, one linear programme would use up any budget.
MOST_PIECES = 600
MOST_COVER_ROWS = 3_000


class Climb:
    """The goals above `goal` are held, and the part's options narrow to what then remains possible."""

    def __init__(self, part: Part, random: Generator, most_cells: int) -> None:
        self.part, self.random = part, random
        self.stock = Stock(part)
        self.goal = 0
        self._tables = Tables(self.stock, most_cells)
        self._listing: Columns | None = None
        self._known = self.stock.present()
        self._search: GoalSearch | None = None

    @property
    def finished(self) -> bool:
        return self.goal == len(self.part.instance.goals)

    @property
    def gap(self) -> float:
        """The most that the present goal could still gain."""
        value = self.stock.value()[self.goal]
        bound = self._search.bound if self._search else np.inf
        return min(bound, self.part.ceiling(self.goal, self.part.options)) - value

    def search(self) -> Steps[None]:
        """Work on the present goal until it is proved, or nothing more can be done."""
        if self.gap <= 0:
            return
        self._narrow()
        part = self.part
        if len(part.pieces) > MOST_PIECES or part.options[part.group, :NOWHERE].sum() > MOST_COVER_ROWS:
            return
        if self._listing is None:
            self._listing = self.stock.every_column(MOST_LISTED)
        try:
            tables = self._tables.for_goal(self.goal) if self._listing is None else TableSet()
        except TooLarge:
            return
        relaxation = Relaxation.of(self.stock, self.goal, tables, self._known, self._listing)
        self._search = GoalSearch(relaxation, self.random)
        for _ in self._search.search():
            if self.gap <= 0:
                return
            yield

    def hold(self) -> None:
        """Keep the present goal's value, and go on to the next."""
        part, search, value = self.part, self._search, self.stock.value()[self.goal]
        if search:
            self._known = search.relaxation.master.columns
            if self.goal + 1 < len(part.instance.goals):
                self._listing = search.relaxation.listing_for(value)
            part.options &= search.relaxation.options_for(value)
        self._narrow()
        self.goal, self._search = self.goal + 1, None

    def _narrow(self) -> None:
        """Drop what no plan can use that is as good on the present goal."""
        part, stock, listing = self.part, self.stock, self._listing
        if not part.instance.goals[self.goal].per_reel:
            best = part.best_gains(self.goal, part.options)
            slack = int(best.sum()) - stock.value()[self.goal]
            part.options &= best[:, None] - part.gain[:, :, self.goal] <= slack
        if listing is not None:
            part.options &= stock.options_with(listing)
            column, piece = listing.entries
            barred = ~part.options[part.group[piece], stock.plant[listing.kind[column]]]
            self._listing = listing.at(np.flatnonzero(np.bincount(column, barred, len(listing)) == 0))
        if not part.options[np.arange(len(part.groups)), part.sources()].all():
            raise ArithmeticError("A bound has ruled out the plan in hand.")

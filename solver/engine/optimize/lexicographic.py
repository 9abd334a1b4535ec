"""Optimises a subproblem goal by goal, holding each higher goal at its value."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from solver.engine.optimize.columns import Columns, StockByKind
from solver.engine.optimize.goal_search import GoalSearch
from solver.engine.optimize.instance import NOWHERE
from solver.engine.optimize.pricing import MOST_LISTED
from solver.engine.optimize.relaxation import Relaxation
from solver.engine.optimize.subproblem import Subproblem
from solver.engine.optimize.tables import Tables
from solver.engine.optimize.work_counter import Steps

# Past this many rows that cover a piece, or this many of them times the pieces, one linear programme
# would use up any budget.
MOST_COVER_ROWS = 3_000
LARGEST_PROGRAMME = 1_800_000


class LexicographicSearch:
    """The goals above `goal` are held at their values, and options that would lose on them are dropped."""

    def __init__(self, sub: Subproblem, random: Generator) -> None:
        self.sub, self.random = sub, random
        self.stock = StockByKind(sub)
        self.goal = 0
        self._listing: Columns | None = None
        self._known = self.stock.present()
        self._search: GoalSearch | None = None

    @property
    def finished(self) -> bool:
        return self.goal == len(self.sub.instance.goals)

    @property
    def gap(self) -> float:
        """The most that the present goal could still gain."""
        value = self.stock.value()[self.goal]
        bound = self._search.bound if self._search else np.inf
        return min(bound, self.sub.ceiling(self.goal, self.sub.options)) - value

    def steps(self) -> Steps[None]:
        """Work on the present goal until it is proved, or nothing more can be done."""
        if self.gap <= 0:
            return
        self._narrow()
        sub = self.sub
        rows = sub.options[sub.group, :NOWHERE].sum()
        if rows > MOST_COVER_ROWS or rows * len(sub.pieces) > LARGEST_PROGRAMME:
            return
        if self._listing is None:
            self._listing = self.stock.every_column(MOST_LISTED)
        if self._listing is None and not Tables.can_price(self.stock, self.goal):
            return
        tables = Tables(self.stock, self.goal) if self._listing is None else None
        relaxation = Relaxation.of(self.stock, self.goal, tables, self._known, self._listing)
        self._search = GoalSearch(relaxation, self.random)
        for _ in self._search.steps():
            if self.gap <= 0:
                return
            yield

    def hold(self) -> None:
        """Keep the present goal's value, and go on to the next."""
        sub, search, value = self.sub, self._search, self.stock.value()[self.goal]
        if search:
            self._known = search.relaxation.master.columns
            if self.goal + 1 < len(sub.instance.goals):
                self._listing = search.relaxation.listing_for(value)
            sub.options &= search.relaxation.options_for(value)
        self._narrow()
        self.goal, self._search = self.goal + 1, None

    def _narrow(self) -> None:
        """Drop what no plan can use that is as good on the present goal."""
        sub, stock, listing = self.sub, self.stock, self._listing
        if not sub.instance.goals[self.goal].per_reel:
            best = sub.best_gains(self.goal, sub.options)
            slack = int(best.sum()) - stock.value()[self.goal]
            sub.options &= best[:, None] - sub.gain[:, :, self.goal] <= slack
        if listing is not None:
            sub.options &= stock.options_with(listing)
            column, piece = listing.entries
            barred = ~sub.options[sub.group[piece], stock.plant[listing.kind[column]]]
            self._listing = listing.at(np.flatnonzero(np.bincount(column, barred, len(listing)) == 0))
        if not sub.options[np.arange(len(sub.groups)), sub.sources()].all():
            raise ArithmeticError("A bound has ruled out the plan in hand.")

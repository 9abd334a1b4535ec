"""Compiles the kernels, or loads them from Numba's cache. To do so ahead of the first solve:

python -m solver.engine.optimize.warm_up
"""

from __future__ import annotations

from functools import cache
from math import inf

import numpy as np

from solver.engine.optimize.annealing import Annealer
from solver.engine.optimize.columns import StockByKind
from solver.engine.optimize.incumbent import Incumbent
from solver.engine.optimize.instance import Instance
from solver.engine.optimize.master import Duals
from solver.engine.optimize.nodes import Node
from solver.engine.optimize.programme import Programme
from solver.engine.optimize.subproblem import Subproblem
from solver.engine.optimize.tables import Tables
from solver.engine.optimize.work_counter import WorkCounter
from solver.engine.search import Budget
from solver.engine.synthetic import synthetic_problem


@cache
def warm_up() -> None:
    """Numba compiles a kernel when it is first called, so each is called on a small week."""
    instance = Instance(synthetic_problem(0, 5, 8, 1, futures=0))
    best = Incumbent(instance, instance.plan_of({}), WorkCounter(Budget(seconds=inf)))
    sub = Subproblem.at_plants(best, np.arange(1))
    Annealer(instance, np.random.default_rng(0)).improve(sub, 0, 0)
    stock = StockByKind(sub)
    node = Node(sub.options, 0 * stock.count, stock.count, stock.present())
    duals = Duals(np.zeros((2, len(sub.pieces))), np.zeros(len(instance.goals)), {})
    Tables(stock, 0).best(node, duals, np.zeros(len(stock.count)))
    Programme(1, best.counter).solve()

"""Problem in, plan out. Python, NumPy, Numba and HiGHS: nothing here imports Django.

The names below are the public surface; the modules behind them may change.
"""

from solver.engine.plan import IllegalPlan, Plan, make_plan
from solver.engine.problem import Problem, ProblemError
from solver.engine.problem_file import load_problem, problem_to_dict, read_problem
from solver.engine.reasons import Reason
from solver.engine.search import Budget, Stop
from solver.engine.solving import METHODS, solve

__all__ = [
    "METHODS",
    "Budget",
    "IllegalPlan",
    "Plan",
    "Problem",
    "ProblemError",
    "Reason",
    "Stop",
    "load_problem",
    "make_plan",
    "problem_to_dict",
    "read_problem",
    "solve",
]

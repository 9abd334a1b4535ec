"""Each goal's `per_reel` part as weights on the terms that the compiled kernels work out."""

from __future__ import annotations

import numpy as np

from solver.engine.goals import GOALS
from solver.engine.optimize.kernels.reel_value import RULES, TERMS
from solver.engine.optimize.totals import Array
from solver.engine.problem import Costs, Problem

NAMES = TERMS.names or ()


def _weights(costs: Costs) -> dict[str, dict[str, int]]:
    return {
        "one_to_one": {"single_match": 1},
        "combinations": {"combined_pieces": 1},
        "short_reels": {"short_remnant": 1},
        "waste": {"lost": 1, "over_shipment": 1},
        "near_scrap": {"near_scrap": 1},
        "reels_opened": {"used": 1},
        "largest_reels": {"used_length": 1},
        "oldest_first": {"aged_length": 1},
        "cost": {
            "lost": costs.cable,
            "over_shipment": costs.over_shipment,
            "pieces": costs.cut,
            "clean_end": -costs.cut,
            "used": costs.handling,
            "remnant": costs.keeping,
            "short_remnant": costs.short_reel,
        },
    }


def goal_terms(problem: Problem) -> Array:
    """`[goal, term]`, signed so that more is better. It ends before the first goal that is not listed."""
    known, rows = _weights(problem.costs), []
    for name in problem.policy:
        if GOALS[name].per_reel and name not in known:
            break
        rows.append([GOALS[name].sense * known.get(name, {}).get(term, 0) for term in NAMES])
    return np.array(rows, dtype=float).reshape(len(rows), len(NAMES))


def rules_record(problem: Problem) -> Array:
    return np.array([tuple(getattr(problem.rules, name) for name in RULES.names or ())], dtype=RULES)

"""What a load is worth on its reel: `Load` and the goals' `per_reel` parts again, in compiled form.

A goal is a weighted sum of the `TERMS`. A test holds this file to the definitions in `goals.py`.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from solver.engine.optimize.kernels.compiler import inner

RULES = np.dtype(
    [(name, np.int64) for name in ("scrap_limit", "match_window", "near_scrap_band", "short_remnant")]
)
# A reel with its load. `pieces` and the totals count futures too.
LOAD_FIELDS = [
    (name, np.int64)
    for name in ("length", "age", "pieces", "ordered", "cuts", "tolerance", "smallest_cut", "futures")
]
TERMS = np.dtype(
    [
        (name, np.float64)
        for name in (
            "used",  # 1 if the reel has a piece
            "used_length",
            "aged_length",  # the reel's age times the length ordered
            "pieces",
            "lost",  # cut loss and scrap
            "over_shipment",
            "clean_end",  # 1 if it ends with neither scrap nor a remnant
            "single_match",
            "combined_pieces",
            "remnant",  # 1 if it has one
            "short_remnant",
            "near_scrap",
        )
    ]
)


@inner
def spare_of(load: Any) -> int:
    return load.length - load.ordered - load.cuts + load.smallest_cut


@inner
def is_emptied(rules: Any, load: Any) -> bool:
    return spare_of(load) - load.tolerance <= rules.scrap_limit


@inner
def is_match(rules: Any, load: Any) -> bool:
    return load.futures == 0 and 0 <= spare_of(load) <= max(rules.match_window, load.tolerance)


@inner
def invites_futures(rules: Any, due_remnant: int, due_smallest_cut: int, due_tolerance: int) -> bool:
    """Whether a reel's due pieces, of which it has some, would alone leave a short remnant."""
    kept = due_remnant + due_smallest_cut - due_tolerance > rules.scrap_limit
    return kept and 0 < due_remnant < rules.short_remnant


@inner
def remnant_value(rules: Any, weights: Any, remnant: int) -> float:
    if remnant <= 0:
        return 0.0
    short, near = remnant < rules.short_remnant, remnant <= rules.scrap_limit + rules.near_scrap_band
    return weights.remnant + weights.short_remnant * short + weights.near_scrap * near


@inner
def reel_value(rules: Any, weights: Any, load: Any) -> float:
    if load.pieces == 0:
        return remnant_value(rules, weights, load.length)
    value = weights.used + weights.used_length * load.length + weights.aged_length * load.age * load.ordered
    value += weights.pieces * load.pieces + weights.lost * load.cuts
    spare = max(spare_of(load), 0)
    if is_emptied(rules, load):
        scrap = max(spare - load.tolerance, 0)
        value += weights.lost * (scrap - load.smallest_cut) + weights.over_shipment * (spare - scrap)
        value += weights.clean_end * (scrap == 0)
    else:
        value += remnant_value(rules, weights, spare - load.smallest_cut)
    if is_match(rules, load):
        value += weights.single_match if load.pieces == 1 else weights.combined_pieces * load.pieces
    return value

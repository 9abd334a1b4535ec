"""Defines each goal, and scores a plan on them. `optimize/goal_weights.py` restates them for the kernels."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from solver.engine.load import Ints, Load, load_on
from solver.engine.problem import Choice, Piece, Problem, Reel

MORE, LESS = 1, -1


@dataclass(frozen=True)
class Goal:
    """A sum over all reels: of `per_piece` for each due piece at its plant, or of `per_reel`.

    `per_reel` is given whole numbers or arrays of them, so it uses `&`, `|` and `*` in place of `if`.
    Without `reads_age`, the optimiser takes reels that differ only in age to be alike.
    """

    name: str
    sense: int
    label: str
    per_piece: Callable[[Problem, str, Piece], int] | None = None
    per_reel: Callable[[Load], Ints] | None = None
    reads_age: bool = False

    def on_reel(self, problem: Problem, plant: str, pieces: Sequence[Piece], load: Load) -> int:
        value = int(self.per_reel(load)) if self.per_reel else 0
        if self.per_piece:
            value += sum(self.per_piece(problem, plant, piece) for piece in pieces if piece.due)
        return value


def _combined_pieces(load: Load) -> Ints:
    return load.pieces * (load.is_match & (load.pieces > 1))


def _near_scrap(load: Load) -> Ints:
    remnant = load.remnant
    return (remnant > 0) & (remnant <= load.rules.scrap_limit + load.rules.near_scrap_band)


def _charges(load: Load) -> Ints:
    return sum(load.charges.values())


_IN_DEFAULT_ORDER = (
    Goal("forced", MORE, "Forced subitems filled", per_piece=lambda _, __, piece: int(piece.forced)),
    Goal("service", MORE, "Service", per_piece=lambda _, __, piece: piece.lateness + 1),
    Goal("shutdown", LESS, "Weeks lost to shutdowns", per_piece=Problem.closed_weeks),
    Goal("footage", MORE, "Length filled", per_piece=lambda _, __, piece: piece.length),
    Goal("freight", LESS, "Freight", per_piece=Problem.freight),
    Goal("one_to_one", MORE, "Whole-reel matches", per_reel=lambda load: load.is_match & (load.pieces == 1)),
    Goal("combinations", MORE, "Pieces in combinations", per_reel=_combined_pieces),
    Goal("short_reels", LESS, "Short reels in stock", per_reel=lambda load: load.leaves_short_remnant),
    Goal("waste", LESS, "Waste", per_reel=lambda load: load.length - load.remnant - load.ordered),
    Goal("near_scrap", LESS, "Reels close to scrap", per_reel=_near_scrap),
    Goal("reels_opened", LESS, "Reels handled", per_reel=lambda load: load.pieces > 0),
    Goal(
        "largest_reels", MORE, "Length of reels used", per_reel=lambda load: load.length * (load.pieces > 0)
    ),
)
_OPTIONAL = (
    Goal("cost", LESS, "Cost", Problem.freight, _charges),
    Goal("oldest_first", MORE, "Oldest first", per_reel=lambda load: load.age * load.ordered, reads_age=True),
)
GOALS = {goal.name: goal for goal in (*_IN_DEFAULT_ORDER, *_OPTIONAL)}


def _moved_below(policy: tuple[str, ...], goal: str, anchor: str) -> tuple[str, ...]:
    rest = [name for name in policy if name != goal]
    rest.insert(rest.index(anchor) + 1, goal)
    return tuple(rest)


DEFAULT_POLICY = tuple(goal.name for goal in _IN_DEFAULT_ORDER)
POLICIES = {
    "default": DEFAULT_POLICY,
    "least_waste": _moved_below(DEFAULT_POLICY, "combinations", "near_scrap"),
    "least_cost": ("forced", "service", "shutdown", "footage", "cost"),
}


def reel_score(problem: Problem, reel: Reel, pieces: Sequence[Piece], goals: Sequence[str]) -> dict[str, int]:
    """One reel's part of these goals."""
    load = load_on(problem, reel, pieces)
    return {name: GOALS[name].on_reel(problem, reel.plant, pieces, load) for name in goals}


def score(problem: Problem, choice: Choice) -> dict[str, int]:
    """The value of the default order's goals, and of any other that the policy names."""
    loads = problem.loads(choice)
    totals = dict.fromkeys((*DEFAULT_POLICY, *problem.policy), 0)
    goals = list(totals)
    for reel in problem.reels:
        for name, value in reel_score(problem, reel, loads.get(reel.id, ()), goals).items():
            totals[name] += value
    return totals


def rank(policy: Sequence[str], values: Mapping[str, int]) -> tuple[int, ...]:
    """A sort key: the better score has the larger one."""
    return tuple(GOALS[name].sense * values[name] for name in policy)

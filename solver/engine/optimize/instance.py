"""The problem as NumPy arrays. Every goal is signed so that more is better; a score is a tuple of them."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from solver.engine.eligibility import admission_table
from solver.engine.goals import GOALS
from solver.engine.optimize.totals import Array, Loads, Totals, as_columns, loads_of, reel_values
from solver.engine.problem import Choice, Piece, Problem

Score = tuple[int, ...]
NOWHERE = -1


class Instance:
    """A *group* is a linkup, or a piece that is in none: it comes from one plant or not at all.

    `options[group, plant]` says whether the plant may supply it, and `gain[group, plant]` is what
    each goal's `per_piece` part then comes to. Their last plant is `NOWHERE`: the group is left out.
    `admits[reel, piece]` says whether the reel's own terms allow the piece.
    A plan is an array of each piece's reel.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.rules = problem.rules
        self.goals = [GOALS[name] for name in problem.policy]
        self.pieces = sorted(problem.pieces.values(), key=lambda piece: piece.id)
        self.reels = sorted(problem.reels, key=lambda reel: reel.id)
        self.plants = sorted(plant.id for plant in problem.plants)
        self.reel_length = np.array([reel.length for reel in self.reels], dtype=np.int64)
        self.reel_plant = np.array([self.plants.index(reel.plant) for reel in self.reels], dtype=np.int64)
        self._plant_of = np.append(self.reel_plant, NOWHERE)
        self.length, self.cut, tolerance = (
            np.array([getattr(piece, name) for piece in self.pieces], dtype=np.int64)
            for name in ("length", "cut", "tolerance")
        )
        self.totals = Totals(np.ones_like(self.length), self.length, self.cut, tolerance, self.cut)
        self.due = np.array([piece.due for piece in self.pieces], dtype=bool)
        self.pinned = np.array([bool(piece.pinned_reel) for piece in self.pieces], dtype=bool)
        reads_age = any(goal.reads_age for goal in self.goals)
        self.reel_age = np.array([reel.age * reads_age for reel in self.reels], dtype=np.int64)
        self.sealed = np.array([reel.sealed for reel in self.reels], dtype=bool)
        self.admits = admission_table(self.reels, self.pieces)
        # Each sealed reel is priced apart, which is quick only without the pieces that are too long for it.
        self.admits[self.sealed] &= self.length <= self.reel_length[self.sealed, None]
        self._find_groups()
        self._weigh_options()
        self._apply_pins()

    @cached_property
    def leading_piece_goals(self) -> int:
        """How many goals at the top depend only on which plant supplies each group."""
        return next((index for index, goal in enumerate(self.goals) if goal.per_reel), len(self.goals))

    def plan_of(self, choice: Choice) -> Array:
        index = {reel.id: position for position, reel in enumerate(self.reels)}
        reels = [index[choice[piece.id]] if piece.id in choice else NOWHERE for piece in self.pieces]
        return np.array(reels, dtype=np.int64)

    def choice_of(self, plan: Array) -> dict[str, str]:
        return {self.pieces[piece].id: self.reels[plan[piece]].id for piece in np.flatnonzero(plan >= 0)}

    def sources(self, plan: Array) -> Array:
        """Each group's plant."""
        return self._plant_of[plan[self.first_member]]

    def reel_totals(self, plan: Array, pieces: Array) -> Totals:
        """What each reel carries of the pieces that a mask selects."""
        placed = np.flatnonzero(pieces & (plan >= 0))
        return self.totals.at(placed).by(plan[placed], len(self.reels))

    def loads(self, reel: Array | slice, due: Totals, futures: Totals | None = None) -> Loads:
        """These totals on these reels. `legal` does not look at which pieces a reel admits."""
        loads = loads_of(self.problem, self.reel_length[reel], self.reel_age[reel], due, futures)
        if self.sealed.any():
            loads.legal = loads.legal & ~(self.sealed[reel] & (loads.pieces > 1))
        return loads

    def scores(self, plan: Array) -> Array | None:
        """Each plant's score, in whole numbers. None if the plan is not legal; pinned pieces never move."""
        source = self.sources(plan)
        chosen = np.arange(len(source)), source
        if (self._plant_of[plan] != source[self.group]).any() or not self.options[chosen].all():
            return None
        due, futures = self.reel_totals(plan, self.due), self.reel_totals(plan, ~self.due)
        loads = self.loads(slice(None), due, futures)
        if not loads.legal.all() or not self.admits[plan[plan >= 0], plan >= 0].all():
            return None
        scores = np.zeros(self.gain.shape[1:], dtype=np.int64)
        np.add.at(scores, source, self.gain[chosen])
        np.add.at(scores, self.reel_plant, as_columns(reel_values(self.goals, loads), len(self.reels)))
        return scores[:NOWHERE]

    def _find_groups(self) -> None:
        members: dict[str | int, list[int]] = {}
        for index, piece in enumerate(self.pieces):
            members.setdefault(piece.linkup or index, []).append(index)
        self.members = list(members.values())
        self.first_member = np.array([pieces[0] for pieces in self.members], dtype=np.int64)
        self.group = np.zeros(len(self.pieces), dtype=np.int64)
        for group, pieces in enumerate(self.members):
            self.group[pieces] = group

    def _weigh_options(self) -> None:
        shape = (len(self.members), len(self.plants) + 1)
        self.options = np.ones(shape, dtype=bool)
        self.gain = np.zeros((*shape, len(self.goals)), dtype=np.int64)
        per_piece = [
            (index, goal.sense, goal.per_piece) for index, goal in enumerate(self.goals) if goal.per_piece
        ]
        for plant, name in enumerate(self.plants):
            here = self.reel_plant == plant
            fits = (self.admits[here] & (self.length <= self.reel_length[here, None])).any(axis=0)
            supplies = fits & np.array([self._may_supply(name, piece) for piece in self.pieces], dtype=bool)
            self.options[:, plant] = np.bincount(self.group[~supplies], minlength=shape[0]) == 0
            counted = np.flatnonzero(self.options[self.group, plant] & self.due)
            pieces = [self.pieces[piece] for piece in counted]
            for index, sense, value in per_piece:
                values = np.array([value(self.problem, name, piece) for piece in pieces], dtype=np.int64)
                np.add.at(self.gain[:, plant, index], self.group[counted], sense * values)

    def _apply_pins(self) -> None:
        for piece in np.flatnonzero(self.pinned):
            plant = self.problem.reel_by_id[self.pieces[piece].pinned_reel or ""].plant
            self.options[self.group[piece]] &= np.arange(len(self.plants) + 1) == self.plants.index(plant)

    def _may_supply(self, plant: str, piece: Piece) -> bool:
        usable = piece.due or piece.length < self.rules.short_remnant
        return usable and self.problem.supplies(plant, piece)

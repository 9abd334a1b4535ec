"""Improves a subproblem by simulated annealing: prepares the kernel's arrays, and offers its best plan."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from solver.engine.optimize.goal_weights import goal_terms, rules_record
from solver.engine.optimize.instance import NOWHERE, Instance
from solver.engine.optimize.kernels import anneal as kernel
from solver.engine.optimize.kernels.reel_value import TERMS
from solver.engine.optimize.subproblem import Subproblem
from solver.engine.optimize.totals import Array

MOVES_A_STEP = 4_000
ROUNDS = 400
MOST_MOVES_AT_ONCE = 200_000
# The first and last temperatures, as shares of a goal's usual step and of its least step that matters.
HOT, COLD = 0.4, 0.06
FINE_STEPS = 40
# Against one step on the goal in focus: a step on one above it, a step on the next below, a piece's excess.
ABOVE, BELOW, EXCESS = 8, 0.15, 5
LEAST_ABOVE = 3


class Annealer:
    """`goals` is how many goals from the top it knows. `_step` is what one move tends to change each by."""

    def __init__(self, instance: Instance, random: Generator) -> None:
        self.instance, self.random = instance, random
        self._terms, self._rules = goal_terms(instance.problem), rules_record(instance.problem)
        self.goals = len(self._terms)
        self._length = float(instance.length.mean())
        self._step = np.array([self._usual_step(goal) for goal in range(self.goals)])

    def improve(self, sub: Subproblem, focus: int, work: float) -> None:
        """Aim at one goal, with those above it held and those below it as tie-breakers."""
        if not len(sub.pieces) or not len(sub.reels):
            return
        piece_order = np.argsort(sub.totals.ordered + sub.totals.cuts, kind="stable")
        reel_order = np.lexsort((sub.length, sub.plant))
        plants, plant = np.unique(sub.plant[reel_order], return_inverse=True)
        reel_ids = np.append(sub.reels[reel_order], NOWHERE)
        pieces, reels = _pieces(sub, piece_order, reel_ids), _reels(sub, reel_order, plant)
        fits = sub.may_carry() & (sub.totals.ordered <= sub.room()[:, None])
        allowed = np.vstack([fits[reel_order], sub.options[sub.group, NOWHERE]]).T[piece_order].copy()
        group = sub.group[piece_order]
        gain = np.zeros((len(pieces), len(plants) + 1, self.goals))
        # One member carries its group's gain.
        gain[np.unique(group, return_index=True)[1], :-1] = sub.gain[:, plants, : self.goals]
        table = np.vstack([self._terms, np.zeros(self._terms.shape[1])])
        state, goals = self._schedule(focus)
        arrays = pieces, reels, allowed, goals, table.view(TERMS)[:, 0], table, gain
        scratch = np.zeros(gain.shape[:2]), np.zeros((len(reels), self.goals))
        moves = max(int(work * MOVES_A_STEP / ROUNDS), len(pieces))
        at_once = max(MOST_MOVES_AT_ONCE // moves, 1)
        try:
            for done in range(0, ROUNDS, at_once):
                rounds = min(at_once, ROUNDS - done)
                kernel.anneal(state[0], self._rules[0], *arrays, *scratch, rounds, moves)
                sub.counter.spend(rounds * moves / MOVES_A_STEP)
        finally:
            if state["improved"][0]:
                sub.best.offer(sub.pieces[piece_order], reel_ids[pieces["best"]])

    def _schedule(self, focus: int) -> tuple[Array, Array]:
        """Weights are in units of the temperature. They are drawn afresh, since no one choice suits all."""
        random, step = self.random, self._step
        fine = max(step[focus] / FINE_STEPS, 1.0)
        cold = COLD * fine
        hot = np.exp(random.uniform(np.log(HOT * fine), np.log(HOT * step[focus])))
        state, goals = np.zeros(1, kernel.STATE), np.zeros(self.goals, kernel.GOAL)
        state["random"], state["focus"] = random.integers(1, 2**62), focus
        state["moved"] = state["touched"] = kernel.NONE
        state["cooling"] = (hot / cold) ** (1 / ROUNDS)
        heat = step[focus] / hot
        state["excess_price"] = EXCESS * heat / self._length
        below = np.arange(self.goals) - focus
        share = np.where(below < 0, ABOVE, (BELOW * random.uniform(0, 2)) ** np.abs(below))
        goals["weight"] = share * heat / step
        goals["least_weight"] = LEAST_ABOVE / step
        return state, goals

    def _usual_step(self, goal: int) -> float:
        instance = self.instance
        gain = instance.gain[:, :NOWHERE, goal] / np.bincount(instance.group)[:, None]
        gains = np.abs(gain[instance.options[:, :NOWHERE] & (gain != 0)])
        of_pieces = float(np.median(gains)) if len(gains) else 0.0
        if instance.goals[goal].sense < 0 and of_pieces > 10:
            # What counts is the difference between two plants.
            of_pieces /= 2
        sizes = dict.fromkeys(TERMS.names or (), 1.0)
        sizes["lost"] = sizes["over_shipment"] = max(instance.rules.scrap_limit / 4, 1)
        sizes["used_length"] = self._length / 2
        sizes["aged_length"] = self._length * max(float(instance.reel_age.std()), 1)
        of_reels = float((np.abs(self._terms[goal]) * list(sizes.values())).max())
        return max(of_pieces, of_reels, 1.0)


def _pieces(sub: Subproblem, order: Array, reel_ids: Array) -> Array:
    pieces, totals = np.zeros(len(order), kernel.PIECE), sub.totals.at(order)
    pieces["length"], pieces["cut"], pieces["tolerance"] = totals.ordered, totals.cuts, totals.tolerance
    pieces["size"], pieces["future"] = totals.ordered + totals.cuts, ~sub.due[order]
    pieces["reel"] = pieces["was"] = kernel.NONE
    place = np.zeros(len(sub.instance.reels) + 1, dtype=np.int64)
    place[reel_ids] = np.arange(len(reel_ids))
    pieces["best"] = place[sub.best.plan[sub.pieces[order]]]
    # Each member leads to the next shorter one, and the shortest to the longest.
    members = np.argsort(sub.group[order], kind="stable")
    group = sub.group[order][members]
    first, last = group.searchsorted(group), group.searchsorted(group, "right") - 1
    own = np.arange(len(order))
    pieces["mate"][members] = members[np.where(own == first, last, own - 1)]
    return pieces


def _reels(sub: Subproblem, order: Array, plant: Array) -> Array:
    reels = np.zeros(len(order) + 1, kernel.REEL)
    reels["plant"] = plant = np.append(plant, plant[-1] + 1)
    reels["start"], reels["stop"] = plant.searchsorted(plant), plant.searchsorted(plant, "right")
    reels["first"] = kernel.NONE
    reels["length"][-1] = reels["room"][-1] = 2**38
    columns = {"length": sub.length, "age": sub.age, "sealed": sub.sealed, "room": sub.room()}
    columns |= {f"base_{name}": total for name, total in sub.base._asdict().items()}
    for name, column in columns.items():
        reels[name][:-1] = column[order]
    return reels

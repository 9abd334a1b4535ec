"""The CP-SAT baseline: goal by goal, from a complete hint, with a light model while it will do.

python -m benchmarks.cpsat PROBLEM.json SECONDS [--workers 2]

Prints what `rivals.py` reads. OR-Tools and highspy cannot share a process, so this is run as a
command. Its clock is CPU time over `workers`, so that a busy machine takes nothing from it.
"""

from __future__ import annotations

import argparse
import json
import threading
import time
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

from ortools.sat.python import cp_model

from solver.engine import Problem, read_problem, solve
from solver.engine.best_fit import best_fit
from solver.engine.goals import GOALS, rank, score
from solver.engine.problem import Choice, Piece, Reel

Expression = Any


class Model:
    """The light model has due pieces and capacities only. The full one adds futures and each reel's fate."""

    def __init__(self, problem: Problem, full: bool) -> None:
        self.problem, self.rules = problem, problem.rules
        self.model = cp_model.CpModel()
        self.on: dict[tuple[str, str], Expression] = {}
        self.terms: dict[str, list[Expression]] = defaultdict(list)
        self._demand: dict[str, list[Expression]] = defaultdict(list)
        for group in problem.groups:
            if group[0].due or (full and all(piece.length < self.rules.short_remnant for piece in group)):
                self._add_group(group)
        for reel in problem.reels:
            pieces = [piece for piece in problem.pieces.values() if (piece.id, reel.id) in self.on]
            self._add_reel(reel, pieces, full)
        longest_cut = max(kind.cut for kind in problem.classes.values())
        for plant, demand in self._demand.items():
            stock = sum(reel.length + longest_cut for reel in problem.reels if reel.plant == plant)
            self.model.add(sum(demand) <= stock)

    def goal(self, name: str) -> Expression:
        """Signed so that more is better."""
        return GOALS[name].sense * cp_model.LinearExpr.sum(self.terms[name])

    def hint(self, choice: Choice) -> None:
        """Give every variable its value in this plan."""
        self.model.clear_hints()
        self.model.clear_objective()
        for (piece, reel), variable in self.on.items():
            self.model.add_hint(variable, choice.get(piece) == reel)
        solver = cp_model.CpSolver()
        solver.parameters.fix_variables_to_their_hinted_value = True
        solver.parameters.num_workers = 1
        if solver.solve(self.model) != cp_model.OPTIMAL:
            raise RuntimeError("The model refuses a legal plan.")
        self.model.clear_hints()
        for index, value in enumerate(solver.response_proto.solution):
            self.model.add_hint(self.model.get_int_var_from_proto_index(index), value)

    def _add_group(self, group: Sequence[Piece]) -> None:
        problem = self.problem
        sources = {plant: self.model.new_bool_var("") for plant in problem.plants_for(group)}
        self.model.add_at_most_one(sources.values())
        for plant, chosen in sources.items():
            for piece in group:
                reels = [r.id for r in problem.reels if r.plant == plant and r.length >= piece.length]
                self.on |= {(piece.id, reel): self.model.new_bool_var("") for reel in reels}
                self.model.add(sum(self.on[piece.id, reel] for reel in reels) == chosen)
                self._demand[plant].append((piece.length + piece.cut) * chosen)
                if piece.pinned_reel in reels:
                    self.model.add(self.on[piece.id, piece.pinned_reel] == 1)
                for goal in GOALS.values():
                    if goal.per_piece and piece.due:
                        self.terms[goal.name].append(goal.per_piece(problem, plant, piece) * chosen)

    def _add_reel(self, reel: Reel, pieces: Sequence[Piece], full: bool) -> None:
        if not pieces:
            self.terms["short_reels"].append(int(reel.length < self.rules.short_remnant))
            near = self.rules.scrap_limit + self.rules.near_scrap_band
            self.terms["near_scrap"].append(int(reel.length <= near))
            return
        spare = self._spare(reel, pieces)
        self.model.add(spare >= 0)
        if full:
            self._add_fate(reel, pieces, spare)

    def _add_fate(self, reel: Reel, pieces: Sequence[Piece], spare: Expression) -> None:
        model, rules = self.model, self.rules
        count = sum(self.on[piece.id, reel.id] for piece in pieces)
        used, several = self._at_most(1 - count), self._at_most(2 - count)
        ordered, cuts, tolerance = (
            self._total(reel, pieces, name) for name in ("length", "cut", "tolerance")
        )
        emptied = self._all(used, self._at_most(spare - tolerance - rules.scrap_limit))
        left = reel.length - ordered - cuts
        close = ~self._all(~self._at_most(spare - rules.match_window), ~self._at_most(spare - tolerance))
        futures = [self.on[piece.id, reel.id] for piece in pieces if not piece.due]
        match = self._all(
            emptied if rules.match_window <= rules.scrap_limit else used, close, *(~f for f in futures)
        )
        if futures:
            invited = self._invites_futures(reel, [piece for piece in pieces if piece.due])
            for future in futures:
                model.add_bool_and([invited, emptied]).only_enforce_if(future)
        combined = self._either(self._all(match, several), count, 0, len(pieces))
        near = rules.scrap_limit + rules.near_scrap_band
        values = {
            "one_to_one": self._all(match, ~several),
            "combinations": combined,
            "short_reels": self._all(~emptied, self._at_most(left - rules.short_remnant + 1)),
            "waste": self._either(emptied, reel.length - ordered, cuts, reel.length),
            "near_scrap": self._all(~emptied, self._at_most(left - near)),
            "reels_opened": used,
            "largest_reels": reel.length * used,
        }
        for name, value in values.items():
            self.terms[name].append(value)

    def _invites_futures(self, reel: Reel, due: Sequence[Piece]) -> Expression:
        if not due:
            return False
        ordered, cuts, tolerance = (self._total(reel, due, name) for name in ("length", "cut", "tolerance"))
        emptied = self._at_most(self._spare(reel, due) - tolerance - self.rules.scrap_limit)
        short = self._at_most(reel.length - ordered - cuts - self.rules.short_remnant + 1)
        return self._all(self._at_most(1 - ordered), ~emptied, short)

    def _spare(self, reel: Reel, pieces: Sequence[Piece]) -> Expression:
        cuts = sorted({piece.cut for piece in pieces})
        smallest: Expression = cuts[-1]
        for cut, next_cut in pairwise(cuts):
            present = sum(self.on[piece.id, reel.id] for piece in pieces if piece.cut <= cut)
            smallest -= (next_cut - cut) * self._at_most(1 - present)
        return reel.length - self._total(reel, pieces, "length") - self._total(reel, pieces, "cut") + smallest

    def _total(self, reel: Reel, pieces: Sequence[Piece], measure: str) -> Expression:
        return sum(getattr(piece, measure) * self.on[piece.id, reel.id] for piece in pieces)

    def _at_most(self, excess: Expression) -> Expression:
        """True when `excess` is 0 or less."""
        holds = self.model.new_bool_var("")
        self.model.add(excess <= 0).only_enforce_if(holds)
        self.model.add(excess > 0).only_enforce_if(~holds)
        return holds

    def _all(self, *literals: Expression) -> Expression:
        holds = self.model.new_bool_var("")
        self.model.add_bool_and(literals).only_enforce_if(holds)
        self.model.add_bool_or([holds, *(~literal for literal in literals)])
        return holds

    def _either(
        self, condition: Expression, then: Expression, otherwise: Expression, most: int
    ) -> Expression:
        value = self.model.new_int_var(0, most, "")
        self.model.add(value == then).only_enforce_if(condition)
        self.model.add(value == otherwise).only_enforce_if(~condition)
        return value


def improve(problem: Problem, choice: Choice, seconds: float, workers: int) -> Choice:
    """Each goal may use half of the time that is left, since a higher goal outweighs all below it."""
    deadline = time.process_time() + seconds * workers
    model, full = Model(problem, full=False), False
    for index, goal in enumerate(problem.policy):
        if GOALS[goal].per_reel and not full:
            model, full = Model(problem, full=True), True
        values = score(problem, choice)
        for above in problem.policy[:index]:
            model.model.add(model.goal(above) >= GOALS[above].sense * values[above])
        model.hint(choice)
        model.model.maximize(model.goal(goal))
        share = (deadline - time.process_time()) / (2 if goal != problem.policy[-1] else 1)
        found = _search(model, share, workers)
        if found is not None and rank(problem.policy, score(problem, found)) > rank(problem.policy, values):
            choice = found
    return choice


def _search(model: Model, cpu_seconds: float, workers: int) -> Choice | None:
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = workers
    deadline, ended = time.process_time() + cpu_seconds, threading.Event()

    def watch() -> None:
        while not ended.wait(0.05):
            if time.process_time() > deadline:
                solver.stop_search()

    threading.Thread(target=watch, daemon=True).start()
    status = solver.solve(model.model)
    ended.set()
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    return {piece: reel for (piece, reel), variable in model.on.items() if solver.value(variable)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("problem", type=Path)
    parser.add_argument("seconds", type=float)
    parser.add_argument("--workers", type=int, default=2)
    arguments = parser.parse_args()
    problem = read_problem(json.loads(arguments.problem.read_text()))
    starts = solve(problem, "constructive").choice, best_fit(problem)
    start = max(starts, key=lambda choice: rank(problem.policy, score(problem, choice)))
    began = time.process_time()
    choice = improve(problem, start, arguments.seconds, arguments.workers)
    # Its proofs are not kept.
    print(json.dumps({"choice": choice, "proved": 0, "seconds": time.process_time() - began}))


if __name__ == "__main__":
    main()

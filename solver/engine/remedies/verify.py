"""Runs the checker on the plan that a remedy would make, before the remedy is shown."""

from __future__ import annotations

from dataclasses import replace

from solver.engine.checker import check
from solver.engine.edits import Draft
from solver.engine.problem import Problem
from solver.engine.remedies.remedy import Remedy, apply_remedy
from solver.engine.remedies.trial_plan import Group


class Verifier:
    """Checks the part of a legal plan that a remedy can reach, since the rest stays as it was."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.subitems = {item.id: item for item in draft.problem.subitems}

    def passes(self, group: Group, remedy: Remedy) -> bool:
        """It is legal, fills the group, and takes no due subitem's reel away without naming it."""
        part = self._within_reach(remedy)
        choice = {
            item.id: self.draft.choice[item.id] for item in part.subitems if item.id in self.draft.choice
        }
        problem, after = apply_remedy(part, choice, remedy)
        lost = {subitem for subitem in choice if subitem not in after and part.pieces[subitem].due}
        filled = all(piece.id in after for piece in group)
        return filled and lost == set(remedy.displaced) and not check(problem, after)

    def _within_reach(self, remedy: Remedy) -> Problem:
        """Whole reels and whole linkups, followed as far as they lead: no rule looks further."""
        problem, choice = self.draft.problem, self.draft.choice
        reels: set[str] = set()
        subitems: set[str] = set()
        waiting = list(remedy.moves)

        def visit(reel: str | None) -> None:
            if reel in problem.reel_by_id and reel not in reels:
                reels.add(reel)
                waiting.extend(piece.id for piece in self.draft.loads.get(reel, ()))

        for reel in (*remedy.moves.values(), *(reel.id for reel in remedy.reels)):
            visit(reel)
        while waiting:
            if (subitem := waiting.pop()) not in subitems:
                for mate in problem.group_of(problem.pieces[subitem]):
                    subitems.add(mate.id)
                    visit(choice.get(mate.id))
        return replace(
            problem,
            reels=tuple(problem.reel_by_id[reel] for reel in reels),
            subitems=tuple(self.subitems[subitem] for subitem in subitems),
        )

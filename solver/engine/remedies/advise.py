"""Finds, checks and words the remedies for each unfilled subitem or linkup."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import partial

from solver.engine.best_fit import unfilled_groups
from solver.engine.edits import Draft
from solver.engine.problem import Choice, Problem, Reel
from solver.engine.remedies import candidates
from solver.engine.remedies.displace import Displacer
from solver.engine.remedies.remedy import Remedy, RemedyKind, Shortfall
from solver.engine.remedies.sentences import obstacle_sentence, remedy_sentence
from solver.engine.remedies.trial_plan import Group, TrialPlan
from solver.engine.remedies.verify import Verifier


def find_remedies(
    problem: Problem,
    choice: Choice,
    groups: Iterable[Group] | None = None,
    *,
    held: Sequence[Reel] = (),
    immovable: Collection[str] = (),
    expected: Mapping[Reel, date] | None = None,
) -> list[Shortfall]:
    """Remedies for these unfilled groups of a legal choice, or for all of them.

    `held` reels are outside the problem and could be released; `immovable` ones stay at their plant.
    `expected` reels are on their way, each with its date.
    """
    adviser = _Adviser(Draft(problem, choice), held, immovable, candidates.on_their_way(problem, expected))
    return [adviser.shortfall(g) for g in (unfilled_groups(problem, choice) if groups is None else groups)]


class _Adviser:
    def __init__(
        self, draft: Draft, held: Sequence[Reel], immovable: Collection[str], expected: Mapping[Reel, date]
    ) -> None:
        self.draft, self.expected = draft, expected
        self.problem = problem = draft.problem
        self.trial = TrialPlan.of(draft)
        self.displacers = [Displacer(self.trial, optimistic) for optimistic in (False, True)]
        self.verifier = Verifier(draft)
        self.held = [reel for reel in held if reel.id not in problem.reel_by_id]
        self.movable = [r for r in problem.reels if r.id not in draft.loads and r.id not in immovable]
        self.new_names = candidates.new_reel_names(problem.reel_by_id)

    def shortfall(self, group: Group) -> Shortfall:
        supplied = bool(self.problem.plants_for(group))
        found = [
            replace(remedy, moves=self.draft.with_stranded(remedy.moves))
            for remedy in (self._candidates(group) if supplied else ())
            if remedy
        ]
        return Shortfall(
            subitems=tuple(piece.id for piece in group),
            linkup=group[0].linkup,
            length=sum(piece.length for piece in group),
            lateness=group[0].lateness,
            forced=any(piece.forced for piece in group),
            remedies=tuple(
                replace(remedy, sentence=remedy_sentence(self.problem, group, remedy))
                for remedy in found
                if self.verifier.passes(group, remedy)
            ),
            obstacle="" if supplied else obstacle_sentence(self.problem, group),
        )

    def _candidates(self, group: Group) -> Iterator[Remedy | None]:
        from_stock = candidates.from_stock(self.trial, group, self.displacers)
        if not (from_stock and from_stock.kind is RemedyKind.ASSIGN):
            with_reels = partial(candidates.with_other_reels, self.trial, group)
            yield with_reels(RemedyKind.RELEASE, lambda plant: [r for r in self.held if r.plant == plant])
            yield with_reels(RemedyKind.TRANSFER, lambda plant: [r for r in self.movable if r.plant != plant])
            yield candidates.with_expected_reels(self.trial, group, self.expected)
            yield candidates.with_new_reels(self.trial, group, self.new_names)
        yield from_stock

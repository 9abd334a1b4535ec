"""Why a subitem is on its reel and not on the obvious other: the tightest fit, or the cheapest plant.

Nothing is taken from the method that made the plan. Each alternative is tried against the rules and
the goals, so the answer is as true of a plan edited by hand, and admits when the other reel is better.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from solver.engine.best_fit import plant_cost
from solver.engine.edits import Draft, EditRefused
from solver.engine.eligibility import Terms
from solver.engine.goal_wording import describe_change, show_value
from solver.engine.goals import GOALS
from solver.engine.load import load_of
from solver.engine.problem import Choice, Piece, Problem, Reel, listed, longest_first
from solver.engine.reel_space import most_free

MOST_NAMES = 3


def why_these_reels(
    problem: Problem, choice: Choice, rate_scale: int = 1, only: Iterable[str] | None = None
) -> dict[str, str]:
    """A sentence or two for each assigned subitem, or for those of `only` that are assigned."""
    explainer = _Explainer(problem, choice, rate_scale)
    wanted = choice if only is None else [subitem for subitem in only if subitem in choice]
    return {subitem: explainer.explain(problem.pieces[subitem]) for subitem in wanted}


class _Explainer:
    def __init__(self, problem: Problem, choice: Choice, rate_scale: int) -> None:
        self.problem = problem
        self.rate_scale = rate_scale
        self.show = problem.show
        self.draft = Draft(problem, choice)
        self.shortest_first = sorted(problem.reels, key=lambda reel: (reel.length, reel.id))
        self.plant_sentences: dict[str, str] = {}

    def explain(self, piece: Piece) -> str:
        reel = self.problem.reel_by_id[self.draft.choice[piece.id]]
        if piece.pinned_reel:
            return f"It is pinned to {reel.id}."
        if not piece.due:
            left = load_of(self.problem.rules, reel.length, self.draft.due_on(reel.id)).remnant
            return (
                f"It is not due yet, but helps to empty {reel.id}, which would keep only {self.show(left)}."
            )
        leader = longest_first(self.problem.group_of(piece))[0]
        if leader.id not in self.plant_sentences:
            self.plant_sentences[leader.id] = self._against_cheapest_plant(leader, reel.plant)
        return f"{self._against_tightest_fit(piece, reel)} {self.plant_sentences[leader.id]}".rstrip()

    def _against_tightest_fit(self, piece: Piece, reel: Reel) -> str:
        """A linkup's member is compared within its plant: the choice of plant has its own sentence."""
        plants = [reel.plant] if piece.linkup else self.problem.plants_for([piece])
        rivals = [
            other for other in self.shortest_first if other.length >= piece.length and other is not reel
        ]
        within_reach = (rival for rival in rivals if rival.plant in plants)
        tightest = other = next(within_reach, None)
        if tightest and (bar := Terms.of(tightest).bar(piece)):
            other = next((rival for rival in within_reach if Terms.of(rival).admits(piece)), None)
            if other is None or tightest.length < reel.length <= other.length:
                opening = "No reel that it may use is a tighter fit" if other else "It may use no other reel"
                return f"{opening}: {tightest.id} ({self.show(tightest.length)}) {bar}."
        if other is None:
            return self._only_reel(piece, reel, rivals)
        where = f" at {other.plant}" if other.plant != reel.plant else ""
        name = f"{other.id} ({self.show(other.length)}{where})"
        verdict, against = self._verdict(piece, other)
        if other.length < reel.length:
            return f"{name} is a tighter fit, {'but' if against else 'and'} {verdict}."
        among = ""
        if rivals[0].length < reel.length:
            among = f" at {reel.plant}" if piece.linkup or piece.plant else " that can ship there"
        return f"No reel{among} is a tighter fit; next comes {name}, {'but' if against else 'and'} {verdict}."

    def _only_reel(self, piece: Piece, reel: Reel, rivals: Sequence[Reel]) -> str:
        if not rivals:
            return f"No other reel has {self.show(piece.length)}."
        if piece.plant:
            rule = f"it must come from {piece.plant}"
        elif piece.linkup:
            rule = f"linkup {piece.linkup} comes from one plant"
        else:
            rule = f"{rivals[0].plant}, which has {rivals[0].id}, does not ship to {piece.destination}"
        return f"No other reel at {reel.plant} has {self.show(piece.length)}, and {rule}."

    def _against_cheapest_plant(self, leader: Piece, plant: str) -> str:
        group = self.problem.group_of(leader)
        freight = {name: plant_cost(self.problem, name, group)[1] for name in self.problem.plants_for(group)}
        cheapest = min(freight, key=lambda name: (freight[name], name))
        if freight[cheapest] >= freight[plant]:
            return ""
        what = f"linkup {leader.linkup}" if leader.linkup else "it"
        saving = show_value(self.problem.unit, "freight", freight[plant] - freight[cheapest], self.rate_scale)
        opening = f"{cheapest} would ship {what} for {saving} less freight"
        spaces = self.draft.spaces[cheapest].values()
        if fitting := [space for space in spaces if space.holds(leader)]:
            verdict, against = self._verdict(
                leader, self.problem.reel_by_id[min(fitting).reel], plant_too=True
            )
            return f"{opening}, {'but' if against else 'and'} {verdict}."
        if not spaces:
            return f"{opening}, but has no stock."
        most, allowed = most_free(leader, spaces)
        needs = f"{leader.id} needs" if leader.linkup else "it needs"
        lack = f"no reel there{allowed} has over {self.show(most)} free"
        return f"{opening}, but {needs} {self.show(leader.length)} and {lack}."

    def _verdict(self, piece: Piece, other: Reel, plant_too: bool = False) -> tuple[str, bool]:
        """What moving there would do, and whether that speaks against it."""
        if not self.draft.spaces[other.plant][other.id].holds(piece):
            return self._taken(piece, other), True
        try:
            changes = self.draft.option(piece, other).changes
        except EditRefused as refused:
            if pinned := [mate for mate in self.problem.group_of(piece) if mate.pinned_reel]:
                return f"{pinned[0].id} is pinned to {pinned[0].pinned_reel}", True
            return refused.faults[0].message.removesuffix("."), True
        outcome, against = self._outcome(changes)
        if not plant_too:
            return f"moving there {outcome}", against
        return f"moving {'it there' if piece.linkup else f'to {other.id} there'} {outcome}", against

    def _taken(self, piece: Piece, other: Reel) -> str:
        holders = self.draft.due_on(other.id)
        free = max(0, self.draft.spaces[other.plant][other.id].longest(piece))
        names = listed([holder.id for holder in holders], MOST_NAMES)
        taken = f"it has only {self.show(free)} free beside {names}" if free else f"it is used up by {names}"
        swaps = [
            (changes, holder) for holder in holders if (changes := self._swap(piece, holder)) is not None
        ]
        if not swaps:
            return taken
        changes, holder = max(swaps, key=lambda swap: self.draft.merit(swap[0]))
        return f"{taken}; swapping with {holder.id} {self._outcome(changes)[0]}"

    def _swap(self, piece: Piece, holder: Piece) -> Mapping[str, int] | None:
        """The effect of two pieces changing places, or None where the rules forbid it."""
        draft = self.draft
        if holder.pinned_reel or (holder.linkup and draft.plant_of(holder) != draft.plant_of(piece)):
            return None
        moves = draft.with_stranded({piece.id: draft.choice[holder.id], holder.id: draft.choice[piece.id]})
        return None if draft.faults(moves) else draft.changes(draft.loads_after(moves))

    def _outcome(self, changes: Mapping[str, int]) -> tuple[str, bool]:
        if not changes:
            return "would do just as well on every goal", False
        goal, delta = next(iter(changes.items()))
        text = describe_change(self.problem.unit, goal, delta, self.rate_scale)
        better = GOALS[goal].sense * delta > 0
        return f"would be better: {text}" if better else f"would mean {text}", not better

"""Finds reels for the pieces that a customer asks for, or else what would work."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, cached_property
from typing import Any

from solver.engine.best_fit import unfilled_groups
from solver.engine.checker import check
from solver.engine.edits import Draft
from solver.engine.load import load_of
from solver.engine.packing import take_tightest
from solver.engine.problem import MAX_WEEKS, Choice, Piece, Problem, Reel, Subitem, longest_first
from solver.engine.promises.claims import Claims, Optimiser, claims_of, could_be_filled, only, refit
from solver.engine.reasons import find_reasons
from solver.engine.reel_space import Space
from solver.engine.remedies.candidates import from_stock, on_their_way
from solver.engine.remedies.displace import Displacer
from solver.engine.remedies.trial_plan import TrialPlan

# No linkup's label holds a line break.
_ONE_PLANT = "\n"


@dataclass(frozen=True)
class Forcing:
    """`displaced` would lose the cable that they could have had. `rivals` might."""

    places: Choice
    displaced: tuple[str, ...]
    rivals: tuple[str, ...] = ()


class PromiseSearch:
    """`asked` names the order's subitems in the problem. They count as due, whatever their dates.

    `proposed` is a plan that waits for approval: its reels are used last, so that it stays valid. With
    `trust_proposed` it was made from this stock and these orders, so what it leaves over is not needed.
    Room that is made by moving its subitems may be, unless it is `proved` to fill all that can be filled.
    A search that runs out of `seconds` may miss a way to say yes, and `settled` is then false. It never says
    yes wrongly.
    """

    def __init__(
        self,
        problem: Problem,
        asked: Collection[str],
        *,
        proposed: Choice | None = None,
        trust_proposed: bool = False,
        proved: bool = False,
        seconds: float = 0.6,
    ) -> None:
        self.proposed, self.trust_proposed, self.proved = proposed or {}, trust_proposed, proved
        self.optimiser = Optimiser(seconds)
        own = only(problem, asked)
        subitems = tuple(
            replace(item, pinned_reel=None, forced=False, lateness=max(0, item.lateness))
            for item in own.subitems
        )
        self.asked = replace(own, subitems=subitems)
        due = {piece.id for piece in problem.pieces.values() if piece.due}
        self.waiting = only(problem, due - set(asked))

    @cached_property
    def _first_claims(self) -> Claims:
        return claims_of(self.waiting, self.proposed, self.optimiser, self.trust_proposed)

    @cached_property
    def claims(self) -> Claims:
        return self._first_claims

    @cached_property
    def _only_leftovers(self) -> bool:
        """Whether the proposed plan is trusted, though a better one might fill what it leaves out."""
        unproved = self.trust_proposed and not self.proved
        return unproved and bool(could_be_filled(self.waiting, self._first_claims.choice))

    def places(self) -> Choice | None:
        """A reel for each piece, from one plant if that can be, leaving the waiting subitems their cable."""
        places = None if self.obstacle else self._harmless(self.claims.uncontested())
        if places and self._only_leftovers:
            both = replace(self.waiting, subitems=self.claims.problem.subitems + self.asked.subitems)
            if check(both, {**self.claims.choice, **places}):
                # There is room that the plan missed, and those whom it left out come first.
                self.claims = claims_of(self.waiting, self.proposed, self.optimiser)
                return self._harmless(self.claims.uncontested())
        return places

    def settled(self) -> bool:
        """Where there are no `places`, whether more time could not find any. Ask before the alternatives."""
        if self.obstacle or not self.claims.contested:
            return not self.optimiser.gave_up
        # The contested reels were kept back unsearched. They are no help if the claims alone need them.
        self.optimiser.gave_up = 0
        return not self._harmless(self.claims) and not self.optimiser.gave_up

    @cached_property
    def obstacle(self) -> str:
        """Why the pieces could not be had even if no other order were waiting. Empty if they could."""
        apart = _changed(self.asked, self.asked.pieces, linkup=None)
        each_alone = refit(apart, {})
        if impossible := [row for row in find_reasons(apart, each_alone, "") if row.reason.impossible]:
            return impossible[0].detail
        if self._fitted(self.asked):
            return ""
        gave_up = self.optimiser.gave_up
        fits_apart = self.asked.linkups and self._fitted(apart)
        self.optimiser.gave_up = gave_up
        if fits_apart:
            return "The lengths are in stock, but no one plant has them all."
        return "Any one of the lengths is in stock, but there is not enough for all of them."

    def forcing(self) -> Forcing | None:
        """Reels for the pieces at the least cost to the waiting subitems. Forced ones do not give way."""
        if self.obstacle:
            return None
        if places := self._in_free_space(self.claims):
            return Forcing(places, (), self.claims.rivals)
        found = self._displacing(self.claims)
        return found and replace(found, rivals=() if found.displaced else self.claims.rivals)

    def longest(self) -> list[int]:
        """The most of the order that can be had now: whole pieces first, then the longest that are left."""
        claims = self._first_claims.uncontested()
        options = [
            sorted((item.length for item in shorter.subitems), reverse=True)
            for arranged in ([claims] if self._only_leftovers else _arrangements(claims))
            for avoided in (frozenset(), frozenset(arranged.choice.values()))
            for shorter, places in self._shortened(_free_space(arranged, avoided))
            if not check(shorter, places) and not self._displaced(arranged, shorter, places, arranged.choice)
        ]
        return max(options, key=lambda lengths: (sum(lengths), lengths), default=[])

    def earliest(self, expected: Mapping[Reel, date]) -> tuple[date, Problem, Choice] | None:
        """The first day on which expected reels allow it, once the waiting subitems have had their share."""
        coming = on_their_way(self.waiting, expected)

        @cache
        def by(day: date) -> tuple[date, Problem, Choice] | None:
            reels = (*self.waiting.reels, *(reel for reel, arrives in coming.items() if arrives <= day))
            claims = claims_of(replace(self.waiting, reels=reels), self.claims.choice, self.optimiser)
            places = self._harmless(claims.uncontested())
            return (day, replace(self.asked, reels=reels), places) if places else None

        days = sorted(set(coming.values()))
        first = bisect_left(days, True, key=lambda day: by(day) is not None)
        return by(days[first]) if first < len(days) else None

    def _harmless(self, claims: Claims) -> Choice | None:
        if places := self._in_free_space(claims):
            return places
        # Those were short cuts. What follows decides.
        self.optimiser.gave_up = 0
        found = self._displacing(claims)
        return found.places if found and not found.displaced else None

    def _in_free_space(self, claims: Claims) -> Choice | None:
        """Without moving any waiting subitem. Sharing a reel with one can fail, if it would be left scrap."""
        in_use = frozenset(claims.choice.values())
        for order in self._one_plant_first():
            for avoided in dict.fromkeys([frozenset(self.proposed.values()), frozenset(), in_use]):
                free = replace(order, reels=_free_space(claims, avoided))
                if places := self._fitted(free):
                    # Its length leads the goals, so that no order of goals leaves a piece out.
                    policy = tuple(dict.fromkeys(["footage", *free.policy]))
                    places = self.optimiser.improve(replace(free, policy=policy), places).choice
                    if not self._displaced(claims, order, places, claims.choice):
                        return places
        return None

    def _one_plant_first(self) -> Iterator[Problem]:
        if len(self.asked.groups) > 1 and len(self.asked.plants) > 1:
            yield _changed(self.asked, self.asked.pieces, linkup=_ONE_PLANT)
        yield self.asked

    def _fitted(self, order: Problem) -> Choice | None:
        places: Choice = refit(order, {})
        if len(places) < len(order.subitems) and could_be_filled(order, places):
            places = self.optimiser.fill(replace(order, policy=("footage",)), places)
        return places if len(places) == len(order.subitems) else None

    def _displacing(self, claims: Claims) -> Forcing | None:
        """By moving waiting subitems to other reels, and leaving out the least urgent if that fails."""
        asked = self.asked.pieces
        if not self._fitted(replace(self.asked, reels=claims.problem.reels)):
            return None
        both = replace(claims.problem, subitems=claims.problem.subitems + self.asked.subitems)
        choice = _make_room(_changed(both, asked, forced=True), claims.choice)
        if len(choice) < len(both.subitems):
            # One asked piece outweighs the service of all who wait, and only the forced outrank it.
            weight = sum(piece.lateness + 1 for piece in claims.problem.pieces.values())
            choice = self.optimiser.fill(_changed(both, asked, lateness=min(weight, MAX_WEEKS)), choice)
        if not asked.keys() <= choice.keys():
            return None
        places = {subitem: choice[subitem] for subitem in asked}
        displaced = self._displaced(claims, self.asked, places, choice)
        return None if any(both.pieces[each].forced for each in displaced) else Forcing(places, displaced)

    def _displaced(self, claims: Claims, order: Problem, places: Choice, start: Choice) -> tuple[str, ...]:
        """Those who find no reel in the stock that a later run would see, with the promise reserved."""
        loads = order.loads(places)
        left = (
            replace(reel, length=_left(order, reel, loads[reel.id])) if reel.id in loads else reel
            for reel in claims.problem.reels
        )
        after = refit(replace(claims.problem, reels=tuple(reel for reel in left if reel.length)), start)
        return tuple(sorted(claims.choice.keys() - after.keys()))

    def _shortened(self, free: Sequence[Reel]) -> Iterator[tuple[Problem, Choice]]:
        """The order cut down to what each plant has, and to what all have if it may be split."""
        plants = self.asked.plants_for(list(self.asked.pieces.values()))
        for allowed in [*([plant] for plant in plants), *([] if self.asked.linkups else [plants])]:
            spaces = sorted(Space.on(reel) for reel in free if reel.plant in allowed)
            places: dict[str, str] = {}
            lengths, too_long = {}, []
            for piece in longest_first(self.asked.pieces.values()):
                if reel := take_tightest(spaces, piece):
                    places[piece.id], lengths[piece.id] = reel, piece.length
                else:
                    too_long.append(piece)
            for piece in too_long:
                most = max((space.longest(piece) for space in spaces if space.terms.admits(piece)), default=0)
                shorter = replace(piece, length=most)
                if most > self.asked.rules.scrap_limit and (reel := take_tightest(spaces, shorter)):
                    places[piece.id], lengths[piece.id] = reel, most
            items = (replace(item, length=lengths[item.id]) for item in only(self.asked, lengths).subitems)
            yield replace(self.asked, subitems=tuple(items)), places


def _changed(problem: Problem, subitems: Collection[str], **changes: Any) -> Problem:
    def change(item: Subitem) -> Subitem:
        return replace(item, **changes) if item.id in subitems else item

    return replace(problem, subitems=tuple(map(change, problem.subitems)))


def _left(problem: Problem, reel: Reel, pieces: Sequence[Piece]) -> int:
    """The remnant, less what a later piece with a larger cut could not save at the reel's end."""
    load = load_of(problem.rules, reel.length, pieces)
    return max(0, load.remnant - (max(kind.cut for kind in problem.classes.values()) - load.smallest_cut))


def _free_space(claims: Claims, avoided: Collection[str]) -> tuple[Reel, ...]:
    """Each reel as it would be once the waiting subitems had been cut from it."""
    loads = claims.problem.loads(claims.choice)
    return tuple(
        replace(reel, length=free)
        for reel in claims.problem.reels
        if reel.id not in avoided and (free := Space.on(reel, loads.get(reel.id, ())).free) > 0
    )


def _arrangements(claims: Claims) -> Iterator[Claims]:
    """As they stand, and on their tightest reels, which leaves the long ones free."""
    yield claims
    if (tightest := refit(claims.problem, {})) != claims.choice and len(tightest) == len(claims.choice):
        yield replace(claims, choice=tightest)


def _make_room(problem: Problem, choice: Choice) -> Choice:
    trial = TrialPlan.of(Draft(problem, choice))
    for group in unfilled_groups(problem, choice):
        if not (remedy := from_stock(trial, group, [Displacer(trial, hopeful) for hopeful in (False, True)])):
            break
        trial.move(remedy.moves)
    return refit(problem, trial.places)

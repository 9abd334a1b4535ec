"""Why a subitem has no reel. A reason is called impossible only where that is proved."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from solver.engine.eligibility import Terms
from solver.engine.packing import Packing, pack, spaces_by_plant
from solver.engine.problem import Choice, Piece, Problem, listed
from solver.engine.reel_space import Space

# Shared by all the searches for one plan, so that no number of linkups makes its reasons slow.
_SEARCH_STEPS = 60_000

SpacesByPlant = dict[str, list[Space]]


class Reason(StrEnum):
    NOT_DUE_YET = "not_due_yet"
    NO_REEL_LONG_ENOUGH = "no_reel_long_enough"
    NO_REEL_ALLOWED = "no_reel_allowed"
    NO_PLANT_SHIPS_THERE = "no_plant_ships_there"
    NO_PLANT_HOLDS_LINKUP = "no_plant_holds_linkup"
    STOCK_WENT_TO_MORE_URGENT = "stock_went_to_more_urgent"
    NOT_PLACED = "not_placed"

    @property
    def label(self) -> str:
        return _LABELS[self]

    @property
    def impossible(self) -> bool:
        """No plan could assign the subitem, even with all the stock to itself."""
        return self not in (Reason.NOT_DUE_YET, Reason.STOCK_WENT_TO_MORE_URGENT, Reason.NOT_PLACED)


_LABELS = {
    Reason.NOT_DUE_YET: "Not due yet",
    Reason.NO_REEL_LONG_ENOUGH: "No reel long enough",
    Reason.NO_REEL_ALLOWED: "No reel that it may use",
    Reason.NO_PLANT_SHIPS_THERE: "No plant ships there",
    Reason.NO_PLANT_HOLDS_LINKUP: "No single plant can hold the linkup",
    Reason.STOCK_WENT_TO_MORE_URGENT: "Stock went to more urgent subitems",
    Reason.NOT_PLACED: "Not placed in this plan",
}


@dataclass(frozen=True)
class Unassigned:
    subitem: str
    reason: Reason
    detail: str


def find_reasons(problem: Problem, choice: Choice, passed_over: str) -> list[Unassigned]:
    """A reason for each subitem without a reel. `passed_over` says who left out those that could have one."""
    waiting = [group for group in problem.groups if group[0].id not in choice]
    finder = _ReasonFinder(problem, choice, passed_over, linkups=sum(len(group) > 1 for group in waiting))
    waiting.sort(key=_urgency)
    found = [row for group in waiting for row in finder.reasons(group)]
    return sorted(found, key=lambda row: row.subitem)


def _urgency(group: Sequence[Piece]) -> tuple[bool, bool, int]:
    """A pin outranks any date, and one pinned or forced member speaks for its linkup."""
    return any(piece.pinned_reel for piece in group), *max(piece.urgency for piece in group)


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + "s" * (number != 1)


class _ReasonFinder:
    def __init__(self, problem: Problem, choice: Choice, passed_over: str, linkups: int) -> None:
        self.problem = problem
        self.show = problem.show
        self.choice = choice
        self.passed_over = passed_over
        self.steps = _SEARCH_STEPS // max(1, linkups * len(problem.plants))
        self.stock = spaces_by_plant(problem, {})
        self.terms = {space.terms for spaces in self.stock.values() for space in spaces}
        self.left = spaces_by_plant(problem, choice)
        self.assigned = [(_urgency(group), group) for group in problem.groups if group[0].id in choice]
        self._last_ahead: tuple[list[str], SpacesByPlant] = ([], self.stock)

    def reasons(self, group: Sequence[Piece]) -> list[Unassigned]:
        if not group[0].due:
            return [self._future(piece) for piece in group]
        own = {piece.id: row for piece in group if (row := self._impossible_alone(piece))}
        if own:
            culprit = next(iter(own.values()))
            detail = (
                f"Linkup {group[0].linkup} ships whole, and no plant can supply its member "
                f"{culprit.subitem}. {culprit.detail}"
            )
            reason = Reason.NO_PLANT_HOLDS_LINKUP
        else:
            plants = self.problem.plants_for(group)
            reason, detail = self._impossible_together(group, plants) or self._not_chosen(group, plants)
        return [own.get(piece.id) or Unassigned(piece.id, reason, detail) for piece in group]

    def _future(self, piece: Piece) -> Unassigned:
        short = self.problem.rules.short_remnant
        if piece.length >= short:
            rule = f"at {self.show(piece.length)} it is not under the {self.show(short)} that may go early"
        else:
            rule = f"its {self.show(piece.length)} go early only to use up a remnant under {self.show(short)}"
        detail = f"Due in {_count(-piece.lateness, 'week')}; {rule}."
        if obstacle := self._impossible_alone(piece):
            detail += f" It could not be filled today either. {obstacle.detail}"
        return Unassigned(piece.id, Reason.NOT_DUE_YET, detail)

    def _impossible_alone(self, piece: Piece) -> Unassigned | None:
        needs = f"Needs {self.show(piece.length)}"
        plants = self.problem.plants_for([piece])
        if not plants and self.problem.plants:
            if piece.plant:
                why = f"{needs} from {piece.plant}, which has no rate to {piece.destination}."
            else:
                names = listed(sorted(self.problem.plant_by_id))
                why = f"{needs} sent to {piece.destination}; there is no rate to it from {names}."
            return Unassigned(piece.id, Reason.NO_PLANT_SHIPS_THERE, why)
        longest = self._longest(self.stock, plants)
        if longest and longest.free >= piece.length:
            return self._barred_from_all(piece, plants)
        where = self._where(plants)
        if longest:
            why = f"{needs}; the longest reel{where}, {longest.reel}, has {longest.free:,}."
        else:
            why = f"{needs}; there is no stock{where}."
        elsewhere = self._longest(self._open_to([piece], self.stock), list(self.stock))
        if elsewhere and elsewhere.free >= piece.length:
            plant = self.problem.reel_by_id[elsewhere.reel].plant
            why += f" {elsewhere.reel} has {elsewhere.free:,}, but {plant} may not supply it."
        return Unassigned(piece.id, Reason.NO_REEL_LONG_ENOUGH, why)

    def _barred_from_all(self, piece: Piece, plants: list[str]) -> Unassigned | None:
        longest = self._longest(self._open_to([piece], self.stock), plants)
        if longest and longest.holds(piece):
            return None
        why = (
            f"Needs {self.show(piece.length)}, and may use none of the reels{self._where(plants)} that long."
        )
        return Unassigned(piece.id, Reason.NO_REEL_ALLOWED, why + self._kept_out([piece], self.stock, plants))

    def _restricted(self, group: Sequence[Piece]) -> bool:
        return not all(terms.admits(piece) for terms in self.terms for piece in group)

    def _open_to(self, group: Sequence[Piece], spaces: SpacesByPlant) -> SpacesByPlant:
        """Without the reels that the rules close to the whole group."""
        if not self._restricted(group):
            return spaces
        admitting = {terms for terms in self.terms if any(map(terms.admits, group))}
        return {plant: [space for space in at if space.terms in admitting] for plant, at in spaces.items()}

    def _kept_out(self, group: Sequence[Piece], spaces: SpacesByPlant, plants: list[str]) -> str:
        """A sentence that names the rules that close reels with room, to the member that they hinder most."""
        if not self._restricted(group):
            return ""
        here = sorted(space for plant in plants for space in spaces[plant])

        def choices(piece: Piece) -> int:
            return sum(space.holds(piece) for space in here)

        for piece in sorted(group, key=choices):
            barred: dict[str, list[str]] = {}
            for space in here:
                if piece.length <= space.longest(piece) and (bar := space.terms.bar(piece)):
                    barred.setdefault(bar, []).append(space.reel)
            clauses = [
                f"{first} {bar}" + f" (like {len(others):,} more)" * bool(others)
                for bar, (first, *others) in sorted(barred.items(), key=lambda item: -len(item[1]))
            ]
            if clauses:
                return f" Of the reels with room for {piece.id}, {'; '.join(clauses[:3])}."
        return ""

    def _impossible_together(self, group: Sequence[Piece], plants: list[str]) -> tuple[Reason, str] | None:
        if len(group) == 1 or not self._proved_not_to_fit(self.stock, group, plants):
            return None
        if plants:
            shortfalls = [self._shortfall(plant, group) for plant in plants]
            why = "; ".join(shortfalls[:4]) + (f"; {len(plants) - 4} more fall short too" * (len(plants) > 4))
        else:
            why = "no one plant may supply all of them"
        return (
            Reason.NO_PLANT_HOLDS_LINKUP,
            f"{self._needs(group)}: {why}.{self._kept_out(group, self.stock, plants)}",
        )

    def _shortfall(self, plant: str, group: Sequence[Piece]) -> str:
        spaces = self.stock[plant]
        if not spaces:
            return f"{plant} has no stock"
        if spaces[-1].free < group[0].length:
            return f"the longest reel at {plant} has {spaces[-1].free:,}"
        spaces = self._open_to(group, {plant: spaces})[plant]
        usable = [space.free for space in spaces if space.free >= group[-1].length]
        has = f"{plant} has {sum(usable):,} on {_count(len(usable), 'usable reel')}"
        return (
            has if sum(usable) < sum(p.length for p in group) else f"{has}, but cannot cut them all from that"
        )

    def _not_chosen(self, group: Sequence[Piece], plants: list[str]) -> tuple[Reason, str]:
        needs = self._needs(group)
        for plant in plants:
            if placed := self._pack(self.left, group, plant).choice:
                reels = listed(sorted(set(placed.values())))
                return Reason.NOT_PLACED, f"{needs}, and still fits on {reels} at {plant}. {self.passed_over}"
        ahead, spaces = self._ahead_of(group)
        if ahead and self._proved_not_to_fit(spaces, group, plants):
            went = self._went_to(ahead, group, plants)
            leftover = self._leftover(spaces, group, plants)
            return Reason.STOCK_WENT_TO_MORE_URGENT, f"{needs}; after {went}, which come first, {leftover}"
        if not any(self._pack(self.stock, group, plant).choice for plant in plants):
            return (
                Reason.NOT_PLACED,
                f"{needs}. A limited search neither found a plant that holds it nor ruled one out.",
            )
        went = self._went_to(list(self.choice), group, plants)
        leftover = self._leftover(self.left, group, plants)
        return Reason.NOT_PLACED, f"{needs}; after {went}, {leftover} {self.passed_over}"

    def _ahead_of(self, group: Sequence[Piece]) -> tuple[list[str], SpacesByPlant]:
        """The assigned subitems that are more urgent, and the stock that they alone would leave."""
        own = _urgency(group)
        ahead = [piece.id for urgency, members in self.assigned if urgency > own for piece in members]
        if ahead != self._last_ahead[0]:
            spaces = spaces_by_plant(self.problem, {subitem: self.choice[subitem] for subitem in ahead})
            self._last_ahead = ahead, spaces
        return self._last_ahead

    def _went_to(self, subitems: list[str], group: Sequence[Piece], plants: list[str]) -> str:
        """Those on a reel that the group could have used."""
        reels, allowed, shortest = self.problem.reel_by_id, set(plants), group[-1].length
        rivals = [
            subitem
            for subitem in subitems
            if (reel := reels[self.choice[subitem]]).length >= shortest
            and reel.plant in allowed
            and any(map(Terms.of(reel).admits, group))
        ]
        return listed(sorted(rivals), most=4)

    def _leftover(self, spaces: SpacesByPlant, group: Sequence[Piece], plants: list[str]) -> str:
        most = self._most_left(self._open_to(group, spaces), group, plants)
        return f"{most}.{self._kept_out(group, spaces, plants)}"

    def _most_left(self, spaces: SpacesByPlant, group: Sequence[Piece], plants: list[str]) -> str:
        longest = self._longest(spaces, plants)
        where = self._where(plants) + " that it may use" * self._restricted(group)
        if longest is None or longest.free <= 0:
            return f"nothing is left{where}"
        on_one_reel = f"the most left on one reel{where} is {longest.free:,}, on {longest.reel}"
        if len(group) == 1:
            return on_one_reel
        total, plant = max(
            (sum(space.free for space in spaces[plant] if space.free >= group[-1].length), plant)
            for plant in plants
        )
        return (
            f"{on_one_reel}, and the most usable at one plant {total:,}, at {plant}" if total else on_one_reel
        )

    def _needs(self, group: Sequence[Piece]) -> str:
        if len(group) == 1:
            return f"Needs {self.show(group[0].length)}"
        total = self.show(sum(piece.length for piece in group))
        return (
            f"Linkup {group[0].linkup} needs {total} from one plant, "
            f"in {len(group)} pieces of up to {group[0].length:,}"
        )

    def _where(self, plants: list[str]) -> str:
        return "" if len(plants) == len(self.problem.plants) else f" at {listed(plants)}"

    def _longest(self, spaces: SpacesByPlant, plants: list[str]) -> Space | None:
        return max((spaces[plant][-1] for plant in plants if spaces[plant]), default=None)

    def _pack(self, spaces: SpacesByPlant, group: Sequence[Piece], plant: str) -> Packing:
        return pack(spaces[plant], group, self.steps)

    def _proved_not_to_fit(self, spaces: SpacesByPlant, group: Sequence[Piece], plants: list[str]) -> bool:
        return all(self._pack(spaces, group, plant) == Packing(None, proved=True) for plant in plants)

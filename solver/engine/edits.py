"""Changing a plan by hand: a move, its consequences, and its effect on the goals."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from solver.engine.checker import Breach, RulesBroken, check, reel_faults
from solver.engine.eligibility import refusal
from solver.engine.goals import rank, reel_score
from solver.engine.load import load_of
from solver.engine.money import reel_money
from solver.engine.problem import Choice, Piece, Problem, Reel, longest_first
from solver.engine.reel_space import Space, find_places, most_free

# Subitem id to its new reel, or to None when it leaves the plan.
Moves = Mapping[str, str | None]


class EditRefused(RulesBroken):
    """The change would break a rule."""


@dataclass(frozen=True)
class MoveOption:
    """`changes` follows the policy's order; `remnant` is what the move would leave on `reel`.

    `spent` is the change in what is really spent, where the problem has costs.
    """

    reel: str
    changes: Mapping[str, int]
    moved: Moves
    remnant: int
    spent: int = 0


def move(problem: Problem, choice: Choice, subitem: str, reel: str) -> dict[str, str]:
    """Put a subitem on a reel. Its linkup follows it to that plant, and futures give way."""
    draft = Draft(problem, choice)
    return draft.checked(draft.moving(draft.piece(subitem), draft.reel(reel)))


def unassign(problem: Problem, choice: Choice, subitem: str) -> dict[str, str]:
    """Take a subitem off its reel, with its linkup and any future that then has no business there."""
    draft = Draft(problem, choice)
    return draft.checked(draft.removing(draft.piece(subitem)))


def drop_stranded_futures(problem: Problem, choice: Choice) -> dict[str, str]:
    """For after the problem has changed: forcing or pinning one future can strand another."""
    draft = Draft(problem, choice)
    return draft.applied(draft.with_stranded({}, draft.loads))


def move_options(problem: Problem, choice: Choice, subitem: str) -> list[MoveOption]:
    """Every other reel that `move` would accept, best first by the problem's goals."""
    draft = Draft(problem, choice)
    piece = draft.piece(subitem)
    options = []
    for reel in problem.reels:
        if reel.length >= piece.length and reel.id != choice.get(subitem):
            try:
                options.append(draft.option(piece, reel))
            except EditRefused:
                continue
    options.sort(key=lambda option: (len(option.moved), option.remnant, option.reel))
    return sorted(options, key=lambda option: draft.merit(option.changes), reverse=True)


class Draft:
    """A legal choice, indexed so that a change is judged on the few reels that it touches."""

    def __init__(self, problem: Problem, choice: Choice) -> None:
        self.problem = problem
        self.choice = choice
        self.loads = problem.loads(choice)
        self._scores: dict[tuple[str, ...], list[int]] = {}
        self._spending: dict[tuple[str, ...], int] = {}

    def piece(self, subitem: str) -> Piece:
        if subitem not in self.problem.pieces:
            raise EditRefused([Breach(1, f"there is no subitem {subitem} in this problem.")])
        return self.problem.pieces[subitem]

    def reel(self, reel: str) -> Reel:
        if reel not in self.problem.reel_by_id:
            raise EditRefused([Breach(1, f"there is no reel {reel} in this problem.")])
        return self.problem.reel_by_id[reel]

    def plant_of(self, piece: Piece) -> str | None:
        return self.problem.reel_by_id[self.choice[piece.id]].plant if piece.id in self.choice else None

    def due_on(self, reel: str) -> list[Piece]:
        return [piece for piece in self.loads.get(reel, ()) if piece.due]

    @cached_property
    def spaces(self) -> dict[str, dict[str, Space]]:
        """By plant and reel: the room for a due piece, to which futures give way."""
        spaces: dict[str, dict[str, Space]] = {plant.id: {} for plant in self.problem.plants}
        for reel in self.problem.reels:
            spaces[reel.plant][reel.id] = Space.on(reel, self.due_on(reel.id))
        return spaces

    def moving(self, piece: Piece, reel: Reel) -> Moves:
        """All that has to change for the piece to be on the reel."""
        if self.choice.get(piece.id) == reel.id:
            return {}
        group = self.problem.group_of(piece)
        mates = [mate for mate in group if mate.id != piece.id and self.plant_of(mate) != reel.plant]
        self._refuse_pinned([piece, *mates])
        moves: dict[str, str | None] = {piece.id: reel.id}
        if piece.due:
            _refuse(reel_faults(self.problem, reel, [*self.due_on(reel.id), piece]))
        if mates:
            moves |= self._places_for(mates, piece, reel)
        moves = self.with_stranded(moves, keep=group)
        if not piece.due:
            _refuse(self.faults(moves))
        return moves

    def removing(self, piece: Piece) -> Moves:
        group = [mate for mate in self.problem.group_of(piece) if mate.id in self.choice]
        self._refuse_pinned(group)
        return self.with_stranded({mate.id: None for mate in group})

    def with_stranded(
        self, moves: Moves, reels: Iterable[str] = (), keep: Sequence[Piece] = ()
    ) -> dict[str, str | None]:
        """The moves, and the removal of the futures (with their linkups) that they would leave illegal."""
        moves = dict(moves)
        suspects = [reel for reel in (*reels, *self._touched(moves)) if reel in self._reels_with_futures]
        while suspects:
            reel = self.problem.reel_by_id[suspects.pop()]
            pieces = self.loads_after(moves).get(reel.id, self.loads[reel.id])
            futures = [piece for piece in pieces if not piece.due and piece not in keep]
            if futures and any(reel_faults(self.problem, reel, pieces)):
                leaving = [mate.id for future in futures for mate in self.problem.group_of(future)]
                moves |= dict.fromkeys(leaving)
                suspects += [self.choice[subitem] for subitem in leaving if subitem in self.choice]
        return moves

    def loads_after(self, moves: Moves) -> dict[str, list[Piece]]:
        """The pieces on each reel that the moves touch."""
        arriving = defaultdict(list)
        for subitem, reel in moves.items():
            arriving[reel].append(self.problem.pieces[subitem])
        return {
            reel: [piece for piece in self.loads.get(reel, ()) if piece.id not in moves] + arriving[reel]
            for reel in self._touched(moves)
        }

    def option(self, piece: Piece, reel: Reel) -> MoveOption:
        moves = self.moving(piece, reel)
        loads = self.loads_after(moves)
        return MoveOption(
            reel=reel.id,
            changes=self.changes(loads),
            moved={subitem: to for subitem, to in moves.items() if subitem != piece.id},
            remnant=load_of(self.problem.rules, reel.length, loads[reel.id]).remnant,
            spent=self.spending(loads) if self.problem.priced else 0,
        )

    def spending(self, loads: Mapping[str, Sequence[Piece]]) -> int:
        """How much more these new loads would spend."""
        return sum(
            self._spent(reel, pieces) - self._spent(reel, self.loads.get(reel, ()))
            for reel, pieces in loads.items()
        )

    def changes(self, loads: Mapping[str, Sequence[Piece]]) -> dict[str, int]:
        """How far these new loads would move each goal of the policy, where they move it at all."""
        before = zip(*(self._score(reel, self.loads.get(reel, ())) for reel in loads), strict=True)
        after = zip(*(self._score(reel, pieces) for reel, pieces in loads.items()), strict=True)
        goals = zip(self.problem.policy, before, after, strict=False)
        return {goal: delta for goal, old, new in goals if (delta := sum(new) - sum(old))}

    def faults(self, moves: Moves) -> list[Breach]:
        """What the moves would break on the reels that they touch; linkups and pins are not looked at."""
        return [
            fault
            for reel, pieces in self.loads_after(moves).items()
            for fault in reel_faults(self.problem, self.problem.reel_by_id[reel], pieces)
        ]

    def merit(self, changes: Mapping[str, int]) -> tuple[int, ...]:
        return rank(self.problem.policy, defaultdict(int, changes))

    def applied(self, moves: Moves) -> dict[str, str]:
        return {subitem: reel for subitem, reel in {**self.choice, **moves}.items() if reel is not None}

    def checked(self, moves: Moves) -> dict[str, str]:
        choice = self.applied(moves)
        _refuse(check(self.problem, choice))
        return choice

    @cached_property
    def _reels_with_futures(self) -> set[str]:
        return {reel for reel, pieces in self.loads.items() if not all(piece.due for piece in pieces)}

    def _touched(self, moves: Moves) -> list[str]:
        ends = [*moves.values(), *map(self.choice.get, moves)]
        return [reel for reel in dict.fromkeys(ends) if reel is not None]

    def _score(self, reel: str, pieces: Sequence[Piece]) -> list[int]:
        key = (reel, *[piece.id for piece in pieces])
        if key not in self._scores:
            values = reel_score(self.problem, self.problem.reel_by_id[reel], pieces, self.problem.policy)
            self._scores[key] = list(values.values())
        return self._scores[key]

    def _spent(self, reel: str, pieces: Sequence[Piece]) -> int:
        key = (reel, *[piece.id for piece in pieces])
        if pieces and key not in self._spending:
            self._spending[key] = reel_money(self.problem, self.problem.reel_by_id[reel], pieces).spent
        return self._spending.get(key, 0)

    def _refuse_pinned(self, pieces: Iterable[Piece]) -> None:
        _refuse(
            Breach(6, f"{piece.id} is pinned to reel {piece.pinned_reel}.")
            for piece in pieces
            if piece.pinned_reel and piece.pinned_reel == self.choice.get(piece.id)
        )

    def _places_for(self, mates: Sequence[Piece], piece: Piece, reel: Reel) -> dict[str, str]:
        """Reels at the same plant for the rest of the piece's linkup."""
        for mate in mates:
            if not self.problem.supplies(reel.plant, mate) and (found := refusal(self.problem, reel, mate)):
                raise EditRefused([Breach(*found)])
        spaces = dict(self.spaces[reel.plant])
        spaces[reel.id] = spaces[reel.id].less(piece)
        if piece.due:
            places = find_places(mates, list(spaces.values()))
        else:
            group = self.problem.group_of(piece)
            places = find_places(
                mates,
                [space for space in spaces.values() if self._takes_futures(space.reel)],
                lambda found: not self.faults(self.with_stranded({piece.id: reel.id, **found}, keep=group)),
            )
        if places is None:
            raise EditRefused([self._no_room(mates, reel.plant, spaces.values())])
        return places

    def _takes_futures(self, reel: str) -> bool:
        due = self.due_on(reel)
        length = self.problem.reel_by_id[reel].length
        return bool(due) and load_of(self.problem.rules, length, due).leaves_short_remnant

    def _no_room(self, mates: Sequence[Piece], plant: str, spaces: Collection[Space]) -> Breach:
        show, ordered = self.problem.show, longest_first(mates)
        longest = next((mate for mate in ordered if mate.length > most_free(mate, spaces)[0]), ordered[0])
        most, allowed = most_free(longest, spaces)
        if longest.length > most:
            needs = f"{longest.id} needs {show(longest.length)}"
            why = f"{needs}, while no reel there{allowed} would have over {show(most)}"
        else:
            others = "its other member" if len(mates) == 1 else f"its {len(mates)} other members"
            sought = "room" if longest.due else "short remnant to eliminate"
            why = (
                f"no {sought} was found there for {others}, {show(sum(mate.length for mate in mates))} in all"
            )
        return Breach(3, f"all of linkup {longest.linkup} would have to come from {plant}, and {why}.")


def _refuse(faults: Iterable[Breach]) -> None:
    if found := list(faults):
        raise EditRefused(found)

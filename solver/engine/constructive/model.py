"""Writes the look-ahead's pairings as a zero-one goal programme of twelve levels."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from solver.engine.constructive.programme import Array, Limit, Objective, Programme, Reward, Rows
from solver.engine.goals import LESS, MORE
from solver.engine.load import Load
from solver.engine.problem import MAX_LENGTH, MAX_REELS, Choice, Piece, Problem, Reel

# Printed as 10,000,000, which turns a match of over 10,000 ft into a loss.
_ONE_TO_ONE = 1_000 * MAX_LENGTH + MAX_REELS
_UNLIMITED = np.iinfo(np.int64).max


@dataclass(frozen=True)
class ModelOffer:
    """What the look-ahead lets into the model, beside the subitems that are `settled` already.

    `pairings` gives each subitem's reels as places in `shortest_first`. Each of `generated` puts
    several pieces on a reel at once. `homes` is the look-ahead's provisional plan.
    """

    settled: Choice
    pairings: Mapping[str, Array] = field(default_factory=dict)
    generated: Sequence[tuple[str, Sequence[Piece]]] = ()
    homes: Choice = field(default_factory=dict)


def shortest_first(problem: Problem) -> list[Reel]:
    return sorted(problem.reels, key=lambda reel: (reel.length, reel.id))


class Model:
    """A variable puts one or more pieces, its members, on a reel. The first few hold what is settled."""

    def __init__(self, problem: Problem, offer: ModelOffer) -> None:
        self.problem, self.offer = problem, offer
        self.reels = shortest_first(problem)
        self.pieces = sorted(problem.pieces.values(), key=lambda piece: piece.id)
        self.plants = sorted(problem.plant_by_id)
        self.reel_place = {reel.id: place for place, reel in enumerate(self.reels)}
        self.piece_place = {piece.id: place for place, piece in enumerate(self.pieces)}
        self.reel_length = _whole([reel.length for reel in self.reels])

        settled = sorted(problem.loads(offer.settled).items())
        self.settled = range(len(settled))
        loads = [*settled, *offer.generated]
        pairings = sorted(offer.pairings.items())
        # One entry a variable:
        self.reel = _joined([self.reel_place[reel] for reel, _ in loads], *(reels for _, reels in pairings))
        self.size = _joined([len(pieces) for _, pieces in loads], np.ones(len(self.reel) - len(loads)))
        # One entry a member:
        self.variable = np.arange(len(self.reel)).repeat(self.size)
        self.piece = _joined(
            [self.piece_place[piece.id] for _, pieces in loads for piece in pieces],
            *(np.full(len(reels), self.piece_place[subitem]) for subitem, reels in pairings),
        )
        self.on_reel = self.reel[self.variable]
        self.at_plant = _whole([self.plants.index(reel.plant) for reel in self.reels])[self.on_reel]
        self.length, self.cut, self.tolerance, self.lateness = (
            self._of_members([getattr(piece, name) for piece in self.pieces])
            for name in ("length", "cut", "tolerance", "lateness")
        )

    def programme(self) -> Programme:
        goals: list[Reward | Objective] = [
            *self._service_levels(),
            *self._match_levels(),
            *self._stock_levels(),
        ]
        return Programme(len(self.reel), list(self._limits()), goals, [self._linkup_equalities()])

    def choice(self, variables: Sequence[int]) -> dict[str, str]:
        members = np.isin(self.variable, variables)
        pairs = zip(self.piece[members].tolist(), self.on_reel[members].tolist(), strict=True)
        return {self.pieces[piece].id: self.reels[reel].id for piece, reel in pairs}

    def _limits(self) -> Iterator[Limit]:
        yield Limit(Rows(len(self.pieces), self.variable, self.piece, 1), np.ones(len(self.pieces)))
        yield Limit(self._reel_rows(self.length + self.cut, waiver=self.cut), self.reel_length)
        if any(reel.sealed for reel in self.reels):
            yield Limit(self._reel_rows(1), _whole([1 if reel.sealed else _UNLIMITED for reel in self.reels]))
        if self.offer.homes:
            yield self._space_held_for_others()
        if len(early := np.unique(self.variable[self.lateness < 0])):
            # Each set of futures empties its reel, so a reel takes one.
            yield Limit(Rows(len(self.reels), early, self.reel[early], 1), np.ones(len(self.reels)))

    def _space_held_for_others(self) -> Limit:
        """A piece away from its home reel gets only space that is not held, or that its holder has left."""
        homes, count = self.offer.homes, len(self.reels)
        spare = np.full(count, _UNLIMITED)
        narrowest = min(piece.cut for piece in self.pieces)
        for reel, pieces in self.problem.loads({**self.offer.settled, **homes}).items():
            if any(piece.id in homes for piece in pieces):
                place = self.reel_place[reel]
                spare[place] = self.reel_length[place] + narrowest - sum(p.length + p.cut for p in pieces)
                if self.reels[place].sealed:
                    spare[place] = min(spare[place], 0)
        home = self._of_members([self.reel_place.get(homes.get(piece.id, ""), -1) for piece in self.pieces])
        guest = (home != self.on_reel) & (self.variable >= len(self.settled))
        leaver = guest & (home >= 0)
        takes = self.length + self.cut
        # A spare below 0 means that the reel's own pieces save a wider cut than a guest might.
        frees = np.maximum(0, takes[leaver] + np.minimum(0, spare[home[leaver]]))
        rows = Rows(
            count,
            _joined(self.variable[guest], self.variable[leaver]),
            _joined(self.on_reel[guest], home[leaver]),
            _joined(takes[guest], -frees),
        )
        return Limit(rows, np.maximum(0, spare))

    def _linkup_equalities(self) -> Rows:
        """At each plant, each member of a linkup is assigned as often as the next."""
        pairs = [pair for group in self.problem.groups for pair in pairwise(group)]
        variables, rows, signs = [], [], []
        for side, sign in enumerate((1, -1)):
            pair_of = {pair[side].id: number for number, pair in enumerate(pairs)}
            pair = self._of_members([pair_of.get(piece.id, -1) for piece in self.pieces])
            linked = pair >= 0
            variables.append(self.variable[linked])
            rows.append(pair[linked] * len(self.plants) + self.at_plant[linked])
            signs.append(np.full(linked.sum(), sign))
        return Rows(len(pairs) * len(self.plants), _joined(*variables), _joined(*rows), _joined(*signs))

    def _service_levels(self) -> Iterator[Reward]:
        problem, due = self.problem, self.lateness >= 0
        closed = self._at_their_plants(problem.closed_weeks)
        yield Reward(1, self._summed(due & (closed == 0)))
        yield Reward(2, self._summed(due & (closed == 1)))
        if any(plant.rates for plant in problem.plants):
            rate = self._at_their_plants(lambda plant, piece: problem.rate(plant, piece) or 1)
            latest = np.maximum.reduceat(self.lateness, self._firsts())[self.variable]
            yield Reward(3, self._summed(due * (1_000_000 * (latest + 1) / (rate * self.length) + 1)))
        forced = self._of_members([piece.forced for piece in self.pieces])
        yield Reward(
            6, self._summed(due * (100_000 * (self.lateness + 1) + self.length + 1_000_000 * forced))
        )

    def _match_levels(self) -> Iterator[Reward]:
        load = Load(
            self.problem.rules,
            self.reel_length[self.reel],
            pieces=self.size,
            ordered=self._summed(self.length),
            cuts=self._summed(self.cut),
            smallest_cut=np.minimum.reduceat(self.cut, self._firsts()),
            tolerance=self._summed(self.tolerance),
            futures=self._summed(self.lateness < 0),
        )
        match, rank = load.is_match, self.reel + 1
        yield Reward(4, (match & (self.size == 1)) * (_ONE_TO_ONE - 1_000 * load.ordered + 1_000 - rank))
        yield Reward(5, (match & (self.size > 1)) * (500 - load.spare + 1_000 * self.size))

    def _stock_levels(self) -> Iterator[Objective]:
        rules, length = self.problem.rules, self.reel_length
        used = self._reel_rows(self.length + self.cut)
        stretched = self._reel_rows(self.length + self.cut + self.tolerance, waiver=self.cut)
        pieces, one = self._reel_rows(1), np.ones(len(length))
        yield Objective(7, MORE, stretched, length - rules.full_reel_window - 1)
        # Printed without the − 1, which makes the largest scrap free.
        yield Objective(8, LESS, stretched, length - rules.scrap_limit - 1, exponent=-1)
        yield Objective(9, LESS, used, length - rules.scrap_limit - rules.near_scrap_band)
        yield Objective(10, LESS, used, length - rules.short_remnant)
        yield Objective(11, MORE, pieces, one, under=True)
        yield Objective(12, LESS, pieces, one, under=True, weights=length)

    def _reel_rows(self, coefficient: Array | int, waiver: Array | int = 0) -> Rows:
        return Rows(len(self.reels), self.variable, self.on_reel, coefficient, waiver)

    def _of_members(self, by_piece: Sequence[int]) -> Array:
        return _whole(by_piece)[self.piece]

    def _at_their_plants(self, value: Callable[[str, Piece], int]) -> Array:
        """A value for each member, worked out once for each piece and plant that occur together."""
        table = np.zeros((len(self.plants), len(self.pieces)), np.int64)
        table[self.at_plant, self.piece] = 1
        for plant, piece in np.argwhere(table).tolist():
            table[plant, piece] = value(self.plants[plant], self.pieces[piece])
        return table[self.at_plant, self.piece]

    def _firsts(self) -> Array:
        return self.size.cumsum() - self.size

    def _summed(self, by_member: Array) -> Array:
        return np.bincount(self.variable, by_member, len(self.reel))


def _whole(values: Sequence[int] | Array) -> Array:
    return np.asarray(values, np.int64)


def _joined(*parts: Sequence[int] | Array) -> Array:
    return np.concatenate([_whole(part) for part in parts])

"""The columns of a subproblem's master problem: each is one load on one kind of reel."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver.engine.load import Load
from solver.engine.optimize.instance import NOWHERE
from solver.engine.optimize.subproblem import Subproblem
from solver.engine.optimize.totals import Array, as_columns, spread

EMPTIED, MATCH, PIECES = range(3)


def traits_of(loads: Load, added: Array) -> list[Array]:
    """What the search may branch on for one reel. All are 0 for a reel that gets no free piece."""
    return [loads.emptied, loads.is_match, added]


@dataclass(frozen=True)
class Columns:
    """`has[column, piece]` is the load, and `gain[column]` what it adds to each goal's `per_reel` part."""

    kind: Array
    has: Array
    gain: Array
    traits: Array

    def __len__(self) -> int:
        return len(self.kind)

    def at(self, index: Array | list[int]) -> Columns:
        return Columns(self.kind[index], self.has[index], self.gain[index], self.traits[index])

    def plus(self, other: Columns) -> Columns:
        return Columns(*(np.concatenate([vars(self)[f.name], vars(other)[f.name]]) for f in fields(self)))

    @cached_property
    def entries(self) -> tuple[Array, Array]:
        """The column and the piece of everything in `has`."""
        return np.divmod(np.flatnonzero(self.has), max(self.has.shape[1], 1))

    @property
    def nbytes(self) -> int:
        return self.has.nbytes + 2 * self.gain.nbytes

    @cached_property
    def largest(self) -> Array:
        """How far from 0 each goal's gain goes."""
        return np.abs(self.gain).max(axis=0, initial=0)


class Shapes(NamedTuple):
    """All that a count can ask of a load: its kind, whether emptied, whether a match, one piece or more."""

    kind: Array
    traits: Array

    @classmethod
    def of_kinds(cls, kinds: int) -> Shapes:
        eight = [(emptied, match, pieces) for emptied in (0, 1) for match in (0, 1) for pieces in (1, 2)]
        return cls(np.arange(kinds).repeat(8), np.tile(eight, (kinds, 1)))


class Family(NamedTuple):
    """Kinds of reel at one plant that may carry the same pieces, so that one table can price them all."""

    plant: int
    kinds: Array
    may_carry: Array
    sealed: bool


class StockByKind:
    """A subproblem's reels by kind: a kind's reels are of one family, and alike in length, age and base."""

    def __init__(self, sub: Subproblem) -> None:
        self.sub, self.counter = sub, sub.counter
        may_carry = sub.may_carry()
        usable = np.flatnonzero((may_carry & (sub.totals.ordered <= sub.room()[:, None])).any(axis=1))
        seen: dict[bytes, int] = {}
        self._access = np.array([seen.setdefault(row.tobytes(), len(seen)) for row in may_carry], int)
        keys = np.column_stack([sub.plant, sub.length, *sub.base, self._access, sub.sealed, sub.age])[usable]
        _, first, kind = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        kind = kind.ravel()  # NumPy 2.0.0 gives a column.
        self.reel = usable[first]
        self.plant, self.room = sub.plant[self.reel], sub.room()[self.reel]
        self.count = np.minimum(np.bincount(kind, minlength=len(first)), len(sub.pieces))
        self._kind_of = np.full(len(sub.instance.reels), NOWHERE)
        self._kind_of[sub.reels[usable]] = kind
        self._valued: tuple[Array | None, list[int]] = None, []
        self.counter.spend(0.5)

    def families(self, by_age: bool = False) -> list[Family]:
        sub = self.sub
        keys = np.column_stack([sub.plant, self._access, sub.sealed, sub.age * by_age])[self.reel]
        members: dict[tuple[int, ...], list[int]] = {}
        for kind, key in enumerate(keys.tolist()):
            members.setdefault(tuple(key), []).append(kind)
        return [
            Family(plant, np.array(kinds), sub.may_carry(self.reel[kinds[0]]), bool(sealed))
            for (plant, _, sealed, _), kinds in members.items()
        ]

    def columns(self, kind: Array, has: Array) -> Columns:
        """Those of these loads that are legal."""
        sub, reel = self.sub, self.reel[kind]
        self.counter.spend(0.2 + len(kind) / 1500)
        futures = None if sub.due.all() else sub.totals.of_sets(has & ~sub.due)
        loads = sub.load(reel, sub.totals.of_sets(has & sub.due), futures)
        traits = as_columns(traits_of(loads, has.sum(axis=1)), len(kind))
        columns = Columns(kind, has, sub.gains(reel, loads), traits)
        return columns if loads.legal.all() else columns.at(np.flatnonzero(loads.legal))

    def present(self) -> Columns:
        """The columns of the best plan."""
        on = self.sub.best.plan[self.sub.pieces]
        reels = np.unique(on[on >= 0])
        return self.columns(self._kind_of[reels], reels[:, None] == on)

    def value(self) -> list[int]:
        """The subproblem's share of the best plan's score."""
        sub, plan = self.sub, self.sub.best.plan
        if self._valued[0] is not plan:
            supplied = sub.gain[np.arange(len(sub.groups)), sub.sources()]
            self._valued = plan, (supplied.sum(axis=0) + self.present().gain.sum(axis=0)).tolist()
        return self._valued[1]

    def options_with(self, columns: Columns) -> Array:
        """The options that these columns leave: a plant must have one for every member of the group."""
        sub = self.sub
        column, piece = columns.entries
        carried = np.zeros((len(sub.pieces), sub.options.shape[1]), dtype=bool)
        carried[piece, self.plant[columns.kind[column]]] = carried[:, NOWHERE] = True
        options = np.ones_like(sub.options)
        piece, plant = np.nonzero(~carried)
        options[sub.group[piece], plant] = False
        return options

    def offer(self, columns: Columns, source: Array) -> None:
        """Offer the plan that these columns make, with each group taken only from its source."""
        sub = self.sub
        placed = np.full(len(sub.pieces), NOWHERE)
        for kind in np.unique(columns.kind):
            wanted = source[sub.group] == self.plant[kind]
            reels = np.flatnonzero(self._kind_of == kind)
            for reel, has in zip(reels, columns.has[columns.kind == kind], strict=False):
                placed[has & wanted] = reel
        sub.best.offer(sub.pieces, placed)

    def every_column(self, most: int) -> Columns | None:
        """None if there would be more than `most`."""
        sub = self.sub
        kinds, loads = [np.zeros(0, dtype=np.int64)], [np.zeros((0, len(sub.pieces)), dtype=bool)]
        for _, here, may_carry, _ in self.families():
            found = self.subsets(np.flatnonzero(may_carry), self.room[here].max(), most)
            if found is None:
                return None
            has, taken = found
            order = np.argsort(taken, kind="stable")[1:]
            fitting = taken[order].searchsorted(self.room[here], "right")
            if (most := most - fitting.sum()) < 0:
                return None
            owner, place = spread(fitting)
            kinds.append(here[owner])
            loads.append(has[order[place]])
        return self.columns(np.concatenate(kinds), np.concatenate(loads))

    def subsets(self, pieces: Sequence[int] | Array, room: int, most: int) -> tuple[Array, Array] | None:
        """Every set of these pieces that fits, the empty one first, and the room that each takes."""
        totals = self.sub.totals
        has = np.zeros((1, len(self.sub.pieces)), dtype=bool)
        taken = np.zeros(1, dtype=np.int64)
        # Smallest cut first: a set's first piece is then the one that takes the reel's end.
        for piece in sorted(pieces, key=lambda piece: (totals.cuts[piece], totals.ordered[piece])):
            longer = taken + totals.ordered[piece] + totals.cuts[piece] * (taken > 0)
            fits = np.flatnonzero(longer <= room)
            if len(taken) + len(fits) > most:
                return None
            grown = has[fits]
            grown[:, piece] = True
            has, taken = np.concatenate([has, grown]), np.concatenate([taken, longer[fits]])
        self.counter.spend(0.02 * len(pieces) + len(taken) / 10_000)
        return has, taken

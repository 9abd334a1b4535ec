"""A part as a choice of columns: a column is one load on one kind of reel."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.engine.load import Load
from solver.engine.optimize.instance import NOWHERE
from solver.engine.optimize.subproblem import Part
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
        pairs = (
            (self.kind, other.kind),
            (self.has, other.has),
            (self.gain, other.gain),
            (self.traits, other.traits),
        )
        return Columns(*map(np.concatenate, pairs))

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


class Stock:
    """A part's reels by kind: those of one kind are at one plant, and alike in length and base."""

    def __init__(self, part: Part) -> None:
        self.part, self.meter = part, part.meter
        shortest = np.where(part.options[part.group].T, part.totals.ordered, np.iinfo(np.int64).max)
        usable = np.flatnonzero(
            part.room() >= shortest.min(axis=1, initial=np.iinfo(np.int64).max)[part.plant]
        )
        keys = np.column_stack([part.plant, part.length, *part.base])[usable]
        _, first, kind = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        self.reel = usable[first]
        self.plant, self.room = part.plant[self.reel], part.room()[self.reel]
        self.count = np.minimum(np.bincount(kind, minlength=len(first)), len(part.pieces))
        self._kind_of = np.full(len(part.instance.reels), NOWHERE)
        self._kind_of[part.reels[usable]] = kind
        self._valued: tuple[Array | None, list[int]] = None, []
        self.meter.spend(0.5)

    def columns(self, kind: Array, has: Array) -> Columns:
        """Those of these loads that are legal."""
        part, reel = self.part, self.reel[kind]
        self.meter.spend(0.2 + len(kind) / 1500)
        futures = None if part.due.all() else part.totals.of_sets(has & ~part.due)
        loads = part.load(reel, part.totals.of_sets(has & part.due), futures)
        traits = as_columns(traits_of(loads, has.sum(axis=1)), len(kind))
        columns = Columns(kind, has, part.gains(reel, loads), traits)
        return columns if loads.legal.all() else columns.at(np.flatnonzero(loads.legal))

    def present(self) -> Columns:
        """The columns of the best plan."""
        on = self.part.best.plan[self.part.pieces]
        reels = np.unique(on[on >= 0])
        return self.columns(self._kind_of[reels], reels[:, None] == on)

    def value(self) -> list[int]:
        """The part's share of the best plan's score."""
        part, plan = self.part, self.part.best.plan
        if self._valued[0] is not plan:
            supplied = part.gain[np.arange(len(part.groups)), part.sources()]
            self._valued = plan, (supplied.sum(axis=0) + self.present().gain.sum(axis=0)).tolist()
        return self._valued[1]

    def options_with(self, columns: Columns) -> Array:
        """The options that these columns leave: a plant must have one for every member of the group."""
        part = self.part
        column, piece = columns.entries
        carried = np.zeros((len(part.pieces), part.options.shape[1]), dtype=bool)
        carried[piece, self.plant[columns.kind[column]]] = carried[:, NOWHERE] = True
        options = np.ones_like(part.options)
        piece, plant = np.nonzero(~carried)
        options[part.group[piece], plant] = False
        return options

    def offer(self, columns: Columns, source: Array) -> None:
        """Offer the plan that these columns make, with each group taken only from its source."""
        part = self.part
        placed = np.full(len(part.pieces), NOWHERE)
        for kind in np.unique(columns.kind):
            wanted = source[part.group] == self.plant[kind]
            reels = np.flatnonzero(self._kind_of == kind)
            for reel, has in zip(reels, columns.has[columns.kind == kind], strict=False):
                placed[has & wanted] = reel
        part.best.offer(part.pieces, placed)

    def every_column(self, most: int) -> Columns | None:
        """None if there would be more than `most`."""
        part = self.part
        kinds, loads = [np.zeros(0, dtype=np.int64)], [np.zeros((0, len(part.pieces)), dtype=bool)]
        for plant in np.unique(self.plant):
            here = np.flatnonzero(self.plant == plant)
            found = self.subsets(np.flatnonzero(part.options[part.group, plant]), self.room[here].max(), most)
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
        totals = self.part.totals
        has = np.zeros((1, len(self.part.pieces)), dtype=bool)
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
        self.meter.spend(0.02 * len(pieces) + len(taken) / 10_000)
        return has, taken

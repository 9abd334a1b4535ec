"""Solves a subproblem of few pieces exactly, by dynamic programming over their subsets.

All goals are settled at once and in whole numbers, whatever the lengths and classes.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from solver.engine.optimize.instance import NOWHERE
from solver.engine.optimize.subproblem import Subproblem
from solver.engine.optimize.totals import Array
from solver.engine.optimize.work_counter import WorkCounter

MOST_PIECES = 12
_LOWEST = np.iinfo(np.int64).min


class _Chain:
    """For each subset, the best way to share it out among the holders added so far."""

    def __init__(self, size: int, words: int, counter: WorkCounter) -> None:
        self.size, self.counter = size, counter
        self.subsets = np.zeros(1, dtype=np.uint16)
        self.values = np.zeros((words, 1), dtype=np.int64)
        self._taken: list[Array] = []

    def add(self, subsets: Array, values: Array) -> None:
        """One more holder, which takes exactly one of these subsets."""
        pairs = np.flatnonzero((self.subsets[:, None] & subsets) == 0)
        self.counter.spend(0.04 + len(pairs) / 40_000 + len(self.subsets) * len(subsets) / 2_000_000)
        old, new = np.divmod(pairs, len(subsets))
        union = (self.subsets[old] | subsets[new]).astype(np.intp)
        best = np.full((len(values), self.size), _LOWEST)
        for word, top in enumerate(best):
            total = self.values[word][old] + values[word][new]
            np.maximum.at(top, union, total)
            tied = np.flatnonzero(total == top[union])
            old, new, union = old[tied], new[tied], union[tied]
        taken = np.zeros(self.size, dtype=np.uint16)
        taken[union] = subsets[new]
        self._taken.append(taken)
        self.subsets = np.flatnonzero(best[0] > _LOWEST).astype(np.uint16)
        self.values = best[:, self.subsets]

    def shares(self, subset: int) -> list[int]:
        shares = []
        for taken in reversed(self._taken):
            shares.append(int(taken[subset]))
            subset ^= shares[-1]
        return shares[::-1]


def best_reels(sub: Subproblem, counter: WorkCounter) -> Array:
    """The reel of each of the subproblem's pieces in its best plan."""
    count = len(sub.pieces)
    has = (np.arange(1 << count)[:, None] >> np.arange(count) & 1).astype(bool)
    members = np.bincount(sub.group, 1 << np.arange(count), len(sub.groups)).astype(np.int64)
    held = np.arange(1 << count)[:, None] & members
    groups = held > 0
    whole_groups = (~groups | (held == members)).all(axis=1)
    reel, subset, gain = _legal_loads(sub, has, counter)
    largest = np.abs(gain).max(axis=0, initial=0) * count + np.abs(sub.gain).max(axis=1, initial=0).sum(
        axis=0
    )
    weights = _lexical_weights(largest.tolist())
    values = weights @ gain.T

    plants = _Chain(len(has), len(weights), counter)
    chains = []
    for plant in np.unique(sub.plant[reel]):
        reels = np.unique(reel[sub.plant[reel] == plant])
        chain = _Chain(len(has), len(weights), counter)
        for first, last in zip(reel.searchsorted(reels), reel.searchsorted(reels, "right"), strict=True):
            chain.add(subset[first:last], values[:, first:last])
        whole = whole_groups[chain.subsets]
        supplied = groups[chain.subsets[whole]] @ sub.gain[:, plant]
        plants.add(chain.subsets[whole], chain.values[:, whole] + weights @ supplied.T)
        chains.append((reels, chain))

    complete = np.flatnonzero(groups[plants.subsets][:, ~sub.options[:, NOWHERE]].all(axis=1))
    winner = plants.subsets[complete[np.lexsort(plants.values[::-1, complete])[-1]]]
    placed = np.full(count, NOWHERE)
    for (reels, chain), supply in zip(chains, plants.shares(int(winner)), strict=True):
        for holder, share in zip(reels, chain.shares(supply), strict=True):
            placed[has[share]] = sub.reels[holder]
    return placed


def _legal_loads(sub: Subproblem, has: Array, counter: WorkCounter) -> tuple[Array, Array, Array]:
    """Reel by reel, every subset that it can carry, and the gain. Reels that can carry none are left out."""
    due, futures = sub.totals.of_sets(has & sub.due), sub.totals.of_sets(has & ~sub.due)
    both = due.plus(futures)
    barred = ~sub.may_carry() @ (1 << np.arange(len(sub.pieces)))
    fits = both.ordered + both.cuts - both.smallest_cut <= sub.room()[:, None]
    fits &= (np.arange(len(has)) & barred[:, None]) == 0
    fits[:, 0] = fits[:, 1:].any(axis=1)
    reel, subset = np.nonzero(fits)
    counter.spend(0.8 + len(has) / 2000 + len(reel) / 5000)
    loads = sub.load(reel, due.at(subset), futures.at(subset))
    legal = loads.legal
    return reel[legal], subset[legal].astype(np.uint16), sub.gains(reel, loads)[legal]


def _lexical_weights(largest: Iterable[int]) -> Array:
    """Packs the goals into as few 64-bit words as will compare just as the scores do."""
    spans = [2 * value + 1 for value in largest]
    words = [[0] * len(spans)]
    weight = 1
    for goal, span in reversed(list(enumerate(spans))):
        if weight * span >= 2**62:
            words.insert(0, [0] * len(spans))
            weight = 1
        words[0][goal] = weight
        weight *= span
    return np.array(words, dtype=np.int64)


def can_search(sub: Subproblem) -> bool:
    return not len(sub.pieces) or (
        len(sub.pieces) <= MOST_PIECES and len(sub.reels) << len(sub.pieces) <= 100_000
    )

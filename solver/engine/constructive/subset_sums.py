"""Finds sets of pieces with a given count and total length, by a subset-sum table."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from solver.engine.problem import Piece

_MOST_BITS = 100_000


class SubsetSums:
    """A subset-sum table in the bits of Python's integers: bit t is set where a total of t can be made.

    On a very long reel a bit stands for several units, and totals are then only near the truth.
    """

    def __init__(self, pieces: Sequence[Piece], most: int) -> None:
        self._pieces, self._grain = pieces, 1 + most // _MOST_BITS
        self._sizes = [round((piece.length + piece.cut) / self._grain) for piece in pieces]
        within = (2 << most // self._grain) - 1
        # _totals[i][k]: what k of the pieces from i on can add up to.
        self._totals = [[1]]
        for size in reversed(self._sizes):
            without = self._totals[-1]
            with_it = [(totals << size) & within for totals in without]
            either = [one | other for one, other in zip([*without, 0], [0, *with_it], strict=True)]
            self._totals.append(either if either[-1] else either[:-1])
        self._totals.reverse()

    @property
    def most_pieces(self) -> int:
        return len(self._totals[0]) - 1

    def of(self, count: int, least: int) -> Iterator[tuple[Piece, ...]]:
        """One set of so many pieces for each total from the largest down, favouring the earlier pieces."""
        least = max(0, least) // self._grain
        totals = self._totals[0][count] >> least
        while totals:
            top = totals.bit_length() - 1
            totals ^= 1 << top
            yield tuple(self._members(count, least + top))

    def _members(self, count: int, total: int) -> Iterator[Piece]:
        for piece, size, rest in zip(self._pieces, self._sizes, self._totals[1:], strict=True):
            left = total - size
            if 0 < count <= len(rest) and left >= 0 and rest[count - 1] >> left & 1:
                yield piece
                count, total = count - 1, left

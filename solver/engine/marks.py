"""The running count of feet or metres that is printed along a cable, and that operators cut by."""

from __future__ import annotations

from dataclasses import dataclass

from solver.engine.problem import show_length

MAX_MARK = 999_999_999
# Marks are printed a metre or two feet apart.
SLACK = 2


@dataclass(frozen=True)
class PrintedCount:
    """A reel's marks, at its free end and at its other end, and the length that the books have."""

    outer: int | None
    inner: int | None
    length: int

    @property
    def step(self) -> int:
        """1 if the count rises from the free end, -1 if it falls, and 0 if that is not known."""
        if self.outer is None or self.inner is None:
            return 0
        return (self.inner > self.outer) - (self.inner < self.outer)

    @property
    def surplus(self) -> int:
        """How much more cable the marks say there is than the books do."""
        if self.outer is None or self.inner is None or not self.length:
            return 0
        return abs(self.inner - self.outer) - self.length

    @property
    def trusted(self) -> bool:
        """Printing is true to about 1%. Marks further out are stale, or count in another unit."""
        return abs(self.surplus) <= SLACK + self.length // 100

    def warning(self, unit: str) -> str:
        if abs(self.surplus) <= SLACK:
            return ""
        apart, length = (
            show_length(each, unit).strip() for each in (self.length + self.surplus, self.length)
        )
        return f"The marks {self.outer:,} and {self.inner:,} are {apart} apart, but the books have {length}."

    def at(self, distance: int) -> int | None:
        """The mark to expect this far from the free end."""
        return self._moved(distance) if self.trusted else None

    def _moved(self, distance: int) -> int | None:
        if self.outer is None or (distance and not self.step):
            return None
        return printable(self.outer + self.step * distance)


def printable(mark: int) -> int | None:
    return mark if 0 <= mark <= MAX_MARK else None

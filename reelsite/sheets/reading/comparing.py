"""Compares columns of numbers row by row. A row in which either has none is left out."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

Numbers = Sequence[float]


def close(one: float, other: float) -> bool:
    return abs(one - other) <= 0.011 + 0.001 * abs(other)


def pairs(one: Numbers, other: Numbers) -> Iterator[tuple[float, float]]:
    return ((a, b) for a, b in zip(one, other, strict=True) if a == a and b == b)  # NaN is unequal to itself


def mostly(facts: Iterator[bool]) -> bool:
    """A large file may have a few odd rows, and they must not hide what a column is."""
    found = list(facts)
    return bool(found) and sum(found) >= 0.8 * len(found)


def equal(one: Numbers, other: Numbers) -> bool:
    found = [close(a, b) for a, b in pairs(one, other)]
    return bool(found) and all(found)


def within(part: Numbers, whole: Numbers) -> bool:
    return mostly(0 <= a <= b or close(a, b) for a, b in pairs(part, whole))


def differing(one: Numbers, other: Numbers) -> list[int]:
    """The rows in which they differ, those where the first is not zero before the others."""
    rows = [
        at for at, (a, b) in enumerate(zip(one, other, strict=True)) if a == a and b == b and not close(a, b)
    ]
    return sorted(rows, key=lambda at: not one[at])


def multiples(total: Numbers, each: Numbers) -> bool:
    """Whether the first is the second a whole number of times, and somewhere more than once."""
    ratios = [a / b for a, b in pairs(total, each) if a and b]
    whole = (1 <= round(ratio) <= 2_000 and abs(ratio - round(ratio)) < 0.002 for ratio in ratios)
    return mostly(whole) and any(ratio > 1.5 for ratio in ratios)


def plus(one: Numbers, other: Numbers, sign: int = 1) -> list[float]:
    """A blank in the second counts as nothing."""
    return [a + sign * b if b == b else a for a, b in zip(one, other, strict=True)]


def times(one: Numbers, other: Numbers) -> list[float]:
    """A blank in the second counts as one."""
    return [a * b if b == b else a for a, b in zip(one, other, strict=True)]

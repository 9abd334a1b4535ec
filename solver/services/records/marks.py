"""Marks as operators read them from the cable, and how a cut moves a reel's."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from inventory.models import Reel
from solver.engine.marks import SLACK, PrintedCount, printable
from solver.services.common.errors import Refusal


class Span(NamedTuple):
    """The marks at a piece's two ends, as read from the cable. It starts at the reel's free end."""

    start: int
    end: int

    @property
    def length(self) -> int:
        return abs(self.end - self.start)

    @property
    def step(self) -> int:
        return 1 if self.end > self.start else -1

    def __str__(self) -> str:
        return f"{self.start:,} to {self.end:,}"


class Marks(PrintedCount):
    @classmethod
    def of(cls, reel: Reel) -> Marks:
        return cls(reel.outer_mark, reel.inner_mark, reel.length)

    def after(self, taken: int, left: int) -> Marks:
        """Once this much has come off the free end."""
        if not left:
            return Marks(None, None, 0)
        return self._already_at(left) or Marks(self._moved(taken), self.inner, left)

    def after_reading(self, spans: Sequence[Span], beyond: int, left: int) -> Marks:
        """Once these pieces have come off, and `beyond` has been lost after the last of them."""
        if not left:
            return Marks(None, None, 0)
        step = spans[0].step
        outer = max((span.end for span in spans), key=lambda end: step * end) + step * beyond
        inner = self.inner
        if inner is None:
            # From the outer mark that was known, so that a piece that starts elsewhere disagrees with it.
            first = min((span.start for span in spans), key=lambda start: step * start)
            inner = printable(outer + step * left - (0 if self.outer is None else first - self.outer))
        elif step * (inner - outer) <= 0 and step != self.step:
            inner = printable(outer + step * left)
        read = Marks(printable(outer), inner, left)
        return read if step != self.step or read.trusted else self._already_at(left) or read

    def _already_at(self, left: int) -> Marks | None:
        """Marks can be ahead of the books: an import moved them, or an undone cut is being recorded again."""
        same = Marks(self.outer, self.inner, left)
        return same if same.trusted and not self.trusted else None

    def require_on_reel(self, spans: Sequence[Span], reel: Reel) -> None:
        for span in spans:
            if not span.length or printable(min(span)) is None or printable(max(span)) is None:
                raise Refusal(f"A piece cannot run from mark {span}.")
            if self.step and self.trusted and not self._holds(span):
                raise Refusal(
                    f"Marks {span} are not on reel {reel}, which runs from {self.outer:,} at its free end "
                    f"to {self.inner:,}. Is it the right reel?"
                )
            if self.inner is None and self.outer is not None and not self._may_reach(span):
                raise Refusal(
                    f"Marks {span} are not on reel {reel}, which has {self.outer:,} at its free end. "
                    "Is it the right reel?"
                )
        for first, second in pairwise(sorted(spans, key=min)):
            if first.step != second.step or min(second) < max(first):
                raise Refusal(f"Marks {first} and {second} cannot both be from reel {reel}.")

    def _holds(self, span: Span) -> bool:
        assert self.outer is not None
        reach = self.length + self.surplus
        distances = [self.step * (mark - self.outer) for mark in span]
        return span.step == self.step and all(-SLACK <= each <= reach + SLACK for each in distances)

    def _may_reach(self, span: Span) -> bool:
        """With only the outer mark known, the count may run either way from it."""
        assert self.outer is not None
        slack = SLACK + self.length // 100
        return all(-slack <= span.step * (mark - self.outer) <= self.length + slack for mark in span)


def length_by(span: Span | None, length: int | None, subject: object) -> int | None:
    """A piece's real length, from its marks or as given. If both are given, they must agree."""
    if span and length is not None and abs(span.length - length) > SLACK:
        raise Refusal(f"{subject}: marks {span} are {span.length:,} apart, but its length is {length:,}.")
    return span.length if span and length is None else length


def move_marks(reel: Reel, marks: Marks) -> dict[str, list[object]]:
    """Store them, and give each field that changed with its values before and after."""
    changes: dict[str, list[object]] = {}
    for name, mark in (("outer_mark", marks.outer), ("inner_mark", marks.inner)):
        if getattr(reel, name) != mark:
            changes[name] = [getattr(reel, name), mark]
            setattr(reel, name, mark)
    reel.save(update_fields=list(changes))
    return changes

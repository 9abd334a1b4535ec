"""What a length that was true at the as-of time means for a reel today."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import combinations

from inventory.models import LedgerEntry, LedgerKind, Reel
from reelsite.sheets.reading import SheetError
from reelsite.sheets.reading.lengths import METRES
from solver.engine.problem import Rules
from solver.models import Assignment
from solver.services.records.cut_sheets import plan_cut

# How long an ERP may take to learn of a cut that was recorded here first.
_BOOKING_LAG = timedelta(days=30)
# An ERP may book the ordered length where more was shipped, or round it.
_NEARLY = 0.9
_MOST_PIECES_COMBINED = 12


@dataclass
class _Around:
    """A reel's ledger on either side of the as-of time."""

    change_since: int = 0
    moved_since: bool = False
    measured_since: bool = False
    shipped_since: list[int] = field(default_factory=list)
    shipped_lately: list[int] = field(default_factory=list)
    before_those_cuts: int = 0


class Ledgers:
    def __init__(self, as_of: datetime) -> None:
        self._reels: dict[int, _Around] = defaultdict(_Around)
        later = LedgerEntry.objects.filter(effective_at__gt=as_of)
        for reel, kind, change, reverses in later.values_list("reel", "kind", "change", "reverses"):
            around = self._reels[reel]
            around.change_since += change
            around.moved_since = True
            around.measured_since |= bool(reverses) or kind in (LedgerKind.RECEIVED, LedgerKind.ADJUSTED)
            around.shipped_since += [-change] if kind == LedgerKind.SHIPPED else []
        cuts = LedgerEntry.objects.filter(
            effective_at__range=(as_of - _BOOKING_LAG, as_of),
            cuttings__isnull=False,
            cuttings__undone_at=None,
        )
        for reel, kind, change, balance in cuts.values_list("reel", "kind", "change", "balance"):
            around = self._reels[reel]
            around.shipped_lately += [-change] if kind == LedgerKind.SHIPPED else []
            around.before_those_cuts = max(around.before_those_cuts, balance - change)

    def moved_since(self, reel: Reel) -> bool:
        return reel.pk in self._reels and self._reels[reel.pk].moved_since

    def length_today(self, reel: Reel, given: int) -> tuple[int, str]:
        """The length that the reel should now have and, where that is not the one given, why."""
        around = self._reels.get(reel.pk)
        if given == reel.length or around is None:
            return given, ""
        then = reel.length - around.change_since
        if around.measured_since:
            return reel.length, "Its length was recorded here after the as-of time."
        if given > then and _lacks_a_cut(given, then, around):
            return reel.length, "The file does not yet show a cut that is recorded here."
        if not around.shipped_since:
            return given, ""
        if given == then or not reel.length:
            return reel.length, "It has been cut since the as-of time."
        if then - given >= _NEARLY * min(around.shipped_since):
            return min(reel.length, given), "The drop is a cut that has since been recorded here."
        return max(0, reel.length + given - then), "It has been cut since: only the difference is applied."


def _lacks_a_cut(given: int, then: int, around: _Around) -> bool:
    """The file still has a piece that was shipped, or the tail that was scrapped."""
    if not around.shipped_lately or given > around.before_those_cuts:
        return False
    return not then or given - then >= _NEARLY * min(around.shipped_lately)


def check_unit(pairs: Sequence[tuple[int, int]], unit: str) -> None:
    """Each pair is a reel's length as given and as stored. Most at the ratio of the units is no chance."""
    other, ratio = ("m", METRES["ft"]) if unit == "ft" else ("ft", 1 / METRES["ft"])
    scale = float(ratio)
    converted = sum(given > 10 and abs(given - stored * scale) <= 4 for given, stored in pairs)
    if converted >= 3 and 2 * converted > len(pairs):
        message = (
            f"The file states no unit, and its lengths look like the known reels' in {other}, not {unit}."
        )
        raise SheetError.of(f"{message} Put the unit in the header.", setting="unit")


def may_be_a_cut(drop: int, pieces: Sequence[Assignment]) -> bool:
    return bool(pieces) and drop >= _NEARLY * min(piece.length for piece in pieces)


def pieces_cut(
    reel: Reel, left: int, pieces: Sequence[Assignment], rules: Rules
) -> tuple[list[Assignment], bool]:
    """The pieces whose cut would leave this length, if that is plain, and whether they explain all of it."""
    drop = reel.length - left
    if drop >= sum(piece.length for piece in pieces) - 1:
        planned = plan_cut(reel, pieces, rules, {piece.pk for piece in pieces})
        return list(pieces), left >= planned.left - rules.scrap_limit
    sizes = range(1, len(pieces) if len(pieces) <= _MOST_PIECES_COMBINED else 2)
    fitting = [list(some) for size in sizes for some in combinations(pieces, size) if _explains(some, drop)]
    # The pieces of one order line are alike, so it does not matter which of them was cut.
    lines = {tuple(sorted((p.subitem.order_id, p.subitem.line) for p in some)) for some in fitting}
    return (fitting[0], True) if len(lines) == 1 else ([], False)


def _explains(pieces: Sequence[Assignment], drop: int) -> bool:
    """Give or take one, for a length that was converted and rounded."""
    most = sum(piece.length + piece.tolerance + piece.cut for piece in pieces)
    return sum(piece.length for piece in pieces) - 1 <= drop <= most + 1

"""Finds which movements, or which reserved pieces, add up to a change in the ERP's length of a reel."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from functools import reduce
from itertools import islice, pairwise, product
from typing import NamedTuple

from inventory.models import LedgerEntry
from solver.models import Assignment, ErpReel, Movement

_ROUNDING = 1  # a length may have been converted from the other unit
_MOST_SUBSETS = 4_000
_FEWEST_TO_LEARN_FROM, _MOST_TO_LEARN_FROM = 3, 10
# Stock and order exports this close together show the ERP at one moment, except for a cut made just then.
SAME_MOMENT = timedelta(minutes=10)


class Booking(NamedTuple):
    """What some movements would change a reel by in an ERP, for each way of booking a cut."""

    in_full: int = 0
    ordered: int = 0
    shipped: int = 0
    with_cut_loss: int = 0
    least: int = 0
    most: int = 0

    @classmethod
    def of(cls, movement: Movement) -> Booking:
        change, ordered, real = movement.change, -movement.ordered_length, -movement.real_length
        if not movement.subitem_id:
            real = change + movement.cut_loss
            ordered = ordered or real + movement.scrap * (movement.kind == Movement.Kind.SPLIT)
        ways = change, ordered, real, real - movement.cut_loss
        return cls(*ways, min(ways) - _ROUNDING, max(ways) + _ROUNDING)

    def plus(self, other: Booking) -> Booking:
        return Booking(*map(int.__add__, self, other))


def subsets(movements: Sequence[Movement]) -> Iterator[tuple[tuple[Movement, ...], Booking]]:
    """The likeliest first: an ERP mostly books in the order that things happened. Never an undo alone."""
    moving = [(movement, Booking.of(movement)) for movement in movements if movement.change]
    total = Booking()
    yield (), total
    for count, (_, booking) in enumerate(moving, 1):
        total = total.plus(booking)
        yield tuple(movement for movement, _ in moving[:count]), total
    waiting = {movement.pk for movement in movements}
    found: dict[Booking, tuple[Movement, ...]] = {Booking(): ()}
    for movement, booking in moving:
        for before, some in list(found.items()):
            if movement.reverses_id in waiting and all(it.pk != movement.reverses_id for it in some):
                continue
            if (total := before.plus(booking)) not in found and len(found) < _MOST_SUBSETS:
                found[total] = (*some, movement)
                yield found[total], total


def booked(movements: Sequence[Movement], change: int) -> tuple[Movement, ...] | None:
    """The movements that explain the change, if any do. An exact sum beats a near one."""
    near = None
    for some, booking in subsets(movements):
        if change in booking[:4]:
            return some
        if near is None and booking.least <= change <= booking.most:
            near = some
    return near


def shipped_by(movements: Sequence[Movement], length: int) -> tuple[Movement, ...] | None:
    """The movements that add this length to a line's shipped column, if any do."""
    for some, booking in subsets(movements):
        least, most = sorted((-booking.ordered, -booking.shipped))
        if least - _ROUNDING <= length <= most + _ROUNDING:
            return some
    return None


def has_booked_exactly() -> bool:
    """Whether the ERP's length of each reel that was cut lately is just what its cuts would leave."""
    cut = ErpReel.objects.filter(length__gt=0, reel__movements__kind=Movement.Kind.CUT)
    settled = cut.exclude(reel__in=Movement.objects.filter(in_stock_export=None).values("reel"))
    never_counted = settled.exclude(reel__ledger__kind=LedgerEntry.Kind.ADJUSTED).select_related("reel")
    latest = never_counted.distinct().order_by("-reel")[:_MOST_TO_LEARN_FROM]
    for said in latest:
        total = reduce(Booking.plus, map(Booking.of, said.reel.movements.all()))
        if said.length - said.reel.length + total.in_full not in total[:4]:
            return False
    return len(latest) >= _FEWEST_TO_LEARN_FROM


def piece_sets(pieces: Sequence[Assignment]) -> Iterator[tuple[list[Assignment], int, int]]:
    """Each set that could have been cut, with the least and the most that it would take off the reel.

    The pieces of one order line are alike, so only their number matters.
    """
    lines = defaultdict(list)
    for piece in pieces:
        lines[piece.subitem.order_id, piece.subitem.line, piece.length].append(piece)
    counts = product(*(range(len(alike) + 1) for alike in lines.values()))
    for taken in islice(counts, 1, _MOST_SUBSETS):
        some = [piece for alike, count in zip(lines.values(), taken, strict=True) for piece in alike[:count]]
        yield some, *taken_by(some)


def taken_by(pieces: Sequence[Assignment]) -> tuple[int, int]:
    least = sum(piece.length for piece in pieces)
    return least - _ROUNDING, least + sum(piece.tolerance + piece.cut for piece in pieces) + _ROUNDING


def without_unsent_mistakes(movements: Sequence[Movement], as_of: datetime) -> list[Movement]:
    """Less each movement undone by then, with its undo, unless a batch took it to the ERP in between."""
    by_id = {movement.pk: movement for movement in movements}
    unsent = set()
    for undo in movements:
        first = by_id.get(undo.reverses_id or 0)
        if first and undo.at <= as_of and first.batch_id in (None, undo.batch_id):
            unsent |= {first.pk, undo.pk}
    return [movement for movement in movements if movement.pk not in unsent]


def undone_before(movements: Sequence[Movement], moment: datetime) -> list[Movement]:
    """Each undo by then, with what it undid or the cut made again. Booked or not, no export shows them."""
    by_id = {movement.pk: movement for movement in movements}
    undos = [it for it in movements if it.reverses_id and it.at < moment]
    found = [each for undo in undos if undo.reverses_id in by_id for each in (by_id[undo.reverses_id], undo)]
    undone = {it.reverses_id for it in movements}
    counts = (it for it in movements if it.kind == Movement.Kind.CORRECTION and not it.reverses_id)
    for first, second in pairwise(it for it in counts if it.at < moment and it not in found):
        alike = bool(first.batch_id) == bool(second.batch_id)
        if alike and first.change == -second.change and first not in found:  # corrected, and corrected back
            found += [first, second]
    for undo in (it for it in undos if it.reverses_id not in by_id):
        again = (
            it for it in movements if it.pk not in undone and it not in found and _makes_up_for(it, undo)
        )
        if cut := next(again, None):
            found += [undo, cut]
    return found


def _makes_up_for(cut: Movement, undo: Movement) -> bool:
    """One that waits for a batch must not be taken as booked."""
    if not (cut.pk > undo.pk and cut.pieces > 0 > undo.pieces and cut.ordered_length == -undo.ordered_length):
        return False
    assert undo.reverses
    return bool(cut.batch_id) or not (undo.batch_id or undo.reverses.batch_id)


def booked_in_stock(cuts: Sequence[Movement], as_of: datetime) -> list[Movement] | None:
    """The cuts that the ERP had booked by this time, if its stock exports settle that for each."""
    reels = ErpReel.objects.filter(reel__in={cut.reel_id for cut in cuts})
    reported, found = dict(reels.values_list("reel", "as_of")), []
    for cut in cuts:
        slack = SAME_MOMENT if cut.at < as_of - SAME_MOMENT else timedelta()
        if cut.in_stock_export and cut.in_stock_export <= as_of + slack:
            found.append(cut)
        elif cut.in_stock_export or cut.reel_id not in reported or reported[cut.reel_id] < as_of - slack:
            return None
    return found

"""What a label says, whichever way it is printed."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.safestring import SafeString

from inventory import clock
from inventory.models import Plant, Reel, Site
from reelsite.desk.labels.barcodes import barcode
from reelsite.desk.templatetags.desk import day
from solver.engine.problem import show_length
from solver.models import Assignment
from solver.services.floor.codes import piece_code, reel_code
from solver.services.floor.miscuts import set_aside
from solver.services.records.marks import Marks


class Size(NamedTuple):
    name: str
    width: float  # mm
    height: float


SIZES = {"4x6": Size("4 × 6 in", 101.6, 152.4), "100x150": Size("100 × 150 mm", 100, 150)}
MARGIN = 4


def usual_size(unit: str) -> str:
    return "100x150" if unit == Site.Unit.METRES else "4x6"


@dataclass(frozen=True)
class PrintedLabel:
    kind: str
    name: str
    length: str
    cable: str
    facts: list[tuple[str, str]]
    code: str

    @property
    def barcode(self) -> SafeString:
        return barcode(self.code, min(size.width for size in SIZES.values()) - 2 * MARGIN)


def labels_for(pieces: Iterable[int], reels: Iterable[int], plants: QuerySet[Plant]) -> list[PrintedLabel]:
    """Of those of the pieces that are cut, and of the reels that hold cable, at these plants."""
    unit = Site.load().unit
    cut = Assignment.objects.filter(pk__in=pieces, state=Assignment.State.CUT, plant__in=plants)
    cut = cut.select_related(
        "reel", "linkup", "cutting__cable_type", "subitem__order", "subitem__destination"
    )
    in_stock = Reel.objects.filter(pk__in=reels, length__gt=0, plant__in=plants)
    waiting = dict(set_aside().filter(part__in=in_stock).values_list("part", "piece__subitem__label"))
    return [
        *(_of_piece(piece, unit) for piece in cut.order_by("pk")),
        *(
            _of_reel(reel, unit, waiting.get(reel.pk, ""))
            for reel in in_stock.select_related("cable_type", "plant", "parent").order_by("number")
        ),
    ]


def _of_piece(piece: Assignment, unit: str) -> PrintedLabel:
    subitem, order = piece.subitem, piece.subitem.order
    assert piece.cutting
    facts = {
        "Customer": order.customer,
        "Purchase order": order.purchase_order,
        "Order": f"{order.number}, line {subitem.line}",
        "Ordered": show_length(piece.length, unit),
        "Marks": _marks(piece.start_mark, piece.end_mark, "start", "end"),
        "Lot": piece.reel.lot,
        "From reel": piece.reel.number,
        "Linkup": str(piece.linkup or ""),
        "To": str(subitem.destination or ""),
    }
    kind = f"Piece, cut {day(timezone.localdate(piece.cutting.at))}"
    length = show_length(piece.ship_length, unit)
    return PrintedLabel(
        kind, subitem.label, length, piece.cutting.cable_type.name, _given(facts), piece_code(piece)
    )


def _of_reel(reel: Reel, unit: str, set_aside_for: str) -> PrintedLabel:
    facts = {
        "Set aside for": set_aside_for,
        "Marks": _marks(reel.outer_mark, reel.inner_mark, "outer", "inner") if Marks.of(reel).trusted else "",
        "Lot": reel.lot,
        "Maker": reel.maker,
        "Certificate": reel.certificate,
        "Kept for": reel.kept_for,
        "From reel": str(reel.parent or ""),
        "Plant": reel.plant.name,
    }
    kind = f"Reel{' on hold' * (reel.status == Reel.Status.ON_HOLD)}, as of {day(clock.today())}"
    length = show_length(reel.length, unit)
    return PrintedLabel(kind, reel.number, length, reel.cable_type.name, _given(facts), reel_code(reel))


def _marks(first: int | None, last: int | None, *names: str) -> str:
    return ", ".join(
        f"{name} {mark}" for name, mark in zip(names, (first, last), strict=True) if mark is not None
    )


def _given(facts: dict[str, str]) -> list[tuple[str, str]]:
    return [(name, value) for name, value in facts.items() if value]

"""Moves a cut that an order export reported to the reel that a stock export shows it to be from."""

from __future__ import annotations

from collections.abc import Iterator

from inventory.models import LedgerEntry
from solver.models import ErpReel, Movement
from solver.services.books.context import Writing
from solver.services.books.explanations import taken_by
from solver.services.records.cutting import counted_since, move_cut


def move_assumed_cuts(writing: Writing) -> Iterator[str]:
    """Gives a sentence for each cut moved. The two exports may have come in either order."""
    assumed = Movement.objects.filter(
        reel_assumed=True, kind=Movement.Kind.CUT, in_stock_export=None, cutting__undone_at=None
    )
    for movement in assumed.select_related("cutting", "reel").order_by("pk"):
        cutting = movement.cutting
        assert cutting
        piece = cutting.assignments.select_related("plan", "subitem").get()
        reported = ErpReel.objects.filter(reel=movement.reel).values_list("as_of", flat=True).first()
        if not reported or piece.state != piece.State.CUT or counted_since(cutting):
            continue
        least, most = taken_by([piece])
        # An import's own drop, in an export no newer than one that has the assumed reel uncut.
        drops = LedgerEntry.objects.filter(
            kind=LedgerEntry.Kind.ADJUSTED,
            change__range=(-most, -least),
            reel__cable_type=cutting.cable_type_id,
            effective_at__range=(piece.plan.decided_at, reported),
            movement=None,
            cuttings=None,
            reverses=None,
            reversal=None,
        )
        if drop := (drops.filter(plant=piece.plant_id) if piece.linkup_id else drops).order_by("pk").last():
            writing.released += move_cut(cutting, drop, **writing.by)
            yield f"{piece.subitem} was cut from reel {drop.reel}, as the stock export shows."

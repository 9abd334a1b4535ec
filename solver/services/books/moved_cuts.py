"""Moves a cut that an order export reported to the reel that a stock export shows it to be from."""

from __future__ import annotations

from collections.abc import Iterator

from django.db.models import QuerySet

from inventory.models import LedgerEntry
from solver.models import Assignment, Difference, ErpReel, Movement
from solver.services.books.context import NEARLY, Writing
from solver.services.books.explanations import taken_by
from solver.services.records.cutting import counted_since, move_cut


def imported_drops(piece: Assignment) -> QuerySet[LedgerEntry]:
    """What stock exports have taken off reels since its approval, in amounts that could include the piece."""
    return LedgerEntry.objects.filter(
        kind=LedgerEntry.Kind.ADJUSTED,
        change__lte=-NEARLY * piece.length,
        effective_at__gte=piece.plan.decided_at,
        movement=None,
        cuttings=None,
        reverses=None,
        reversal=None,
    )


def move_assumed_cuts(writing: Writing) -> Iterator[str]:
    """Gives a sentence for each cut moved. The two exports may have come in either order."""
    assumed = Movement.objects.filter(
        reel_assumed=True, kind=Movement.Kind.CUT, in_stock_export=None, cutting__undone_at=None
    )
    # A reel whose row waits with a question may yet show the cut.
    assumed = assumed.exclude(reel__in=Difference.objects.exclude(reel=None).values("reel"))
    for movement in assumed.select_related("cutting", "reel").order_by("pk"):
        cutting = movement.cutting
        assert cutting
        piece = cutting.assignments.select_related("plan", "subitem").get()
        reported = ErpReel.objects.filter(reel=movement.reel).values_list("as_of", flat=True).first()
        if not reported or piece.state != piece.State.CUT or counted_since(cutting):
            continue
        least, most = taken_by([piece])
        # An import's own drop, in an export no newer than one that has the assumed reel uncut.
        drops = imported_drops(piece).filter(change__range=(-most, -least), effective_at__lte=reported)
        drops = drops.filter(reel__cable_type=cutting.cable_type_id).exclude(reel=cutting.reel_id)
        if drop := (drops.filter(plant=piece.plant_id) if piece.linkup_id else drops).order_by("pk").last():
            writing.released += move_cut(cutting, drop, **writing.by)
            yield f"{piece.subitem} was cut from reel {drop.reel}, as the stock export shows."

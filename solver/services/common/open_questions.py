"""The subitems and lengths that are held back while a question about the ERP's books is open."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet

from inventory.models import Reel
from orders.models import Subitem
from solver.models import Difference, ErpLine, Movement
from solver.services.common.lookup import chunks


def subitems_in_doubt() -> QuerySet[Any]:
    """The ids of subitems that are neither planned nor cut until a difference is settled."""
    return Difference.subitems.through.objects.values_list("subitem", flat=True)


def safe_lengths() -> dict[int, int]:
    """By id, the most that may be planned on each reel with an open difference."""
    asked = Difference.objects.exclude(safe_length=None).values_list(
        "reel", "safe_length", "batch__other_reels", "batch__last_movement"
    )
    limits: list[tuple[int, Any, int]] = [
        (pk, most, last or 0)
        for reel, safe, others, last in asked
        for pk, most in [(reel, safe), *(others or ())]
    ]
    taken, sealed = defaultdict(list), dict[int, int]()
    for some in chunks({pk for pk, _, _ in limits}):
        cuts = Movement.objects.filter(reel__in=some, change__lt=0, reversal=None)
        for cut in cuts.exclude(kind=Movement.Kind.CORRECTION).only("reel", "change"):
            taken[cut.reel_id].append(cut)
        sealed.update(Reel.objects.filter(pk__in=some, sealed=True).values_list("pk", "length"))
    lengths: dict[int, int] = {}
    for pk, most, last in limits:
        # What has been cut since it was asked comes off the lower length too.
        left = max(0, most + sum(cut.change for cut in taken[pk] if cut.pk > last))
        # Part of a sealed reel is of no use.
        lengths[pk] = 0 if left < sealed.get(pk, 0) else min(left, lengths.get(pk, left))
    return lengths


def missing_from_last_export() -> QuerySet[Subitem]:
    """Subitems of lines that the ERP once listed as open, and then left out."""
    missing = ErpLine.objects.filter(missing=True)
    its_line = missing.filter(order=OuterRef("order"), line=OuterRef("line"))
    return Subitem.objects.filter(Exists(its_line), order__in=missing.values("order"))

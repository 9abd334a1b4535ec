"""The subitems and lengths that are held back while a question about the ERP's books is open."""

from __future__ import annotations

from typing import Any

from django.db.models import Exists, F, Min, OuterRef, QuerySet

from orders.models import Subitem
from solver.models import Difference, ErpLine


def subitems_in_doubt() -> QuerySet[Any]:
    """The ids of subitems that are neither planned nor cut until a difference is settled."""
    return Difference.subitems.through.objects.values_list("subitem", flat=True)


def safe_lengths() -> dict[int, int]:
    """By id, the most that may be planned on each reel with an open difference."""
    doubted = Difference.objects.exclude(safe_length=None)
    # Part of a sealed reel is of no use.
    sealed = doubted.filter(reel__sealed=True, safe_length__lt=F("reel__length"))
    lengths = dict(doubted.values_list("reel").annotate(Min("safe_length")))
    return lengths | dict.fromkeys(sealed.values_list("reel", flat=True), 0)


def missing_from_last_export() -> QuerySet[Subitem]:
    """Subitems of lines that the ERP once listed as open, and then left out."""
    missing = ErpLine.objects.filter(missing=True)
    its_line = missing.filter(order=OuterRef("order"), line=OuterRef("line"))
    return Subitem.objects.filter(Exists(its_line), order__in=missing.values("order"))

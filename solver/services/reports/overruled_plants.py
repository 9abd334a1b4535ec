"""Subitems that cannot come from the plant that they or their order name: their linkup began elsewhere."""

from __future__ import annotations

from django.db.models import F, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce

from orders.models import Subitem
from solver.filters import OUTSTANDING_STATUSES
from solver.models import Assignment, Plan


def overruled(subitems: QuerySet[Subitem]) -> dict[Subitem, str]:
    """Those of them that are still to ship, each with a sentence."""
    begun = Assignment.objects.filter(
        linkup=OuterRef("linkup"), state__in=[Assignment.State.RESERVED, Assignment.State.CUT]
    )
    linked = subitems.filter(status__in=OUTSTANDING_STATUSES, linkup__isnull=False).annotate(
        named=Coalesce("plant__name", "order__plant__name"),
        held_to=Subquery(begun.order_by("-pk").values("plant__name")[:1]),
    )
    found = linked.filter(named__isnull=False, held_to__isnull=False).exclude(named=F("held_to"))
    return {
        it: f"{it} comes from {it.held_to}, not from {it.named} as {'it' if it.plant_id else 'its order'} "
        f"asks: linkup {it.linkup} has already begun there."
        for it in found.select_related("linkup").order_by("pk")
    }


def overruled_in(plan: Plan) -> dict[Subitem, str]:
    """Filled or not."""
    own = Q(pk__in=plan.assignments.values("subitem")) | Q(pk__in=plan.unassigned.values("subitem"))
    return overruled(Subitem.objects.filter(own))

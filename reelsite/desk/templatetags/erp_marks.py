"""Marks for the lines and reels that the ERP's last export left out."""

from typing import Any

from django import template
from django.db.models import Count, Max, Q

from inventory.models import Reel
from solver.models import ErpReel, Import
from solver.services.books.rows import Kind
from solver.services.common.open_questions import missing_from_last_export

register = template.Library()


@register.simple_tag(takes_context=True)
def is_missing(context: Any, subitem_id: int) -> bool:
    """Whether this subitem is still to be cut, though the last order export left its line out."""
    request = context["request"]
    if not hasattr(request, "_missing_subitems"):
        uncut = missing_from_last_export().exclude(status__in=["shipped", "cancelled"])
        request._missing_subitems = set(uncut.values_list("pk", flat=True))
    return subitem_id in request._missing_subitems


@register.inclusion_tag("books/_missing_reel.html")
def missing_reel(reel: Reel, unit: str) -> dict[str, Any]:
    said = ErpReel.objects.filter(reel=reel, retired=False).first()
    return {"said": said, "reel": reel, "unit": unit, "left_out": said and _is_left_out(reel, said)}


def _is_left_out(reel: Reel, said: ErpReel) -> bool:
    """Of a file that listed most of its plant's reels. A list of new arrivals says nothing of the others."""
    if not (reel.length and said.length):
        return False
    files = Import.objects.filter(kind=Kind.REELS, as_of__gt=said.as_of).exclude(digest="")
    if not (last := files.aggregate(last=Max("as_of"))["last"]):
        return False
    beside = ErpReel.objects.filter(reel__plant=reel.plant_id, reel__length__gt=0, length__gt=0)
    counts = beside.aggregate(all=Count("pk"), listed=Count("pk", filter=Q(as_of__gte=last)))
    return 2 * counts["listed"] >= counts["all"]

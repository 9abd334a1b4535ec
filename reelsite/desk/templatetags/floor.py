"""Filters for the cutting floor's facts."""

from django import template

from inventory.models import Reel
from solver.services.records.marks import Marks

register = template.Library()


@register.filter
def marks_warning(reel: Reel, unit: str) -> str:
    return Marks.of(reel).warning(unit)

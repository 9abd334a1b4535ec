"""How urgent reserved pieces are today. A reservation's own lateness is that of the day it was planned."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from inventory import clock
from inventory.models import CableType
from orders.models import FreightRate, Subitem
from solver.engine import dates
from solver.models import Assignment
from solver.services.common.settings_in_force import settings_for


class Urgency(NamedTuple):
    """The more urgent compares as the greater."""

    forced: bool
    lateness: int

    @property
    def due(self) -> bool:
        return self.forced or self.lateness >= 0


def urgency_today(cable_type: CableType, pieces: Sequence[Assignment]) -> dict[Assignment, Urgency]:
    """As in a run, each member of a linkup takes the lateness of its most urgent one."""
    processing_days, today = settings_for(cable_type).processing_days, clock.today()
    routes = FreightRate.objects.filter(plant__in={piece.plant_id for piece in pieces})
    transit: dict[tuple[int, int | None], int] = {
        (route.plant_id, route.destination_id): route.transit_days for route in routes
    }
    linkups = {piece.linkup_id for piece in pieces if piece.linkup_id}
    linked = list(Subitem.objects.filter(linkup__in=linkups, status=Subitem.Status.RESERVED))

    def lateness(piece: Assignment) -> int:
        group = [piece.subitem, *(member for member in linked if member.linkup_id == piece.linkup_id)]
        days = {member: transit.get((piece.plant_id, member.destination_id), 0) for member in group}
        return max(dates.lateness(it.want_date, today, processing_days, days[it]) for it in group)

    return {piece: Urgency(piece.subitem.forced, lateness(piece)) for piece in pieces}

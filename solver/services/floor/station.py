"""What the cut station needs: the reels to fetch, a reel's next cut, and steps that happen only once."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any
from uuid import UUID

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet

from inventory import clock
from inventory.models import CableType, Plant, Reel
from solver.models import Assignment, StationAnswer
from solver.roles import Role, has_role
from solver.services.common.open_questions import subitems_in_doubt
from solver.services.common.reservations import by_reel
from solver.services.common.urgency import Urgency, urgency_today
from solver.services.floor.miscuts import to_be_cut
from solver.services.records.cut_sheets import PlannedCut, cut_sheet, natural_key

_ANSWERS_KEPT = timedelta(days=30)


@dataclass(frozen=True)
class ReelToFetch:
    reel: Reel
    pieces: int
    urgency: Urgency
    wanted: date


def plants_of(user: User) -> QuerySet[Plant]:
    """Where the user may work: a cutter at their own plants, and the desk at all."""
    return Plant.objects.all() if has_role(user, Role.VIEWER) else Plant.objects.filter(cutters__user=user)


def reels_to_fetch(plant: Plant) -> list[ReelToFetch]:
    """The most urgent today first, and then in the order of their locations."""
    waiting = to_be_cut().filter(plant=plant).exclude(subitem__in=subitems_in_doubt())
    pieces = list(waiting.select_related("reel", "subitem"))
    types, of_type = CableType.objects.in_bulk(), defaultdict(list)
    urgency: dict[Assignment, Urgency] = {}
    for piece in pieces:
        piece.reel.cable_type = types[piece.reel.cable_type_id]
        of_type[piece.reel.cable_type].append(piece)
    for cable_type, some in of_type.items():
        urgency |= urgency_today(cable_type, some)
    reels = [
        ReelToFetch(
            some[0].reel, len(some), max(urgency[it] for it in some), min(it.subitem.want_date for it in some)
        )
        for some in by_reel(pieces).values()
    ]
    reels.sort(key=lambda it: (natural_key(it.reel.location), natural_key(it.reel.number)))
    return sorted(reels, key=lambda it: it.urgency, reverse=True)


def cuts_of(reel: Reel, first: int | None = None) -> PlannedCut | None:
    """In the sheet's order, or only the piece whose id is `first` if that would have to wait."""
    on_reel = Assignment.objects.filter(reel=reel)
    cuts = cut_sheet(on_reel)
    if first and cuts and cuts[0].pieces[0].assignment.pk != first:
        cuts = cut_sheet(on_reel.filter(pk=first))
    return cuts[0] if cuts else None


@transaction.atomic
def once(key: UUID, step: Callable[[], tuple[dict[str, Any], bool]]) -> dict[str, Any]:
    """Take a step, or give its answer again if it has been taken. `step` says whether it changed anything.

    The key is stored first, so a second request with it waits for the first to end.
    """
    stored, new = StationAnswer.objects.get_or_create(key=key)
    if not new:
        return stored.answer
    stored.answer, changed = step()
    if changed:
        stored.save(update_fields=["answer"])
        StationAnswer.objects.filter(at__lt=clock.now() - _ANSWERS_KEPT).delete()
    else:
        transaction.set_rollback(True)
    return stored.answer

"""Hands movements to the ERP in numbered batches. Each is in one batch at most, which never changes."""

from __future__ import annotations

from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import F, Max, Q, QuerySet

from inventory.models import Reel, Site
from solver.models import ErpLine, Movement, MovementBatch
from solver.services.books.explanations import SAME_MOMENT
from solver.services.common.errors import Conflict
from solver.services.common.history import Action, record
from solver.services.common.locks import lock_cable_types
from solver.services.common.lookup import chunks

_LENGTHS = ("ordered_length", "real_length", "cut_loss", "scrap", "change", "remnant")
COLUMNS = (
    *("batch", "movement", "kind", "reverses", "time", "order", "line", "piece_number", "customer"),
    *("reel", "cable_type", "plant", "from_plant", "pieces", *_LENGTHS, "unit", "from_reel"),
)


def waiting() -> QuerySet[Movement]:
    """What the next batch would hold: all done here that the ERP has not booked by other means."""
    unshown = Q(in_stock_export=None, in_order_export=None)
    undoes_a_batched = Q(reverses__batch__isnull=False)
    # Nothing says whether a cut from before the upgrade was typed in, until an export shows it.
    undoes_an_unknown = Q(
        reverses__origin=Movement.Origin.UPGRADE,
        reverses__in_stock_export=None,
        reverses__in_order_export=None,
    )
    own = Movement.objects.filter(origin=Movement.Origin.HERE, batch=None)
    # A line that the ERP has cancelled no longer waits for its cut, but the cable is still off the reel.
    only_in_orders = own.filter(in_stock_export=None).exclude(in_order_export=None)
    never_booked = _posted_by_closing(only_in_orders, called_off=True)
    # So too with one that has only left the export, if the stock export has the reel uncut.
    still_on_reel = only_in_orders.filter(reel__erp__as_of__gte=F("in_order_export") - SAME_MOMENT).filter(
        reel__erp__as_of__gt=F("at")
    )
    never_booked |= _posted_by_closing(still_on_reel, quantity=0, finished_rows=0)
    return own.filter(unshown | undoes_a_batched | never_booked).exclude(undoes_an_unknown).order_by("pk")


def _posted_by_closing(movements: QuerySet[Movement], **line: Any) -> Q:
    """With their undos, or the ERP would be handed only half of a mistake."""
    lines = ErpLine.objects.filter(order__in=movements.values("subitem__order"), **line)
    closed = [pk for ids in lines.values_list("posted_by_closing", flat=True) for pk in ids]
    ids = movements.filter(pk__in=closed).values("pk")
    return Q(pk__in=ids) | Q(reverses__in=ids)


@transaction.atomic
def make_batch(*, actor: User | None) -> MovementBatch:
    lock_cable_types()
    related = ("reel__cable_type", "reel__erp", "reel__parent__erp", "plant", "from_plant", "subitem__order")
    if not (movements := list(waiting().select_related(*related))):
        raise Conflict("No movements are waiting: the ERP has been handed all of them.")
    number = (MovementBatch.objects.aggregate(last=Max("number"))["last"] or 0) + 1
    unit = Site.load().unit
    rows = [_row(movement) | {"batch": number, "unit": unit} for movement in movements]
    batch = MovementBatch.objects.create(pk=number, number=number, size=len(rows), rows=rows)
    for some in chunks(movement.pk for movement in movements):
        Movement.objects.filter(pk__in=some).update(batch=batch)
    record(actor, Action.BATCH_MADE, f"{batch} made for the ERP, with {counted(batch.size)}.")
    return batch


def counted(movements: int) -> str:
    return f"{movements:,} movement{'' if movements == 1 else 's'}"


def _row(movement: Movement) -> dict[str, Any]:
    reel, subitem = movement.reel, movement.subitem
    return {
        "movement": movement.pk,
        "kind": movement.kind,
        "reverses": movement.reverses_id,
        "time": movement.at.isoformat(),
        "order": subitem.order.number if subitem else None,
        "line": subitem.line if subitem else None,
        "piece_number": subitem.piece if subitem else None,
        "customer": subitem.order.customer if subitem else None,
        "reel": _number_in_erp(reel),
        "from_reel": _number_in_erp(reel.parent) if reel.parent and _is_the_part(movement) else None,
        "cable_type": reel.cable_type.name,
        "plant": movement.plant.name,
        "from_plant": movement.from_plant.name if movement.from_plant else None,
        **{name: getattr(movement, name) for name in ("pieces", *_LENGTHS)},
    }


def _number_in_erp(reel: Reel) -> str:
    said = getattr(reel, "erp", None)
    return (said and said.number) or reel.number


def _is_the_part(movement: Movement) -> bool:
    """The half of a split, or of its undo, that is about the new reel."""
    return movement.kind == Movement.Kind.SPLIT and (movement.change > 0) != bool(movement.reverses_id)

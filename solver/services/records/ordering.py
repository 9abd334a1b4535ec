"""Adding subitems, with their orders and linkups."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import chain

from django.contrib.auth.models import User
from django.db import IntegrityError, transaction

from inventory import clock
from inventory.bulk import BATCH
from inventory.lists import join_tags
from inventory.models import CableType, Plant
from orders.labels import MAX_PIECES, subitem_label
from orders.models import Destination, Linkup, Order, Subitem, SubitemClass
from solver.engine.problem import listed, show_length
from solver.filters import OUTSTANDING_STATUSES
from solver.services.common.errors import Conflict, Refusal
from solver.services.common.history import Action, History, as_recorded
from solver.services.common.locks import lock_cable_types
from solver.services.common.lookup import by_name, chunks
from solver.services.common.validation import require_length, require_text, require_unit


@dataclass(frozen=True)
class NewSubitem:
    """Its order and its linkup are made if they are new.

    `customer`, `purchase_order`, `order_plant` and `ship_together` count only for a new order.
    """

    order: str
    line: str
    cable_type: CableType
    length: int
    want_date: date
    piece: int = 1
    customer: str = ""
    destination: Destination | None = None
    subitem_class: SubitemClass | None = None
    linkup: str = ""
    plant: Plant | None = None
    forced: bool = False
    needs: str = ""
    order_plant: Plant | None = None
    ship_together: bool = False
    purchase_order: str = ""


@transaction.atomic
def add_subitems(new: Sequence[NewSubitem], *, actor: User | None, reason: str = "") -> list[Subitem]:
    lock_cable_types(item.cable_type.pk for item in new)
    unit = require_unit()
    new = [replace(item, needs=join_tags([item.needs])) if item.needs else item for item in new]
    for item in new:
        _validate(item)
    subitems = _store(new)
    with History(actor, reason) as history:
        for item, subitem in zip(new, subitems, strict=True):
            summary = f"{subitem} ordered: {show_length(item.length, unit)} of {item.cable_type}."
            history.add(Action.SUBITEM_ORDERED, summary, subitem, after=_as_ordered(item))
    return subitems


def order_label(order: Order) -> str:
    """The label of the linkups that an order gets by asking to ship together."""
    return (
        f"Order {order.number}" if len(order.number) < 90 else f"Order {order.number[:70]} (no. {order.pk})"
    )


def shared_label(order: Order, type_id: int, given: Iterable[str], leaving: Sequence[Subitem] = ()) -> str:
    """The linkup for a line that names none, on an order that ships together: one that another line is in."""
    lines = order.subitems.filter(cable_type=type_id, status__in=OUTSTANDING_STATUSES).exclude(linkup=None)
    gone = {line.pk for line in leaving}
    stored = (
        label for pk, label in lines.order_by("pk").values_list("pk", "linkup__label") if pk not in gone
    )
    return next(filter(None, chain(stored, given)), order_label(order))


def find_linkups(wanted: Iterable[tuple[int, str]]) -> dict[tuple[int, str], Linkup]:
    """Linkups by cable type id and lower-case label, made if new. The caller holds the types' locks."""
    labels: dict[int, dict[str, str]] = defaultdict(dict)
    for type_id, label in wanted:
        require_text(label, Linkup, "label")
        labels[type_id].setdefault(label.lower(), label)
    found = {}
    for type_id, spelled in labels.items():
        known = by_name(Linkup.objects.filter(cable_type_id=type_id), "label", spelled.values())
        known = {key: linkup for key, linkup in known.items() if not _end_if_finished(linkup)}
        fresh = [Linkup(cable_type_id=type_id, label=spelled[key]) for key in spelled if key not in known]
        for linkup in [*known.values(), *Linkup.objects.bulk_create(fresh, BATCH)]:
            found[type_id, linkup.label.lower()] = linkup
    return found


def _end_if_finished(linkup: Linkup) -> bool:
    """A label ends with its last member. The linkup then gives it up, so that it can start a new one."""
    statuses = set(linkup.members.values_list("status", flat=True))
    if ended := bool(statuses) and statuses <= {Subitem.Status.SHIPPED, Subitem.Status.CANCELLED}:
        linkup.label, linkup.flag = f"{linkup.label[:70]} (ended, no. {linkup.pk})", ""
        linkup.save(update_fields=["label", "flag"])
    return ended


def _validate(item: NewSubitem) -> None:
    require_text(item.order, Order, "number")
    require_text(item.customer, Order, "customer")
    require_text(item.purchase_order, Order, "purchase_order")
    require_text(item.line, Subitem, "line")
    require_text(item.needs, Subitem, "needs")
    require_length(item.length, f"Order {item.order}, line {item.line}")
    if not 1 <= item.piece <= MAX_PIECES:
        raise Refusal(f"Order {item.order}, line {item.line}: a line has from 1 to {MAX_PIECES:,} pieces.")


def _find_orders(new: Sequence[NewSubitem]) -> dict[str, Order]:
    firsts: dict[str, NewSubitem] = {}
    for item in new:
        if not (first := firsts.setdefault(item.order.lower(), item)).customer and item.customer:
            firsts[first.order.lower()] = item
    orders = by_name(Order.objects.all(), "number", (item.order for item in firsts.values()))
    now = clock.now()
    fresh = [
        Order(
            number=item.order,
            customer=item.customer,
            purchase_order=item.purchase_order,
            plant=item.order_plant,
            ship_together=item.ship_together,
            created_at=now,
        )
        for key, item in sorted(firsts.items())
        if key not in orders
    ]
    # An order can span cable types, so the types' locks do not stop two callers making it at once.
    Order.objects.bulk_create(fresh, BATCH, ignore_conflicts=True)
    return orders | by_name(Order.objects.all(), "number", (order.number for order in fresh))


def _linked(new: Sequence[NewSubitem], orders: Mapping[str, Order]) -> list[NewSubitem]:
    """Each line of an order that ships together, with a linkup."""
    given = defaultdict(list)
    for item in new:
        if (order := orders[item.order.lower()]).ship_together:
            given[order, item.cable_type.pk].append(item.linkup)
    labels = {key: shared_label(*key, named) for key, named in given.items()}
    return [
        replace(item, linkup=label) if label and not item.linkup else item
        for item in new
        for label in [labels.get((orders[item.order.lower()], item.cable_type.pk))]
    ]


def _store(new: Sequence[NewSubitem]) -> list[Subitem]:
    orders = _find_orders(new)
    new = _linked(new, orders)
    linkups = find_linkups((item.cable_type.pk, item.linkup) for item in new if item.linkup)
    now = clock.now()
    subitems = [
        Subitem(
            order=(order := orders[item.order.lower()]),
            line=item.line,
            piece=item.piece,
            label=subitem_label(order.number, item.line, item.piece),
            linkup=linkups.get((item.cable_type.pk, item.linkup.lower())),
            created_at=now,
            **{name: getattr(item, name) for name in Subitem.DETAILS if name != "linkup"},
        )
        for item in new
    ]
    try:
        with transaction.atomic():
            return Subitem.objects.bulk_create(subitems, BATCH)
    except IntegrityError as error:
        labels = chunks(subitem.label for subitem in subitems)
        taken = sorted(str(known) for chunk in labels for known in Subitem.objects.filter(label__in=chunk))
        if not taken:
            raise Refusal("The same order, line and piece is given twice.") from error
        raise Conflict(f"Already ordered: {listed(taken)}.") from error


def _as_ordered(item: NewSubitem) -> dict[str, object]:
    values = {name: getattr(item, name) for name in ("customer", *Subitem.DETAILS)}
    return {name: as_recorded(value) for name, value in values.items() if value not in (None, "")}

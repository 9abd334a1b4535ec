"""Which stored subitem a row speaks of."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence

from inventory.models import CableType
from orders.models import Order, Subitem
from reelsite.sheets.importing.names import ids_by_number, key_of
from reelsite.sheets.reading import SubitemRow
from solver.services.common.lookup import chunks

_MADE_UP_LINE = re.compile(r".+ \d+ \d{4}-\d\d-\d\d")


def match(rows: Sequence[SubitemRow]) -> tuple[list[Subitem | None], list[Subitem]]:
    """Each row's subitem, and the other subitems of the rows' orders."""
    orders = ids_by_number(Order.objects.all(), rows, "order")
    related = Subitem.objects.select_related("order", "linkup").order_by("pk")
    free = {item.pk: item for some in chunks(orders.values()) for item in related.filter(order__in=some)}
    order_of = [orders.get(key_of(row.order)) for row in rows]
    found: list[Subitem | None] = [None] * len(rows)

    def pair(of_row: Callable[[SubitemRow], Hashable], of_item: Callable[[Subitem], Hashable]) -> None:
        waiting: dict[Hashable, list[Subitem]] = defaultdict(list)
        for item in reversed(free.values()):
            waiting[item.order_id, of_item(item)].append(item)
        for index, row in enumerate(rows):
            if (
                not found[index]
                and order_of[index]
                and (items := waiting.get((order_of[index], of_row(row))))
            ):
                found[index] = free.pop(items.pop().pk)

    pair(lambda row: (key_of(row.known_line), row.piece), lambda item: (key_of(item.line), item.piece))
    # Line 000010, once Excel has had it, is line 10.
    pair(
        lambda row: (row.line.lstrip("0"), row.piece),
        lambda item: (item.line.lstrip("0") or None, item.piece),
    )
    # One export may have the line column and the next not. Then a subitem is known by what it is.
    types = dict(CableType.objects.values_list("pk", "name"))
    pair(
        lambda row: None if row.line else (key_of(row.cable_type), row.length, row.want_date),
        lambda item: (key_of(types[item.cable_type_id]), item.length, item.want_date),
    )
    pair(
        lambda row: (key_of(row.cable_type), row.length, row.want_date),
        lambda item: has_no_line(item) and (key_of(types[item.cable_type_id]), item.length, item.want_date),
    )
    return found, list(free.values())


def has_no_line(item: Subitem) -> bool:
    return bool(_MADE_UP_LINE.fullmatch(item.line))

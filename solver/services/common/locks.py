"""One lock for each cable type guards its reels, subitems, linkups and plans.

No reservation spans two types, so this lock is enough. Unlike locks on the rows in use, it also
covers rows that do not exist yet (a linkup's new member), and a release that spreads from reel to
reel cannot deadlock. On SQLite the transaction already holds the only write lock.
"""

from collections.abc import Iterable
from typing import TypeVar

from django.db.models import QuerySet

from inventory.models import CableType, Reel
from orders.models import Linkup, Subitem
from solver.models import Plan
from solver.services.common.errors import Conflict
from solver.services.common.lookup import chunks

Row = TypeVar("Row", Reel, Subitem, Linkup, Plan)


def lock_cable_types(ids: Iterable[int] | None = None) -> None:
    """Those given, or all. Take all that a transaction needs in one call, before any other lock."""
    types = CableType.objects.all() if ids is None else CableType.objects.filter(pk__in=set(ids))
    list(types.select_for_update(no_key=True).order_by("pk").values_list("pk"))


def locked_many(rows: Iterable[Row], also: Iterable[int] = ()) -> list[Row]:
    """Lock the rows' cable types, and `also`, then read the rows again."""
    rows = list(rows)
    types = {row.cable_type_id for row in rows} | set(also)
    lock_cable_types(types)
    if not rows:
        return []
    table: QuerySet[Row] = type(rows[0]).objects.order_by("pk")
    fresh = [row for ids in chunks(sorted({row.pk for row in rows})) for row in table.filter(pk__in=ids)]
    for row in fresh:
        if row.cable_type_id not in types:
            raise Conflict(f"The cable type of {row} has just been changed. Look at it again.")
    return fresh


def locked(row: Row, also: Iterable[int] = ()) -> Row:
    return locked_many([row], also)[0]

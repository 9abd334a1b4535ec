"""Finding many rows at once, within the databases' limits on parameters."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeVar

from django.db.models import Model, QuerySet, Value
from django.db.models.functions import Lower
from django.db.models.lookups import Exact

from inventory.models import Reel

T = TypeVar("T")
M = TypeVar("M", bound=Model)


def chunks(values: Iterable[T], size: int = 5_000) -> Iterator[list[T]]:
    values = list(values)
    return (values[start : start + size] for start in range(0, len(values), size))


def by_name(rows: QuerySet[M], field: str, names: Iterable[str]) -> dict[str, M]:
    """The rows whose field is one of the names in any letter case, keyed by `name.lower()`."""
    wanted = {name.lower() for name in names}
    lowered: QuerySet[Any] = rows.alias(lowered=Lower(field))
    found = [row for chunk in chunks(wanted) for row in lowered.filter(lowered__in=chunk)]
    by_key = {getattr(row, field).lower(): row for row in found}
    # SQLite lowers only A to Z, so other letters are compared here.
    if missing := {name for name in wanted - by_key.keys() if not name.isascii()}:
        for row in rows.filter(**{f"{field}__regex": "[^ -~]"}).iterator(chunk_size=2_000):
            if (key := getattr(row, field).lower()) in missing:
                by_key[key] = row
    return by_key


def reels_of_lot(lot: str) -> QuerySet[Reel]:
    """In any letter case, since a reel that is missed is one that is not recalled."""
    reels, lot = Reel.objects.exclude(lot=""), lot.strip()
    if lot.isascii():
        return reels.filter(Exact(Lower("lot"), Lower(Value(lot))))
    spellings = reels.filter(lot__regex="[^ -~]").values_list("lot", flat=True).distinct()
    return reels.filter(lot__in=[each for each in spellings if each.lower() == lot.lower()])


def lot_is_held(lot: str) -> bool:
    """Whether some of it is left, and all of that is on hold."""
    left = reels_of_lot(lot).filter(length__gt=0)
    return set(left.values_list("status", flat=True)) == {Reel.Status.ON_HOLD}


def share_related(rows: Sequence[Model], *relations: str) -> None:
    """Like `select_related`, but each related row is built once, however many rows point to it."""
    for name in relations if rows else ():
        field: Any = rows[0]._meta.get_field(name)
        ids = [getattr(row, field.attname) for row in rows]
        related = field.related_model.objects.in_bulk(set(ids) - {None})
        for row, pk in zip(rows, ids, strict=True):
            field.set_cached_value(row, related.get(pk))

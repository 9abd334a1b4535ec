"""Finding many rows at once, within the databases' limits on parameters."""

from collections.abc import Iterable, Iterator
from string import ascii_lowercase, ascii_uppercase
from typing import TypeVar

from django.db.models import Model, QuerySet
from django.db.models.functions import Lower

T = TypeVar("T")
M = TypeVar("M", bound=Model)
_AS_SQLITE_LOWERS = str.maketrans(ascii_uppercase, ascii_lowercase)


def chunks(values: Iterable[T], size: int = 5_000) -> Iterator[list[T]]:
    values = list(values)
    return (values[start : start + size] for start in range(0, len(values), size))


def by_name(rows: QuerySet[M], field: str, names: Iterable[str]) -> dict[str, M]:
    """The rows whose field is one of the names in any letter case, keyed by `name.lower()`."""
    spellings = {spelling for name in names for spelling in (name.lower(), name.translate(_AS_SQLITE_LOWERS))}
    lowered: QuerySet[M] = rows.alias(lowered=Lower(field))
    return {
        getattr(row, field).lower(): row
        for chunk in chunks(spellings)
        for row in lowered.filter(lowered__in=chunk)
    }

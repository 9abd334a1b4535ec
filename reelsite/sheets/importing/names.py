"""From the names and ids in rows to what is stored."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from django.contrib.auth.models import User
from django.db import IntegrityError, transaction
from django.db.models import Model, QuerySet

from inventory.models import CableType, Plant
from orders.models import Destination, SubitemClass
from reelsite.sheets.importing.report import Change, NewName
from reelsite.sheets.reading import Fault, SheetError
from reelsite.sheets.reading.cells import fold, tidy
from reelsite.sheets.reading.names import closest
from solver.engine.problem import STANDARD
from solver.services.common.errors import Conflict
from solver.services.common.settings_in_force import settings_for

_MODELS: dict[str, Any] = {
    "plant": Plant,
    "cable_type": CableType,
    "destination": Destination,
    "class_name": SubitemClass,
}
# Past this many, a column is surely mapped wrongly, and comparing them all would take minutes.
_MOST_COMPARED = 300


def key_of(name: str) -> str:
    return fold(tidy(name))


class Directory:
    """Plants, cable types, destinations and classes. An unknown name gives a row that is not yet saved."""

    def __init__(self) -> None:
        self._known = {
            field: {key_of(row.name): row for row in model.objects.all()} for field, model in _MODELS.items()
        }
        self._by_id = {(field, row.pk): row for field, rows in self._known.items() for row in rows.values()}
        self._found: dict[tuple[str, str], Any] = {}

    def stored(self, field: str, pk: int | None) -> Any:
        if pk and (field, pk) not in self._by_id:
            self._by_id[field, pk] = _MODELS[field].objects.get(pk=pk)
        return self._by_id.get((field, pk))

    def find(self, field: str, name: str) -> Any:
        if (field, name) not in self._found:
            key, known = key_of(name), self._known[field]
            if key and key not in known and (field, key) != ("class_name", STANDARD):
                known[key] = _MODELS[field](name=tidy(name))
            self._found[field, name] = known.get(key)
        return self._found[field, name]

    def new_names(self, changes: Sequence[Change]) -> list[NewName]:
        """A slip is rarer than the name that was meant, which may be new as well."""
        uses, names = _uses(changes), []
        for count, (field, row) in enumerate(self._needed(uses)):
            rivals = self._known[field].values() if count < _MOST_COMPARED else ()
            likelier = [other.name for other in rivals if other.pk or uses[id(other)] >= uses[id(row)]]
            names.append(NewName(field, row.name, closest(row.name, likelier)))
        return names

    def make(self, changes: Sequence[Change], actor: User | None) -> None:
        for field, row in list(self._needed(_uses(changes))):
            if field == "class_name":
                standard = settings_for(CableType()).standard
                row.tolerance, row.cut_allowance = standard.tolerance, standard.cut_allowance
            save_as(row, actor)

    def _needed(self, uses: Counter[int]) -> Iterator[tuple[str, Any]]:
        for field, known in self._known.items():
            yield from ((field, row) for _, row in sorted(known.items()) if not row.pk and uses[id(row)])


def _uses(changes: Sequence[Change]) -> Counter[int]:
    """By `id`, since a row that is not saved cannot be hashed."""
    values = (value for change in changes for value in change.values.values())
    return Counter(id(value) for value in values if isinstance(value, Model))


def save_as(row: Model, actor: User | None) -> None:
    """Master data keeps its own history, which names whoever is given here."""
    row._history_user = actor  # type: ignore[attr-defined]
    try:
        with transaction.atomic():
            row.save()
    except IntegrityError as error:
        raise Conflict(f"Someone has just added {row}. Import again.") from error


def ids_by_number(stored: QuerySet[Any], rows: Iterable[Any], field: str) -> Mapping[str, int]:
    """The stored reels or orders that the rows name, by key.

    Refuses 4517 where only 004517 is stored: Excel drops such zeros, and the stock would be counted twice.
    """
    wanted = {key_of(getattr(row, field)): row for row in rows}
    ids, padded = {}, {}
    for pk, number in stored.values_list("pk", "number").iterator(10_000):
        if (key := key_of(number)) in wanted:
            ids[key] = pk
        elif key.startswith("0") and key.isdigit():
            padded[key.lstrip("0")] = number
    faults = [
        Fault(
            f"{key} is not known, but {padded[key]} is: a spreadsheet has probably dropped its zeros. "
            f"Format the column as text, or if they are two, list {padded[key]} as well.",
            row.row,
            field,
        )
        for key, row in wanted.items()
        if key in padded and key not in ids
    ]
    if faults:
        raise SheetError(faults)
    return ids

"""Finds the stored plants, cable types, reels and orders that rows name."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from django.contrib.auth.models import User
from django.db.models import Model, QuerySet

from inventory.models import CableType, Plant
from orders.models import Destination, SubitemClass
from solver.engine.problem import STANDARD
from solver.services.books.faults import Fault, SheetError
from solver.services.books.names import closest, key_of, tidy
from solver.services.books.report import Change, NewName
from solver.services.common.settings_in_force import settings_for
from solver.services.setup import master_data

_MODELS: dict[str, Any] = {
    "plant": Plant,
    "cable_type": CableType,
    "destination": Destination,
    "class_name": SubitemClass,
}
# Past this many, a column is surely mapped wrongly, and comparing them all would take minutes.
_MOST_COMPARED = 300


class Directory:
    """Plants, cable types, destinations and classes. An unknown name gives a row that is not yet saved."""

    def __init__(self) -> None:
        self._known = {
            field: {key_of(row.name): row for row in model.objects.all()} for field, model in _MODELS.items()
        }
        self._by_id = {(field, row.pk): row for field, rows in self._known.items() for row in rows.values()}
        self._found: dict[tuple[str, str], Any] = {}

    def value(self, field: str, given: Any) -> Any:
        """What a row's value stands for: a stored row if the field is a name, and otherwise itself."""
        field = "class_name" if field == "subitem_class" else field
        return self.find(field, given) if field in _MODELS else given

    def attach(self, stored: Model) -> None:
        """Fill in a reel's or a subitem's named rows, which would each cost a query."""
        for field in ("plant", "cable_type", "destination", "subitem_class"):
            if pk := getattr(stored, f"{field}_id", None):
                setattr(stored, field, self.stored("class_name" if field == "subitem_class" else field, pk))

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
            master_data.save(row, actor=actor)

    def describe_cable_types(self, rows: Iterable[Any], actor: User | None) -> None:
        """A type takes the first description that a file gives it. One that staff have written stays."""
        described = {row.cable_type: text for row in rows if (text := getattr(row, "cable_description", ""))}
        for name, text in described.items():
            if (cable_type := self.find("cable_type", name)).pk and not cable_type.description:
                master_data.save(cable_type, {"description": tidy(text)[:200]}, actor=actor)

    def _needed(self, uses: Counter[int]) -> Iterator[tuple[str, Any]]:
        for field, known in self._known.items():
            yield from ((field, row) for _, row in sorted(known.items()) if not row.pk and uses[id(row)])


def _uses(changes: Sequence[Change]) -> Counter[int]:
    """By `id`, since a row that is not saved cannot be hashed."""
    values = (value for change in changes for value in change.values.values())
    return Counter(id(value) for value in values if isinstance(value, Model))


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

"""What the readers of reels, orders, rates and shutdowns share."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterable
from functools import cache
from itertools import compress
from typing import Any

from reelsite.sheets.reading.cells import identifier, is_nothing, keyword, unguarded, word
from reelsite.sheets.reading.column import ColumnReader
from reelsite.sheets.reading.dates import read_dates
from reelsite.sheets.reading.lengths import main_key
from reelsite.sheets.reading.rates import read_money
from reelsite.sheets.reading.statuses import NOT_CABLE, STATUSES, read_statuses
from reelsite.sheets.reading.vocabulary import COUNT_UNITS, VALUES, YES_NO, entries
from solver.services.books.faults import Answer, in_rows, quoted
from solver.services.books.names import fold, one_spelling
from solver.services.books.rows import Kind

_GOODS_UNITS = frozenset(entries(VALUES["goods_units"]))
_MOST_GOODS = 20
_NEVER_CABLE = frozenset(entries(VALUES["not_cable"]))


def names(columns: ColumnReader, key: str, parse: Callable[[str], str] = identifier) -> list[Any]:
    """Each in its usual spelling, with a field's several columns joined; None if it has no column."""
    guess = columns.table.guess
    if key not in guess:
        return [None] * len(columns.body)
    return one_spelling(joined(columns, key, parse))


def joined(columns: ColumnReader, key: str, parse: Callable[[str], str] = identifier) -> list[str]:
    first = columns.read(key, parse, "", needed=columns.table.guess.fields[key].required)
    others = [columns.read_at(index, parse, "") for index in columns.table.guess.taken[key][1:]]
    return [" ".join(filter(None, parts)) for parts in zip(first, *others, strict=True)] if others else first


def copied_fields(columns: ColumnReader) -> dict[str, list[Any]]:
    """The fields that have a `read` in the vocabulary, and a column in this file."""
    readers: dict[str, Callable[[str], list[Any]]] = {
        "text": lambda key: columns.read(key, unguarded, ""),
        "name": lambda key: names(columns, key),
        "date": lambda key: read_dates(columns, key)[0],
        "flag": lambda key: columns.read(key, lambda cell: keyword(cell, YES_NO, "yes or no"), False),
        "money": lambda key: read_money(columns, key),
    }
    table, found = columns.table, {}
    for key, field in table.guess.fields.items():
        if field.read and key in table.guess:
            before = len(columns.faults)
            found[key] = readers[field.read](key)
            # A column that only looks like one of these is not worth stopping a file for.
            meant = (
                field.arrivals or field.required or table.header(key) == key or key in table.options.columns
            )
            if columns.faults[before:] and not meant:
                columns.notes.append(
                    f"{quoted(table.header(key))} is not read. {columns.faults[before].message}"
                )
                del found[key], columns.faults[before:]
    return found


def cable_rows(columns: ColumnReader, cable_types: Collection[str]) -> list[str | None]:
    """Leaves out the rows that are not cable, and gives the others' statuses."""
    table = columns.table
    statuses: list[str | None] = [None] * len(columns.body)
    if table.kind in STATUSES:
        statuses = read_statuses(columns)
    items, units, lengths = (columns.cells(key) for key in ("cable_type", "unit", main_key(table)))
    said_of_unit, said_of_item = (table.options.meanings(table.header(key)) for key in ("unit", "cable_type"))
    # Beside a column of pieces, "each" is their unit, and says nothing against a length.
    counted = bool(table.guess.taken.keys() & {"pieces", "total_length", "open_pieces"})
    has_own_length = counted and "length" in table.guess and table.guess["length"].says_length
    known = set(map(fold, cable_types))
    other = {item for item in set(items) if word(item) in _NEVER_CABLE and fold(item) not in known}
    other |= {item for item in set(items) if said_of_item.get(word(item)) == NOT_CABLE}
    other_units = {unit for unit in set(units) if said_of_unit.get(word(unit)) == NOT_CABLE}
    not_lengths = COUNT_UNITS | _GOODS_UNITS if table.kind is Kind.ORDERS else COUNT_UNITS
    counts = {unit for unit in set(units) if word(unit) in not_lengths and word(unit) not in said_of_unit}
    sure = [
        status == NOT_CABLE or item in other or unit in other_units
        for status, item, unit in zip(statuses, items, units, strict=True)
    ]
    by_unit = [
        not out and unit in counts and not (has_own_length and not is_nothing(length) and length.strip("0.,"))
        for out, unit, length in zip(sure, units, lengths, strict=True)
    ]
    wanted = [not (one or two) for one, two in zip(sure, by_unit, strict=True)]
    if table.kind is Kind.ORDERS:
        _ask_about_counted_goods(columns, wanted, known, said_of_item)
    if all(wanted):
        return statuses
    if not any(wanted) and any(by_unit):
        message = f"No row is in a unit of length: the first is in {quoted(units[by_unit.index(True)])}."
        columns.refuse(0, "unit", message)
    known |= {fold(item) for item, keep in zip(items, wanted, strict=True) if keep}
    for row, item, unit, doubted in zip(columns.row_numbers, items, units, by_unit, strict=True):
        if doubted and fold(item) in known:
            answer = Answer(
                "Such rows are not cable", (("means", f"{table.header('unit')}:{unit}={NOT_CABLE}"),)
            )
            message = f"{item} is a cable, but is counted here in {quoted(unit)}. Give its length."
            columns.refuse(row, "unit", message, [answer])
    skipped = [
        f"{row} ({item})"
        for row, item, keep in zip(columns.row_numbers, items, wanted, strict=True)
        if not keep
    ]
    columns.notes.append(f"Skipped as not cable: {in_rows(skipped, 30)}.")
    columns.keep(wanted)
    return [status for status, keep in zip(statuses, wanted, strict=True) if keep]


def _ask_about_counted_goods(
    columns: ColumnReader, wanted: list[bool], known: set[str], said: dict[str, str]
) -> None:
    """With no unit to say so, 4 of one item among hundreds of the others are glands or drums."""
    guess = columns.table.guess
    quantity = guess.main_length
    if "unit" in guess or (quantity.says_length and not quantity.heading.has("qty")):
        return
    most: dict[str, tuple[float, int]] = {}
    for row, item, n in compress(
        zip(columns.row_numbers, columns.cells("cable_type"), quantity.numbers, strict=True), wanted
    ):
        if n > most.get(item, (0, 0))[0]:
            most[item] = n, row
    if max(most.values(), default=(0, 0))[0] < 10 * _MOST_GOODS:
        return
    header = columns.table.header("cable_type")
    for item, (n, row) in most.items():
        if (
            item
            and n <= _MOST_GOODS
            and n.is_integer()
            and fold(item) not in known
            and word(item) not in said
        ):
            labels = {NOT_CABLE: "It is not cable", "cable": "It is cable"}
            answers = [Answer(label, (("means", f"{header}:{item}={it}"),)) for it, label in labels.items()]
            message = f"{quoted(item)} may not be cable: only {n:.0f} of it is ordered."
            columns.refuse(row, "cable_type", message, answers)


def refuse_repeats(
    columns: ColumnReader,
    key: str,
    entries: Iterable[tuple[int, Hashable, str]],
    ways_out: Callable[[], list[Answer]] = list,
) -> None:
    ways_out = cache(ways_out)
    first: dict[Hashable, int] = {}
    refused = set()
    for row, identity, name in entries:
        if first.setdefault(identity, row) != row and row not in refused:
            refused.add(row)
            columns.refuse(
                row, key, f"{name} is there twice: it is also in row {first[identity]}.", ways_out()
            )

"""Writing many rows with one statement. The ORM's bulk methods spend most of a large import compiling SQL."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache, partial
from operator import attrgetter
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connection, connections
from django.db.models import JSONField, Max, Model

BATCH = 2_000


def append_many(rows: Sequence[Model]) -> None:
    """Insert rows whose ids nobody needs."""
    if rows:
        fields = [field for field in rows[0]._meta.concrete_fields if not field.primary_key]
        columns, marks = ", ".join(map(_column, fields)), ", ".join(["%s"] * len(fields))
        _execute(f"INSERT INTO {_table(rows[0])} ({columns}) VALUES ({marks})", rows, fields)


def create_many(rows: Sequence[Model], unique: str) -> None:
    """Insert rows and give them their ids, which are found again by the field that is `unique`."""
    if rows:
        stored = type(rows[0])._base_manager
        last = stored.aggregate(last=Max("pk"))["last"] or 0
        append_many(rows)
        ids = dict(stored.filter(pk__gt=last).values_list(unique, "pk"))
        for row in rows:
            row.pk, row._state.adding, row._state.db = ids[getattr(row, unique)], False, DEFAULT_DB_ALIAS


def save_many(rows: Sequence[Model], names: Iterable[str]) -> None:
    """Update these fields of rows that are stored."""
    if rows:
        meta = rows[0]._meta
        fields = [meta.get_field(name) for name in names]
        changes = ", ".join(f"{_column(field)} = %s" for field in fields)
        statement = f"UPDATE {_table(rows[0])} SET {changes} WHERE {_column(meta.pk)} = %s"
        _execute(statement, rows, [*fields, meta.pk])


def _execute(statement: str, rows: Sequence[Model], fields: Sequence[Any]) -> None:
    database = connections[DEFAULT_DB_ALIAS]  # `connection` would look it up again for every value
    columns = []
    for field in fields:
        prepare = partial(field.get_db_prep_save, connection=database)
        # The rows of one action share their time, person and reason.
        convert = prepare if isinstance(field, JSONField) else cache(prepare)
        columns.append(list(map(convert, map(attrgetter(field.attname), rows))))
    with database.cursor() as cursor:
        cursor.executemany(statement, list(zip(*columns, strict=True)))


def _table(row: Model) -> str:
    return connection.ops.quote_name(row._meta.db_table)


def _column(field: Any) -> str:
    return connection.ops.quote_name(field.column)

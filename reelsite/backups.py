"""Backups. Whatever the site's database, a backup is a SQLite database, so a restore also moves a site."""

from __future__ import annotations

import os
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

from django.apps import apps
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import DEFAULT_DB_ALIAS, DatabaseError, connection, connections, transaction
from django.db.backends.base.base import BaseDatabaseWrapper as Database
from django.db.backends.sqlite3.base import DatabaseWrapper as SqliteDatabase
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model

from solver.services.common.database import read_only
from solver.services.common.errors import Refusal

# What `migrate` itself puts in a new database.
_MADE_BY_MIGRATE = {"django_content_type", "auth_permission", "auth_group", "auth_group_permissions"}
_BATCH = 500


def back_up(path: Path) -> None:
    """The database at one moment, while the site runs. The file appears only once it is whole."""
    if path.exists():
        raise Refusal(f"{path} exists already. A backup overwrites nothing.")
    if not _holds_a_site(connection):
        raise Refusal(f"There is nothing to back up: {connection.settings_dict['NAME']} is empty.")
    with TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder) / "backup"
        draft.touch(mode=0o600)
        if connection.vendor == "sqlite":
            connection.cursor().execute("VACUUM INTO %s", [str(draft)])
        else:
            _copy_out(draft)
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        draft.rename(path)


def restore(path: Path) -> None:
    """Fill an empty database from a backup of this version or an earlier one: all of it, or none."""
    with TemporaryDirectory() as folder, _opened(_checked_copy(path, Path(folder) / "backup")) as backup:
        _upgrade(backup, path)
        call_command("migrate", verbosity=0)
        models = apps.get_models(include_auto_created=True)
        with transaction.atomic():
            _require_empty(models)
            _copy_tables(models, backup, connections[DEFAULT_DB_ALIAS])
    # For the permissions of models that are newer than the backup.
    call_command("migrate", verbosity=0)


def _holds_a_site(database: Database) -> bool:
    return any(app == "solver" for app, _ in MigrationRecorder(database).applied_migrations())


def _copy_out(path: Path) -> None:
    with _opened(path) as backup, read_only():
        # The tables as they are, which before an upgrade is not as today's models have them.
        applied = MigrationRecorder(connection).applied_migrations()
        executor = MigrationExecutor(backup)
        _require_known(executor, set(applied), "The database")
        newest = executor.loader.graph.leaf_nodes()
        plan = [
            step for step in executor.migration_plan(newest) if (step[0].app_label, step[0].name) in applied
        ]
        models = executor.migrate(newest, plan).apps.get_models(include_auto_created=True)
        with transaction.atomic(backup.alias):
            _copy_tables(models, connections[DEFAULT_DB_ALIAS], backup)


def _checked_copy(path: Path, copy_path: Path) -> Path:
    try:
        with (
            closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as original,
            closing(sqlite3.connect(copy_path)) as copy,
        ):
            original.backup(copy)
            (verdict,) = copy.execute("PRAGMA integrity_check(1)").fetchone()
    except sqlite3.DatabaseError as error:
        if error.sqlite_errorcode == sqlite3.SQLITE_FULL:
            raise Refusal(
                f"The disk that holds {copy_path.parent.parent} has no room for a copy of {path}."
            ) from None
        verdict = str(error)
    if verdict != "ok":
        raise Refusal(f"{path} is damaged, or is not a backup: {verdict}.")
    return copy_path


def _upgrade(backup: Database, path: Path) -> None:
    if not _holds_a_site(backup):
        raise Refusal(f"{path} is not a Reelsite backup.")
    executor = MigrationExecutor(backup)
    _require_known(executor, set(executor.loader.applied_migrations), str(path))
    executor.migrate(executor.loader.graph.leaf_nodes())


def _require_known(executor: MigrationExecutor, applied: set[tuple[str, str]], what: str) -> None:
    if unknown := applied - set(executor.loader.disk_migrations):
        raise Refusal(f"{what} comes from a newer Reelsite: it has the migration {'.'.join(min(unknown))}.")


def _require_empty(models: Sequence[type[Model]]) -> None:
    for model in models:
        if model._meta.db_table not in _MADE_BY_MIGRATE and model._base_manager.exists():
            raise Refusal(
                f"{connection.settings_dict['NAME']} is in use, and a restore overwrites nothing. "
                "Point REELSITE_HOME at a new folder, or DATABASE_URL at a new database."
            )


@contextmanager
def _opened(path: Path) -> Iterator[Database]:
    described = {DEFAULT_DB_ALIAS: {"ENGINE": "django.db.backends.sqlite3", "NAME": str(path)}}
    database = SqliteDatabase(connections.configure_settings(described)[DEFAULT_DB_ALIAS], "backup")
    connections[database.alias] = database
    try:
        yield database
    finally:
        database.close()
        del connections[database.alias]


def _copy_tables(models: Sequence[type[Model]], source: Database, target: Database) -> None:
    """In the caller's transaction, at whose end both databases check the foreign keys."""
    stored = [model for model in models if not model._meta.proxy]
    for model in stored:
        try:
            _copy_rows(model, source, target)
        except DatabaseError as error:
            cause = " ".join(str(error).split())
            raise Refusal(f"A row of {model._meta.db_table} cannot be copied: {cause}") from error
    for statement in target.ops.sequence_reset_sql(no_style(), stored):
        target.cursor().execute(statement)


def _copy_rows(model: type[Model], source: Database, target: Database) -> None:
    """As plain INSERTs, so that no save method or signal adds history or changes a time."""
    fields, quote = model._meta.concrete_fields, target.ops.quote_name
    table, columns = quote(model._meta.db_table), ", ".join(quote(str(field.column)) for field in fields)
    insert = f"INSERT INTO {table} ({columns}) VALUES ({', '.join(['%s'] * len(fields))})"
    stored = model._base_manager.using(source.alias).order_by("pk")
    rows = (
        [field.get_db_prep_save(value, target) for field, value in zip(fields, row, strict=True)]
        for row in stored.values_list(*(field.attname for field in fields)).iterator(_BATCH)
    )
    with target.cursor() as cursor:
        cursor.execute(f"DELETE FROM {table}")
        while batch := list(islice(rows, _BATCH)):
            cursor.executemany(insert, batch)

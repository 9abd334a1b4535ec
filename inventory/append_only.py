"""Tables whose rows the database itself refuses to change or delete."""

from typing import Any

from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

_MESSAGE = "history is append-only"


def append_only(table: str) -> migrations.RunPython:
    """A migration that rebuilds the table on SQLite loses its triggers, and must repeat this."""

    def create(_: Any, editor: BaseDatabaseSchemaEditor) -> None:
        for statement in create_triggers(table, editor.connection.vendor):
            editor.execute(statement)

    def drop(_: Any, editor: BaseDatabaseSchemaEditor) -> None:
        for statement in drop_triggers(table, editor.connection.vendor):
            editor.execute(statement)

    return migrations.RunPython(create, drop)


def create_triggers(table: str, vendor: str) -> list[str]:
    if vendor == "sqlite":
        return [
            f"CREATE TRIGGER IF NOT EXISTS {table}_no_{verb} BEFORE {verb} ON {table} "
            f"BEGIN SELECT RAISE(ABORT, '{_MESSAGE}'); END"
            for verb in ("update", "delete")
        ]
    return [
        f"CREATE OR REPLACE FUNCTION {table}_refuse() RETURNS trigger LANGUAGE plpgsql AS "
        f"$$ BEGIN RAISE integrity_constraint_violation USING MESSAGE = '{_MESSAGE}'; END $$",
        f"CREATE OR REPLACE TRIGGER {table}_append_only BEFORE UPDATE OR DELETE ON {table} "
        f"FOR EACH ROW EXECUTE FUNCTION {table}_refuse()",
    ]


def drop_triggers(table: str, vendor: str) -> list[str]:
    if vendor == "sqlite":
        return [f"DROP TRIGGER IF EXISTS {table}_no_{verb}" for verb in ("update", "delete")]
    return [f"DROP FUNCTION IF EXISTS {table}_refuse() CASCADE"]

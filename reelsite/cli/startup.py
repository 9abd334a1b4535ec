"""Starting Django for a command that needs the database."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.db import DatabaseError, connection

from reelsite.cli import BadInput
from solver.services.common.errors import Refusal


def load_settings() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "reelsite.settings")
    try:
        django.setup()
    except ImproperlyConfigured as error:
        raise BadInput(str(error)) from None
    except OSError as error:
        raise BadInput(f"Cannot use {error.filename}: {error.strerror}. Check REELSITE_HOME.") from None


def start_django(migrate: bool = False) -> None:
    """With `migrate`, make or upgrade the database first. Without, it must be up to date."""
    load_settings()
    with plain_errors(f"Cannot open the database {connection.settings_dict['NAME']}"):
        outdated = _outdated()
    if outdated and not migrate:
        raise BadInput(
            f"The database {connection.settings_dict['NAME']} is new or out of date. "
            "Run `reelsite manage migrate` first."
        )
    if migrate:
        call_command("migrate", verbosity=0)


@contextmanager
def plain_errors(failure: str) -> Iterator[None]:
    """A refusal, or trouble with a file or the database, as one message."""
    try:
        yield
    except Refusal as refusal:
        raise BadInput(str(refusal)) from None
    except OSError as error:
        raise BadInput(f"{failure}: {error.strerror}.") from None
    except DatabaseError as error:
        raise BadInput(f"{failure}: {' '.join(str(error).split())}") from None


def _outdated() -> bool:
    from django.db.migrations.executor import MigrationExecutor

    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))

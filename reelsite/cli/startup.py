"""Starting Django for a command that needs the database."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.db import Error, connection

from reelsite.cli import BadInput
from reelsite.operations.outages import BUSY, DISK_FULL, outage_behind
from solver.services.common.database import write_lock_is_held
from solver.services.common.errors import Refusal

# Any number will do, so long as every Reelsite uses the same.
_SET_UP_LOCK = 0x7265656C


def load_settings() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "reelsite.settings")
    try:
        django.setup()
    except ImproperlyConfigured as error:
        raise BadInput(str(error)) from None
    except OSError as error:
        what = error.filename or "the data folder"
        raise BadInput(f"Cannot use {what}: {error.strerror}. Check REELSITE_HOME.") from None


def start_django(migrate: bool = False) -> None:
    """With `migrate`, make or upgrade the database first. Without, it must be up to date."""
    load_settings()
    name = connection.settings_dict["NAME"]
    with plain_errors(f"Cannot open the database {name}"), set_up_lock():
        outdated = _outdated()
        if outdated and not migrate:
            raise BadInput(f"The database {name} is new or out of date. Run `reelsite manage migrate` first.")
        # With nothing to apply it still makes the roles, but that is not worth waiting behind an import.
        if outdated or (migrate and not write_lock_is_held()):
            call_command("migrate", verbosity=0)


@contextmanager
def set_up_lock() -> Iterator[None]:
    """Processes that start together make or upgrade the database one at a time."""
    if connection.vendor == "postgresql":
        # On a connection of its own, whose end frees the lock whatever has happened.
        holder = connection.copy()
        try:
            holder.cursor().execute("SELECT pg_advisory_lock(%s)", [_SET_UP_LOCK])
            yield
        finally:
            holder.close()
    elif os.name == "posix":
        import fcntl

        # The folder, since closing a second descriptor of the database would drop SQLite's own locks.
        folder = os.open(os.path.dirname(os.path.abspath(connection.settings_dict["NAME"])), os.O_RDONLY)
        try:
            fcntl.flock(folder, fcntl.LOCK_EX)
            yield
        finally:
            os.close(folder)
    else:
        yield


@contextmanager
def plain_errors(failure: str) -> Iterator[None]:
    """A refusal, or trouble with a file or the database, as one message."""
    try:
        yield
    except Refusal as refusal:
        raise BadInput(str(refusal)) from None
    except (OSError, Error) as error:
        raise BadInput(f"{failure}: {cause_of(error)}") from None


def is_outage(error: Exception) -> bool:
    return outage_behind(error) is not None


def cause_of(error: Exception) -> str:
    if (outage := outage_behind(error)) is DISK_FULL:
        return "the disk is full. Make room on it, and try again."
    if outage is BUSY:
        return "another process has been writing to the database for too long."
    return f"{error.strerror}." if isinstance(error, OSError) else " ".join(str(error).split())


def _outdated() -> bool:
    from django.db.migrations.executor import MigrationExecutor

    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))

"""Waiting for SQLite's one write lock, and reading without it.

SQLite's own wait is a fixed time. It cannot tell one long import, which a page should not wait for, from
a queue of short writes, which it should. So SQLite waits only briefly, and the statement is tried again here.
"""

from __future__ import annotations

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from math import inf
from threading import get_ident
from time import monotonic
from typing import Any

from django.db import DEFAULT_DB_ALIAS, OperationalError, connection, transaction

# Workers, beat and commands wait this long, which outlasts the largest import.
LONGEST_WAIT_SECONDS = 900
# When this many of a process's threads wait, the next one soon gives up, so that some are left for reads.
MOST_WAITING = 12
_BRIEF_SECONDS = 0.5
_ONE_TRY_MILLISECONDS = 50
# With no failed try for this long, the lock may have changed hands unseen.
_FORGET_SECONDS = 5
_LOCK_NOT_AVAILABLE = "55P03"

_patience: ContextVar[float] = ContextVar("patience", default=LONGEST_WAIT_SECONDS)


@dataclass
class _LockHolder:
    """What this process knows of the transaction in its way. Shared, so that not every request waits anew."""

    first_seen: float = -inf
    last_seen: float = -inf
    waiting: set[int] = field(default_factory=set)


_holder = _LockHolder()


@contextmanager
def patience(seconds: float) -> Iterator[None]:
    """Within this, a write on SQLite gives up once one other transaction has held the lock this long."""
    token = _patience.set(seconds)
    try:
        yield
    finally:
        _patience.reset(token)


@contextmanager
def optional_write() -> Iterator[None]:
    """For bookkeeping outside any transaction. It is skipped if the database is busy or cannot be written."""
    with patience(_BRIEF_SECONDS), suppress(OperationalError):
        yield


@contextmanager
def read_only() -> Iterator[None]:
    """A transaction that sees the database as of one moment, and neither waits for writes nor delays them."""
    if connection.in_atomic_block:
        yield
    elif connection.vendor == "sqlite":
        sqlite: Any = connection
        sqlite.ensure_connection()
        usual, sqlite.transaction_mode = sqlite.transaction_mode, "DEFERRED"
        try:
            with transaction.atomic():
                yield
        finally:
            sqlite.transaction_mode = usual
    else:
        with transaction.atomic():
            connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            yield


def is_busy(error: BaseException) -> bool:
    """Whether a statement gave up waiting for another transaction's lock."""
    cause = error.__cause__
    return (
        getattr(cause, "sqlite_errorcode", None) in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_BUSY_RECOVERY)
        or getattr(cause, "sqlstate", None) == _LOCK_NOT_AVAILABLE
    )


def write_lock_is_held() -> bool:
    """Whether one long transaction is keeping every other from writing, as only happens on SQLite."""
    if connection.vendor != "sqlite" or connection.in_atomic_block:
        return False
    try:
        with patience(_BRIEF_SECONDS), transaction.atomic():
            return False
    except OperationalError as error:
        return is_busy(error)


def install_waiting(connection: Any, **_: Any) -> None:
    """For each new connection."""
    if connection.vendor == "sqlite" and connection.alias == DEFAULT_DB_ALIAS:
        connection.connection.execute(f"PRAGMA busy_timeout = {_ONE_TRY_MILLISECONDS}")
        if _wait_for_lock not in connection.execute_wrappers:
            connection.execute_wrappers.insert(0, _wait_for_lock)


def _wait_for_lock(execute: Callable[..., Any], sql: str, params: Any, many: bool, context: Any) -> Any:
    sqlite = context["connection"].connection
    if sqlite.in_transaction or many:
        return execute(sql, params, many, context)
    began, commits = monotonic(), None
    try:
        while True:
            try:
                result = execute(sql, params, many, context)
            except OperationalError as error:
                if not is_busy(error):
                    raise
                before, commits = commits, _commits_by_others(sqlite)
                _note_failed_try(changed_hands=before not in (None, commits))
                if before is not None and _out_of_patience(began):
                    raise
            else:
                if commits is not None:
                    _holder.last_seen = -inf
                return result
    finally:
        _holder.waiting.discard(get_ident())


def _commits_by_others(sqlite: sqlite3.Connection) -> int:
    """A number that changes whenever another connection commits."""
    with suppress(sqlite3.OperationalError):
        return sqlite.execute("PRAGMA data_version").fetchone()[0]
    return 0


def _note_failed_try(changed_hands: bool) -> None:
    now = monotonic()
    if changed_hands or now - _holder.last_seen > _FORGET_SECONDS:
        _holder.first_seen = now
    _holder.last_seen = now
    _holder.waiting.add(get_ident())


def _out_of_patience(began: float) -> bool:
    now, seconds = monotonic(), _patience.get()
    if len(_holder.waiting) > MOST_WAITING and seconds < LONGEST_WAIT_SECONDS:
        seconds /= 3
    # The second limit ends the wait of one that always loses the lock to others.
    return now - _holder.first_seen > seconds or now - began > 3 * seconds

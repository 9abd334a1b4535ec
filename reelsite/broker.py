"""The embedded broker: a kombu transport on one SQLite file, for processes on one machine.

Kombu's own SQL transport keeps every message for ever, and stalls the worker for two seconds a task.
"""

import sqlite3
from contextlib import closing
from queue import Empty
from typing import Any

from kombu.transport import virtual
from kombu.utils.json import dumps, loads

from reelsite.home import home

_SCHEMA = (
    "CREATE TABLE IF NOT EXISTS message (id INTEGER PRIMARY KEY, queue TEXT NOT NULL, body TEXT NOT NULL)"
)


def _execute(sql: str, *parameters: Any) -> list[Any]:
    # A connection of its own each time, because the worker forks and the web server has threads.
    with closing(sqlite3.connect(home() / "broker.sqlite3", timeout=30, isolation_level=None)) as database:
        database.execute(_SCHEMA)
        return database.execute(sql, parameters).fetchall()


class Channel(virtual.Channel):
    def _put(self, queue: str, message: dict[str, Any], **_: Any) -> None:
        _execute("INSERT INTO message (queue, body) VALUES (?, ?)", queue, dumps(message))

    def _get(self, queue: str, timeout: float | None = None) -> dict[str, Any]:
        for (oldest,) in _execute("SELECT id FROM message WHERE queue = ? ORDER BY id LIMIT 1", queue):
            for (body,) in _execute(
                "DELETE FROM message WHERE id = ? AND queue = ? RETURNING body", oldest, queue
            ):
                return loads(body)
        raise Empty

    def _size(self, queue: str) -> int:
        return _execute("SELECT count(*) FROM message WHERE queue = ?", queue)[0][0]

    def _purge(self, queue: str) -> int:
        return len(_execute("DELETE FROM message WHERE queue = ? RETURNING id", queue))


class Transport(virtual.Transport):
    Channel = Channel
    driver_type = driver_name = "sqlite"
    connection_errors = (sqlite3.OperationalError,)
    polling_interval = 0.05

    def drain_events(self, connection: Any, *_: Any, **__: Any) -> None:
        # Celery acknowledges finished tasks only between calls, and takes no new task until it has.
        super().drain_events(connection, timeout=self.polling_interval)

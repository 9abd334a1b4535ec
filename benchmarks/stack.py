"""A site of its own for the benchmarks that run real processes. They read /proc, so they need Linux."""

from __future__ import annotations

import logging
import os
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlsplit
from uuid import uuid4

import click
import psycopg
from django.db import connection
from kombu import Connection
from psycopg.sql import SQL, Identifier

from reelsite.cli.startup import start_django

postgres_option = click.option(
    "--postgres", metavar="URL", help="A server on which to make a database, and drop it. Default: SQLite."
)
broker_option = click.option("--broker", metavar="URL", help="Redis or RabbitMQ. Default: the embedded one.")


@contextmanager
def scratch_site(
    postgres: str | None, broker: str | None = None, copy_of: str | None = None
) -> Iterator[None]:
    """Start Django, for this process and its children, on a new database and queue."""
    name = f"reelsite_benchmark_{uuid4().hex[:8]}"
    with ExitStack() as cleanup:
        for variable in [variable for variable in os.environ if variable.startswith("REELSITE_")]:
            del os.environ[variable]
        os.environ.update(
            REELSITE_HOME=cleanup.enter_context(TemporaryDirectory()),
            REELSITE_QUEUE=name,
            DATABASE_URL=urlsplit(postgres)._replace(path=f"/{name}").geturl() if postgres else "",
            CELERY_BROKER_URL=broker or "",
        )
        if postgres:
            server = cleanup.enter_context(psycopg.connect(postgres, autocommit=True))
            create = SQL("CREATE DATABASE {} TEMPLATE {}")
            server.execute(create.format(Identifier(name), Identifier(copy_of or "template1")))
            cleanup.callback(server.execute, f"DROP DATABASE {name} WITH (FORCE)")
        if broker:
            cleanup.callback(delete_queue, broker, name)
        start_django(migrate=True)
        cleanup.callback(connection.close)
        logging.disable(logging.INFO)
        yield


def delete_queue(broker: str, name: str) -> None:
    with Connection(broker) as server:
        channel = server.default_channel
        if broker.startswith("redis"):
            for key in channel.client.scan_iter(f"*{name}*"):
                channel.client.delete(key)
        else:
            channel.queue_delete(name)
            channel.exchange_delete(name)


@contextmanager
def running(*arguments: str, pass_fds: Sequence[int] = ()) -> Iterator[int]:
    """A `reelsite` command, and its process id."""
    with Path(os.environ["REELSITE_HOME"], "log").open("a") as log:
        command = [sys.executable, "-m", "reelsite", *arguments]
        process = subprocess.Popen(command, stdout=log, stderr=log, pass_fds=pass_fds)
    try:
        yield process.pid
    finally:
        process.terminate()
        process.wait()


@contextmanager
def web_server() -> Iterator[tuple[int, int]]:
    """`reelsite web` with its defaults: its process id, and its port."""
    with (
        socket.create_server(("127.0.0.1", 0)) as listener,
        running("web", f"--socket={listener.fileno()}", pass_fds=[listener.fileno()]) as pid,
    ):
        yield pid, listener.getsockname()[1]


def wait_for(condition: Callable[[], object], seconds: float) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            log = Path(os.environ["REELSITE_HOME"], "log").read_text()
            raise click.ClickException(f"Gave up after {seconds} s. The log ends:\n{log[-2000:]}")
        time.sleep(0.2)


def children(pid: int) -> list[int]:
    found = subprocess.run(["pgrep", "-P", str(pid)], capture_output=True, text=True).stdout
    return [int(child) for child in found.split()]


def cpu_seconds(pids: Sequence[int]) -> float:
    stats = [Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split() for pid in pids]
    return sum(int(stat[11]) + int(stat[12]) for stat in stats) / os.sysconf("SC_CLK_TCK")


def resident_mb(pid: int) -> float:
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6

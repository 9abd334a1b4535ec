"""Time every page of the site, the admin and the API with five years of synthetic history.

python -m benchmarks.pages [--database URL] [--home FOLDER] [--only PATTERN]
"""

from __future__ import annotations

import logging
import os
import re
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

import click
import django
from django.db import connection

TARGET_MS = 200
BASELINE = "/accounts/password/"


@dataclass(frozen=True)
class Timing:
    address: str
    status: int
    wall_ms: float
    cpu_ms: float
    queries: int

    def __str__(self) -> str:
        remark = " SLOW" * (self.wall_ms > TARGET_MS) + f" HTTP {self.status}" * (self.status != 200)
        return f"{self.wall_ms:8.0f} {self.cpu_ms:7.0f} {self.queries:8}  {self.address}{remark}"


@click.command(help=__doc__)
@click.option("--database", help="An empty PostgreSQL database, or one that this filled. Default: SQLite.")
@click.option("--home", type=click.Path(path_type=Path), help="Keep the SQLite history here, to use again.")
@click.option("--subitems", default=250_000, show_default=True)
@click.option("--only", default="", help="Time only the addresses that match this regular expression.")
@click.option("--repeats", default=5, show_default=True, type=click.IntRange(1))
def main(database: str | None, home: Path | None, subitems: int, only: str, repeats: int) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        os.environ.update(
            DJANGO_SETTINGS_MODULE="reelsite.settings",
            DATABASE_URL=database or "",
            REELSITE_HOME=str(home or scratch),
            REELSITE_API_REQUESTS_PER_MINUTE="100000",
        )
        # The health page asks the broker, which must not be a real site's.
        os.environ.pop("CELERY_BROKER_URL", None)
        django.setup()
        logging.disable(logging.ERROR)
        client = _signed_in(subitems)
        passed = _report(client, only, repeats)
        connection.close()
    sys.exit(0 if passed else 1)


def _signed_in(subitems: int) -> Any:
    from django.contrib.auth.models import User
    from django.core.management import call_command
    from django.test import Client

    from benchmarks import history

    if not connection.introspection.table_names():
        began = time.perf_counter()
        call_command("migrate", verbosity=0)
        history.build(subitems)
        print(f"Built the history in {time.perf_counter() - began:.0f} s.")
    elif not User.objects.filter(username=history.USER).exists():
        raise click.UsageError("That database holds other data. Give an empty one.")
    print(connection.vendor + ":", history.sizes())
    client = Client(raise_request_exception=False, headers={"host": "localhost"})
    client.force_login(User.objects.get(username=history.USER), "django.contrib.auth.backends.ModelBackend")
    return client


def _report(client: Any, only: str, repeats: int) -> bool:
    from benchmarks.page_list import addresses

    print(f" wall ms  CPU ms  queries  (medians of {repeats}, after one request to warm up)")
    print(time_page(client, BASELINE, repeats), "(baseline: a page that reads no records)")
    timings, unknown = [], []
    for route, address in addresses():
        if address is None:
            unknown.append(route)
        elif re.search(only, address) and (timing := time_page(client, address, repeats)):
            timings.append(timing)
            print(timing, flush=True)
    slow = [timing for timing in timings if timing.wall_ms > TARGET_MS]
    broken = [timing for timing in timings if timing.status == 500]
    print(f"\n{len(timings)} addresses: {len(slow)} over {TARGET_MS} ms, {len(broken)} failed. The slowest:")
    print(*sorted(timings, key=lambda timing: -timing.wall_ms)[:10], sep="\n")
    if unknown:
        print("Not timed, for want of an example in page_list.py:", ", ".join(unknown))
    return not (slow or broken or unknown)


def time_page(client: Any, address: str, repeats: int) -> Timing | None:
    """None for what is not a page: it takes only POST, sends one elsewhere, or is barred to everyone."""
    queries = 0

    def count(execute: Callable[..., Any], *query: Any) -> Any:
        nonlocal queries
        queries += 1
        return execute(*query)

    if (status := client.get(address).status_code) in (302, 403, 405):
        return None
    walls, cpus = [], []
    for _ in range(repeats):
        queries, cpu_seconds = 0, _cpu_clock()
        wall, cpu = time.perf_counter(), cpu_seconds()
        with connection.execute_wrapper(count):
            client.get(address).getvalue()
        walls.append(time.perf_counter() - wall)
        cpus.append(cpu_seconds() - cpu)
    return Timing(address, status, 1000 * median(walls), 1000 * median(cpus), queries)


def _cpu_clock() -> Callable[[], float]:
    """This process's CPU time, and its PostgreSQL backend's where Linux shows that."""
    if connection.vendor == "postgresql":
        backend = Path("/proc", str(connection.connection.info.backend_pid))
        if (backend / "schedstat").exists() and (backend / "comm").read_text().startswith("postgres"):
            return lambda: time.process_time() + int((backend / "schedstat").read_text().split()[0]) / 1e9
    return time.process_time


if __name__ == "__main__":
    main()

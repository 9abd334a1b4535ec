"""Fifty people browse a real web server with five years of synthetic history; one alone is the baseline.

python -m benchmarks.browsing [--postgres URL]
"""

from __future__ import annotations

import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPException
from random import Random
from statistics import quantiles

import click
from django.db import connection
from django.urls import reverse

from benchmarks import stack

TARGET_MS = 500
# How often each page is opened, out of 20: a desk spends its day on the week and its plans.
VISITS = {
    "week": 4,
    "plan": 6,
    "reels": 2,
    "reel": 1,
    "orders": 2,
    "order": 1,
    "cutting": 1,
    "history": 1,
    "make-list": 1,
    "trends": 1,
}


@dataclass(frozen=True)
class Visit:
    page: str
    ms: float
    ok: bool


@dataclass(frozen=True)
class Site:
    port: int
    addresses: dict[str, list[str]]

    def open(self, page: str, address: str, cookie: str) -> Visit:
        began = time.perf_counter()
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=120)) as web:
            try:
                web.request("GET", address, headers={"Cookie": cookie})
                answer = web.getresponse()
                ok = bool(answer.read()) and answer.status == 200
            except (OSError, HTTPException):
                ok = False
        return Visit(page, 1000 * (time.perf_counter() - began), ok)

    def browse(self, seed: int, cookie: str, seconds: float, pause: float) -> list[Visit]:
        random, end, visits = Random(seed), time.monotonic() + seconds, []
        while time.monotonic() < end:
            time.sleep(random.uniform(0, 2 * pause))
            [page] = random.choices(list(VISITS), list(VISITS.values()))
            visits.append(self.open(page, random.choice(self.addresses[page]), cookie))
        return visits


@click.command(help=__doc__)
@stack.postgres_option
@click.option("--people", default=50, show_default=True, type=click.IntRange(1, 500))
@click.option("--pause", default=5.0, show_default=True, help="The mean seconds between a person's clicks.")
@click.option("--seconds", default=60, show_default=True, type=click.IntRange(10, 600))
@click.option("--subitems", default=250_000, show_default=True)
@click.option("--copy", metavar="NAME", help="Copy a PostgreSQL database that benchmarks.pages has filled.")
def main(
    postgres: str | None, people: int, pause: float, seconds: int, subitems: int, copy: str | None
) -> None:
    if copy and not postgres:
        raise click.UsageError("--copy needs --postgres.")
    with stack.scratch_site(postgres, copy_of=copy):
        from benchmarks import history

        if not copy:
            history.build(subitems)
        cookies = [logged_in(f"person{number}") for number in range(people)]
        print(f"{connection.vendor}: {history.sizes()}; load {os.getloadavg()[0]:.1f}")
        with stack.web_server() as (pid, port):
            site = Site(port, page_addresses())
            for page in 3 * list(VISITS):
                site.open(page, site.addresses[page][0], cookies[0])
            print("people  pause s  pages  a second  errors  median ms  95th ms  server CPU ms a page")
            measure(site, pid, cookies[:1], seconds / 4, pause=0)
            visits = measure(site, pid, cookies, seconds, pause)
    for page in VISITS:
        if len(of_page := [visit for visit in visits if visit.page == page]) > 1:
            print(
                f"  {page}: median {_percentile(of_page, 50):.0f} ms, 95th {_percentile(of_page, 95):.0f} ms"
            )
    sys.exit(0 if all(visit.ok for visit in visits) and _percentile(visits, 95) < TARGET_MS else 1)


def measure(site: Site, server: int, cookies: list[str], seconds: float, pause: float) -> list[Visit]:
    processes = stack.children(server)
    began, cpu_before = time.monotonic(), stack.cpu_seconds(processes)
    with ThreadPoolExecutor(len(cookies)) as pool:
        people = [pool.submit(site.browse, *person, seconds, pause) for person in enumerate(cookies)]
    visits = [visit for person in people for visit in person.result()]
    cpu_ms = 1000 * (stack.cpu_seconds(processes) - cpu_before) / len(visits)
    print(
        f"{len(cookies):6} {pause:8.1f} {len(visits):6} {len(visits) / (time.monotonic() - began):9.1f} "
        f"{sum(not visit.ok for visit in visits):7} {_percentile(visits, 50):10.0f} "
        f"{_percentile(visits, 95):8.0f} {cpu_ms:21.0f}",
        flush=True,
    )
    return visits


def _percentile(visits: list[Visit], rank: int) -> float:
    return quantiles([visit.ms for visit in visits], n=100, method="inclusive")[rank - 1]


def logged_in(name: str) -> str:
    from django.contrib.auth.models import Group, User
    from django.test import Client

    user, client = User.objects.create_user(name), Client()
    user.groups.add(Group.objects.get(name="Approver"))
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")
    return f"sessionid={client.cookies['sessionid'].value}"


def page_addresses() -> dict[str, list[str]]:
    from inventory.models import Reel
    from orders.models import Order
    from solver.models import Plan

    subjects = {
        "plan": Plan.objects.filter(state=Plan.State.PROPOSED),
        "reel": Reel.objects.order_by("-pk")[:200],
        "order": Order.objects.order_by("-pk")[:200],
    }
    return {
        page: [reverse(page, args=[pk]) for pk in subjects[page].values_list("pk", flat=True)]
        if page in subjects
        else [reverse(page)]
        for page in VISITS
    }


if __name__ == "__main__":
    main()

"""Time reads, health and writes on a SQLite site while the largest allowed import is saved.

python -m benchmarks.busy [--reels 200000] [--writers 20]
"""

from __future__ import annotations

import os
import subprocess
import sys
import time
from collections import Counter, defaultdict
from pathlib import Path
from threading import Thread
from uuid import uuid4

import click
import requests

from benchmarks.imports import stock_file
from benchmarks.stack import running, scratch_site, wait_for, web_server
from reelsite.sheets.reading.limits import MAX_ROWS

TARGET_SECONDS = 3
_PASSWORD = "only for this benchmark"


@click.command(help=__doc__)
@click.option("--reels", default=MAX_ROWS, show_default=True)
@click.option("--writers", default=20, show_default=True, help="Programs that each write every 2 s.")
def main(reels: int, writers: int) -> None:
    with scratch_site(None):
        from django.contrib.auth.models import User

        from reelsite.api import tokens

        os.environ |= {"REELSITE_API_REQUESTS_PER_MINUTE": "100000", "REELSITE_NIGHTLY_TIME": "off"}
        user = User.objects.create_superuser("admin", password=_PASSWORD)
        bearer = {"Authorization": f"Bearer {tokens.issue(user, 'benchmark', 'administrator')}"}
        stock = stock_file(Path(os.environ["REELSITE_HOME"], "stock.csv"), reels)
        with web_server() as (_, port), running("worker", "--processes=1"), running("beat"):
            answers, seconds = _measure(f"http://127.0.0.1:{port}", bearer, stock, writers)
    click.echo(f"{reels:,} reels were imported in {seconds:.0f} s.\n{'':<12}{'slowest s':>10}  statuses")
    for name, timed in answers.items():
        statuses = dict(Counter(status for _, status in timed))
        click.echo(f"{name:<12}{max(timed)[0]:>10.2f}  {statuses}")
    reads = [answer for name in ("API read", "This week", "health") for answer in answers[name]]
    sound = all(status < 400 or status == 503 for timed in answers.values() for _, status in timed)
    sys.exit(0 if sound and all(took <= TARGET_SECONDS and status == 200 for took, status in reads) else 1)


def _measure(
    address: str, bearer: dict[str, str], stock: Path, writers: int
) -> tuple[dict[str, list[tuple[float, int]]], float]:
    def send(method: str, path: str, **options: object) -> requests.Response:
        with requests.Session() as session:
            session.trust_env = False
            return session.request(method, address + path, allow_redirects=False, timeout=900, **options)

    def log_in() -> requests.Response:
        form = {"username": "admin", "password": _PASSWORD, "csrfmiddlewaretoken": "a" * 32}
        return send("POST", "/accounts/login/", data=form, cookies={"csrftoken": "a" * 32})

    def write() -> requests.Response:
        return send("POST", "/api/v1/destinations/", json={"name": uuid4().hex}, headers=bearer)

    wait_for(lambda: send("GET", "/health").ok, 120)
    cookies = log_in().cookies
    clients = [
        ("API read", lambda: send("GET", "/api/v1/reels/?limit=10", headers=bearer)),
        ("This week", lambda: send("GET", "/", cookies=cookies)),
        ("health", lambda: send("GET", "/health")),
        ("login", log_in),
        *[("API write", write)] * writers,
    ]
    began = time.monotonic()
    command = [sys.executable, "-m", "reelsite", "import", "reels", str(stock)]
    importing = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    answers = defaultdict(list)

    def keep_asking(name, ask) -> None:
        while importing.poll() is None:
            asked = time.monotonic()
            status = ask().status_code
            answers[name].append((time.monotonic() - asked, status))
            time.sleep(2)

    threads = [Thread(target=keep_asking, args=client) for client in clients]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    if importing.returncode:
        raise click.ClickException("The import failed.")
    return answers, time.monotonic() - began


if __name__ == "__main__":
    main()

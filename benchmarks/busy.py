"""Time reads, health and writes on a SQLite site while the largest allowed import is saved.

python -m benchmarks.busy [--reels 200000] [--writers 20] [--browser]
"""

from __future__ import annotations

import os
import re
import subprocess
import sys
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median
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
@click.option("--browser", is_flag=True, help="Import on the Import page, and not by the command.")
def main(reels: int, writers: int, browser: bool) -> None:
    with scratch_site(None):
        from django.contrib.auth.models import User

        from inventory.models import Reel
        from reelsite.api import tokens

        os.environ |= {"REELSITE_API_REQUESTS_PER_MINUTE": "100000", "REELSITE_NIGHTLY_TIME": "off"}
        user = User.objects.create_superuser("admin", password=_PASSWORD)
        bearer = {"Authorization": f"Bearer {tokens.issue(user, 'benchmark', 'administrator')}"}
        stock = stock_file(Path(os.environ["REELSITE_HOME"], "stock.csv"), reels)
        with web_server() as (_, port), running("worker", "--processes=1"), running("beat"):
            answers, seconds = _measure(f"http://127.0.0.1:{port}", bearer, stock, writers, browser)
        if Reel.objects.count() != reels:
            raise click.ClickException("The import failed.")
    click.echo(f"{reels:,} reels were imported in {seconds:.0f} s, at a load of {os.getloadavg()[1]:.0f}.")
    click.echo(f"{'':<18}{'median s':>10}{'slowest s':>10}  statuses")
    for name, timed in answers.items():
        statuses = dict(Counter(status for _, status in timed))
        click.echo(f"{name:<18}{median(took for took, _ in timed):>10.2f}{max(timed)[0]:>10.2f}  {statuses}")
    reads = [answer for name in ("API read", "This week", "health") for answer in answers[name]]
    sound = all(status < 400 or status == 503 for timed in answers.values() for _, status in timed)
    sys.exit(0 if sound and all(took <= TARGET_SECONDS and status == 200 for took, status in reads) else 1)


def _measure(
    address: str, bearer: dict[str, str], stock: Path, writers: int, browser: bool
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

    def import_by_command() -> None:
        command = [sys.executable, "-m", "reelsite", "import", "reels", str(stock)]
        subprocess.run(command, stdout=subprocess.DEVNULL, check=True)

    def import_in_browser() -> None:
        form = {"csrfmiddlewaretoken": cookies["csrftoken"], "kind": "reels"}
        file = {"file": (stock.name, stock.read_bytes())}
        page = send("POST", "/sheets/import/", data=form, files=file, cookies=cookies).headers["Location"]
        form |= _fields_of(send("GET", page, cookies=cookies).text) | {"confirm": "yes"}
        send("POST", page, data=form, cookies=cookies, headers={"Accept": "text/event-stream"})

    wait_for(lambda: send("GET", "/health").ok, 120)
    cookies = log_in().cookies
    clients = [
        ("API read", lambda: send("GET", "/api/v1/reels/?limit=10", headers=bearer)),
        ("This week", lambda: send("GET", "/", cookies=cookies)),
        ("health", lambda: send("GET", "/health")),
        ("login", log_in),
        *[("API write", write)] * writers,
    ]
    answers = defaultdict(list)

    def time_once(name, ask) -> None:
        asked = time.monotonic()
        status = ask().status_code
        answers[name].append((time.monotonic() - asked, status))

    def keep_asking(name, ask) -> None:
        while not importing.done():
            time_once(name, ask)
            time.sleep(2)

    for name, ask in list(dict(clients).items()) * 5:
        time_once(f"{name}, before", ask)
    began = time.monotonic()
    with ThreadPoolExecutor(len(clients) + 1) as threads:
        importing = threads.submit(import_in_browser if browser else import_by_command)
        for task in [importing, *(threads.submit(keep_asking, *client) for client in clients)]:
            task.result()
    return answers, time.monotonic() - began


def _fields_of(page: str) -> dict[str, str]:
    """The preview's form, as it stands."""
    hidden = re.findall(r'<input type="hidden" name="([^"]+)" value="([^"]*)"', page)
    chosen = re.findall(r'<select name="([^"]+)"(?:(?!</select>).)*?value="([^"]*)" selected', page, re.S)
    return dict(hidden + chosen)


if __name__ == "__main__":
    main()

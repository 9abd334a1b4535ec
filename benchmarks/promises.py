"""Time the promise page for cable types of 100 subitems and 150 reels, in each state of a week.

python -m benchmarks.promises
"""

from __future__ import annotations

import logging
import os
import tempfile
import time
from collections import Counter
from datetime import timedelta
from statistics import median
from typing import Any

from django.db import connection
from django.urls import reverse

from benchmarks.pages import BASELINE, time_page
from reelsite.cli.startup import start_django

# The length in stock over the length due.
STOCKS = {"plenty": None, "tight": 1.1, "short": 0.9}
ENQUIRIES = ("850", "3 x 850", "1200, 2 x 400, 250", "2400", "12 x 600", "30 x 900", "9000")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        os.environ.update(DATABASE_URL="", REELSITE_HOME=scratch)
        os.environ.pop("CELERY_BROKER_URL", None)
        start_django(migrate=True)
        logging.disable(logging.INFO)
        _work_a_week()
        connection.close()


def _work_a_week() -> None:
    from django.contrib.auth.models import User
    from django.test import Client

    from inventory import clock
    from inventory.models import CableType
    from reelsite.demo.catalogue import Product
    from reelsite.demo.company import seed_company
    from reelsite.demo.trade import TradingDay
    from solver.services.planning.approval import approve
    from solver.services.records.ordering import add_subitems
    from solver.services.running import jobs, runs

    seed_company([Product(name, "", 100, 150, stock) for name, stock in STOCKS.items()])
    client = Client(headers={"host": "localhost"})
    client.force_login(User.objects.create_superuser("timer"), "django.contrib.auth.backends.ModelBackend")
    print(f"Baseline, a page that reads no records: {time_page(client, BASELINE, 5)}")
    print(f"{'':28}{'median ms':>10}{'most ms':>10}{'most CPU':>10}   answers (the first is timed too)")
    _report(client, "No plan yet")
    run = runs.run_now(actor=None)
    for job in run.jobs.all():
        jobs.work(job.pk)
    _report(client, "A plan to review")
    for job in run.jobs.all():
        assert job.plan
        approve(job.plan, actor=None)
    _report(client, "Approved")
    trade = TradingDay(clock.today() - timedelta(1), seed=1)
    add_subitems([item for kind in CableType.objects.all() for item in trade.subitems(kind, 30)], actor=None)
    _report(client, "Approved, 30 more waiting")


def _report(client: Any, state: str) -> None:
    from inventory.models import CableType

    walls, cpus, answers = [], [], Counter[str]()
    for cable_type in CableType.objects.all():
        for lengths in ENQUIRIES:
            for together in ("", "on"):
                query = {"cable_type": cable_type.pk, "lengths": lengths, "together": together}
                wall, cpu = time.perf_counter(), time.process_time()
                page = client.get(reverse("promise"), query)
                walls.append(1000 * (time.perf_counter() - wall))
                cpus.append(1000 * (time.process_time() - cpu))
                assert page.status_code == 200
                answers[next((it for it in ("Not now", "Not sure") if it in page.text), "Yes")] += 1
    print(f"{state:28}{median(walls):10.0f}{max(walls):10.0f}{max(cpus):10.0f}   {dict(answers)}", flush=True)


if __name__ == "__main__":
    main()

"""Time a plan's pages for a usual and a very large synthetic cable type.

python -m benchmarks.plan_pages
"""

from __future__ import annotations

import logging
import os
import tempfile
from collections.abc import Iterator

from django.db import connection
from django.urls import reverse

from benchmarks.pages import BASELINE, time_page
from reelsite.cli.startup import start_django

SIZES = ((100, 150), (1_000, 1_500))
REPEATS = 5


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        os.environ.update(DATABASE_URL="", REELSITE_HOME=scratch)
        os.environ.pop("CELERY_BROKER_URL", None)
        start_django(migrate=True)
        logging.disable(logging.INFO)
        _make_plans()
        _report()
        connection.close()


def _make_plans() -> None:
    from reelsite.demo.catalogue import Product
    from reelsite.demo.company import seed_company
    from solver.models import RunSettings
    from solver.services.running import jobs, runs

    seed_company([Product(f"{subitems:,} × {reels:,}", "", subitems, reels) for subitems, reels in SIZES])
    RunSettings.objects.update(method="constructive")
    for job in runs.run_now(actor=None).jobs.all():
        jobs.work(job.pk)


def _report() -> None:
    from django.contrib.auth.models import User
    from django.test import Client

    client = Client(headers={"host": "localhost"})
    client.force_login(User.objects.create_superuser("timer"), "django.contrib.auth.backends.ModelBackend")
    print(f" wall ms  CPU ms  queries  (medians of {REPEATS}, after one request to warm up)")
    for address, what in [(BASELINE, "baseline: a page that reads no records"), *_addresses()]:
        print(time_page(client, address, REPEATS), f"({what})", flush=True)


def _addresses() -> Iterator[tuple[str, str]]:
    """The shortest pieces can go on the most reels, so their pages are the slowest."""
    from solver.models import Plan

    for plan in Plan.objects.order_by("filled"):
        yield reverse("plan", args=[plan.pk]), f"{plan.cable_type}: the plan"
        due = plan.assignments.filter(lateness__gte=0).order_by("length", "pk")
        for what, rows in (("lone", due.filter(linkup=None)), ("linked", due.exclude(linkup=None))):
            address = reverse("plan-subitem", args=[plan.pk, rows[0].subitem_id])
            yield address, f"{plan.cable_type}: moving its shortest {what} subitem"


if __name__ == "__main__":
    main()

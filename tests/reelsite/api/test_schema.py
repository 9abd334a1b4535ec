"""The schema against the server.

REELSITE_TEST_API_EXAMPLES (for each operation) and REELSITE_TEST_API_SEED make a longer or another run.
"""

import os
from contextlib import contextmanager

import pytest
import schemathesis
from django.core.handlers.wsgi import WSGIHandler
from django.core.management import call_command
from django.core.signals import request_finished, request_started
from django.db import close_old_connections, transaction
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode

from inventory.models import Reel, Shutdown
from orders.models import Customer, Destination, FreightRate, SubitemClass
from reelsite.api.resources.site import openapi
from solver.services.books.hand_over import make_batch
from solver.services.floor import packing
from solver.services.records import cutting, expected
from solver.services.records.stock import adjust_reels
from tests.reelsite.sheets.samples import imported, reel_row

EXAMPLES = int(os.environ.get("REELSITE_TEST_API_EXAMPLES", "3"))
SEED = int(os.environ.get("REELSITE_TEST_API_SEED", "1"))
TAGS = sorted({each["tags"][0] for path in openapi()["paths"].values() for each in path.values()})

# Random names match nothing, so each valid example is sent again with some that do, and reaches a service.
KNOWN = {
    "plant": ["East", "West"],
    "cable_type": ["PULP-600"],
    "cable_types": [["PULP-600"]],
    "destination": ["Z1"],
    "subitem_class": ["Wide"],
    "reel": ["R1", "R2"],
    "subitem": ["SO1/1", "SO2/1", "SO3/1", "SO4/1"],
    "subitems": [["SO1/1"]],
    "order": ["SO2", "SO4"],
    "revision": [1],
}


def test_the_schema_is_valid_openapi_and_made_without_a_warning(tmp_path, api):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yaml")
    assert api.get("schema/")["paths"].keys() == openapi()["paths"].keys()


@pytest.fixture
def busy_site(company, settings):
    """SO1/1 is cut from R1, SO2/1 and SO3/1 are reserved on it, and SO4/1 is in a proposed plan."""
    settings.REELSITE_API_REQUESTS_PER_MINUTE = 10**6
    FreightRate.objects.create(plant=company.east, destination=Destination.objects.create(name="Z1"), rate=1)
    Shutdown.objects.create(plant=company.west, first_day="2020-01-01", last_day="2020-01-02")
    SubitemClass.objects.create(name="Wide", tolerance=20, cut_allowance=5)
    Customer.objects.create(name="Acme", needs="UL")
    place = {"cable_type": company.cable, "plant": company.east}
    expected.expect_reel(number="E1", length=900, expected_on="2031-06-01", actor=None, **place)
    company.reel(5000)
    first = company.subitem(900)
    company.subitem(800, linkup="L")
    company.subitem(700, linkup="L")
    cutting.record_cuts(company.approved().assignments.filter(subitem=first), actor=company.user)
    packing.pack(packing.unpacked(), actor=None)
    make_batch(actor=None)
    imported(reel_row("R9", 400, "West"))
    adjust_reels({Reel.objects.get(number="R9"): 350}, actor=None, reason="Measured")
    imported(reel_row("R9", 120, "West"), later=True)
    company.reel(3000, company.west)
    company.subitem(600)
    company.subitem(9000)
    company.plan()


@contextmanager
def application():
    """Keeps the test's connection open between requests, as Django's own test client does."""
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    try:
        yield WSGIHandler()
    finally:
        for signal in (request_started, request_finished):
            signal.connect(close_old_connections)


def with_known_names(value, random):
    if isinstance(value, list):
        return [with_known_names(each, random) for each in value]
    if isinstance(value, dict):
        return {
            key: random.choice(KNOWN[key]) if key in KNOWN else with_known_names(each, random)
            for key, each in value.items()
        }
    return value


def fuzz(operation, mode, ids, headers):
    """Gives the statuses seen. Every example starts from the same site."""
    statuses = set()

    def send(case):
        with transaction.atomic():
            statuses.add(case.call_and_validate(headers=headers).status_code)
            transaction.set_rollback(True)

    @seed(SEED)
    @settings(
        max_examples=EXAMPLES,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(operation.as_strategy(generation_mode=mode), st.randoms(use_true_random=True))
    def example(case, random):
        send(case)
        if mode is GenerationMode.POSITIVE:
            send(
                operation.Case(
                    path_parameters={"id": random.choice(ids)} if "{id}" in operation.path else None,
                    query=with_known_names(case.query, random),
                    body=with_known_names(case.body, random),
                    media_type=case.media_type,
                )
            )

    example()
    return statuses


@pytest.mark.parametrize("tag", TAGS)
def test_schemathesis_finds_no_server_error_or_mismatch(api, busy_site, tag):
    headers, statuses = {"Authorization": f"Bearer {api.secret}"}, set()
    ids = api.rows(f"{tag}/", "id") if f"/api/v1/{tag}/{{id}}/" in openapi()["paths"] else []
    with application() as served:
        schema = schemathesis.openapi.from_wsgi("/api/v1/schema/", served, headers=headers)
        for found in schema.include(tag=tag).get_all_operations():
            operation = found.ok()
            statuses |= fuzz(operation, GenerationMode.POSITIVE, ids, headers)
            if operation.body or operation.query or operation.path_parameters:
                statuses |= fuzz(operation, GenerationMode.NEGATIVE, ids, headers)
    assert 200 in statuses

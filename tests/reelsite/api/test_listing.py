from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from inventory import clock
from inventory.models import CableType, Plant, Shutdown
from orders.models import Customer, Destination, FreightRate, SubitemClass
from reelsite.api.resources.site import openapi
from solver.services.books.hand_over import make_batch
from solver.services.floor.packing import pack
from solver.services.records import cutting, stock
from solver.services.records.expected import expect_reel
from tests.reelsite.sheets.samples import imported, reel_row


def test_following_next_gives_each_row_once_though_rows_leave_the_list(api, company):
    reels = [company.reel(1000) for _ in range(5)]
    first = api.get("reels/?status=available&limit=2")
    stock.hold_reel(reels[0], actor=None, reason="Wet")
    second = api.get(first["next"])
    last = api.get(second["next"])
    numbers = [[row["number"] for row in page["results"]] for page in (first, second, last)]
    assert numbers == [["R1", "R2"], ["R3", "R4"], ["R5"]]
    assert last["next"] is api.get("reels/?limit=5")["next"] is None


def test_filters_take_users_names_in_any_case(api, company):
    company.reel(1000, number="a/007")
    company.reel(2000, company.west)
    company.subitem(400, forced=True, linkup="Bridge", customer="Acme")
    company.subitem(5000)
    plan, today = company.approved(), clock.today()
    for path, field, expected in [
        ("reels/?number=A/007", "number", ["a/007"]),
        ("reels/?plant=WEST&at_least=1500", "number", ["R1"]),
        ("reels/?at_most=0", "number", []),
        ("reels/?reserved=false", "reserved", [False]),
        ("subitems/?forced=false", "label", ["SO2/1"]),
        ("subitems/?label=SO1/1", "linkup", ["Bridge"]),
        ("orders/?q=acm", "number", ["SO1"]),
        ("linkups/?label=bridge&flagged=false", "label", ["Bridge"]),
        ("linkups/?flagged=true", "label", []),
        ("ledger/?reel=r1&kind=received", "change", [2000]),
        (f"ledger/?since={today}&until={today}", "change", [1000, 2000]),
        (f"ledger/?since={today + timedelta(1)}", "change", []),
        (f"history/?user=desk&action=plan_approved&since={today}", "plan", [plan.pk]),
        (f"plans/?run={plan.job.run_id}&state=approved&best=true", "id", [plan.pk]),
        ("plans/?best=false", "id", []),
        (f"runs/?finished=true&until={today}", "id", [plan.job.run_id]),
        ("runs/?finished=false", "id", []),
        (f"cut-sheets/?plan={plan.pk}&cable_type=pulp-600", "cable_type", ["PULP-600"]),
    ]:
        assert api.rows(path, field) == expected, path


@pytest.mark.parametrize(
    "query",
    [
        *("plnat=East", "number=", "number=%00", "reserved=maybe", "status=gone", "at_least=1e3"),
        *("limit=0", "limit=1001", "after=-1", f"after={2**63}", "plant=East&plant=West"),
    ],
)
def test_a_parameter_that_cannot_be_read_is_refused_and_never_lists_everything(api, query):
    assert api.error(400, "GET", f"reels/?{query}")["details"][0]["field"] == query.partition("=")[0]


def a_week(company, name, subitems):
    """Adds to every list: a reel is cut and packed, the ERP disputes another, and the rest stay reserved."""
    plant, kind = Plant.objects.create(name=name), CableType.objects.create(name=name)
    terms = {
        "cable_type": kind,
        "plant": plant,
        "destination": Destination.objects.create(name=name),
        "subitem_class": SubitemClass.objects.create(name=name, tolerance=5, cut_allowance=2),
    }
    FreightRate.objects.create(plant=plant, destination=terms["destination"], rate=1)
    Shutdown.objects.create(plant=plant, first_day="2020-01-01", last_day="2020-01-02")
    Customer.objects.create(name=name, subitem_class=terms["subitem_class"])
    for index in range(subitems):
        company.reel(1000, plant, cable_type=kind)
        company.subitem(1000, linkup=f"L{index}", **terms)
        company.subitem(9000, **terms)
    plan = company.approved(kind)
    cut = list(plan.assignments.all()[:1])
    cutting.record_cuts(cut, actor=company.user)
    pack(cut, actor=company.user)
    make_batch(actor=company.user)
    expect_reel(number=name, cable_type=kind, plant=plant, length=900, expected_on=clock.today(), actor=None)
    imported(reel_row(f"{name}1", 2400, name, name))
    stock.adjust_reels({plant.reels.get(number=f"{name}1"): 1400}, actor=company.user, reason="Measured")
    imported(reel_row(f"{name}1", 2150, name, name), later=True)
    return plan


def queries(api, path):
    with CaptureQueriesContext(connection) as captured:
        answer = api.get(path)
    return len(captured), len(answer.get("results") or answer["assignments"])


def test_no_list_or_plan_needs_more_queries_for_more_rows(api, company):
    paths = openapi()["paths"]
    lists = [path for path in paths if paths[path].get("get", {}).get("operationId", "").endswith("_list")]
    assert len(lists) == 21
    with clock.set_to(clock.now()):
        api.get("")
        plan = a_week(company, "A", 2)
        few = [queries(api, path) for path in (*lists, f"plans/{plan.pk}/")]
        a_week(company, "B", 3)
        plan = a_week(company, "C", 6)
        many = [queries(api, path) for path in (*lists, f"plans/{plan.pk}/")]
    for path, (count, rows), (later_count, later_rows) in zip([*lists, "plan"], few, many, strict=True):
        assert later_rows > rows, path
        assert later_count <= count <= 11, path

"""The trade's rules, expected reels and money on the desk's pages, and in exports that import again."""

from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from inventory.models import CableType, ExpectedReel, Reel, Site
from orders.models import Customer, Order
from solver.models import Cutting, RunSettings
from solver.services.common.reservations import live
from solver.services.planning import approval
from solver.services.records import cutting, expected
from solver.services.setup import master_data
from tests.company import fresh
from tests.reelsite.desk.staff import Page
from tests.reelsite.sheets.samples import intake


def download(client, name, **query):
    return b"".join(client.get(reverse(f"sheets:export-{name}"), query).streaming_content)


@pytest.fixture
def priced(company):
    master_data.save(Site.load(), {"currency": "USD", "handling_cost": Decimal(25)}, actor=None)
    master_data.save(company.cable, {"price": Decimal(4), "drum_sizes": "1000 2500"}, actor=None)
    RunSettings.objects.update(policy=["service", "cost"])


def test_sealing_a_reserved_reel_warns_first(planner, company):
    reel = company.reel(5000, tags="UL", made_on=date(2026, 1, 5))
    company.subitem(1000)
    company.approved()
    assert "Nothing was changed" in planner.open("reel-change", reel).press("Save")
    warning = planner.open("reel-change", reel).press("Save", sealed="on")
    assert ("SO1/1 will be released" in warning, fresh(reel).sealed) == (True, False)
    assert "Ships whole, never cut" in warning.press("Go ahead")


def test_an_order_is_entered_and_changed_with_its_terms(planner, company):
    typed = {
        "number": "SO9",
        "want_date": "2031-01-05",
        "line0-cable_type": company.cable.pk,
        "line0-length": 500,
    }
    terms = {"needs": "UL;CSA", "order_plant": company.west.pk, "ship_together": "on"}
    page = planner.open("order-enter").press("Enter the order", **typed, **terms)
    assert "From West · Ships together" in page
    assert "Needs CSA, UL" in page.follow("SO9/1")
    page.follow("Change").press("Save", ship_together=None)
    assert Order.objects.values_list("plant", "ship_together").get() == (company.west.pk, False)


def test_a_reel_is_expected_awaited_and_received(planner, company, priced):
    company.subitem(2000)
    plan = company.plan()
    assert "In standard drums" in planner.open("make-list")
    place = {"cable_type": company.cable.pk, "plant": company.east.pk}
    form = planner.open("reel-receive").follow("Expect it")
    form.press("Expect it", number="E1", length=2500, expected_on="2031-06-01", tags="UL", **place)
    assert "Waiting for a delivery" in planner.open("make-list")
    assert "Wait for a delivery" in planner.open("remedies", plan)
    listed = planner.open("reels").follow("1 expected").follow("Change E1").press("Save", length=2450)
    listed.follow("Receive E1").press("Receive", number="R7")
    assert Reel.objects.values_list("number", "length", "tags").get() == ("R7", 2450, "UL")
    assert not ExpectedReel.objects.exists()


def test_money_and_shipped_lengths_are_shown(planner, client, company, priced):
    company.reel(1008)
    company.reel(9000)
    item = company.subitem(1000)
    plan = company.plan()
    assert "Spent 57.00 USD" in planner.open("plan", plan)
    assert "8.00 less spent now" in Page(client, client.get(reverse("plan-subitem", args=[plan.pk, item.pk])))
    company.approved()
    cutting.record_cuts(live(), actor=None)
    assert "Spent 57.00 USD" in planner.open("trends")
    assert "1,000 ft 1,008 ft 8 ft" in planner.open("order", item.order)
    assert b"1000,1008,8,ft" in download(client, "shipped", order="SO1")


def test_a_site_that_uses_none_of_it_sees_none(planner, client, company):
    company.reel(1008)
    company.subitem(1000)
    plan = company.approved()
    cutting.record_cuts(live(), actor=None)
    assert not [page for page in (planner.open("plan", plan), planner.open("trends")) if "Spent" in page]
    assert b"sealed" not in download(client, "reels")
    assert download(client, "orders").splitlines()[0].endswith(b"forced,unit")


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_exports_carry_it_all_and_import_again_unchanged(planner, client, company, priced, suffix):
    terms = {"sealed": True, "tags": "CSA, UL", "kept_for": "Acme", "made_on": date(2026, 1, 5)}
    company.reel(900, **terms)
    company.reel(800)
    company.subitem(500, needs="UL", order_plant=company.west, ship_together=True)
    company.subitem(600)
    Customer.objects.create(name="Acme", needs="CSA, UL", max_age_weeks=26)
    CableType.objects.create(name="UNPRICED", tolerance_percent=Decimal("0.5"))
    place = {"cable_type": company.cable, "plant": company.east, "expected_on": date(2031, 6, 1)}
    expected.expect_reel(number="E1", length=2500, actor=None, **place, **terms)
    files = {
        name: download(client, name, format=suffix)
        for name in ("reels", "expected", "orders", "prices", "customers")
    }
    sheets = {name: intake(content, name.replace("expected", "reels")) for name, content in files.items()}
    assert {change.outcome for each in sheets.values() for change in each.preview().changes} == {"unchanged"}

    Reel.objects.update(sealed=False, tags="", kept_for="", made_on=None)
    Order.objects.update(plant=None)
    ExpectedReel.objects.all().delete()
    Customer.objects.all().delete()
    CableType.objects.update(price=None, drum_sizes="", tolerance_percent=None)
    for name, content in files.items():
        intake(content, name.replace("expected", "reels")).apply(None)
    assert Reel.objects.values(*terms).get(number="R1") == ExpectedReel.objects.values(*terms).get() == terms
    assert Customer.objects.values_list("needs", "max_age_weeks").get() == ("CSA, UL", 26)
    assert Order.objects.get(number="SO1").plant == company.west
    assert (fresh(company.cable).price, fresh(company.cable).drum_sizes) == (4, "1000 2500")
    assert CableType.objects.values_list("price", "tolerance_percent").get(name="UNPRICED") == (None, 0.5)


def test_a_linkup_that_overrules_a_named_plant_is_never_silent(planner, company):
    company.reel(9000)
    company.subitem(1000, linkup="L")
    company.approved()
    company.reel(9000, company.west)
    late = company.subitem(500, linkup="L", order_plant=company.west)
    company.subitem(400, linkup="L", order_plant=company.east)
    plan, words = company.plan(), "SO2/1 comes from East, not from West as its order asks"
    for page in (
        planner.open("plan", plan),
        planner.open("order", late.order),
        planner.open("subitem", late),
    ):
        assert (words in page, "SO3/1 comes from" in page) == (True, False)
    approval.approve(plan, actor=None)
    assert words in planner.open("cutting")


def test_a_reel_cut_piece_by_piece_is_handled_once(planner, company, priced):
    master_data.save(Site.load(), {"cut_cost": Decimal(3)}, actor=None)
    company.reel(1510)
    company.subitem(1000)
    company.subitem(500)
    plan = company.approved()
    for piece in list(live()):
        cutting.record_cuts([piece], actor=None)
    # 10 ft lost or given at 4.00, 3.00 for one cut, and 25.00 for the reel.
    assert "Spent 68.00 USD" in planner.open("plan", plan)
    assert "Spent 68.00 USD" in planner.open("trends")


def test_a_reel_bought_for_a_customer_after_the_plan_is_a_remedy_and_stays_theirs(planner, company):
    company.subitem(2000, customer="Acme")
    plan = company.plan()
    place = {"cable_type": company.cable, "plant": company.east, "expected_on": date(2031, 6, 1)}
    expected.expect_reel(number="E1", length=2500, kept_for="ACME", tags="UL", actor=None, **place)
    assert "Wait for a delivery" in planner.open("remedies", plan)
    reel = company.reel(2490, number="e1", tags="CSA")
    assert (reel.kept_for, reel.tags, ExpectedReel.objects.count()) == ("ACME", "CSA", 0)


def test_a_bound_on_cost_names_the_goals_that_it_takes_as_given(planner, company, priced):
    RunSettings.objects.update(policy=["service", "largest_reels", "cost"], method="optimize")
    company.reel(1000)
    company.reel(9000)
    company.subitem(1000)
    plan = company.plan()
    assert "costs less, given the goals above cost." in planner.open("plan", plan)
    next(row for row in plan.result["score"] if row["goal"] == "cost")["bound"] = -(10**9)
    plan.save(update_fields=["result"])
    assert "stopped before it proved how near the least cost" in planner.open("plan", plan)


def test_a_sealed_reel_that_is_cut_after_all_is_sealed_no_more(company):
    reel = company.reel(1008, sealed=True)
    company.subitem(1000)
    [piece] = company.approved().assignments.all()
    cutting.record_cuts([piece], shipped={piece: 1000}, left={reel: 8}, actor=None)
    assert not fresh(reel).sealed
    cutting.undo_cut(Cutting.objects.get(), actor=None, reason="Wrong reel")
    assert (fresh(reel).sealed, live().count()) == (True, 1)

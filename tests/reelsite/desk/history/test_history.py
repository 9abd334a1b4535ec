from orders.models import Destination, FreightRate
from solver.models import Event
from solver.services.common.history import record
from solver.services.planning import approval
from solver.services.records import stock, subitems


def test_a_reels_history_says_who_did_what_why_and_the_values(planner, company):
    reel = company.reel(2000)
    company.reel(500)
    stock.adjust_reels({reel: 1900}, actor=company.user, reason="Recount")
    page = planner.open("reel", reel).follow("History")
    assert "desk Reel R1 adjusted from 2,000 to 1,900 ft. Reason: Recount Length 2,000 → 1,900" in page
    assert page.text.index("adjusted from") < page.text.index("received at")
    assert "R2" not in page
    assert page.address_of("These rows, for Excel").endswith("?format=xlsx&reel=R1")


def test_a_label_with_awkward_characters_leads_to_its_own_history(planner, company):
    subitem = company.subitem(500, order="A&B/7 #1+", line="2/3", piece=2)
    subitems.change_subitem(subitem, forced=True, actor=None)
    page = planner.open("subitem", subitem)
    assert "Forced no → yes" in page.follow("History")
    assert "Forced no → yes" in page.follow("Order A&B/7 #1+").follow("History")


def test_a_plan_that_was_never_approved_is_in_its_subitems_history(planner, company):
    company.reel(2000)
    company.subitem(500)
    approval.reject(company.plan(), actor=company.user, reason="Wait a week")
    assert "Reason: Wait a week State proposed → rejected" in planner.open("history", subitem="SO1/1")


def test_changes_to_master_data_are_in_the_history(planner, company):
    company.cable.scrap_limit, company.cable._history_user = 80, company.user
    company.cable.save()
    company.west.delete()
    assert "Cable type PULP-600 changed. Scrap limit – → 80" in planner.open("history", user="desk")
    assert "Plant West deleted. Name West" in planner.open("history")


def test_a_new_plans_totals_are_in_the_sites_money_and_words(planner, company):
    zone = Destination.objects.create(name="Z")
    FreightRate.objects.create(plant=company.east, destination=zone, rate="0.07")
    company.reel(2000)
    company.subitem(500, destination=zone)
    page = planner.open("history", plan=company.plan().pk)
    assert "Length filled 500 ft Freight 35.00 Waste 6 ft Reels handled 1" in page


def test_an_improved_plans_money_is_in_currency_on_the_page_and_scaled_in_the_api_as_in_1_0(planner, company):
    zone = Destination.objects.create(name="Z")
    FreightRate.objects.create(plant=company.east, destination=zone, rate="0.07")
    company.reel(2000)
    company.subitem(550, destination=zone)
    plan = company.plan()
    before = plan.totals | {"freight": 4000}
    record(None, Event.Action.PLAN_EDITED, "Improved.", plan_id=plan.pk, before=before, after=plan.totals)
    assert "Improved. Freight 40.00 → 38.50" in planner.open("history", plan=plan.pk)
    events = planner.client.get("/api/v1/history/", {"plan": plan.pk}).json()["results"]
    assert [event["after"]["freight"] for event in events] == [3850, 3850]

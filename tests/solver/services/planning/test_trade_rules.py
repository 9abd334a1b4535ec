"""The trade's rules and prices, from the tables to a plan, its approval, and changes after it."""

from datetime import timedelta
from decimal import Decimal

import pytest

from inventory import clock
from inventory.models import CableType, ExpectedReel, Reel, Site
from orders.models import Customer, Destination, FreightRate, SubitemClass
from solver.engine.goals import DEFAULT_POLICY, POLICIES
from solver.engine.problem_file import problem_to_dict
from solver.engine.remedies import RemedyKind, unfilled_groups
from solver.models import Cutting, RunSettings
from solver.services.common.errors import Conflict, Stale
from solver.services.common.reservations import live
from solver.services.planning import approval, make_list
from solver.services.planning.snapshot import snapshot
from solver.services.records import cutting, expected, orders, stock, subitems
from solver.services.reports.consistency import audit
from solver.services.reports.shipments import shipped_lines
from solver.services.reports.spending import plan_money, spent_by_week
from solver.services.reports.split_orders import split_orders
from solver.services.setup import customers, master_data
from tests.company import fresh


def weeks_ago(weeks, days=0):
    return clock.today() - timedelta(weeks=weeks, days=days)


def ten_percent():
    return SubitemClass.objects.create(name="loose", tolerance=0, tolerance_percent=10, cut_allowance=3)


def set_prices(company, policy="least_cost", **site):
    master_data.save(Site.load(), {"handling_cost": Decimal(25), **site}, actor=None)
    master_data.save(company.cable, {"price": Decimal(4)}, actor=None)
    RunSettings.objects.update(policy=list(POLICIES[policy]))


def expect(company, length, number="E1", days=7, **fields):
    place = {
        "cable_type": company.cable,
        "plant": company.east,
        "expected_on": clock.today() + timedelta(days),
    }
    return expected.expect_reel(number=number, length=length, actor=None, **place, **fields)


def test_a_site_that_uses_none_of_it_has_none_in_its_problem(company):
    company.reel(900, made_on=weeks_ago(9), tags="UL")
    company.subitem(500, customer="Acme")
    stated = problem_to_dict(snapshot(company.cable, clock.today()).problem)
    assert set(stated["reels"][0]) == {"id", "plant", "length"}
    assert not {"customer", "needs"} & set(stated["subitems"][0])
    assert "costs" not in stated


def test_needs_and_kept_reels_hold_in_any_letter_case(company):
    company.reel(500)
    company.reel(5000, tags="ul, CSA")
    company.reel(2000, kept_for="ACME  ltd")
    company.subitem(500, needs="UL")
    company.subitem(2000, customer="Other")
    company.subitem(990, customer="Acme Ltd")
    company.subitem(1004, customer="acme ltd")
    choice = company.plan().choice
    assert [choice[f"SO{n}/1"] for n in range(1, 5)] == ["R2", "R2", "R3", "R3"]


def test_a_customer_gives_its_class_needs_and_greatest_age(company):
    Customer.objects.create(name="Acme", subitem_class=ten_percent(), needs="UL", max_age_weeks=26)
    company.reel(1000, tags="UL", made_on=weeks_ago(26, days=1))
    company.reel(1000, tags="UL")
    company.reel(1000, made_on=weeks_ago(1))
    company.subitem(1000, customer="ACME")
    assert "at most 26 weeks old" in company.plan().unassigned.get().detail
    company.reel(1100, tags="UL", made_on=weeks_ago(26), sealed=True)
    assert company.plan().assignments.values_list("reel__number", "ship_length").get() == ("R4", 1100)


def test_age_reaches_the_engine_when_a_goal_asks_for_it(company):
    RunSettings.objects.update(policy=["service", "oldest_first"])
    company.reel(900, made_on=weeks_ago(9))
    company.reel(900)
    assert [reel.age for reel in snapshot(company.cable, clock.today()).problem.reels] == [9, 0]


def test_a_line_s_plant_comes_before_its_order_s(company):
    company.reel(5000)
    company.reel(5000, company.west)
    company.subitem(500, order="SO", order_plant=company.west)
    company.subitem(500, order="SO", line="2", plant=company.east)
    plan = company.plan()
    assert plan.choice == {"SO/1": "R2", "SO/2": "R1"}
    assert [(order.number, order.plants) for order in split_orders(plan)] == [("SO", ["East", "West"])]


def test_an_order_that_ships_together_comes_whole_from_one_plant(company):
    company.reel(1000)
    company.reel(700, company.west)
    order = company.subitem(1000, order="SO").order
    company.subitem(700, order="SO", line="2")
    company.approved()
    assert orders.change_order(order, ship_together=True, actor=None).subitems == ["SO/1", "SO/2"]
    assert company.plan().choice == {}
    orders.change_order(order, ship_together=False, actor=None)
    assert len(company.plan().choice) == 2


def test_every_line_that_joins_such_an_order_joins_its_linkup(company):
    first = company.subitem(500, order="SO", linkup="Span")
    cancelled = company.subitem(500, order="SO", line="2")
    subitems.cancel_subitems([cancelled], actor=None, reason="Asked")
    orders.change_order(first.order, ship_together=True, actor=None)
    subitems.reopen_subitems([cancelled], actor=None, reason="Asked")
    added = company.subitem(500, order="SO", line="3")
    subitems.change_subitem(added, linkup="", actor=None)
    assert {str(line.linkup) for line in first.order.subitems.all()} == {"Span"}
    subitems.change_subitem(added, linkup="Other", actor=None)
    assert orders.linked_apart(fresh(first.order)) == ["Other", "Span"]


def new_terms(**terms):
    return lambda reel, item: customers.save_customer(Customer(name="acme", **terms), actor=None)


BREAKS = {
    "sealed": lambda reel, item: stock.change_reel(reel, sealed=True, actor=None),
    "kept": lambda reel, item: stock.change_reel(reel, kept_for="Other", actor=None),
    "untagged": lambda reel, item: stock.change_reel(reel, tags="CSA", actor=None),
    "needs": lambda reel, item: subitems.change_subitem(item, needs="UL, CE", actor=None),
    "customer": lambda reel, item: orders.change_order(item.order, customer="Other", actor=None),
    "customer's needs": new_terms(needs="CE"),
    "customer's age": new_terms(max_age_weeks=4),
}
HARMLESS = {
    "tagged": lambda reel, item: stock.change_reel(reel, tags="ul, CE", actor=None),
    "no longer kept": lambda reel, item: stock.change_reel(reel, kept_for="", actor=None),
    "needs": lambda reel, item: subitems.change_subitem(item, needs="UL, csa", actor=None),
    "customer": lambda reel, item: orders.change_order(item.order, customer="ACME", actor=None),
    "plant": lambda reel, item: orders.change_order(item.order, plant=None, actor=None),
    "customer's age": new_terms(max_age_weeks=5),
}


@pytest.fixture
def pair(company):
    reel = company.reel(5000, tags="UL, CSA", kept_for="Acme", made_on=weeks_ago(5))
    return reel, company.subitem(1000, needs="UL", customer="Acme")


@pytest.mark.parametrize("change", BREAKS)
def test_a_change_that_breaks_a_rule_makes_a_plan_stale(company, pair, change):
    plan = company.plan()
    BREAKS[change](*pair)
    with pytest.raises(Stale, match="SO1/1 may no longer use reel R1, which"):
        approval.approve(plan, actor=None)


@pytest.mark.parametrize("change", BREAKS)
def test_a_change_that_breaks_a_rule_releases(company, pair, change):
    company.approved()
    assert BREAKS[change](*pair).subitems == ["SO1/1"]
    assert audit() == []


@pytest.mark.parametrize("change", HARMLESS)
@pytest.mark.parametrize("approved_first", [False, True])
def test_a_change_that_breaks_none_costs_nothing(company, pair, change, approved_first):
    plan = company.approved() if approved_first else company.plan()
    assert not HARMLESS[change](*pair)
    if not approved_first:
        approval.approve(plan, actor=None)
    assert (live().count(), audit()) == (1, [])


def test_another_plant_for_an_order_releases_and_the_audit_knows_the_rules(company, pair):
    company.approved()
    Reel.objects.update(tags="")
    assert audit() == ['SO1/1 is reserved on reel R1, which lacks the tag "UL".']
    assert orders.change_order(pair[1].order, plant=company.west, actor=None).subitems == ["SO1/1"]


def test_an_undone_cut_is_not_reserved_again_against_a_rule(company, pair):
    company.approved()
    cutting.record_cuts(live(), actor=None)
    stock.change_reel(pair[0], kept_for="Other", actor=None)
    assert cutting.undo_cut(Cutting.objects.get(), actor=None, reason="Mistake").subitems == ["SO1/1"]


def test_a_new_length_takes_its_own_percentage_and_must_still_take_a_sealed_reel_whole(company):
    company.reel(1100, sealed=True)
    item = company.subitem(1050, subitem_class=ten_percent())
    company.approved()
    assert not subitems.change_subitem(item, length=1000, actor=None)
    assert live().get().tolerance == 100
    assert subitems.change_subitem(item, length=999, actor=None).subitems == ["SO1/1"]


def test_a_sealed_reel_found_longer_would_have_to_be_cut(company):
    reel = company.reel(1000, sealed=True)
    company.subitem(1000)
    company.approved()
    assert not stock.adjust_reels({reel: 1010}, actor=None, reason="Count")
    assert stock.adjust_reels({reel: 1011}, actor=None, reason="Count").subitems == ["SO1/1"]


def test_a_type_without_a_price_plans_by_the_default_goals(company):
    RunSettings.objects.update(policy=list(POLICIES["least_cost"]))
    assert snapshot(company.cable, clock.today()).problem.policy == DEFAULT_POLICY


@pytest.mark.parametrize(("invoiced", "over"), [(False, 32), (True, 0)])
def test_the_cuts_cost_what_their_plan_said(company, invoiced, over):
    set_prices(company, cut_cost=Decimal(2), over_shipment_invoiced=invoiced)
    zone = Destination.objects.create(name="Zone")
    FreightRate.objects.create(plant=company.east, destination=zone, rate=Decimal("0.125"))
    company.reel(1008)
    company.reel(9000)
    first = company.subitem(1000, destination=zone)
    company.subitem(2000)
    parts = {"freight": 125, "cable": 24, "over_shipment": over, "cut": 2, "handling": 50}
    assert plan_money(company.approved()).parts == parts
    cutting.record_cuts(live(), actor=None)
    assert list(spent_by_week(weeks_ago(1)).values()) == [parts]
    assert [(line.ordered, line.shipped, line.over) for line in shipped_lines(first.order)] == [
        (1000, 1008, 8)
    ]


def test_an_expected_reel_is_counted_but_not_planned(company):
    company.subitem(2000, needs="UL")
    plan = company.plan()
    expect(company, 2500, "Untagged", days=1)
    assert [line.needs for line in make_list.this_week().lines] == [("UL",)]
    reel = expect(company, 2500, tags="UL")
    week, problem = make_list.this_week(), plan.pinned_problem()
    assert (week.lines, [line.reel for line in week.awaited]) == ([], ["E1"])
    [shortfall] = make_list.remedies_for(plan, problem, unfilled_groups(problem, plan.choice))
    assert {it.kind: it.arrives for it in shortfall.remedies}[RemedyKind.WAIT] == reel.expected_on
    assert company.plan().choice == {}
    expected.receive_expected(reel, length=2490, actor=None)
    assert company.plan().choice == {"SO1/1": "E1"}
    with pytest.raises(Conflict):
        expected.receive_expected(ExpectedReel(pk=reel.pk, cable_type=company.cable), actor=None)


def test_a_cancelled_delivery_goes_back_on_the_make_list(company):
    company.subitem(2000)
    reel = expect(company, 2500)
    company.plan()
    assert make_list.this_week().lines == []
    expected.cancel_expected(reel, actor=None)
    assert [line.length for line in make_list.this_week().lines] == [2000]


def test_a_delivery_that_comes_as_another_type_goes_back_on_the_make_list(company):
    company.subitem(2000)
    expect(company, 2500)
    company.plan()
    company.reel(2500, number="E1", cable_type=CableType.objects.create(name="Other"))
    assert [line.length for line in make_list.this_week().lines] == [2000]


def test_the_make_list_is_given_in_drums_once_a_type_has_sizes(company):
    company.subitem(1200)
    company.subitem(900)
    company.plan()
    assert make_list.this_week().drums == []
    master_data.save(company.cable, {"drum_sizes": "1000 2500"}, actor=None)
    [drum] = make_list.this_week().drums
    assert (drum.length, sorted(drum.subitems), drum.remnant) == (2500, ["SO1/1", "SO2/1"], 388)

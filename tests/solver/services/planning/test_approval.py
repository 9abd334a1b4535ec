from datetime import timedelta
from decimal import Decimal

import pytest

from inventory import clock
from inventory.models import CableType, Shutdown
from orders.models import Destination, FreightRate, SubitemClass
from solver.models import Plan, RunSettings
from solver.services.common.errors import Conflict, Refusal, Stale
from solver.services.common.reservations import live
from solver.services.planning import approval, editing
from solver.services.planning.staleness import changes_since
from solver.services.records import cutting, stock, subitems
from solver.services.reports.consistency import audit
from tests.company import fresh

WHY = {"actor": None, "reason": "a test"}


def free_lengths(plan):
    return {reel["id"]: reel["length"] for reel in plan.problem["reels"]}


def test_approval_reserves_and_the_next_run_sees_only_the_remnant(company):
    reel, first = company.reel(3000), company.subitem(900)
    company.approved()
    assert fresh(first).status == "reserved"
    assert fresh(reel).length == 3000
    second = company.subitem(2094)
    plan = company.approved()
    assert free_lengths(plan) == {"R1": 2094}
    assert plan.choice == {second.label: "R1"}
    assert free_lengths(company.plan()) == {}
    assert audit() == []


def test_a_later_piece_with_a_larger_cut_cannot_over_reserve_the_reel(company):
    prepared = SubitemClass.objects.create(name="prepared", tolerance=4, cut_allowance=5)
    company.reel(2000)
    company.subitem(994)
    company.approved()
    company.subitem(1000, subitem_class=prepared)
    fitting = company.subitem(996, subitem_class=prepared)
    assert company.approved().choice == {fitting.label: "R1"}
    assert audit() == []


def test_approving_one_plan_supersedes_its_rivals_only(company):
    other_type = CableType.objects.create(name="PULP-900")
    company.reel(3000)
    company.subitem(900)
    rival, unrelated = company.plan(), company.plan(other_type)
    winner = company.approved()
    assert (fresh(rival).state, fresh(unrelated).state) == ("superseded", "proposed")
    with pytest.raises(Conflict, match=f"Plan {winner.pk} was approved instead"):
        approval.approve(rival, actor=None)
    with pytest.raises(Conflict, match="already been approved by desk"):
        approval.approve(winner, actor=None)


def test_staff_can_take_the_constructive_plan_stored_beside_the_optimised_one(company):
    RunSettings.objects.update(method="optimize")
    company.reel(3000)
    company.subitem(900)
    plan = company.plan()
    assert (plan.method, plan.constructive.method) == ("optimize", "constructive")
    approval.approve(plan.constructive, actor=None)
    assert fresh(plan).state == "superseded"


def shut_down(company, reel, subitem):
    Shutdown.objects.create(
        plant=company.east, first_day=clock.today(), last_day=clock.today() + timedelta(6)
    )


CHANGES = {
    "Reel R1 had 3,000 ft free, and now has 2,990 ft.": lambda c, r, s: stock.adjust_reels({r: 2990}, **WHY),
    "Reel R1 is now empty.": lambda c, r, s: stock.adjust_reels({r: 0}, **WHY),
    "Reel R1 is now on hold.": lambda c, r, s: stock.hold_reel(r, **WHY),
    "Reel R1 was at East, and is now at West.": lambda c, r, s: stock.transfer_reel(r, c.west, **WHY),
    "SO1/1 is now cancelled.": lambda c, r, s: subitems.cancel_subitems([s], **WHY),
    "SO1/1: the length was 900, and is now 950.": lambda c, r, s: subitems.change_subitem(
        s, length=950, **WHY
    ),
    "SO1/1 is now forced.": lambda c, r, s: subitems.change_subitem(s, forced=True, **WHY),
    "Linkup L has been joined by SO2/1.": lambda c, r, s: c.subitem(100, linkup="L"),
    "East no longer ships to Ohio.": lambda c, r, s: FreightRate.objects.filter(rate=2).delete(),
    "The rate from East to Ohio has changed.": lambda c, r, s: FreightRate.objects.update(rate=3),
    "The shutdowns of East have changed.": shut_down,
    "The scrap limit was 100 ft, and is now 50 ft.": lambda c, r, s: CableType.objects.update(scrap_limit=50),
}


@pytest.fixture
def ohio(company):
    ohio, utah = (Destination.objects.create(name=name) for name in ("Ohio", "Utah"))
    FreightRate.objects.create(plant=company.east, destination=ohio, rate=2)
    FreightRate.objects.create(plant=company.east, destination=utah, rate=5)
    return ohio


@pytest.mark.parametrize("sentence", CHANGES)
def test_a_stale_plan_is_refused_with_what_changed(company, ohio, sentence):
    reel, subitem = company.reel(3000), company.subitem(900, linkup="L", destination=ohio)
    plan = company.plan()
    CHANGES[sentence](company, reel, subitem)
    with pytest.raises(Stale) as refusal:
        approval.approve(plan, actor=None)
    assert refusal.value.changes == [sentence]
    assert not live().exists()


def test_other_orders_reels_and_rates_do_not_make_a_plan_stale(company, ohio):
    company.reel(3000)
    unused, waiting = company.reel(300), company.subitem(9000)
    company.subitem(900, destination=ohio)
    plan = company.plan()
    stock.hold_reel(unused, **WHY)
    subitems.cancel_subitems([waiting], **WHY)
    company.reel(900)
    company.subitem(500, lateness=3)
    FreightRate.objects.filter(rate=5).update(rate=Decimal("5.25"))
    assert approval.approve(plan, actor=None).state == "approved"


def test_cutting_last_weeks_piece_as_planned_does_not_make_this_weeks_plan_stale(company):
    company.reel(3000)
    company.subitem(900)
    last_week = company.approved()
    company.subitem(800)
    plan = company.plan()
    cutting.record_cuts(last_week.assignments.all(), actor=None)
    assert changes_since(plan) == []


def test_a_plan_edited_since_it_was_read_is_not_approved(company):
    company.reel(3000)
    subitem = company.subitem(900)
    plan = company.plan()
    editing.unassign(plan, subitem.label, revision=1, actor=company.user)
    with pytest.raises(Conflict, match="edited by desk"):
        approval.approve(plan, actor=None, revision=1)


def test_a_stored_plan_that_breaks_a_rule_is_not_approved(company):
    company.reel(1000)
    company.subitem(900)
    company.subitem(800)
    plan = company.plan()
    plan.result["assignments"] = [{"subitem": label, "reel": "R1"} for label in ("SO1/1", "SO2/1")]
    plan.save()
    with pytest.raises(Refusal, match="Rule 2"):
        approval.approve(plan, actor=None)


def test_rejection_needs_a_reason_and_reserves_nothing(company):
    company.reel(3000)
    subitem = company.subitem(900)
    plan = company.plan()
    with pytest.raises(Refusal, match="reason"):
        approval.reject(plan, actor=None, reason=" ")
    approval.reject(plan, actor=company.user, reason="wrong reel")
    assert (fresh(plan).state, fresh(plan).decision_reason) == ("rejected", "wrong reel")
    assert fresh(subitem).status == "open"


def test_withdrawal_releases_only_what_is_not_cut(company):
    company.reel(3000)
    done, waiting = company.subitem(900), company.subitem(800)
    plan = company.approved()
    cutting.record_cuts(live().filter(subitem=done), actor=None)
    assert approval.withdraw(plan, **WHY).subitems == [waiting.label]
    assert (fresh(done).status, fresh(waiting).status) == ("shipped", "open")
    assert fresh(plan).state == Plan.State.WITHDRAWN
    with pytest.raises(Conflict, match="no approval to withdraw"):
        approval.withdraw(plan, **WHY)
    assert audit() == []

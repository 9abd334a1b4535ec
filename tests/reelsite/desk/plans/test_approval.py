import pytest

from inventory.models import CableType
from orders.models import Subitem
from solver.services.planning import editing
from solver.services.records import cutting, stock
from tests.company import fresh
from tests.reelsite.desk.reading import press, read


@pytest.fixture
def plan(company, login):
    login("approver")
    company.reel(900), company.reel(700), company.subitem(900), company.subitem(700)
    return company.plan()


def statuses():
    return list(Subitem.objects.order_by("pk").values_list("status", flat=True))


def test_approval_reserves_and_leads_to_the_cut_sheets(client, plan):
    page = press(client, "plan-approve", plan.pk, revision=1)
    assert "is approved: 2 subitems reserved." in page
    assert "Cut sheets" in page
    assert statuses() == ["reserved", "reserved"]


def test_a_second_press_says_who_approved_it(client, plan):
    press(client, "plan-approve", plan.pk, revision=1)
    assert "has already been approved by approver" in press(client, "plan-approve", plan.pk, revision=1)


@pytest.mark.parametrize("route", ["plan-approve", "plan-reject"])
def test_nobody_decides_on_a_plan_that_was_edited_since_they_saw_it(client, company, plan, route):
    editing.unassign(plan, "SO1/1", revision=1, actor=company.user)
    assert "has been edited by desk" in press(client, route, plan.pk, revision=1, reason="No")
    assert "Revision: This field is required." in press(client, route, plan.pk, reason="No")
    assert fresh(plan).state == "proposed"


def test_a_plan_that_went_stale_after_it_was_opened_is_refused(client, plan):
    stock.hold_reel(plan.assignments.earliest("reel").reel, actor=None, reason="Damp")
    page = press(client, "plan-approve", plan.pk, revision=1)
    assert "is out of date, so it was not approved. Reel R1 is now on hold." in page
    assert statuses() == ["open", "open"]


def test_a_rejection_needs_a_reason_and_shows_it(client, plan):
    assert "Give a reason" in press(client, "plan-reject", plan.pk, revision=1, reason=" ")
    assert "by approver: Wrong stock" in press(
        client, "plan-reject", plan.pk, revision=1, reason="Wrong stock"
    )
    assert fresh(plan).state == "rejected"


def test_a_withdrawal_releases_only_what_is_not_yet_cut(client, plan):
    press(client, "plan-approve", plan.pk, revision=1)
    cutting.record_cuts(plan.assignments.filter(subitem__label="SO1/1"), actor=None)
    assert "This releases the 1 piece not yet cut." in read(client, "plan", plan.pk)
    page = press(client, "plan-withdraw", plan.pk, reason="Truck broke down")
    assert "Released: SO2/1." in page
    assert "1 of 2 pieces cut, 1 released." in page
    assert statuses() == ["shipped", "open"]


def test_a_plan_that_is_all_cut_offers_no_withdrawal(client, plan):
    press(client, "plan-approve", plan.pk, revision=1)
    cutting.record_cuts(plan.assignments.all(), actor=None)
    assert "Withdraw" not in read(client, "plan", plan.pk)


def test_each_plan_leads_to_the_next_to_review(client, company, plan):
    first, last = (company.plan(CableType.objects.create(name=name)) for name in ("AERIAL", "RISER"))
    assert "Next to review: RISER" in read(client, "plan", plan.pk)
    assert "Next to review: AERIAL" in read(client, "plan", last.pk)
    assert "Next to review: PULP-600" in read(client, "plan", first.pk)


@pytest.mark.parametrize(("role", "solves"), [("viewer", False), ("planner", True)])
def test_only_an_approver_is_offered_a_decision(client, login, plan, role, solves):
    login(role)
    page = read(client, "plan", plan.pk)
    assert ("Approve" in page, "Reject" in page, "Solve again" in page) == (False, False, solves)

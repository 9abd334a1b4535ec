"""No cable is promised twice, and nothing is half done, however requests meet in real web processes."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from threading import Barrier

import pytest
import requests
from django.urls import reverse

from inventory.models import LedgerEntry, Reel
from orders.models import Subitem
from solver.models import Event, Plan
from solver.services.common.reservations import live
from tests.company import fresh
from tests.processes.installation import wait_for
from tests.processes.stacks import both_databases
from tests.processes.visitor import words

pytestmark = [pytest.mark.processes, both_databases]

either_first = pytest.mark.parametrize(
    "approval_first", [True, False], ids=["approval first", "approval second"]
)


def approving(site, plan, name="approver"):
    return partial(site.visitor(name=name).post, reverse("plan-approve", args=[plan.pk]), {"revision": 1})


def importing(site, reels):
    """Upload and preview now; the confirmation is the caller's to send."""
    planner = site.visitor("planner")
    rows = "".join(f"{number},PULP-600,East,{length}\n" for number, length in reels.items())
    file = ("stock.csv", f"reel,cable_type,plant,length\n{rows}")
    preview = planner.post(reverse("sheets:import"), {"kind": "reels"}, files={"file": file})
    assert "Confirm the import" in words(preview)
    return partial(planner.send_form, preview, confirm="yes")


def race(site, approve, rival, approval_first):
    """One is held in the middle of its transaction until the other has come up against it."""
    requests_in_order = (approve, rival) if approval_first else (rival, approve)
    site.write_gate.shut()
    with ThreadPoolExecutor() as pool:
        try:
            first = pool.submit(requests_in_order[0])
            wait_for(site.write_gate.held_process, "the first to write")
            second = pool.submit(requests_in_order[1])
            site.wait_until_blocked()
        finally:
            site.write_gate.open()
    pages = [words(first.result()), words(second.result())]
    return pages if approval_first else pages[::-1]


def reserved():
    return sorted(live().values_list("subitem__label", "reel__number"))


@pytest.mark.parametrize("plan_count", [1, 20], ids=["one plan", "rival plans"])
def test_of_twenty_simultaneous_approvals_one_wins_and_the_rest_are_told(site, company, plan_count):
    site.start_web(processes=5)
    company.reel(1000)
    company.subitem(600)
    company.subitem(300)
    plans = [company.plan() for _ in range(plan_count)]
    approvals = [approving(site, plans[index % plan_count], f"approver{index}") for index in range(20)]
    together = Barrier(20)

    def approve_together(approve):
        together.wait()
        return words(approve())

    site.write_gate.shut()
    with ThreadPoolExecutor(20) as pool:
        try:
            answers = pool.map(approve_together, approvals)
            wait_for(site.write_gate.held_process, "the winner to write")
            site.wait_until_blocked()
        finally:
            site.write_gate.open()
    pages = list(answers)

    winner = Plan.objects.get(state=Plan.State.APPROVED)
    told = (
        f"already been approved by {winner.decided_by}"
        if plan_count == 1
        else f"superseded. {winner} was approved"
    )
    assert sum("is approved: 2 subitems reserved" in page for page in pages) == 1
    assert sum(told in page for page in pages) == 19
    assert reserved() == [("SO1/1", "R1"), ("SO2/1", "R1")]
    assert Event.objects.filter(action=Event.Action.PLAN_APPROVED).count() == 1


@either_first
def test_approval_against_an_import_that_shortens_the_reel(site, company, approval_first):
    site.start_web(processes=2)
    reel = company.reel(1000)
    company.subitem(600)
    approve = approving(site, company.plan())
    approver_sees, planner_sees = race(site, approve, importing(site, {"R1": 500}), approval_first)
    if approval_first:
        assert (fresh(reel).length, reserved()) == (1000, [("SO1/1", "R1")])
        assert "since the preview" in planner_sees
    else:
        assert (fresh(reel).length, reserved()) == (500, [])
        assert "Reel R1 had 1,000 ft free, and now has 500 ft" in approver_sees


@either_first
def test_approval_against_a_cancellation(site, company, approval_first):
    site.start_web(processes=2)
    company.reel(1000)
    cancelled = company.subitem(600)
    company.subitem(300)
    approve, planner = approving(site, company.plan()), site.visitor("planner")
    form = planner.get(reverse("subitem-cancel", args=[cancelled.pk]))
    cancel = partial(planner.send_form, form, reason="The customer rang.")
    approver_sees, planner_sees = race(site, approve, cancel, approval_first)
    if approval_first:
        assert reserved() == [("SO1/1", "R1"), ("SO2/1", "R1")]
        assert "If you go ahead: The reservation of SO1/1 will be released" in planner_sees
    else:
        assert (fresh(cancelled).status, reserved()) == (Subitem.Status.CANCELLED, [])
        assert "not approved. SO1/1 is now cancelled" in approver_sees


@either_first
def test_approval_against_a_cut_that_finds_the_reel_short(site, company, approval_first):
    site.start_web(processes=2)
    reel = company.reel(2000)
    company.subitem(600)
    company.approved()
    company.subitem(1200)
    approve, planner = approving(site, company.plan()), site.visitor("planner")
    warning = planner.send_form(planner.get(reverse("reel-cut", args=[reel.pk])), left=900)
    approver_sees, planner_sees = race(site, approve, partial(planner.send_form, warning), approval_first)
    if approval_first:
        assert (fresh(reel).length, reserved()) == (2000, [("SO1/1", "R1"), ("SO2/1", "R1")])
        assert "This has changed since you opened the page" in planner_sees
    else:
        assert (fresh(reel).length, reserved()) == (900, [])
        assert "Reel R1 had 1,394 ft free, and now has 900 ft" in approver_sees


def kill_web_during(site, web, request):
    """Its rows are written and not yet committed. A new web process then takes the same address."""
    site.write_gate.shut()
    with ThreadPoolExecutor() as pool:
        try:
            answer = pool.submit(request)
            wait_for(site.write_gate.held_process, "the request to write")
        finally:
            site.kill(web)
    assert isinstance(answer.exception(), requests.ConnectionError)
    site.write_gate.open()
    site.start_web()


def test_the_web_process_killed_mid_approval_leaves_none_of_it(site, company):
    web = site.start_web()
    company.reel(1000)
    subitems = [company.subitem(600), company.subitem(300)]
    plan = company.plan()
    approve = approving(site, plan)
    events = Event.objects.count()

    kill_web_during(site, web, approve)
    assert (fresh(plan).state, reserved(), Event.objects.count()) == (Plan.State.PROPOSED, [], events)
    assert {fresh(subitem).status for subitem in subitems} == {Subitem.Status.OPEN}

    assert "is approved: 2 subitems reserved" in words(approve())


def test_the_web_process_killed_mid_import_leaves_none_of_it(site, company):
    web = site.start_web()
    company.reel(1000)
    confirm = importing(site, {"R1": 700} | {f"N{number}": 2000 for number in range(200)})
    events = Event.objects.count()

    kill_web_during(site, web, confirm)
    assert list(Reel.objects.values_list("number", "length")) == [("R1", 1000)]
    assert (LedgerEntry.objects.count(), Event.objects.count()) == (1, events)

    confirm()
    assert (Reel.objects.count(), Reel.objects.get(number="R1").length) == (201, 700)

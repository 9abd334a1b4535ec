from datetime import timedelta

import pytest
from django.urls import reverse

from inventory import clock
from inventory.models import CableType
from orders.models import Destination, FreightRate, Linkup
from solver.models import Job, Plan, RunSettings
from solver.services.planning import approval, editing
from solver.services.records import stock
from solver.services.running import liveness, runs
from tests.company import fresh
from tests.reelsite.desk.reading import press, queries, read


def stocked_type(company, name, *, reel=2000, **subitem):
    kind = CableType.objects.create(name=name)
    company.reel(reel, cable_type=kind)
    company.subitem(900, cable_type=kind, **subitem)
    return kind


def rows(client):
    return client.get(reverse("week")).context["rows"]


def tick(plan):
    return f"{plan.pk}:{plan.revision}"


def test_an_empty_installation_says_what_to_do_first(client, login):
    login("planner")
    page = read(client, "week")
    assert "Three steps to your first plan" in page
    assert "Import reels" in page
    assert "Run now" not in page


def test_the_first_steps_lead_to_a_run_and_then_go(client, login, company):
    login("planner")
    stocked_type(company, "A")
    assert "Make the first plans" in read(client, "week")
    company.plan()
    assert "Three steps" not in read(client, "week")


def test_a_row_gives_filled_unfilled_late_and_waste(client, login, company):
    login("viewer")
    company.reel(2000)
    company.subitem(900, lateness=1)
    company.subitem(5000, lateness=2)
    company.plan()
    assert "PULP-600 Proposed 1 late unfilled 1 1 2 6 ft" in read(client, "week")


def test_what_needs_attention_comes_first(client, login, company):
    login("viewer")
    company.approved(stocked_type(company, "A approved"))
    company.plan(stocked_type(company, "B filled"))
    company.plan(stocked_type(company, "C unfilled", reel=200))
    company.plan(stocked_type(company, "D late", reel=200, lateness=1))
    company.plan(stocked_type(company, "E forced", reel=200, forced=True))
    failed = runs.run_now([stocked_type(company, "F failed")], actor=None)
    failed.jobs.update(state=Job.State.FAILED, error="Too many reels.")
    assert [row.cable_type.name[0] for row in rows(client)] == list("FEDCBAP")
    assert "F failed Failed Too many reels." in read(client, "week")


def test_a_plan_whose_reel_was_held_is_pointed_out(client, login, company):
    login("viewer")
    used, unused = company.reel(900), company.reel(300)
    company.subitem(900)
    company.plan()
    stock.hold_reel(unused, actor=None, reason="Damp")
    assert "Stock or orders changed" not in read(client, "week")
    stock.hold_reel(used, actor=None, reason="Damp")
    assert "Stock or orders changed" in read(client, "week")


def test_last_weeks_approved_plan_is_not_this_weeks_but_its_pieces_are_still_to_cut(client, login, company):
    login("viewer")
    with clock.set_to(clock.now() - timedelta(days=7)):
        company.reel(2000)
        company.subitem(900)
        company.approved()
    (row,) = rows(client)
    assert (row.plan, row.now.to_cut) == (None, 1)


def test_a_second_run_keeps_the_weeks_earlier_approval_in_the_totals(client, login, company):
    login("viewer")
    company.reel(3000)
    company.subitem(900)
    first = company.approved()
    company.subitem(800)
    company.plan()
    page = read(client, "week")
    assert f"{first} approved earlier" in page
    assert "Filled 2 1 proposed, 1 reserved, 0 cut" in page


@pytest.mark.parametrize("take_up", ["edit", "approve"])
def test_the_constructive_plan_is_shown_once_staff_take_it_up(client, login, company, take_up):
    login("viewer")
    RunSettings.objects.update(method="optimize")
    company.reel(2000)
    company.subitem(900)
    improved = company.plan()
    assert rows(client)[0].plan == improved
    if take_up == "edit":
        editing.pin(improved.constructive, "SO1/1", revision=1, actor=None)
    else:
        approval.approve(improved.constructive, actor=None)
    assert rows(client)[0].plan == improved.constructive


def test_it_says_when_the_next_run_is(client, login, company):
    login("viewer")
    RunSettings.objects.update(weekday=2)
    assert "The next weekly run is on Wednesday" in read(client, "week")
    RunSettings.objects.update(weekly=False)
    assert "The weekly run is switched off." in read(client, "week")


@pytest.mark.parametrize("alive", [(), ("worker",), ("beat",), ("worker", "beat")])
def test_it_warns_of_just_the_processes_that_are_silent(client, login, alive):
    login("viewer")
    for kind in alive:
        liveness.mark_alive(kind)
    page = read(client, "week")
    assert ("No worker is alive" in page) == ("worker" not in alive)
    assert ("(beat) is not alive" in page) == ("beat" not in alive)


def test_it_warns_before_a_run_when_only_some_plants_have_rates(client, login, company):
    login("viewer")
    FreightRate.objects.create(plant=company.east, destination=Destination.objects.create(name="Z"), rate=1)
    assert "No freight rates for West" in read(client, "week")


def test_flagged_linkups_are_listed(client, login, company):
    login("viewer")
    company.subitem(900, linkup="L1")
    Linkup.objects.update(flag="SO9/1 was cancelled.")
    assert "L1 of PULP-600. SO9/1 was cancelled." in read(client, "week")


def test_a_poll_gets_the_live_part_alone_with_the_searchs_progress(client, login, company):
    login("viewer")
    run = runs.run_now([stocked_type(company, "A")], actor=None)
    run.jobs.update(state=Job.State.SOLVING, progress={"goals_proved": 3, "goals_total": 12, "seconds": 2.2})
    response = client.get(reverse("week"), headers={"HX-Request": "true"})
    assert "<html" not in response.text
    assert "improving it, 2 s" in response.text
    assert "0 of 1 cable type finished" in response.text
    assert "HX-Request" in response["Vary"]


def test_ticked_plans_are_approved_each_by_itself(client, login, company):
    login("approver")
    good, stale, edited, unticked = (company.plan(stocked_type(company, name)) for name in "ABCD")
    stock.hold_reel(stale.assignments.get().reel, actor=None, reason="Damp")
    editing.pin(edited, "SO3/1", revision=1, actor=company.user)
    page = press(client, "plans-approve", plan=[tick(good), tick(stale), tick(edited)])
    assert [fresh(plan).state for plan in (good, stale, edited, unticked)] == ["approved", *["proposed"] * 3]
    assert "Approved 1 plan: A." in page
    assert f"B: {stale} is out of date, so it was not approved. Reel R2 is now on hold." in page
    assert f"C: {edited} has been edited by desk since you opened it." in page


@pytest.mark.parametrize("ticks", [[], ["x"], ["1"], ["9" * 30 + ":1"], ["999999:1"]])
def test_approving_nothing_says_to_tick_first(client, login, company, ticks):
    login("approver")
    company.plan(stocked_type(company, "A"))
    assert "Tick the plans to approve first." in press(client, "plans-approve", plan=ticks)
    assert Plan.objects.get().state == "proposed"


@pytest.mark.parametrize(
    ("role", "runs", "approves"),
    [("viewer", False, False), ("planner", True, False), ("approver", True, True)],
)
def test_each_role_sees_only_the_buttons_that_it_may_press(client, login, company, role, runs, approves):
    login(role)
    company.plan(stocked_type(company, "A"))
    page = read(client, "week")
    assert ("Run now" in page, "Approve the ticked plans" in page) == (runs, approves)


def test_queries_do_not_grow_with_cable_types(client, login, company):
    login("approver")
    company.plan(stocked_type(company, "First"))
    few = queries(client, "week")
    for name in "ABC":
        company.approved(stocked_type(company, f"{name} approved"))
        company.plan(stocked_type(company, name))
    assert queries(client, "week") == few


def test_only_a_sites_first_run_says_that_it_takes_longer(client, login, company):
    login("viewer")
    kind = stocked_type(company, "A")
    for first in True, False:
        run = runs.run_now([kind], actor=None)
        assert ("prepares its search" in client.get(reverse("week")).text) is first
        company.finish(run)

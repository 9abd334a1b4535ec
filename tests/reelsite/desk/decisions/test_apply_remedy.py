import pytest

from solver.models import Event, Run
from solver.services.planning import approval
from solver.services.records import stock
from tests.company import fresh
from tests.solver.services.records.test_promised_orders import promised, reserved

WHY = {"actor": None, "reason": "Damp"}
pytestmark = pytest.mark.usefixtures("jobs_wait")


@pytest.fixture
def jobs_wait(monkeypatch):
    monkeypatch.setattr("solver.services.running.runs.dispatch", lambda job_ids: None)


def new_plan(company):
    return company.finish(Run.objects.latest("pk"))


@pytest.mark.parametrize("approved", [False, True])
def test_a_held_reel_is_released_and_the_new_plan_uses_it(planner, company, approved):
    reel = company.reel(900, on_hold=True)
    company.reel(500), company.subitem(900), company.subitem(500)
    company.approved() if approved else company.plan()
    planner.open("week").follow("What would fix it").press("Apply: release a held reel for SO1/1")
    plan = approval.approve(new_plan(company), actor=None)
    assert (fresh(reel).status, plan.choice["SO1/1"], plan.unfilled) == ("available", "R1", 0)


def test_a_reel_is_moved_to_the_plant_that_must_supply_it(planner, company):
    reel = company.reel(900, company.west)
    company.subitem(900, plant=company.east)
    page = planner.open("remedies", company.plan())
    assert not page.offers("Apply: make a reel for SO1/1")
    page.press("Apply: move a reel for SO1/1")
    assert (fresh(reel).plant, new_plan(company).choice) == (company.east, {"SO1/1": "R1"})


def test_forcing_takes_the_reel_of_the_subitem_that_it_named(planner, company):
    company.reel(900), company.subitem(900, lateness=2)
    waiting = company.subitem(900)
    planner.open("remedies", company.plan()).press("Apply: force it for SO2/1")
    assert (fresh(waiting).forced, new_plan(company).choice) == (True, {"SO2/1": "R1"})


def test_reserved_cable_is_never_offered_to_be_forced_away(planner, company):
    company.reel(900), company.subitem(900, lateness=2), company.subitem(900)
    assert not planner.open("remedies", company.approved()).offers("Apply: force it for SO2/1")


@pytest.mark.parametrize("change", ["reel", "subitem"])
def test_a_remedy_that_no_longer_holds_changes_nothing(planner, company, change):
    reel, subitem = company.reel(900, on_hold=True), company.subitem(900)
    page = planner.open("remedies", company.plan())
    if change == "reel":
        stock.adjust_reels({reel: 800}, **WHY)
    else:
        type(subitem).objects.update(length=950)
    assert "no longer holds" in page.press("Apply: release a held reel for SO1/1")
    assert (fresh(reel).status, Run.objects.count()) == ("on_hold", 1)


@pytest.mark.parametrize("solved", [False, True], ids=["at once", "after its run"])
@pytest.mark.parametrize("remedy", ["release a held reel", "move a reel", "force it"])
def test_pressing_apply_twice_applies_it_once(planner, company, remedy, solved):
    company.reel(900, company.west if remedy == "move a reel" else None, on_hold="held" in remedy)
    company.subitem(900, plant=company.east)
    if remedy == "force it":
        company.subitem(900, lateness=2)
    page = planner.open("remedies", company.plan())
    page.press(f"Apply: {remedy} for SO1/1")
    if solved:
        new_plan(company)
    events = Event.objects.count()
    assert "Applied." not in page.press(f"Apply: {remedy} for SO1/1")
    assert (Run.objects.count(), Event.objects.count()) == (2, events)


def test_a_reel_that_has_since_been_promised_is_not_moved(planner, company):
    reel = company.reel(2000, company.west)
    company.subitem(900, plant=company.east)
    page = planner.open("remedies", company.plan())
    promised(company, 500)
    assert "no longer holds" in page.press("Apply: move a reel for SO1/1")
    assert (fresh(reel).plant, reserved()) == (company.west, [("P1/1", "R1")])


def test_a_late_apply_does_not_undo_the_one_before(planner, company):
    company.reel(900, on_hold=True, number="H1"), company.reel(500, on_hold=True, number="H2")
    company.subitem(900), company.subitem(500)
    page = planner.open("remedies", company.plan())
    page.press("Apply: release a held reel for SO1/1")
    new_plan(company)
    page.press("Apply: release a held reel for SO2/1")
    assert new_plan(company).choice["SO1/1"] == "H1"

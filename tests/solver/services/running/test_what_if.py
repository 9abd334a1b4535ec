import pytest

from inventory.models import LedgerEntry
from solver.engine.goals import POLICIES
from solver.models import Assignment, Job, Plan
from solver.services.common.errors import Refusal
from solver.services.planning import approval, editing
from solver.services.running.what_if import Changes, compare_goals, placements, start_what_if
from tests.company import fresh


@pytest.fixture
def plan(company):
    """SO1/1 is on R1 at East and leaves 144 ft; SO2/1 is longer than any reel."""
    company.reel(1150)
    company.reel(300, company.west)
    company.subitem(1000)
    company.subitem(2500)
    return company.plan()


def ask(company, plan, **changes):
    return company.finish(start_what_if(plan, Changes(**changes), actor=company.user).run)


def test_an_added_reel_is_used_but_never_reaches_the_stock(company, plan):
    rows = LedgerEntry.objects.count(), Assignment.objects.count()
    copy = ask(company, plan, added_reels=[("West", 2500)])
    assert copy.choice == {"SO1/1": "R1", "SO2/1": "new-1"}
    assert copy.job.changes == ["Reel new-1 added: 2,500 ft at West."]
    assert (LedgerEntry.objects.count(), Assignment.objects.count()) == rows
    assert fresh(plan).state == Plan.State.PROPOSED


def test_a_what_if_cannot_be_approved_and_its_plan_still_can(company, plan):
    with pytest.raises(Refusal, match="what-if"):
        approval.approve(ask(company, plan, scrap_limit=200), actor=company.user)
    assert approval.approve(plan, actor=company.user).state == Plan.State.APPROVED


def test_a_higher_scrap_limit_turns_a_remnant_into_waste(company, plan):
    before, after = compare_goals(plan, ask(company, plan, scrap_limit=200))["waste"]
    assert (before.value, after.value) == (6, 150)


def test_closing_a_plant_does_not_make_its_short_reels_vanish(company, plan):
    before, after = compare_goals(plan, ask(company, plan, closed_plants=["West"]))["short_reels"]
    assert before.value == after.value == 2


def test_a_closed_plant_ships_nothing_and_loses_its_pins(company, plan):
    plan = editing.pin(plan, "SO1/1", revision=None, actor=company.user)
    copy = ask(company, plan, closed_plants=["East"])
    assert not placements(copy)["SO1/1"].reel
    assert "pin of SO1/1 to reel R1 was dropped" in copy.job.changes[1]


def test_the_copy_is_of_the_plans_own_stock_not_todays(company, plan):
    company.reel(2500)
    assert ask(company, plan, scrap_limit=90).choice == plan.choice


def test_goal_order_method_and_budget_reach_the_job(company, plan):
    copy = ask(company, plan, policy=POLICIES["least_waste"], method="optimize", seconds=5)
    assert copy.job.changes == ["Goal order: least waste.", "Method: optimise.", "Budget: 5 s, not 10 s."]
    assert (copy.method, copy.job.seconds) == ("optimize", 5)
    assert tuple(compare_goals(plan, copy)) == POLICIES["least_waste"]


def test_a_dropped_goal_is_still_compared(company, plan):
    sides = compare_goals(plan, ask(company, plan, policy=("service",)))["footage"]
    assert [side.rank for side in sides] == [4, None]


def test_a_what_if_can_be_asked_of_a_what_if(company, plan):
    copy = ask(company, ask(company, plan, added_reels=[("West", 2500)]), added_reels=[("East", 1000)])
    assert copy.choice == {"SO1/1": "new-2", "SO2/1": "new-1"}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({}, "Nothing differs"),
        ({"seconds": 30}, "Nothing differs"),
        ({"scrap_limit": 5}, "at least one cut"),
        ({"closed_plants": ["North"]}, "no plant North"),
        ({"closed_plants": ["East"], "added_reels": [("East", 900)]}, "while East is closed"),
        ({"added_reels": [("East", 0)]}, "length"),
        ({"policy": ("speed",)}, "no goal 'speed'"),
        ({"method": "guess"}, "no method 'guess'"),
        ({"seconds": float("nan")}, "budget"),
    ],
)
def test_a_senseless_question_is_refused_before_it_is_queued(company, plan, changes, message):
    with pytest.raises(Refusal, match=message):
        start_what_if(plan, Changes(**changes), actor=company.user)
    assert Job.objects.count() == 1

import pytest

from inventory.models import Reel
from solver.services.common.errors import Conflict, Refusal
from solver.services.common.reservations import live
from solver.services.planning import approval, editing
from solver.services.records import stock
from solver.services.running import runs
from tests.company import fresh


@pytest.fixture
def plan(company):
    company.reel(900), company.reel(3000), company.reel(899)
    company.subitem(900)
    made = company.plan()
    assert made.choice == {"SO1/1": "R1"}
    return made


def move(plan, reel, actor=None, **options):
    return editing.move(plan, "SO1/1", reel, revision=plan.revision, actor=actor, **options)


def test_approval_reserves_the_plan_as_edited(company, plan):
    approval.approve(move(plan, "R2", company.user), actor=company.user)
    assert live().get().reel.number == "R2"
    event = plan.events.get(action="plan_edited")
    assert (event.actor, event.before["reel"], event.after["reel"]) == (company.user, "R1", "R2")


def test_a_move_that_breaks_a_rule_is_refused_with_its_numbers(plan):
    with pytest.raises(Refusal, match="899"):
        move(plan, "R3")
    assert (fresh(plan).choice, fresh(plan).revision) == ({"SO1/1": "R1"}, 1)


def test_nobody_edits_or_approves_over_a_change_that_they_have_not_seen(company, plan):
    move(plan, "R2", company.user)
    with pytest.raises(Conflict, match="edited by desk since you opened it"):
        editing.unassign(plan, "SO1/1", revision=1, actor=None)
    with pytest.raises(Conflict, match="SO1/1 moved to reel R2"):
        approval.approve(plan, revision=1, actor=None)


def test_solving_again_keeps_a_pin_and_lists_one_that_cannot_hold(company, plan):
    again = company.finish(runs.solve_again(move(plan, "R2", pin=True), actor=None))
    assert again.choice == again.pins == {"SO1/1": "R2"}
    stock.hold_reel(again.assignments.get().reel, actor=None, reason="Damaged")
    third = company.finish(runs.solve_again(again, actor=None))
    assert (third.choice, third.pins) == ({"SO1/1": "R1"}, {})
    assert "SO1/1" in third.dropped_pins[0]


def test_an_approved_plan_cannot_be_edited(plan):
    approval.approve(plan, actor=None)
    with pytest.raises(Conflict, match="already been approved"):
        move(plan, "R2")


def test_a_reel_that_has_changed_since_the_run_is_neither_offered_nor_accepted(plan):
    assert [option.reel for option in editing.move_options(plan, "SO1/1")] == ["R2"]
    stock.hold_reel(Reel.objects.get(number="R2"), actor=None, reason="Damaged")
    assert editing.move_options(plan, "SO1/1") == []
    with pytest.raises(Conflict, match="Reel R2 is now on hold"):
        move(plan, "R2")

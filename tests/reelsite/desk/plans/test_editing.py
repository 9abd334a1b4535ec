import pytest
from django.urls import reverse

from solver.services.planning import approval, editing
from solver.services.records import stock
from tests.company import fresh
from tests.reelsite.desk.reading import press, read


@pytest.fixture
def subitem(company, login):
    """900 ft, which R1 matches, R2 can take and R3 cannot."""
    login("planner")
    company.reel(900), company.reel(3000), company.reel(500)
    return company.subitem(900)


def offered(client, plan, subitem):
    offers = client.get(reverse("plan-subitem", args=[plan.pk, subitem.pk])).context["offers"]
    return [offer.reel.id for offer in offers]


def edit(client, plan, subitem, **fields):
    return press(client, "plan-edit", plan.pk, subitem.pk, **{"revision": plan.revision} | fields)


def test_only_reels_where_it_can_go_are_offered_each_with_its_effect(client, company, subitem):
    plan = company.plan()
    assert offered(client, plan, subitem) == ["R2"]
    page = read(client, "plan-subitem", plan.pk, subitem.pk)
    assert "Worse: 1 fewer whole-reel match Worse: 6 ft more waste" in page
    assert "remnant 2,094 ft" in page


def test_a_reel_that_was_held_since_is_not_offered(client, company, subitem):
    held = company.reel(4000)
    plan = company.plan()
    stock.hold_reel(held, actor=None, reason="Damp")
    assert offered(client, plan, subitem) == ["R2"]


@pytest.mark.parametrize(("pin", "pins"), [("on", {"SO1/1": "R2"}), ("", {})])
def test_a_move_says_its_effect_and_pins_only_when_asked(client, company, subitem, pin, pins):
    plan = company.plan()
    page = edit(client, plan, subitem, reel="r2", pin=pin)
    assert "reel R2. The effect: 1 fewer whole-reel match, 6 ft more waste" in page
    assert "What the changes by hand did Worse: 1 fewer whole-reel match" in page
    assert (fresh(plan).choice, fresh(plan).pins) == ({"SO1/1": "R2"}, pins)


@pytest.mark.parametrize(
    ("fields", "why"),
    [
        (
            {"reel": "R3"},
            "Rule 2: reel R3 has 500 ft, but SO1/1 would take 900 ft with cuts: 400 ft too much.",
        ),
        ({"reel": "R99"}, "no reel R99"),
        ({"reel": ""}, "Say which reel it should move to."),
        ({"reel": "R\0"}, "Null characters are not allowed."),
        ({"action": "melt"}, "Select a valid choice."),
        ({"action": "unpin"}, "SO1/1 is not pinned."),
        ({"reel": "R2", "revision": ""}, "Revision: This field is required."),
    ],
)
def test_a_bad_change_is_refused_with_its_cause(client, company, subitem, fields, why):
    plan = company.plan()
    assert why in edit(client, plan, subitem, **fields)
    assert fresh(plan).revision == 1


def test_a_subitem_is_unassigned_and_given_a_reel_again(client, company, subitem):
    plan = company.plan()
    assert "SO1/1 has no reel now. The effect: 1 fewer service point" in edit(
        client, plan, subitem, action="unassign"
    )
    assert offered(client, plan, subitem) == ["R1", "R2"]
    edit(client, fresh(plan), subitem, reel="R1")
    assert fresh(plan).choice == {"SO1/1": "R1"}


def test_a_pin_is_set_and_taken_out(client, company, subitem):
    plan = company.plan()
    assert "Solve the rest again" in edit(client, plan, subitem, action="pin")
    assert fresh(plan).pins == {"SO1/1": "R1"}
    edit(client, fresh(plan), subitem, action="unpin")
    assert fresh(plan).pins == {}


def test_a_linkup_moves_and_leaves_as_one(client, login, company):
    login("planner")
    company.reel(900), company.reel(700), company.reel(2000, company.west)
    first, _ = company.subitem(900, linkup="L1"), company.subitem(700, linkup="L1")
    plan = company.plan()
    assert "Moving with it: SO2/1 to R3." in read(client, "plan-subitem", plan.pk, first.pk)
    assert "Moving with it: SO2/1 to R3." in edit(client, plan, first, reel="R3")
    assert fresh(plan).choice == {"SO1/1": "R3", "SO2/1": "R3"}
    assert "Unassigned with it: SO2/1." in edit(client, fresh(plan), first, action="unassign")
    assert fresh(plan).choice == {}


def test_two_people_do_not_overwrite_each_other(client, company, subitem):
    as_opened = company.plan()
    editing.move(as_opened, "SO1/1", "R2", revision=1, actor=company.user)
    page = edit(client, as_opened, subitem, action="unassign")
    assert "has been edited by desk since you opened it. SO1/1 moved to reel R2." in page
    assert fresh(as_opened).choice == {"SO1/1": "R2"}


def test_forcing_and_holding_lead_back_to_the_plan(client, company, subitem):
    plan = company.plan()
    html = client.get(reverse("plan-subitem", args=[plan.pk, subitem.pk])).text
    back = reverse("plan", args=[plan.pk])
    assert f"{reverse('subitem-force', args=[subitem.pk])}?next={back}" in html
    assert f"{reverse('reel-hold', args=[plan.assignments.get().reel_id])}?next={back}" in html


def test_an_approved_plan_is_explained_but_not_changed(client, company, subitem):
    plan = approval.approve(company.plan(), actor=None)
    page = read(client, "plan-subitem", plan.pk, subitem.pk)
    assert "On R1" in page
    assert "Where it can go" not in page
    assert "has already been approved" in edit(client, plan, subitem, reel="R2")


def test_a_subitem_that_is_not_in_the_plan_has_no_page_in_it(client, company, subitem):
    plan, later = company.plan(), company.subitem(100)
    assert client.get(reverse("plan-subitem", args=[plan.pk, later.pk])).status_code == 404

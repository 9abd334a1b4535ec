"""This week lists whatever is due and has no reel now, with its cause."""

from datetime import timedelta

import pytest
from django.urls import reverse

from inventory import clock
from inventory.models import CableType
from orders.models import Customer, Destination, FreightRate
from solver.models import Job, RunSettings
from solver.services.planning import approval, editing
from solver.services.planning.promises import Enquiry
from solver.services.records import orders, stock, subitems
from solver.services.records.promised_orders import reserve
from solver.services.setup import customers, master_data
from tests.reelsite.desk.reading import queries, read
from tests.reelsite.desk.staff import Staff
from tests.reelsite.sheets.samples import imported, subitem_row

WHY = {"actor": None, "reason": "Damp"}


@pytest.fixture
def causes(client, login, company):
    login("planner")

    def by_label():
        lines = client.get(reverse("week")).context["unfilled_lines"]
        return {line.subitem.label: (line.cause.heading, line.cause.step) for line in lines}

    return by_label


def test_pieces_that_lose_their_reel_are_listed_and_one_button_plans_them(client, company, causes):
    reel = company.reel(900)
    company.subitem(900)
    company.approved()
    assert causes() == {}
    company.reel(2000)
    stock.hold_reel(reel, **WHY)
    page = Staff(client).open("week")
    assert "Unfilled 1" in page
    assert "Lost its reel SO1/1 released from reel R1" in page
    assert "Being planned" in page.press("Plan it: SO1/1")
    company.finish(Job.objects.latest("pk").run)
    assert causes() == {}
    assert "Filled 1 1 proposed, 0 reserved, 0 cut" in read(client, "week")


def test_a_forced_order_counts_at_once_however_far_off_its_date(client, company, causes):
    company.reel(2000)
    company.subitem(900)
    company.approved()
    company.subitem(500, lateness=-9)
    company.subitem(500, lateness=-9, forced=True)
    assert causes() == {"SO3/1": ("Ordered since the last plan", "plan")}
    assert "1 forced unfilled" in read(client, "week")


def test_a_plans_own_reason_stands_until_stock_arrives(company, causes):
    company.reel(500)
    company.subitem(900)
    company.plan()
    assert causes() == {"SO1/1": ("No reel long enough", "remedy")}
    company.reel(900)
    assert causes() == {"SO1/1": ("No reel long enough", "plan")}


def obstacle(company, kind):
    """Keeps SO1/1 off reel R1, and gives what lifts that."""
    reel = company.reel(1200, sealed=kind == "seal")
    far, near = (Destination.objects.create(name=name) for name in ("Far", "Near"))
    for plant in (company.east, company.west):
        FreightRate.objects.create(plant=plant, destination=near, rate=1)
    acme = Customer.objects.create(name="Acme", needs="UL")
    if kind == "promise":
        promise = reserve(Enquiry(company.cable, [850]), "P1", clock.today() + timedelta(90), actor=None)
    if kind.endswith("rival"):
        rival = company.subitem(900, lateness=2, order="Rival")
    own = {
        "tag": {"needs": "UL"},
        "order's plant": {"order_plant": company.west},
        "rate": {"destination": far},
        "customer's terms": {"customer": "Acme"},
    }
    waiting = company.subitem(900, **own.get(kind, {}))
    return {
        "tag": lambda: stock.change_reel(reel, actor=None, tags="UL"),
        "seal": lambda: stock.change_reel(reel, actor=None, sealed=False),
        "order's plant": lambda: orders.change_order(waiting.order, actor=None, plant=None),
        "rate": lambda: master_data.save(
            FreightRate(plant=company.east, destination=far, rate=1), actor=None
        ),
        "customer's terms": lambda: customers.delete_customer(acme, actor=None),
        "promise": lambda: approval.withdraw(promise.plan, **WHY),
        "held rival": lambda: subitems.hold_subitems([rival], **WHY),
        "cancelled rival": lambda: subitems.cancel_subitems([rival], **WHY),
        "shortened rival": lambda: subitems.change_subitem(rival, actor=None, length=200),
    }[kind]


@pytest.mark.parametrize("approved", [False, True])
@pytest.mark.parametrize(
    "kind",
    [
        *("tag", "seal", "order's plant", "rate", "customer's terms", "promise"),
        *("held rival", "cancelled rival", "shortened rival"),
    ],
)
def test_once_its_obstacle_is_gone_it_needs_a_plan_and_no_new_reel(client, company, causes, kind, approved):
    lift = obstacle(company, kind)
    plan = company.approved() if approved else company.plan()
    assert causes()["SO1/1"][1] == "remedy"
    lift()
    assert causes()["SO1/1"][1] == "plan"
    remedies = read(client, "remedies", plan.pk)
    assert "Assign it to R1 at East" in remedies
    assert "Make a reel" not in remedies


def test_a_released_piece_that_a_new_plan_cannot_fill_has_that_plans_reason(company, causes):
    reel = company.reel(900)
    company.subitem(900)
    company.approved()
    stock.adjust_reels({reel: 800}, **WHY)
    company.plan()
    assert causes() == {"SO1/1": ("No reel long enough", "remedy")}


def test_a_proposed_plan_no_longer_fills_what_has_changed_under_it(company, causes):
    first, _, _ = company.reel(900), company.reel(700), company.reel(300)
    _, second, _ = company.subitem(900), company.subitem(700), company.subitem(300)
    company.plan()
    stock.adjust_reels({first: 899}, **WHY)
    subitems.change_subitem(second, actor=None, length=650)
    assert causes() == {
        "SO1/1": ("Its plan is out of date", "plan"),
        "SO2/1": ("Changed since the last plan", "plan"),
    }


def test_a_rejected_plan_fills_nothing(company, causes):
    company.reel(900)
    company.subitem(900)
    plan = approval.reject(company.plan(), **WHY)
    assert causes() == {"SO1/1": (f"{plan} was rejected", "plan")}


def test_a_linkup_with_a_member_on_hold_is_not_offered_a_run(company, causes):
    company.reel(3000)
    company.subitem(900, linkup="L")
    subitems.hold_subitems([company.subitem(900, linkup="L")], **WHY)
    company.plan()
    assert causes() == {"SO1/1": ("Its linkup is held", "linkup")}


def test_what_falls_due_during_the_week_says_that_the_weekly_run_is_soon_enough(client, company, causes):
    RunSettings.objects.update(weekday=(clock.today().weekday() + 4) % 7)
    company.reel(3000)
    company.subitem(900, lateness=-1)
    company.plan()
    assert causes() == {}
    with clock.set_to(clock.now() + timedelta(days=2)):
        assert causes() == {"SO1/1": ("Due since the last plan", "plan")}
        assert "is soon enough for it" in read(client, "week")


def test_planning_one_more_keeps_the_pins_of_the_plan_under_review(client, company, causes):
    company.reel(3000)
    company.subitem(900)
    editing.pin(company.plan(), "SO1/1", revision=1, actor=None)
    company.subitem(800)
    page = Staff(client).open("week")
    assert 'formaction="' + reverse("plan-solve-again", args=[Job.objects.get().plan_id]) in page.html


def test_queries_do_not_grow_with_the_list(client, company, causes):
    company.subitem(900)
    company.plan()
    few = queries(client, "week")
    for _ in range(12):
        company.subitem(900)
    assert queries(client, "week") == few
    assert len(causes()) == 5


def test_a_promise_that_a_later_export_lacks_is_pointed_out(client, company, causes):
    company.reel(3000)
    with clock.set_to(clock.now() - timedelta(hours=1)):
        company.reel(3000), company.subitem(900), company.plan()
        reserve(Enquiry(company.cable, [850]), "P1", clock.today() + timedelta(14), actor=None)
    page = read(client, "week")
    assert "1 order promised in the last seven days: P1." in page
    assert "not in your ERP" not in page
    imported(subitem_row("4711", length=850))
    assert "not in your ERP’s later export: P1." in read(client, "week")
    imported(subitem_row("P1", "10", 850))
    assert "not in your ERP" not in read(client, "week")


def promise_long_ago(company, days):
    with clock.set_to(clock.now() - timedelta(days)):
        company.reel(3000), company.subitem(900), company.plan()
        return reserve(Enquiry(company.cable, [850]), "P1", clock.today() + timedelta(90), actor=None)


def test_the_warning_lasts_a_week_from_the_export_however_late_that_comes(client, company, causes):
    promise_long_ago(company, 9)
    imported(subitem_row("4711", length=850))
    assert "later export: P1." in read(client, "week")
    with clock.set_to(clock.now() + timedelta(7)):
        assert "later export" not in read(client, "week")


def test_the_erp_having_the_orders_other_cable_does_not_confirm_the_promise(client, company, causes):
    CableType.objects.create(name="Other")
    promise_long_ago(company, 1)
    imported(subitem_row("P1", "10", 500, cable_type="Other"))
    assert "later export: P1." in read(client, "week")


def test_a_promise_that_loses_its_reel_is_pointed_out_long_before_it_is_due(client, company, causes):
    done = promise_long_ago(company, 20)
    company.reel(5000)
    assert "no longer reserved" not in read(client, "week")
    stock.hold_reel(done.plan.assignments.get().reel, **WHY)
    assert "Promised, and no longer reserved: P1." in read(client, "week")
    subitems.change_subitem(done.subitems[0], actor=None, forced=True)
    company.approved()
    assert "no longer reserved" not in read(client, "week")

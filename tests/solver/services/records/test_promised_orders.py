from datetime import timedelta
from decimal import Decimal

import pytest

from inventory import clock
from inventory.models import CableType, ExpectedReel, Shutdown
from orders.models import Customer, Destination, FreightRate, Order, Subitem, SubitemClass
from solver.models import Event
from solver.services.common.errors import Conflict, Refusal
from solver.services.common.reservations import live
from solver.services.planning import approval, make_list
from solver.services.planning.promises import Enquiry, ask
from solver.services.records.cutting import record_cuts
from solver.services.records.promised_orders import reserve, terms_of
from solver.services.records.subitems import cancel_subitems
from solver.services.reports.consistency import audit
from tests.company import fresh
from tests.reelsite.sheets.samples import imported, subitem_row


def in_days(days):
    return clock.today() + timedelta(days)


def promised(company, *lengths, order="P1", days=20, **fields):
    done = reserve(Enquiry(company.cable, lengths, **fields), order, in_days(days), actor=company.user)
    assert audit() == []
    return done


def reserved():
    return sorted(live().values_list("subitem__label", "reel__number"))


def test_asking_gives_reels_waste_and_cost_and_changes_nothing(company):
    CableType.objects.update(price=2, handling_cost=10)
    zone = Destination.objects.create(name="Z")
    FreightRate.objects.create(plant=company.east, destination=zone, rate=Decimal("0.1"), transit_days=3)
    company.reel(3000)
    events = Event.objects.count()
    offer = ask(Enquiry(fresh(company.cable), [850, 850], destination=zone)).offer
    assert [(piece.reel, piece.plant) for piece in offer.pieces] == [("R1", "East")] * 2
    assert (offer.waste, offer.freight, offer.cost) == (12, 170, 170 + 2 * 12 + 10)
    assert (offer.ready_on, offer.arrives_on) == (in_days(14), in_days(17))
    assert (Event.objects.count(), Order.objects.count()) == (events, 0)


@pytest.mark.parametrize(("first", "last", "ready"), [(-9, -1, 14), (-2, 2, 17), (5, 9, 19), (15, 20, 14)])
def test_a_shutdown_puts_the_date_back(company, first, last, ready):
    company.reel(3000)
    Shutdown.objects.create(plant=company.east, first_day=in_days(first), last_day=in_days(last))
    assert ask(Enquiry(company.cable, [850])).offer.ready_on == in_days(ready)


def test_no_comes_with_the_date_the_longest_lengths_and_whom_it_would_displace(company):
    company.reel(1000)
    company.reel(600)
    company.subitem(900)
    terms = {"cable_type": company.cable, "plant": company.west, "expected_on": in_days(9)}
    ExpectedReel.objects.create(number="X1", length=860, **terms)
    answer = ask(Enquiry(company.cable, [850]))
    assert answer.reason == "The cable is in stock, but it is needed for SO1/1, due now."
    assert (answer.offer, answer.longest, answer.if_forced.displaces) == (None, [600], ("SO1/1",))
    assert (answer.later.stock_expected_on, answer.later.ready_on) == (in_days(9), in_days(23))


def test_a_customers_terms_and_kept_reels_apply(company):
    exact = SubitemClass.objects.create(name="exact", tolerance=0, cut_allowance=3)
    Customer.objects.create(name="Acme", subitem_class=exact, needs="UL")
    company.reel(855)
    assert "\x1f" not in ask(Enquiry(company.cable, [850], customer="ACME")).reason
    assert ask(Enquiry(company.cable, [850])).offer.pieces[0].ship_length == 855
    company.cable.reels.update(tags="UL", kept_for="acme")
    assert ask(Enquiry(company.cable, [850])).offer is None
    assert promised(company, 850, customer="ACME").offer.pieces[0].ship_length == 850


@pytest.mark.parametrize("days", [-30, 3, 400])
def test_reserving_enters_the_order_whatever_its_date(company, days):
    company.reel(3000)
    done = promised(company, 850, 400, 850, days=days, together=True)
    assert reserved() == [("P1/1", "R1"), ("P1/1#2", "R1"), ("P1/2", "R1")]
    assert [item.length for item in done.subitems] == [850, 400, 850]
    actions = done.subitems[0].events.order_by("pk").values_list("action", "actor__username")
    assert list(actions) == [("subitem_ordered", "desk"), ("subitem_reserved", "desk")]
    record_cuts(list(live()), actor=None)
    assert (audit(), company.cable.reels.get().length) == ([], 3000 - 2100 - 18)


def test_reserved_cable_is_not_offered_again_until_the_promise_is_withdrawn(company):
    company.reel(1000)
    done = promised(company, 850)
    with pytest.raises(Conflict, match="cannot be promised now"):
        promised(company, 850, order="P2")
    assert not Order.objects.filter(number="P2").exists()
    approval.withdraw(done.plan, actor=None, reason="Rang back")
    assert Subitem.objects.get().status == "open"


def test_only_a_forced_promise_takes_what_a_due_order_needs(company):
    company.reel(1000)
    company.subitem(900)
    with pytest.raises(Conflict, match="waiting for it"):
        promised(company, 850)
    assert promised(company, 850, forced=True).offer.displaces == ("SO1/1",)


def test_the_plan_under_review_can_still_be_approved_and_keeps_the_make_list(company):
    company.reel(1760)
    company.reel(3000)
    company.subitem(1750)
    company.subitem(9000)
    plan = company.plan()
    promised(company, 850)
    assert [line.subitem for line in make_list.this_week().lines] == ["SO2/1"]
    approval.approve(plan, actor=None)
    assert reserved() == [("P1/1", "R2"), ("SO1/1", "R1")]


def test_an_offer_is_not_reserved_from_another_plant_than_the_customer_was_told(company):
    company.reel(850)
    company.reel(2000, company.west)
    enquiry = Enquiry(company.cable, [850])
    told = terms_of(ask(enquiry).offer)
    promised(company, 850)
    with pytest.raises(Conflict, match="has changed since you asked"):
        reserve(enquiry, "P2", in_days(20), actor=None, terms=told)


def test_an_offer_stands_as_made_while_nothing_changes_but_harm_still_needs_forcing(company, monkeypatch):
    company.reel(1000)
    company.subitem(900)
    enquiry = Enquiry(company.cable, [850])
    told = terms_of(ask(enquiry).if_forced)
    with pytest.raises(Conflict, match="cannot be promised now"):
        reserve(enquiry, "P1", in_days(20), actor=None, terms=told)
    monkeypatch.setattr("solver.services.planning.promises.OfferFinder.offer", lambda _: None)
    done = reserve(Enquiry(company.cable, [850], forced=True), "P1", in_days(20), actor=None, terms=told)
    assert (done.offer.displaces, reserved()) == (["SO1/1"], [("P1/1", "R1")])


def test_an_order_takes_another_cable_type_but_not_the_same_one_twice(company):
    other = CableType.objects.create(name="Other")
    company.reel(3000)
    company.reel(3000, cable_type=other)
    promised(company, 850, customer="Acme")
    with pytest.raises(Conflict, match="already has PULP-600"):
        promised(company, 850, order="p1")
    with pytest.raises(Conflict, match="already an order P1, for Acme"):
        reserve(Enquiry(other, [500], customer="Birch"), "P1", in_days(20), actor=None)
    reserve(Enquiry(other, [500]), "p1", in_days(20), actor=None)
    assert reserved() == [("P1/1", "R1"), ("P1/2", "R2")]


@pytest.mark.parametrize("lengths", [[], [0], [850] * 101])
def test_an_enquiry_without_sound_lengths_is_refused(company, lengths):
    with pytest.raises(Refusal):
        ask(Enquiry(company.cable, lengths))


AS_THE_ERP_HAS_IT = {
    "the same lines": [("1", 850, 2), ("2", 400, 1)],
    "other numbers": [("10", 850, 2), ("20", 400, 1)],
    "the numbers swapped": [("1", 400, 1), ("2", 850, 2)],
    "a line for each piece": [("1", 850, 1), ("2", 850, 1), ("3", 400, 1)],
    "no line numbers": [("", 850, 2), ("", 400, 1)],
}


@pytest.mark.parametrize("lines", AS_THE_ERP_HAS_IT.values(), ids=AS_THE_ERP_HAS_IT)
@pytest.mark.parametrize("complete", [False, True], ids=["some orders", "all orders"])
@pytest.mark.parametrize("days", [20, 23], ids=["same date", "other date"])
@pytest.mark.parametrize("cut", [False, True], ids=["reserved", "cut"])
def test_the_erp_sending_a_promised_order_does_not_order_it_again(company, lines, complete, days, cut):
    company.reel(9000)
    promised(company, 850, 850, 400, together=True)
    if cut:
        record_cuts(list(live()), actor=None)
    rows = [
        subitem_row("p1", line, length, piece, in_days(days), pieces=pieces, customer="Acme")
        for line, length, pieces in lines
        for piece in range(1, pieces + 1)
    ]
    for _ in range(2):
        imported(*rows, complete=complete)
        status = "shipped" if cut else "reserved"
        assert sorted(Subitem.objects.values_list("length", "status")) == [
            (400, status),
            *[(850, status)] * 2,
        ]


def test_a_lines_needs_choose_the_reel_and_stay_with_the_order(company):
    company.reel(850)
    company.reel(3000, tags="UL")
    assert 'tag "CSA"' in ask(Enquiry(company.cable, [850], needs="CSA")).reason
    assert (promised(company, 850, needs=" ul,").subitems[0].needs, reserved()) == ("ul", [("P1/1", "R2")])


def test_an_order_that_ships_together_is_not_offered_two_plants(company):
    other = CableType.objects.create(name="Other")
    company.subitem(500, order="P1", cable_type=other, ship_together=True)
    company.reel(850), company.reel(850, company.west)
    with pytest.raises(Conflict, match="no one plant has them all"):
        promised(company, 850, 850)


@pytest.mark.parametrize("complete", [False, True])
def test_the_erps_line_is_the_promise_that_stands_and_not_its_cancelled_forerunner(company, complete):
    company.reel(9000)
    cancel_subitems(promised(company, 850).subitems, actor=None, reason="Wrong plant")
    again = promised(company, 850).subitems[0]
    imported(subitem_row("P1", "1", 850, want_date=in_days(20), pieces=1), complete=complete)
    assert (fresh(again).label, fresh(again).status) == ("P1/1", "reserved")
    imported(subitem_row("P1", "1", 850, want_date=in_days(20), status="cancelled"), conflicts="apply")
    assert reserved() == []


@pytest.mark.parametrize(
    ("said", "kept"),
    [
        ({"destination": "Near"}, True),
        ({"linkup": ""}, True),
        ({"destination": "Near", "linkup": ""}, True),
        ({"destination": "Far"}, False),
        ({"destination": "Near", "linkup": "K9"}, False),
    ],
)
def test_a_promise_keeps_its_reel_when_the_erp_adds_what_that_reel_allows(company, said, kept):
    near, _ = (Destination.objects.create(name=name) for name in ("Near", "Far"))
    FreightRate.objects.create(plant=company.east, destination=near, rate=Decimal("0.1"))
    company.reel(9000)
    promised(company, 850, 850, days=90, together=True)
    imported(
        *(subitem_row("P1", "1", 850, n, in_days(90), pieces=2, **said) for n in (1, 2)),
        conflicts="" if kept else "apply",
    )
    freight, linkup = 85 if "destination" in said else 0, None if "linkup" in said else "P1"
    assert list(live().values_list("freight", "linkup__label")) == [(freight, linkup)] * 2 * kept


def test_needs_that_were_typed_here_outlive_exports_that_list_none(company):
    item = company.subitem(850, needs="certified")
    row = subitem_row(item.order.number, item.line, 850, want_date=item.want_date, needs="")
    for _ in range(2):
        imported(row)
        assert fresh(item).needs == "certified"
    imported(row._replace(needs="eu"))
    imported(row)
    assert fresh(item).needs == ""

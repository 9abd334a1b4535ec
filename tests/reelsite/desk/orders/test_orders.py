from datetime import date

import pytest

from orders.models import Destination, Order, Subitem
from solver.services.planning import approval
from solver.services.records import cutting, subitems
from solver.services.reports.consistency import audit
from tests.company import fresh


def line(row, company, length, **typed):
    values = {"cable_type": company.cable.pk, "length": length} | typed
    return {f"line{row}-{name}": value for name, value in values.items()}


def enter(planner, button="Enter the order", **typed):
    head = {"number": "SO-9", "customer": "Cedar Power", "want_date": "2031-03-01"}
    return planner.open("orders").follow("Enter an order").press(button, **head | typed)


def ordered(*fields):
    return list(Subitem.objects.order_by("pk").values_list("label", *fields))


def test_an_order_is_entered_with_pieces_linkups_and_dates(planner, company):
    first = line(0, company, "1,200", pieces=2, linkup="A")
    third = line(2, company, 300, want_date="2031-04-01", forced="on", plant=company.west.pk)
    assert "Order SO-9" in enter(planner, **first, **third)
    assert ordered("length", "want_date", "linkup__label", "forced", "plant__name") == [
        ("SO-9/1", 1200, date(2031, 3, 1), "A", False, None),
        ("SO-9/1#2", 1200, date(2031, 3, 1), "A", False, None),
        ("SO-9/3", 300, date(2031, 4, 1), None, True, "West"),
    ]
    assert Order.objects.get().customer == "Cedar Power"


def test_one_bad_line_stores_nothing_and_keeps_the_rest(planner, company):
    page = enter(planner, **line(0, company, 500), **line(1, company, "long"))
    assert "Enter a whole length" in page
    assert (page.value("line0-length"), page.value("customer")) == ("500", "Cedar Power")
    assert not Order.objects.exists()
    assert "Fill in at least one line" in enter(planner)


def test_more_rows_keeps_what_was_typed_and_stores_nothing(planner, company):
    longer = enter(planner, "More rows", **line(0, company, 500, forced="on"))
    assert not Order.objects.exists()
    longer.press("Enter the order", **line(9, company, 700))
    assert ordered("length", "forced") == [("SO-9/1", 500, True), ("SO-9/10", 700, False)]


def test_an_order_or_added_lines_sent_twice_are_stored_once(planner, company):
    page = enter(planner, **line(0, company, 500))
    assert "already an order so-9" in enter(planner, number="so-9", **line(1, company, 500))
    form = page.follow("Add lines")
    form.press("Add the lines", **line(0, company, 800))
    assert "Already ordered: SO-9/2" in form.press("Add the lines", **line(0, company, 800))
    assert ordered("length") == [("SO-9/1", 500), ("SO-9/2", 800)]


def test_joining_another_orders_linkup_is_pointed_out_first(planner, company):
    company.subitem(500, linkup="A")
    warning = enter(planner, **line(0, company, 500, linkup="a"))
    assert "Linkup A will be shared with order SO1" in warning
    assert Order.objects.count() == 1
    warning.press("Go ahead")
    assert ordered("linkup__label") == [("SO1/1", "A"), ("SO-9/1", "A")]


def test_the_list_opens_on_what_is_outstanding_soonest_first(planner, company):
    company.subitem(100, customer="Delta Rail")
    company.subitem(200, lateness=3)
    subitems.cancel_subitems([company.subitem(400)], actor=None, reason="Gone")
    page = planner.open("orders")
    assert "2 subitems, 300 ft in all" in page
    assert page.text.index("SO2/1") < page.text.index("Overdue") < page.text.index("SO1/1")
    assert "SO3/1" not in page
    assert "SO2/1" not in planner.open("orders", q="delta")


@pytest.fixture
def order(company):
    """Line 1 is shipped, 2 reserved, 3 open and 4 cancelled."""
    company.reel(3000)
    lines = [company.subitem(n, order="SO7", line=str(i)) for i, n in enumerate((900, 800, 5000, 60), 1)]
    subitems.cancel_subitems([lines[3]], actor=None, reason="Gone")
    company.approved()
    cutting.record_cuts(lines[0].assignments.all(), actor=None)
    yield lines[0].order
    assert audit() == []


def column(order, field):
    return list(order.subitems.order_by("line").values_list(field, flat=True))


def test_an_orders_page_shows_each_subitem_with_its_reel(planner, order):
    page = planner.open("order", order)
    assert "Open 1 Reserved 1 Shipped 1 On hold 0 Cancelled 1" in page
    assert "Shipped R1 SO7/2" in page


def test_cancelling_an_order_says_what_it_releases_and_spares_what_shipped(planner, order):
    form = planner.open("order", order).follow("Cancel order")
    assert "SO7/1" not in form
    warning = form.press("Confirm the cancellation", reason="Job lost")
    assert "reservation of SO7/2 will be released" in warning
    assert column(order, "status") == ["shipped", "reserved", "open", "cancelled"]
    warning.press("Go ahead")
    assert column(order, "status") == ["shipped", "cancelled", "cancelled", "cancelled"]
    assert "Nothing of SO7 can be cancelled now" in warning.press("Go ahead")


def test_a_line_added_since_the_form_was_opened_is_not_cancelled_unseen(planner, company, order):
    form = planner.open("order-cancel", order)
    late_line = company.subitem(100, order="SO7", line="5")
    assert "has changed since you opened" in form.press("Confirm the cancellation", reason="Job lost")
    assert fresh(late_line).status == "open"


def test_taking_an_order_off_hold_leaves_its_cancelled_line_cancelled(planner, order):
    held = planner.open("order-hold", order).press("Put on hold", reason="Credit").press("Go ahead")
    assert column(order, "status") == ["shipped", "on_hold", "on_hold", "cancelled"]
    form = held.follow("Reopen")
    form.press("Reopen", reason="Paid")
    form.press("Reopen", reason="Paid")
    assert column(order, "status") == ["shipped", "open", "open", "cancelled"]


def test_an_order_is_forced_and_a_subitem_unforced(planner, order):
    page = planner.open("order", order).follow("Force").press("Force", reason="Storm")
    assert column(order, "forced") == [False, True, True, False]
    page.follow("SO7/3").follow("Stop forcing").press("Stop forcing", reason="Can wait")
    assert column(order, "forced") == [False, True, False, False]


def test_a_new_date_for_an_order_keeps_its_reservations(planner, order):
    planner.open("order-change", order).press("Save", customer="Summit", want_date="2031-01-05")
    assert [day == date(2031, 1, 5) for day in column(order, "want_date")] == [False, True, True, False]
    assert (fresh(order).customer, column(order, "status")[1]) == ("Summit", "reserved")


def test_a_length_that_no_longer_fits_releases_after_a_warning(planner, order):
    subitem = order.subitems.get(line="2")
    warning = planner.open("subitem", subitem).follow("Change").press("Save", length=85_000)
    assert fresh(subitem).length == 800
    assert "Length 85,000 ft" in warning.press("Go ahead")
    assert fresh(subitem).status == "open"


def test_two_people_changing_different_fields_keep_both_changes(planner, company):
    subitem, zone = company.subitem(500), Destination.objects.create(name="Zone 1")
    first, second = planner.open("subitem-change", subitem), planner.open("subitem-change", subitem)
    first.press("Save", length=600)
    second.press("Save", destination=zone.pk, want_date="soon").press("Save", want_date="2031-01-05")
    assert ordered("length", "destination__name") == [("SO1/1", 600, "Zone 1")]


def test_holding_one_member_names_its_whole_linkup(planner, company):
    company.reel(3000)
    member, _ = company.subitem(500, linkup="L1"), company.subitem(600, linkup="L1")
    company.approved()
    warning = planner.open("subitem-hold", member).press("Put on hold", reason="Site not ready")
    assert "SO1/1, SO2/1 will be released" in warning
    assert "by planner: Site not ready" in warning.press("Go ahead")


def test_a_subitem_shows_what_each_plan_did_with_it_even_if_never_approved(planner, company):
    company.reel(300)
    subitem = company.subitem(900)
    company.plan()
    company.reel(1000)
    approval.reject(company.plan(), actor=None, reason="Wait")
    page = planner.open("subitem", subitem)
    assert "Rejected Put it on reel R2" in page
    assert "No reel. Needs 900 ft" in page
    assert "Rejected SO1/1" in page.follow("reel R2")

import re

import pytest

from inventory.models import Reel
from reelsite.desk import lists
from solver.services.records import stock
from solver.services.reports.consistency import audit
from tests.company import fresh
from tests.reelsite.desk.staff import Staff


def reels_on(page):
    return re.findall(r"\bR\d+\b", page.text)


def test_the_list_opens_on_what_is_in_stock_with_its_total(planner, company):
    company.reel(1000)
    company.reel(700, on_hold=True)
    stock.adjust_reels({company.reel(300): 0}, actor=None, reason="Lost")
    page = planner.open("reels")
    assert reels_on(page) == ["R1", "R2"]
    assert "2 reels, 1,700 ft in all" in page
    assert page.address_of("These rows, as CSV").endswith("?format=csv&status=in_stock")
    assert reels_on(planner.open("reels", q="r3")) == ["R3"]
    assert reels_on(planner.open("reels", q="r3", status="in_stock").follow("Look in every status")) == ["R3"]


def test_an_empty_site_says_where_to_begin(client, login):
    login("planner")
    for route in ("reels", "reel-receive", "orders", "order-enter"):
        assert Staff(client).open(route).offers("Import your first files")


def test_a_heading_sorts_and_then_reverses(planner, company):
    for length in (500, 900, 200):
        company.reel(length)
    page = planner.open("reels", at_least=300).follow("Length")
    assert reels_on(page) == ["R1", "R2"]
    assert reels_on(page.follow("Length")) == ["R2", "R1"]


def test_pages_hold_each_reel_once_and_count_only_so_far(planner, company, monkeypatch):
    monkeypatch.setattr(lists, "PER_PAGE", 2)
    monkeypatch.setattr(lists, "LOOK_AHEAD", 3)
    for _ in range(5):
        company.reel(500)
    first = planner.open("reels", sort="length")
    second = first.follow("Next")
    third = second.follow("Next")
    assert reels_on(first) + reels_on(second) + reels_on(third) == ["R1", "R2", "R3", "R4", "R5"]
    assert "1–2 of more than 3" in first
    assert "3–4 of 5" in second
    assert not third.offers("Next")


@pytest.mark.parametrize("query", [{"page": p} for p in ("0", "99", "x", "-1", "9" * 40)] + [{"sort": "pk;"}])
def test_a_senseless_page_or_sort_gives_the_first_page(planner, company, query):
    company.reel(500)
    assert reels_on(planner.open("reels", **query)) == ["R1"]


def test_a_filter_that_cannot_be_read_shows_no_rows(planner, company):
    company.reel(500)
    page = planner.open("reels", at_least="long")
    assert "Enter a whole number" in page
    assert reels_on(page) == []


def receive(planner, company, **typed):
    values = {"number": "007", "cable_type": company.cable.pk, "plant": company.west.pk, "length": "2,400"}
    return planner.open("reels").follow("Receive a reel").press("Receive", **values | typed)


def test_a_reel_is_received(planner, company):
    assert "Received West +2,400 2,400 ft planner" in receive(planner, company)


def test_a_number_in_use_is_refused_and_the_form_keeps_what_was_typed(planner, company):
    company.reel(100, number="ab")
    page = receive(planner, company, number="AB", location="Bay 9")
    assert "already in use: ab" in page
    assert (page.value("location"), page.value("plant")) == ("Bay 9", str(company.west.pk))


@pytest.mark.parametrize("length", ["1.000", "1,5", "12.5", "1e3", "-5", "0", "1000001", "", "9" * 5000])
def test_a_doubtful_length_is_never_guessed(planner, company, length):
    assert receive(planner, company, length=length).offers("Receive")
    assert not Reel.objects.exists()


@pytest.fixture
def reserved(company):
    reel, subitem = company.reel(2000), company.subitem(900)
    company.approved()
    yield reel, subitem
    assert audit() == []


@pytest.mark.parametrize(
    ("link", "button", "typed", "after"),
    [
        ("Hold", "Put on hold", {}, "Reel R1 On hold"),
        ("Correct the length", "Correct the length", {"length": 800}, "Adjusted East −1,200 800 ft"),
        ("Transfer", "Transfer", {"location": "Dock"}, "Plant West Location Dock"),
    ],
)
def test_an_action_names_what_it_releases_before_it_does(
    planner, company, reserved, link, button, typed, after
):
    reel, subitem = reserved
    events = reel.events.count()
    form = planner.open("reel", reel).follow(link)
    warning = form.press(button, reason="Damaged", plant=company.west.pk, **typed)
    assert "The reservation of SO1/1 will be released" in warning
    assert (fresh(subitem).status, reel.events.count(), reel.ledger.count()) == ("reserved", events, 1)
    page = warning.press("Go ahead")
    assert after in page
    assert "Released: SO1/1" in page


def test_a_confirmation_does_not_cover_a_later_reservation(planner, company, reserved):
    warning = planner.open("reel-hold", reserved[0]).press("Put on hold", reason="Wet")
    company.subitem(600)
    company.approved()
    assert "SO1/1, SO2/1 will be released" in warning.press("Go ahead")
    assert fresh(reserved[0]).status == "available"


def test_a_hold_needs_a_reason_and_shows_it_until_it_ends(planner, company):
    form = planner.open("reel-hold", company.reel(500))
    assert "This field is required" in form.press("Put on hold", reason=" ")
    held = form.press("Put on hold", reason="Failed retest")
    assert "by planner: Failed retest" in held
    assert "Failed retest" not in held.follow("Take off hold").press("Take off hold", reason="Passed")


def test_a_length_measured_before_a_cut_does_not_restore_the_cable(planner, reserved):
    reel, _ = reserved
    form = planner.open("reel-adjust", reel)
    planner.open("reel", reel).press("Record as planned")
    with_no_reason = form.press("Correct the length", length=1990)
    assert "has changed since you opened" in with_no_reason.press("Correct the length", reason="Count")
    assert fresh(reel).length == 1094


def test_a_mistaken_adjustment_is_reversed_by_a_new_row(planner, company):
    reel = company.reel(1000)
    stock.adjust_reels({reel: 100}, actor=None, reason="Count")
    page = planner.open("reel", reel).follow("Reverse").press("Reverse", reason="Typing slip")
    assert "Adjusted, reversal East +900 1,000 ft planner Typing slip" in page
    assert "Count Reversed" in page


def test_a_location_changes_without_a_release(planner, reserved):
    page = planner.open("reel-change", reserved[0]).press("Save", location="Bay 2")
    assert "Reel R1 Reserved" in page
    assert "Location Bay 2" in page


@pytest.mark.parametrize(
    ("wanted", "reached"), [("/cutting/", "/cutting/"), ("//example.com/", None), ("reels", None)]
)
def test_a_form_returns_only_to_a_page_of_this_site(planner, company, wanted, reached):
    reel = company.reel(500)
    page = planner.open("reel-hold", reel, next=wanted).press("Put on hold", reason="Wet")
    assert page.path == (reached or f"/stock/{reel.pk}/")

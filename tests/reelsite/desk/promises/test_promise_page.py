from datetime import timedelta

import pytest
from django.contrib.auth.models import Group
from django.core.exceptions import ValidationError
from django.urls import reverse

from inventory import clock
from orders.models import Destination, FreightRate, Order, Subitem
from reelsite.desk.promises.forms import LengthsField, as_typed
from solver.roles import RESERVERS
from tests.reelsite.desk.staff import Staff

RESERVE = "Enter the order and reserve it"


def ask(client, company, lengths, **more):
    return Staff(client).open("promise", cable_type=company.cable.pk, lengths=lengths, **more)


@pytest.mark.parametrize(
    ("typed", "lengths"),
    [
        ("3 x 850", [850] * 3),
        ("2×850, 1,200", [850, 850, 1200]),
        ("850 900; 2*400,", [850, 900, 400, 400]),
        ("50, 850", [50, 850]),
    ],
)
def test_lengths_are_read_as_a_clerk_types_them(typed, lengths):
    assert LengthsField().clean(typed) == LengthsField().clean(as_typed(lengths)) == lengths


@pytest.mark.parametrize("typed", ["850,900", "1 200", "1.200", "850 x 3", "0", "0 x 850", "850 m", "x", ","])
def test_lengths_that_read_two_ways_or_not_at_all_are_refused(typed):
    with pytest.raises(ValidationError):
        LengthsField().clean(typed)


def test_a_viewer_may_ask_but_reserves_only_when_granted(client, login, company):
    user = login("viewer")
    company.reel(3000)
    page = ask(client, company, "3 x 850")
    assert "Yes: 3 × 850 ft from East" in page
    assert not page.offers(RESERVE)
    assert client.post(f"{reverse('promise')}?{page.query}", {"order": "P1"}).status_code == 403
    user.groups.add(Group.objects.get(name=RESERVERS))
    done = ask(client, company, "3 x 850", customer="Acme").press(RESERVE, order="P1")
    assert "its cable is reserved on R1" in done
    assert list(Subitem.objects.values_list("status", "order__customer")) == [("reserved", "Acme")] * 3


def test_a_date_too_soon_for_processing_is_pointed_out(client, login, company):
    login("viewer")
    company.reel(3000)
    assert "Yes, if it is rushed" in ask(client, company, "850", by="2020-01-03")
    assert "rushed" not in ask(client, company, "850", by="2999-01-03")


def test_a_plant_that_would_be_in_time_is_offered(client, login, company):
    login("viewer")
    zone = Destination.objects.create(name="Z")
    for plant, rate, days in (company.east, 1, 9), (company.west, 2, 1):
        company.reel(3000, plant)
        FreightRate.objects.create(plant=plant, destination=zone, rate=rate, transit_days=days)

    def page(days, **more):
        return ask(client, company, "850", by=clock.today() + timedelta(days), destination=zone.pk, **more)

    assert "Ask from" not in page(14)
    assert "rushed: 850 ft from East" in page(15)
    assert "free: Ask from West" in page(15)
    assert "Yes: 850 ft from West" in page(15, plant=company.west.pk)


def test_no_offers_shorter_lengths_and_forcing(client, login, company):
    login("approver")
    company.reel(1000)
    company.reel(600)
    company.subitem(900, customer="Birch")
    page = ask(client, company, "850")
    assert "Not now: 850 ft" in page
    assert "left without cable: SO1/1: 900 ft for Birch" in page
    assert "Yes: 600 ft" in page.follow("Ask for that")
    assert "There is now no cable for SO1/1." in page.press("Force it and reserve", order="P1")


def test_cable_that_went_meanwhile_is_not_reserved_or_forced(client, login, company):
    login("approver")
    company.reel(1000)
    page = ask(client, company, "850")
    company.subitem(900)
    again = page.press(RESERVE, order="P1")
    assert "This cannot be promised now." in again
    assert (again.value("order"), Order.objects.count()) == ("P1", 1)


def test_a_search_that_ran_out_of_time_says_so_and_can_be_given_longer(client, login, company, monkeypatch):
    """Best fit fills 700 and leaves 306, but the reel would be better used on both 500s."""
    monkeypatch.setattr("solver.services.planning.promises.SEARCH_SECONDS", 0)
    monkeypatch.setattr("solver.services.planning.promises.LONGER_SEARCH_SECONDS", 600)
    login("viewer")
    company.reel(1006)
    for length in 700, 500, 500:
        company.subitem(length)
    page = ask(client, company, "200")
    assert "Not sure yet: 200 ft" in page
    assert "Not now: 200 ft" in page.follow("Search longer")


def test_a_cost_without_a_destination_says_that_it_lacks_the_freight(client, login, company):
    login("viewer")
    type(company.cable).objects.update(price=2)
    company.reel(3000)
    assert "freight" not in ask(client, company, "850")
    zone = Destination.objects.create(name="Z")
    FreightRate.objects.create(plant=company.east, destination=zone, rate=1)
    assert "freight needs a destination" in ask(client, company, "850")
    assert "850.00 of it is freight" in ask(client, company, "850", destination=zone.pk)

from decimal import Decimal

from inventory.models import CableType, Site
from orders.models import Destination, FreightRate
from solver.engine.goals import POLICIES
from solver.models import RunSettings
from tests.company import fresh
from tests.reelsite.desk.staff import Staff


def test_an_empty_site_is_offered_the_set_up_and_may_skip_it(client, login):
    login("administrator")
    page = Staff(client).open("week").follow("Set up")
    assert "Three steps" in page.follow("Skip")
    assert not Site.objects.exists()
    page.press("Save", unit="m", processing_days="2", tolerance="5", currency="eur")
    site = Site.load()
    assert (site.unit, site.processing_days, site.tolerance, site.currency) == ("m", 2, 5, "EUR")


def test_lateness_from_the_default_days_is_explained_until_they_are_chosen(client, login, company):
    login("administrator")
    for lateness in (0, 1, 1):
        company.subitem(900, lateness)
    week = Staff(client).open("week")
    assert "2 subitems count as late. Reelsite allows 14 days" in week
    page = week.follow("Set the processing days")
    assert "would be late: 0 with 0 days; 0 with 3 days; 0 with 7 days; 2 with 14 days." in page
    assert "count as late" not in page.press("Save")
    assert Site.load().processing_days == 14


def test_prices_and_rates_are_stored_and_turn_on_least_cost(client, login, company):
    login("administrator")
    company.reel(900)
    zone = Destination.objects.create(name="Z")
    FreightRate.objects.create(plant=company.west, destination=zone, rate=1)
    east, west = (f"rate-{plant.pk}-{zone.pk}" for plant in (company.east, company.west))
    answers = {f"price-{company.cable.pk}": "2.5", east: "0.07", west: "", "unit": "m"}
    Staff(client).open("set-up").press("Save", **answers)
    assert (fresh(company.cable).price, Site.load().unit) == (Decimal("2.5"), "ft")
    assert list(FreightRate.objects.values_list("plant__name", "rate")) == [("East", Decimal("0.07"))]
    assert RunSettings.load().policy == list(POLICIES["least_cost"])


def test_an_answer_left_alone_does_not_undo_someone_elses_change(client, login, company):
    login("administrator")
    company.reel(900)
    page = Staff(client).open("set-up")
    CableType.objects.update(price=3)
    Site.objects.update(tolerance=20)
    page.press("Save", processing_days="5")
    assert (fresh(company.cable).price, Site.load().tolerance, Site.load().processing_days) == (3, 20, 5)


def test_one_bad_answer_saves_nothing(client, login, company):
    login("administrator")
    company.reel(900)
    page = Staff(client).open("set-up").press("Save", currency="$", **{f"price-{company.cable.pk}": "2"})
    assert "Give three capital letters" in page
    assert fresh(company.cable).price is None

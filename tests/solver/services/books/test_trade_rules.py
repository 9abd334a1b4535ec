"""Importing reels' terms, orders' terms, expected reels, prices and customers."""

from datetime import date, timedelta
from decimal import Decimal

import pytest

from inventory import clock
from inventory.models import CableType, ExpectedReel, Reel
from orders.models import Customer, Order, Subitem
from solver.models import Difference
from solver.services.books.batch import Undecided
from solver.services.books.faults import SheetError
from solver.services.books.importing import answer
from solver.services.books.rows import CustomerRow, PriceRow
from solver.services.planning import approval
from solver.services.records import expected, orders
from solver.services.setup import master_data
from tests.company import fresh
from tests.reelsite.sheets.samples import imported, reel_row, subitem_row

JUNE, JULY = date(2031, 6, 1), date(2031, 7, 1)


def coming(number="E1", length=2500, on=JUNE, **fields):
    return reel_row(number, length, status="expected", expected_on=on, **fields)


def status():
    return Subitem.objects.get().status


def test_tags_in_another_order_or_case_are_no_change(company):
    imported(reel_row("R1", 900, tags="UL;made in EU", sealed=True, kept_for="Acme", made_on=JUNE))
    stored = Reel.objects.values_list("tags", "sealed", "kept_for", "made_on").get()
    assert stored == ("made in EU, UL", True, "Acme", JUNE)
    assert imported(reel_row("R1", 900, tags="ul, Made in EU")).counts["unchanged"] == 1


def test_new_needs_ask_only_if_the_reel_lacks_them(company):
    company.reel(5000, tags="UL")
    imported(subitem_row())
    company.approved()
    imported(subitem_row(needs="ul"))
    assert status() == "reserved"
    with pytest.raises(Undecided):
        imported(subitem_row(needs="ul, CSA"))
    assert "SO1/1" in imported(subitem_row(needs="ul, CSA"), conflicts="apply").released


@pytest.mark.parametrize("terms", [{"tags": "CSA"}, {"sealed": True}, {"kept_for": "Other"}])
def test_a_reel_s_new_terms_ask_only_if_they_bar_its_piece(company, terms):
    imported(reel_row("R1", 5000, tags="UL"))
    company.subitem(1000, needs="UL")
    company.approved()
    imported(reel_row("R1", 5000, tags="UL, CE"))
    with pytest.raises(Undecided):
        imported(reel_row("R1", 5000, **terms))
    assert status() == "reserved"
    assert "SO1/1" in imported(reel_row("R1", 5000, **terms), conflicts="apply").released


def test_a_sealed_reel_whose_length_is_in_doubt_is_not_planned(company):
    imported(reel_row("R1", 1000, sealed=True))
    company.subitem(1000)
    plan = company.approved()
    imported(reel_row("R1", 995), later=True)
    assert Difference.objects.get().safe_length == 995
    approval.withdraw(plan, actor=None, reason="Too short")
    company.subitem(990)
    assert company.plan().choice == {}


def test_a_shorter_piece_on_a_sealed_reel_is_asked_about(company):
    company.reel(1000, sealed=True)
    imported(subitem_row())
    company.approved()
    imported(subitem_row(length=990))
    assert status() == "reserved"
    with pytest.raises(Undecided):
        imported(subitem_row(length=989))


def test_an_order_that_ships_together_imports_again_unchanged(company):
    rows = [subitem_row(line=line, linkup="", ship_together=line == "2", order_plant="west") for line in "12"]
    imported(*rows)
    assert Order.objects.values_list("plant__name", "ship_together").get() == ("West", True)
    assert {str(it.linkup) for it in Subitem.objects.all()} == {"Order SO1"}
    assert imported(*rows).counts["unchanged"] == 2
    imported(*(row._replace(ship_together=False, order_plant="") for row in rows))
    assert Order.objects.values_list("plant", "ship_together").get() == (None, False)
    assert not Subitem.objects.exclude(linkup=None).exists()


def test_a_plant_named_here_outlasts_a_blank_column(company):
    imported(subitem_row())
    orders.change_order(Order.objects.get(), plant=company.west, actor=None)
    for _ in range(2):
        imported(subitem_row(order_plant=""))
    assert Order.objects.get().plant == company.west


def test_another_plant_for_a_reserved_order_waits_for_an_answer(company):
    company.reel(5000)
    imported(subitem_row())
    company.approved()
    imported(subitem_row(order_plant="North"), later=True)
    assert (status(), Order.objects.get().plant) == ("reserved", None)
    answer(Difference.objects.get(), "apply", actor=None)
    assert (status(), Order.objects.get().plant.name) == ("open", "North")


def test_an_expected_reel_is_not_stock_until_a_file_has_it_here(company):
    assert imported(coming(tags="UL")).counts["added"] == 1
    assert imported(coming(tags="ul")).counts["unchanged"] == 1
    assert imported(coming(on=JULY)).counts["changed"] == 1
    assert (ExpectedReel.objects.get().expected_on, Reel.objects.count()) == (JULY, 0)
    imported(reel_row("e1", 2480))
    assert (ExpectedReel.objects.count(), Reel.objects.get().length) == (0, 2480)


@pytest.mark.parametrize("number", ["E1", "R55"])
def test_a_reel_received_here_is_not_expected_again_by_a_late_erp(company, number):
    imported(coming())
    expected.receive_expected(ExpectedReel.objects.get(), number=number, actor=None)
    assert imported(coming(), reel_row("R2", 700), complete=True).counts["added"] == 1
    assert (ExpectedReel.objects.count(), Reel.objects.get(number=number).length) == (0, 2500)


def test_an_older_file_does_not_move_an_expected_date_back(company):
    earlier = clock.now() - timedelta(days=1)
    imported(coming(on=JULY))
    assert imported(coming(on=JUNE), as_of=earlier).counts["left_alone"] == 1
    assert ExpectedReel.objects.get().expected_on == JULY


def test_a_count_drops_only_the_expected_reels_that_a_count_had_listed(company):
    imported(coming("Bought"))
    imported(reel_row("R1", 700), coming("Made"), complete=True)
    imported(reel_row("R1", 700), complete=True)
    assert ExpectedReel.objects.get().number == "Bought"


def test_a_plant_with_only_an_expected_row_is_not_counted_as_empty(company):
    imported(reel_row("R1", 700), reel_row("R2", 800, "West"))
    imported(reel_row("R1", 700), coming(plant="West"), complete=True, later=True)
    assert Reel.objects.get(number="R2").length == 800


def test_an_expected_reel_without_a_date_says_why_it_is_not_counted(company):
    [change] = imported(coming(on=None)).changes
    assert "no expected date" in change.detail
    assert not ExpectedReel.objects.exists()


def price(amount, name="pulp-600", drums=None):
    return PriceRow(2, name, Decimal(amount), drums)


def test_prices_are_set_and_keep_what_is_not_stated(company):
    report = imported(price("4", drums="2500 1000"), price("0.125", "New"))
    assert (report.counts["changed"], report.counts["added"]) == (1, 1)
    assert imported(price("4.00")).counts["unchanged"] == 1
    stored = CableType.objects.values_list("name", "price", "drum_sizes")
    assert list(stored) == [("New", Decimal("0.125"), ""), ("PULP-600", 4, "1000 2500")]
    with pytest.raises(SheetError, match="whole lengths"):
        imported(price("4", drums="2,500"))


def test_only_a_price_typed_after_the_export_stands_against_it(company):
    exported = clock.now()
    master_data.save(company.cable, {"description": "Pulp"}, actor=None)
    assert imported(price("4"), as_of=exported).counts["changed"] == 1
    master_data.save(fresh(company.cable), {"price": Decimal(5)}, actor=None)
    assert imported(price("4"), as_of=exported).counts["left_alone"] == 1


def test_a_customer_s_stricter_terms_are_asked_about_and_blanks_clear_them(company):
    company.reel(5000)
    company.subitem(1000, customer="Acme")
    company.approved()
    assert imported(CustomerRow(2, "ACME", "Loose")).counts["added"] == 1
    strict = CustomerRow(2, "acme", None, "UL", 26)
    with pytest.raises(Undecided):
        imported(strict)
    assert (imported(strict, later=True).waiting, status()) == ([], "reserved")
    assert "SO1/1" in imported(strict, conflicts="apply").released
    terms = Customer.objects.values_list("subitem_class__name", "needs", "max_age_weeks")
    assert terms.get() == ("Loose", "UL", 26)
    imported(CustomerRow(2, "Acme", "", "", 0))
    assert terms.get() == (None, "", None)

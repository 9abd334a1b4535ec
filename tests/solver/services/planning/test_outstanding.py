import pytest

from inventory import clock
from orders.models import Customer, Destination, FreightRate
from solver.services.planning.outstanding import standings
from solver.services.records.orders import change_order
from solver.services.records.stock import change_reel
from solver.services.records.subitems import change_subitem
from solver.services.setup.customers import save_customer


def standing(company, plan):
    now = standings([company.cable], [plan], clock.today())[company.cable.pk]
    return now.filled, len(now.unfilled), now.waste


@pytest.mark.parametrize(
    ("record", "field", "harmless", "barring"),
    [
        ("subitem", "plant", "east", "west"),
        ("subitem", "destination", "near", "far"),
        ("subitem", "needs", "ul", "CSA"),
        ("order", "plant", "east", "west"),
        ("reel", "kept_for", "acme", "Birch"),
        ("reel", "sealed", False, True),
    ],
)
def test_a_proposed_piece_is_filled_only_while_the_rules_allow_its_reel(
    company, record, field, harmless, barring
):
    company.near, company.far = (Destination.objects.create(name=name) for name in ("Near", "Far"))
    FreightRate.objects.create(plant=company.east, destination=company.near, rate=1)
    reel, subitem = company.reel(2000, tags="UL"), company.subitem(900, customer="Acme")
    plan = company.plan()
    change, row = {
        "subitem": (change_subitem, subitem),
        "order": (change_order, subitem.order),
        "reel": (change_reel, reel),
    }[record]
    for value, figures in (harmless, (1, 0, 6)), (barring, (0, 1, 0)):
        change(row, actor=None, **{field: vars(company).get(value, value)})
        assert standing(company, plan) == figures


def test_a_proposed_piece_is_unfilled_once_its_customers_terms_bar_its_reel(company):
    company.reel(2000, tags="UL"), company.subitem(900, customer="Câbles Ltd")
    plan, customer = company.plan(), Customer(name="CÂBLES LTD")
    for needs, figures in ("UL", (1, 0, 6)), ("CSA", (0, 1, 0)):
        save_customer(customer, {"needs": needs}, actor=None)
        assert standing(company, plan) == figures


def test_pieces_proposed_at_two_plants_are_unfilled_once_they_are_linked(company):
    company.reel(900), company.reel(900, company.west)
    subitems = company.subitem(900), company.subitem(900)
    plan = company.plan()
    for subitem in subitems:
        change_subitem(subitem, actor=None, linkup="L")
    assert standing(company, plan) == (0, 2, 0)

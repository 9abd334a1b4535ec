import pytest

from orders.models import Destination
from solver.models import Assignment, Shipment
from solver.services.common.errors import Refusal
from solver.services.common.reservations import live
from solver.services.floor import packing
from solver.services.floor.tracing import hold_lot
from solver.services.records import cutting


@pytest.fixture
def order(company):
    """Three lines, of which 1 and 2 are linked. 1 and 3 are cut."""
    company.reel(9000, lot="<L7>", outer_mark=9000, inner_mark=0)
    terms = {"order": "SO1", "customer": "Harbour Rail", "purchase_order": "PO-88"}
    lines = [company.subitem(1000 * n, line=str(n), linkup="Bridge" * (n < 3), **terms) for n in (1, 2, 3)]
    company.approved()
    first = live().get(length=1000)
    cutting.record_cuts(live().exclude(length=2000), shipped={first: 1004}, actor=None)
    return lines[0].order


def test_packing_warns_of_an_incomplete_linkup_and_lists_what_was_cut(planner, order):
    form = planner.open("packing").follow("Pack SO1")
    warning = form.press("Make the shipment", reference="DN-1")
    assert (
        "Linkup Bridge is incomplete without SO1/2 (not cut yet)." in warning,
        Shipment.objects.count(),
    ) == (True, 0)
    listed = warning.press("Go ahead")
    for words in (
        "PO-88",
        "DN-1",
        "1,000 ft 1,004 ft 5994 to 4990 <L7>",
        "2 pieces 4,000 ft 4,004 ft",
        "incomplete",
    ):
        assert words in listed
    assert "already in shipment" in warning.press("Go ahead")
    assert "Nothing waits to be packed" in planner.open("packing")
    assert listed.follow("Labels").html.count('class="label"') == 2

    listed.follow("Unpack").press("Unpack", reason="Wrong truck")
    assert planner.open("packing").offers("Pack SO1")


def test_a_scanned_piece_leads_to_its_order(client, planner, order):
    code = f".P{Assignment.objects.get(length=3000).pk}"
    assert client.get("/cutting/packing/", {"q": code}).url.endswith(f"/orders/{order.pk}/")
    assert "There is no piece or order" in planner.open("packing", q=".P0")


def test_a_shipment_is_of_cut_pieces_for_one_place(order):
    with pytest.raises(Refusal, match="reserved, not cut"):
        packing.pack(Assignment.objects.all(), actor=None)
    order.subitems.filter(line="3").update(destination=Destination.objects.create(name="Dover"))
    with pytest.raises(Refusal, match="one destination"):
        packing.pack(packing.unpacked(), actor=None)


def test_a_piece_of_a_held_lot_is_marked_even_if_its_reel_is_empty(planner, company):
    company.reel(1000, lot="L7"), company.reel(300, lot="L7")
    order = company.subitem(1000).order
    company.approved()
    cutting.record_cuts(live(), actor=None)
    assert "on hold" not in planner.open("order-pack", order)
    hold_lot("L7", actor=None, reason="Recall")
    assert "Its lot is on hold" in (form := planner.open("order-pack", order))
    assert ("lot L7 is on hold." in form.press("Make the shipment"), Shipment.objects.count()) == (True, 0)


def test_a_packed_piece_that_came_back_stays_on_its_list_and_its_replacement_is_packed_anew(
    planner, company, order
):
    first, line = packing.pack(packing.unpacked(), actor=None), order.subitems.get(line="3")
    back = {"number": "B1", "length": 900, "plant": company.east, "reopen": True}
    cutting.return_piece(line, actor=None, reason="Kinked", **back)
    company.reel(3000)
    company.approved()
    cutting.record_cuts(live().filter(subitem=line), actor=None)
    second = packing.pack(packing.unpacked(), actor=None)
    assert "SO1/3 Returned" in planner.open("shipment", first).text
    assert "1 piece 3,000 ft" in planner.open("shipment", second)

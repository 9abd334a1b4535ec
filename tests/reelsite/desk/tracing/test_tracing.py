from inventory.models import Reel
from solver.services.common.reservations import live
from solver.services.records import cutting
from tests.reelsite.sheets.samples import imported, reel_row, subitem_row


def test_a_piece_leads_to_its_lot_and_one_button_holds_what_is_left(planner, company, client):
    company.reel(9000, lot="A/7 & <b>", maker="Ashby")
    first = company.subitem(1000, customer="Harbour Rail")
    company.subitem(2000, customer="Dale Water"), company.subitem(500, customer="Not yet")
    company.approved()
    cutting.record_cuts(live().exclude(length=500), actor=None)
    company.reel(700, company.west, lot="a/7 & <B>"), company.reel(600, lot="A/8")

    lot = planner.open("subitem", first).follow("lot A/7 & <b>")
    for words in (
        "Made by Ashby",
        "What is left: 6,688 ft",
        "Dale Water 1 2,000 ft",
        "Harbour Rail 1 1,000 ft",
    ):
        assert words in lot
    assert "Not yet" not in lot
    held = lot.press("Hold what is left", reason="Failed a test")
    assert ("Released: SO3/1" in held, held.offers("Hold what is left")) == (True, False)
    assert dict(Reel.objects.values_list("number", "status")) == {
        "R1": "on_hold",
        "R2": "on_hold",
        "R3": "available",
    }

    assert planner.open("lot", lot="a/").offers("A/8")
    assert client.get("/stock/lots/", {"lot": f".P{first.assignments.get().pk}"}).url.endswith(
        f"/{first.pk}/"
    )


def test_a_lot_names_the_cable_that_left_by_no_recorded_cut(planner, company):
    def export(first, second):
        imported(reel_row("R1", first, lot="L7"), reel_row("R2", second, lot="L7"))
        return planner.open("lot", lot="L7")

    assert "with no cut recorded" not in export(5000, 900)
    sold = export(3800, 950)  # over the counter; and one reel's gain explains no other's loss
    assert "1,200 ft left these reels with no cut recorded here" in sold
    assert "R1 (1,200 ft)." in sold
    assert "with no cut recorded" not in export(5000, 950)


def test_a_reel_that_only_an_order_export_implies_is_not_given_as_certain(planner, company):
    imported(reel_row("R1", 5000, lot="L7"))
    imported(subitem_row(length=1500))
    company.approved()
    imported(subitem_row(length=1500, status="shipped"), cuts="record")
    assert "Not confirmed" in planner.open("lot", lot="L7")
    imported(reel_row("R1", 3494, lot="L7"))
    lot = planner.open("lot", lot="L7")
    assert ("1,500 ft" in lot, "Not confirmed" in lot, "with no cut recorded" in lot) == (True, False, False)

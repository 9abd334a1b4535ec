"""The trade's rules, expected reels and money, as a program sees them."""

from inventory import clock

PLACE = {"cable_type": "PULP-600", "plant": "East"}


def line(**fields):
    return {
        "order": "SO1",
        "line": "1",
        "cable_type": "PULP-600",
        "length": 1000,
        "want_date": str(clock.today()),
        **fields,
    }


def test_a_reel_s_terms_go_in_come_out_and_release(api, company):
    terms = {"tags": ["CSA", "UL"], "kept_for": "Acme", "sealed": False, "made_on": "2026-01-05"}
    reel = api.post("reels/", 201, number="R1", length=5000, **PLACE, **terms)
    assert reel.items() >= terms.items()
    api.post(
        "orders/upsert/", rows=[line(customer="Acme", needs=["ul"], order_plant="East", ship_together=True)]
    )
    [item] = api.get("subitems/")["results"]
    assert (item["needs"], item["linkup"]) == (["ul"], "Order SO1")
    company.approved()
    kept = api.patch(f"reels/{reel['id']}/", location="Bay 2")
    assert (kept["tags"], kept["released"]["subitems"]) == (["CSA", "UL"], [])
    assert api.patch(f"reels/{reel['id']}/", tags=[])["released"]["subitems"] == ["SO1/1"]
    assert api.error(400, "PATCH", f"reels/{reel['id']}/", {"tags": "UL"})


def test_an_order_takes_a_plant(api, company):
    company.reel(5000)
    order = company.subitem(1000).order
    company.approved()
    changed = api.patch(f"orders/{order.pk}/", plant="west")
    assert (changed["plant"], changed["released"]["subitems"]) == ("West", ["SO1/1"])
    assert api.patch(f"orders/{order.pk}/", plant=None)["plant"] is None


def test_an_expected_reel_is_sent_either_way_and_received(api):
    row = {"number": "E1", "length": 2500, "expected_on": "2031-06-01", "tags": ["UL"], **PLACE}
    made = api.post("expected-reels/", 201, **row)
    assert api.error(400, "POST", "reels/upsert/", {"rows": [row]})
    assert api.post("reels/upsert/", rows=[row | {"status": "expected"}])["counts"]["unchanged"] == 1
    assert api.patch(f"expected-reels/{made['id']}/", length=2400)["length"] == 2400
    assert api.rows("reels/", "number") == []
    reel = api.post(f"expected-reels/{made['id']}/receive/", 201, number="R9")
    assert (reel["number"], reel["length"], reel["tags"]) == ("R9", 2400, ["UL"])
    assert api.rows("expected-reels/", "number") == []


def test_a_plan_has_money_once_its_type_has_a_price(api, company):
    company.reel(1008)
    company.subitem(1000)
    assert api.get(f"plans/{company.plan().pk}/")["money"] is None
    api.patch("site/", handling_cost="25", currency="USD")
    api.patch(f"cable-types/{company.cable.pk}/", price="4")
    plan = api.get(f"plans/{company.plan().pk}/")
    assert (plan["money"]["spent"], plan["money"]["parts"]["over_shipment"]) == ("57.00", "32.00")
    assert plan["split_orders"] == []


def test_the_make_list_comes_in_reels_and_in_drums(api, company):
    api.patch(f"cable-types/{company.cable.pk}/", drum_sizes=[1000, 2500])
    company.subitem(1200, needs="UL")
    company.subitem(3000)
    api.post("expected-reels/", 201, number="E1", length=3000, expected_on="2031-06-01", **PLACE)
    assert api.get(f"plans/{company.plan().pk}/")["warnings"] == []
    found = api.get("make-list/")
    assert [(it["subitem"], it["length"], it["needs"]) for it in found["reels"]] == [("SO1/1", 1200, ["UL"])]
    assert [(it["length"], it["subitems"], it["remnant"]) for it in found["drums"]] == [
        (2500, ["SO1/1"], 1294)
    ]
    assert [(it["subitem"], it["reel"]) for it in found["awaited"]] == [("SO2/1", "E1")]

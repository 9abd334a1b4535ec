import pytest

from inventory.models import CableType
from solver.services.records import cutting


@pytest.fixture
def reserved(company):
    """R1 holds both members of linkup L. Gives the reel's address and the first member's."""
    reel, subitem = company.reel(2000), company.subitem(600, linkup="L", customer="Acme")
    company.subitem(400, linkup="L")
    company.approved()
    return f"reels/{reel.pk}/", f"subitems/{subitem.pk}/"


BOTH = {"subitems": ["SO1/1", "SO2/1"], "linkups": ["L"]}


def test_a_received_reel_keeps_its_number_and_opens_its_ledger(api):
    new = {"number": "007", "cable_type": "PULP-600", "plant": "East", "length": 900, "status": "on_hold"}
    reel = api.post("reels/", 201, **new, reason="Made")
    assert reel.items() >= (new | {"reserved": False, "location": ""}).items()
    [entry] = api.get("ledger/")["results"]
    assert entry.items() >= {"reel": "007", "change": 900, "user": "administrator", "reason": "Made"}.items()
    assert api.post(f"reels/{reel['id']}/free/", reason="Tested")["status"] == "available"
    assert api.error(409, "POST", "reels/", new)["code"] == "conflict"


@pytest.mark.parametrize(
    ("action", "body", "after"),
    [
        ("adjust", {"length": 900}, {"length": 900}),
        ("transfer", {"plant": "West", "location": "B2"}, {"plant": "West", "location": "B2"}),
        ("hold", {}, {"status": "on_hold"}),
    ],
)
def test_an_action_on_a_reserved_reel_says_what_it_released(api, reserved, action, body, after):
    assert api.get(reserved[0])["reserved"]
    reel = api.post(f"{reserved[0]}{action}/", **body, reason="Count")
    assert reel.items() >= (after | {"reserved": False, "released": BOTH}).items()


def test_a_reels_length_does_not_change_by_patch(api, reserved):
    CableType.objects.create(name="Other")
    api.error(400, "PATCH", reserved[0], {"length": 5})
    moved = api.patch(reserved[0], location="B2")
    assert (moved["location"], moved["released"]) == ("B2", {"subitems": [], "linkups": []})
    assert api.patch(reserved[0], cable_type="Other")["released"] == BOTH


def test_a_reservation_survives_a_new_date_but_not_a_new_length(api, reserved):
    kept = api.patch(reserved[1], want_date="2030-01-31", forced=True)
    assert (kept["status"], kept["reel"], kept["ship_length"], kept["linkup"]) == ("reserved", "R1", 600, "L")
    changed = api.patch(reserved[1], length=700, linkup=None, plant="West")
    assert (changed["status"], changed["reel"], changed["linkup"]) == ("open", None, None)
    assert (changed["plant"], changed["forced"], changed["released"]) == ("West", True, BOTH)


@pytest.mark.parametrize(
    ("action", "status", "released"),
    [("hold", "on_hold", ["SO1/1", "SO2/1"]), ("cancel", "cancelled", ["SO1/1"])],
)
def test_a_subitem_is_stopped_and_reopened_and_its_linkups_flag_cleared(
    api, reserved, action, status, released
):
    stopped = api.post(f"{reserved[1]}{action}/", reason="Customer rang")
    assert (stopped["status"], stopped["released"]["subitems"]) == (status, released)
    assert api.post(f"{reserved[1]}reopen/", reason="Rang again")["status"] == "open"
    [linkup] = api.rows("linkups/?flagged=true", "id")
    assert api.post(f"linkups/{linkup}/clear-flag/")["flag"] == ""


def test_a_shipped_piece_comes_back_as_a_reel(api, company):
    company.reel(2000)
    subitem = company.subitem(600)
    cutting.record_cuts(company.approved().assignments.all(), actor=None)
    back = {"number": "RET-1", "length": 590, "plant": "West", "reopen": True, "reason": "Wrong site"}
    assert api.post(f"subitems/{subitem.pk}/take-back/", **back)["status"] == "open"
    assert api.rows("reels/?number=RET-1", "length") == [590]


def test_a_change_of_customer_is_in_the_history(api, company):
    order = company.subitem(600, customer="Acme").order
    assert api.patch(f"orders/{order.pk}/", customer="Bolt", reason="Sold")["customer"] == "Bolt"
    [event] = api.get("history/?order=SO1&action=order_changed")["results"]
    assert (event["user"], event["reason"]) == ("administrator", "Sold")
    assert (event["before"], event["after"]) == ({"customer": "Acme"}, {"customer": "Bolt"})

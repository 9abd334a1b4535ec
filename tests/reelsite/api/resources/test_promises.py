import pytest
from django.contrib.auth.models import Group

from orders.models import Order, SubitemClass
from reelsite.api import tokens
from solver.roles import RESERVERS

ASK = {"cable_type": "pulp-600", "lengths": [850]}
RESERVE = ASK | {"reserve": {"order": "P1", "want_date": "2031-01-06"}}


def test_a_viewer_is_told_the_pieces(company, caller):
    company.reel(855)
    SubitemClass.objects.create(name="exact", tolerance=0, cut_allowance=3)
    answer = caller("viewer").post("promises/", **ASK, plant="east", together=True, **{"class": "exact"})
    piece = {"length": 850, "ship_length": 850, "reel": "R1", "plant": "East", "subitem": None}
    assert (answer["possible"], answer["pieces"], answer["waste"]) == (True, [piece], 5)
    assert (answer["alternatives"], answer["cost"], answer["plan"]) == (None, None, None)


def test_no_has_the_alternatives_and_reserving_it_is_a_conflict(company, api):
    company.reel(1000)
    company.reel(600)
    company.subitem(900)
    answer = api.post("promises/", **ASK, **{"class": "standard"})
    assert (answer["possible"], answer["pieces"], answer["alternatives"]["longest"]) == (False, [], [600])
    assert answer["alternatives"]["if_forced"]["displaces"] == ["SO1/1"]
    assert api.error(409, "POST", "promises/", RESERVE)["code"] == "conflict"
    assert api.post("promises/", **RESERVE, forced=True)["displaces"] == ["SO1/1"]


def test_a_reservation_is_an_approved_plan_and_a_retry_does_not_repeat_it(company, api):
    company.reel(3000)
    first, retry = (api.send("POST", "promises/", RESERVE, key="once").json() for _ in range(2))
    assert first == retry
    assert (first["order"], first["pieces"][0]["subitem"]) == ("P1", "P1/1")
    plan = api.get(f"plans/{first['plan']}/")
    assert (plan["state"], api.get(f"runs/{plan['run']}/")["kind"]) == ("approved", "promise")


@pytest.mark.parametrize(
    ("role", "granted", "token", "forced", "status"),
    [
        ("planner", False, "planner", False, 403),
        ("viewer", True, "viewer", False, 200),
        ("viewer", True, "viewer", True, 403),
        ("planner", True, "planner", True, 200),
        ("planner", True, "viewer", False, 403),
        ("approver", False, "planner", False, 403),
        ("administrator", False, "approver", True, 200),
    ],
)
def test_reserving_is_a_right_that_a_lower_token_lacks(company, caller, role, granted, token, forced, status):
    company.reel(3000)
    api = caller(role)
    api.secret = tokens.issue(api.user, "another", token)
    if granted:
        api.user.groups.add(Group.objects.get(name=RESERVERS))
    api.post("promises/", status, **RESERVE, forced=forced)
    assert Order.objects.exists() == (status == 200)


@pytest.mark.parametrize(
    ("fault", "status", "field"),
    [
        ({"lengths": []}, 400, "lengths"),
        ({"lengths": [850, "850"]}, 400, "lengths[1]"),
        ({"reserve": {"order": "P1"}}, 400, "reserve.want_date"),
        ({"cable_type": "Rope"}, 409, "cable_type"),
        ({"class": "odd"}, 409, "class"),
    ],
)
def test_a_fault_names_its_field(api, fault, status, field):
    assert api.error(status, "POST", "promises/", ASK | fault)["details"][0]["field"] == field

from datetime import timedelta

import pytest

from inventory import clock
from inventory.models import Plant
from solver.models import Event, RunSettings


def test_a_plant_is_made_changed_and_deleted_in_the_callers_name(api):
    path = f"plants/{api.post('plants/', 201, name=' North ')['id']}/"
    assert api.get(path)["name"] == "North"
    for _ in range(2):
        assert api.patch(path, name="Nord")["name"] == "Nord"
    api.call("DELETE", path, None, 204)
    assert api.rows("plants/", "name") == ["East", "West"]
    assert [row.history_type for row in Plant.history.filter(history_user=api.user)] == ["-", "~", "+"]
    assert Event.objects.filter(action="settings_changed", actor=api.user).count() == 3


def test_a_plant_in_use_is_not_deleted(api, company):
    company.reel(1000)
    assert "East is in use" in api.error(409, "DELETE", f"plants/{company.east.pk}/")["message"]


def test_a_rate_stays_exact_and_a_route_has_one(api):
    api.post("destinations/", 201, name="Z1")
    route = {"plant": "east", "destination": "z1"}
    rate = api.post("freight-rates/", 201, **route, rate="0.1")
    assert rate == {
        "id": rate["id"],
        "plant": "East",
        "destination": "Z1",
        "rate": "0.1000",
        "transit_days": 0,
    }
    assert api.patch(f"freight-rates/{rate['id']}/", transit_days=3) == rate | {"transit_days": 3}
    assert "already exists" in api.error(409, "POST", "freight-rates/", route | {"rate": "2"})["message"]
    api.error(400, "POST", "freight-rates/", route | {"rate": "0.00001"})


@pytest.mark.parametrize(
    ("path", "body", "words"),
    [
        ("plants/", {"name": "EAST"}, "already in use"),
        ("plants/", {"name": "  "}, "only spaces"),
        ("cable-types/", {"name": "X", "scrap_limit": 5}, "at least one cut"),
        ("subitem-classes/", {"name": "Standard", "tolerance": 1, "cut_allowance": 1}, "is a setting"),
        ("subitem-classes/", {"name": "Wide", "tolerance": 1, "cut_allowance": 51}, "one cut of class Wide"),
        (
            "shutdowns/",
            {"plant": "East", "first_day": "2027-02-02", "last_day": "2027-02-01"},
            "before the first",
        ),
        ("shutdowns/", {"plant": "East", "first_day": "0027-02-02", "last_day": "2027-02-03"}, "The year"),
    ],
)
def test_the_admins_rules_hold(api, path, body, words):
    assert words in api.error(409, "POST", path, body)["message"]


def test_null_hands_a_cable_types_setting_back_to_the_site(api, company):
    path = f"cable-types/{company.cable.pk}/"
    before = api.get(path)
    assert api.patch(path, method="optimize", tolerance=0) == before | {"method": "optimize", "tolerance": 0}
    assert api.patch(path, method=None, tolerance=None) == before


def test_the_unit_is_chosen_and_then_fixed_by_the_first_reel(caller):
    api = caller("administrator")
    assert api.get("site/")["unit"] is None
    assert api.patch("site/", tolerance=4)["tolerance"] == 4
    assert api.patch("site/", unit="m", date_order="dmy") == api.get("site/")
    api.post("plants/", 201, name="East")
    api.post("cable-types/", 201, name="A")
    api.post("reels/", 201, number="R1", cable_type="A", plant="East", length=300)
    assert (
        "already stored in m" in api.error(409, "PATCH", "site/", {"unit": "ft", "tolerance": 5})["message"]
    )
    assert (api.get("site/")["unit"], api.get("site/")["tolerance"]) == ("m", 4)


def test_a_new_schedule_owes_no_run_for_the_past(api):
    changes = {"weekday": 4, "time_of_day": "17:30", "policy": ["service", "waste"], "seconds": 2.5}
    with clock.set_to(later := clock.now().replace(second=0, microsecond=0) + timedelta(days=3)):
        assert api.patch("run-settings/", **changes).items() >= changes.items()
    assert RunSettings.load().scheduled_since == later
    assert "twice" in api.error(409, "PATCH", "run-settings/", {"policy": ["waste", "waste"]})["message"]
    api.error(400, "PATCH", "run-settings/", {"seconds": 10**400})

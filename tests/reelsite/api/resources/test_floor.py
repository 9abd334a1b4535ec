import pytest


@pytest.fixture
def subitem(api, company):
    reel = {"number": "R1", "cable_type": "PULP-600", "plant": "East", "length": 5000, "lot": "L/7"}
    api.post("reels/upsert/", rows=[reel | {"outer_mark": 100, "inner_mark": 5100}])
    subitem = company.subitem(1500)
    company.approved()
    return f"subitems/{subitem.pk}/"


def cut(api, status=201, **piece):
    return api.post("cuts/", status, cuts=[{"reel": "R1", "pieces": [{"subitem": "SO1/1", **piece}]}])


def test_a_cut_is_recorded_by_its_marks_traced_and_packed(api, subitem):
    [planned] = api.get("cut-sheets/")["results"][0]["pieces"]
    assert (planned["start_mark"], planned["end_mark"], planned["ships_whole"]) == (100, 1600, False)
    api.post("shipments/", 409, subitems=["SO1/1"])
    cut(api, 409, start_mark=100)
    [recorded] = cut(api, start_mark=100, end_mark=1604)["cuts"]
    assert (recorded["pieces"][0]["ship_length"], recorded["incident"]) == (1504, None)
    assert api.rows("reels/?lot=l/7", "outer_mark") == [1610]
    assert (api.rows("subitems/?lot=l/7", "end_mark"), api.rows("subitems/?lot=L", "id")) == ([1604], [])

    shipment = api.post("shipments/", 201, subitems=["SO1/1"], reference="DN-1")
    assert (shipment["pieces"][0]["lot"], shipment["warnings"]) == ("L/7", [])
    assert [api.get(subitem)[name] for name in ("status", "shipment")] == ["shipped", shipment["id"]]
    api.post("shipments/", 409, subitems=["SO1/1"])
    api.post(f"cuts/{recorded['id']}/undo/", 409, reason="Mistake")
    assert api.post(f"shipments/{shipment['id']}/unpack/", reason="Wrong truck")["pieces"] == []
    api.post(f"cuts/{recorded['id']}/undo/", reason="Mistake")


def test_only_an_approver_ships_an_over_long_piece(api, caller, subitem):
    cut(api, 409, ship_length=1515)
    assert caller("planner").post(f"{subitem}miscut/", length=1515, outcome="set_aside")["part"] == "R1-A"
    caller("planner").post(f"{subitem}consent/", 403, reason="Agreed")
    shipped = caller("approver").post(f"{subitem}consent/", reason="Agreed")
    assert (shipped["status"], shipped["ship_length"], shipped["lot"]) == ("shipped", 1515, "L/7")
    assert api.rows("cuts/", "incident") == ["set_aside", None]


def test_damage_another_reel_and_marks_that_disagree(api, subitem):
    reel = f"reels/{api.rows('reels/', 'id')[0]}/"
    assert api.post(f"{reel}damage/", good=2000, bad=10)["part"] == "R1-A"
    assert api.rows("reels/", "parent") == [None, "R1"]
    api.post(f"{subitem}other-reel/", 409, reel="R404")
    assert api.post(f"{subitem}other-reel/", reel="r1-a")["reel"] == "R1-A"
    warning = api.patch(reel, outer_mark=2000)["marks_warning"]
    assert warning == "The marks 2,000 and 5,100 are 3,100 apart, but the books have 2,990."

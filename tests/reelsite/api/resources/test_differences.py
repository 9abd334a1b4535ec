from inventory.models import Reel
from orders.models import Subitem
from solver.services.records.stock import adjust_reels


def row(number, length, plant="East"):
    return {"number": number, "cable_type": "PULP-600", "plant": plant, "length": length}


def test_a_question_stops_an_upsert_or_waits_for_its_answer(api):
    api.post("reels/upsert/", rows=[row("R1", 900)])
    adjust_reels({Reel.objects.get(): 850}, actor=None, reason="Measured")
    rows = [row("R1", 700), row("R2", 400)]
    assert api.error(409, "POST", "reels/upsert/", {"rows": rows})["code"] == "undecided"
    assert api.rows("reels/", "length") == [850]
    api.post("reels/upsert/", rows=rows, questions="later")
    [difference] = api.get("differences/")["results"]
    assert [each["answer"] for each in difference["answers"]] == ["file", "ours", "both"]
    address = f"differences/{difference['id']}/settle/"
    unfit = {"answer": "maybe", "code": difference["code"]}
    assert "does not answer" in api.error(409, "POST", address, unfit)["message"]
    api.post(address, answer="690", code=difference["code"])
    assert (api.rows("reels/", "length"), api.rows("differences/", "id")) == ([690, 400], [])


def test_an_answer_is_refused_once_a_later_import_has_changed_the_question(api):
    api.post("reels/upsert/", rows=[row("R1", 900)])
    adjust_reels({Reel.objects.get(): 850}, actor=None, reason="Measured")
    api.post("reels/upsert/", rows=[row("R1", 700)], questions="later")
    [read] = api.get("differences/")["results"]
    api.post("reels/upsert/", rows=[row("R1", 300)], questions="later")
    late = {"answer": "file", "code": read["code"]}
    assert "has changed" in api.error(409, "POST", f"differences/{read['id']}/settle/", late)["message"]
    assert api.rows("reels/", "length") == [850]


def test_a_count_covers_the_plants_named(api):
    api.post("reels/upsert/", rows=[row("R1", 900), row("R2", 400), row("R3", 500, "West")])
    api.post("reels/upsert/", rows=[row("R1", 900)], full_count=True, plants=["East"])
    assert api.rows("reels/", "length") == [900, 0, 500]


def test_complete_orders_close_those_that_they_lack(api):
    line = {"line": "1", "cable_type": "PULP-600", "length": 500, "want_date": "2031-01-06"}
    api.post("orders/upsert/", rows=[{"order": "A", **line}, {"order": "B", **line}])
    api.post("orders/upsert/", rows=[{"order": "A", **line}], complete=True)
    assert list(Subitem.objects.order_by("pk").values_list("status", flat=True)) == ["open", "cancelled"]

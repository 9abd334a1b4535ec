from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from inventory import clock
from inventory.models import Plant, Reel
from solver.models import Event
from solver.services.records import cutting


def reel(number, length=1000, **fields):
    return {"number": number, "cable_type": "PULP-600", "plant": "East", "length": length} | fields


def line(order, **fields):
    return {
        "order": order,
        "line": "010",
        "cable_type": "PULP-600",
        "length": 500,
        "want_date": "2027-01-04",
    } | fields


def outcomes(report):
    return [(change["row"], change["name"], change["outcome"]) for change in report["changes"]]


def test_reels_are_added_or_changed_by_number_and_the_same_rows_again_change_nothing(api, company):
    company.reel(1000, location="A1")
    rows = [reel("r1", 900), reel("007", status="on_hold")]
    assert outcomes(api.post("reels/upsert/", rows=rows)) == [(0, "R1", "changed"), (1, "007", "added")]
    stored = [(row["length"], row["location"], row["status"]) for row in api.get("reels/")["results"]]
    assert stored == [(900, "A1", "available"), (1000, "", "on_hold")]
    again = api.post("reels/upsert/", rows=rows)
    assert (again["changes"], again["counts"]["unchanged"]) == ([], 2)
    assert api.rows("history/?action=file_imported", "user")[0] == "administrator"


def test_a_dry_run_reports_what_the_real_one_does_and_writes_nothing(api):
    body, events = {"rows": [reel("R1", plant="North")], "create_names": True}, Event.objects.count()
    report = api.post("reels/upsert/", **body, dry_run=True)
    assert (Reel.objects.count(), Plant.objects.count(), Event.objects.count()) == (0, 2, events)
    assert report == api.post("reels/upsert/", **body)


def test_a_slip_in_a_name_makes_no_plant_unasked(api):
    rows = [reel("R1"), reel("R2", plant="Eastt")]
    [new] = api.post("reels/upsert/", rows=rows, dry_run=True)["new_names"]
    assert new == {"field": "plant", "name": "Eastt", "close_to": "East"}
    assert "close to East" in api.error(409, "POST", "reels/upsert/", {"rows": rows})["message"]
    assert (Reel.objects.count(), Plant.objects.count()) == (0, 2)


def test_a_planner_starts_an_empty_site(caller):
    api, body = caller("planner"), {"rows": [reel("R1")], "create_names": True}
    assert "unit" in api.error(409, "POST", "reels/upsert/", body)["message"]
    api.post("reels/upsert/", **body, unit="m")
    assert "unit is m" in api.error(409, "POST", "reels/upsert/", body | {"unit": "ft"})["message"]


@pytest.mark.parametrize(
    ("path", "rows", "status", "fields"),
    [
        ("reels", [reel("A"), reel("B", -1), reel(7)], 400, ["rows[1].length", "rows[2].number"]),
        ("reels", [reel("A"), reel("B"), reel("a")], 409, ["rows[2].number"]),
        ("orders", [line("A", pieces=2), line("a", pieces=2)], 409, ["rows[1].order"]),
        ("orders", [line("A"), line("B", want_date="1/2/27")], 400, ["rows[1].want_date"]),
        ("orders", [line(f"A{n}", pieces=2000) for n in range(101)], 409, ["rows"]),
    ],
)
def test_bad_rows_are_all_named_and_none_is_stored(api, path, rows, status, fields):
    error = api.error(status, "POST", f"{path}/upsert/", {"rows": rows})
    assert [detail["field"] for detail in error["details"]] == fields
    assert api.rows(f"{path}/", "id") == []


def test_only_a_full_count_empties_a_missing_reel(api, company):
    company.reel(1000)
    api.post("reels/upsert/", rows=[reel("R2")])
    assert outcomes(api.post("reels/upsert/", rows=[reel("R2")], full_count=True)) == [
        (None, "R1", "changed")
    ]
    assert api.rows("reels/", "length") == [0, 1000]


@pytest.mark.parametrize(
    ("cuts", "length", "status"), [("record", 1394, "shipped"), ("skip", 2000, "reserved")]
)
def test_a_drop_on_a_reserved_reel_waits_for_a_decision(api, company, cuts, length, status):
    company.reel(2000)
    company.subitem(600)
    company.approved()
    body = {"rows": [reel("R1", 1394)]}
    assert api.post("reels/upsert/", **body, dry_run=True)["changes"][0]["question"] == "cut"
    error = api.error(409, "POST", "reels/upsert/", body)
    assert (error["code"], error["details"][0]["field"]) == ("undecided", "rows[0]")
    api.post("reels/upsert/", **body, cuts=cuts)
    assert (api.rows("reels/", "length"), api.rows("subitems/", "status")) == ([length], [status])


def test_a_conflict_that_is_applied_says_what_it_released(api, company):
    company.reel(2000)
    company.subitem(600)
    company.approved()
    report = api.post("reels/upsert/", rows=[reel("R1", 2000, plant="West")], conflicts="apply")
    assert "Released: SO1/1." in report["notes"]


def test_yesterdays_rows_do_not_restore_cable_that_was_cut_since(api, company):
    with clock.set_to(clock.now() - timedelta(days=2)):
        company.reel(2000)
    company.subitem(600)
    cutting.record_cuts(company.approved().assignments.all(), actor=None)
    yesterday = (clock.now() - timedelta(days=1)).isoformat()
    api.post("reels/upsert/", rows=[reel("R1", 2000)], as_of=yesterday)
    assert api.rows("reels/", "length") == [1394]
    api.error(400, "POST", "reels/upsert/", {"rows": [], "as_of": yesterday.removesuffix("+00:00")})


def test_a_line_has_its_pieces_and_null_clears_what_leaving_out_keeps(api):
    first = line("SO/7", pieces=3, linkup="L", destination="Z1", subitem_class="Wide", forced=True)
    api.post("orders/upsert/", rows=[first], create_names=True)
    assert api.rows("subitems/", "label") == ["SO/7/010", "SO/7/010#2", "SO/7/010#3"]
    api.post("orders/upsert/", rows=[line("SO/7", pieces=2, destination=None)])
    fields = ("status", "linkup", "destination", "subitem_class", "forced")
    assert [tuple(row[field] for field in fields) for row in api.get("subitems/")["results"]] == [
        *[("open", "L", None, "Wide", True)] * 2,
        ("cancelled", "L", "Z1", "Wide", True),
    ]


@pytest.mark.parametrize(("path", "row"), [("reels", reel), ("orders", line)])
def test_more_rows_need_no_more_queries(api, path, row):
    counts = []
    with clock.set_to(clock.now()):
        for batch, size in enumerate((1, 2, 30)):
            with CaptureQueriesContext(connection) as queries:
                api.post(f"{path}/upsert/", rows=[row(f"N{batch}-{n}") for n in range(size)])
            counts.append(len(queries))
    assert counts[1] == counts[2]

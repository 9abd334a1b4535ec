import csv
import io
import json

import openpyxl
import pytest
from django.urls import reverse

from inventory.models import CableType, Plant
from reelsite.sheets.reading import Kind
from solver.engine import read_problem, solve
from solver.services.common.reservations import live
from solver.services.planning import editing
from solver.services.records import subitems
from solver.services.records.cutting import record_cuts
from tests.reelsite.sheets.samples import intake

FORMULAS = ["=1+1", "+44", "-5", "@home", "'=x", '="7"', "{=1}", "= =", "<r>x</r>", "a_x000D_b"]
NUMBERS = ["004517", "1.0", "1E+09", "0", "'7"]
WORDS = ["n/a", "-", "TOTAL", "Total cable", "#N/A", "yes", "reel", "'t Hooft", "''", 'a "b", c', "Côte  Sud"]
AWKWARD = FORMULAS + NUMBERS + WORDS + ["Customer pickup", "QC hold", "Freight"]


@pytest.fixture
def get(client, company, login):
    login("viewer")

    def content(name, *args, **query):
        response = client.get(reverse(f"sheets:{name}", args=args), query)
        assert response.status_code == 200
        return response.getvalue()

    return content


def rows(content):
    assert content.startswith(b"\xef\xbb\xbf")
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


@pytest.fixture
def awkward(company):
    for text in AWKWARD:
        plant, kind = Plant.objects.create(name=text), CableType.objects.create(name=text)
        company.reel(900, plant, text, kind, location=text)
        company.subitem(500, order=text, line=text, cable_type=kind, customer=text, linkup=text, forced=True)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("kind", ["reels", "orders"])
def test_an_export_imports_again_unchanged_whatever_its_text(get, awkward, kind, suffix):
    report = intake(get(f"export-{kind}", format=suffix), kind).preview()
    assert [(change.name, change.detail) for change in report.changes if change.outcome != "unchanged"] == []
    assert len(report.changes) == len(AWKWARD)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("kind", ["reels", "orders"])
def test_an_export_imports_again_unchanged_in_every_state(get, company, kind, suffix):
    company.reel(1000), company.subitem(1000)
    company.approved()
    record_cuts(live(), actor=None)
    company.reel(3000), company.reel(700, on_hold=True), company.subitem(800, piece=2)
    company.approved()
    subitems.hold_subitems([company.subitem(600)], actor=None, reason="Credit")
    subitems.cancel_subitems([company.subitem(500)], actor=None, reason="By phone")
    report = intake(get(f"export-{kind}", format=suffix), kind).preview()
    assert {change.outcome for change in report.changes} == {"unchanged"}


@pytest.mark.parametrize("name", ["export-reels", "export-orders", "export-history"])
def test_text_is_never_a_formula(get, awkward, name):
    cells = [cell for row in rows(get(name)) for cell in row.values()]
    assert "'=1+1" in cells
    assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]
    page = openpyxl.load_workbook(io.BytesIO(get(name, format="xlsx"))).active
    assert "=1+1" in [cell.value for row in page for cell in row]
    assert "f" not in {cell.data_type for row in page for cell in row}


def test_an_export_takes_its_lists_filters_and_refuses_a_wrong_one(get, client, company):
    company.reel(900), company.reel(800, company.west)
    assert [row["reel"] for row in rows(get("export-reels", plant="West"))] == ["R2"]
    assert [row["action"] for row in rows(get("export-history", reel="R1"))] == ["reel_received"]
    for query in ({"plant": "Nowhere"}, {"format": "pdf"}):
        assert client.get(reverse("sheets:export-reels"), query).status_code == 400


def test_a_plan_and_the_make_list(get, company):
    company.reel(1008), company.subitem(1000), company.subitem(4000)
    plan = company.approved()
    cuts = [
        (r["order"], r["reel"], r["ship_length"], r["reason"], r["state"])
        for r in rows(get("export-plan", plan.pk))
    ]
    assert cuts == [("SO1", "R1", "1008", "", "reserved"), ("SO2", "", "", "no_reel_long_enough", "")]
    book = openpyxl.load_workbook(io.BytesIO(get("export-plan", plan.pk, format="xlsx")))
    assert list(book["Reels"].values)[1] == ("PULP-600", "R1", "East", 1008, 0, 0, 0, "ft")
    assert [(row["subitem"], row["length"]) for row in rows(get("export-make-list"))] == [("SO2/1", "4000")]


def test_a_problem_file_solves_again_with_its_pins(get, company):
    company.reel(1008), company.reel(3000), company.subitem(1000)
    plan = company.plan()
    editing.move(plan, "SO1/1", "R2", revision=None, actor=company.user, pin=True)
    problem = read_problem(json.loads(get("problem-file", plan.pk)))
    assert solve(problem, "constructive").choice == {"SO1/1": "R2"}


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("kind", list(Kind))
def test_every_column_of_a_template_is_understood(get, kind, suffix):
    blank = intake(get("template", kind=kind, format=suffix), kind)
    assert blank.sheet.headers == {header: header for header in blank.table.headers}

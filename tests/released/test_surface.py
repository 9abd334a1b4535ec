"""Nothing that was public in release 1.0 has gone or changed its meaning."""

import json

import pytest
from django.urls import is_valid_path

from solver import engine
from tests.released import breaks, surface
from tests.released.release import FACTS, FOLDER, content, reelsite, released


def test_the_api_keeps_its_schema(site):
    old = json.loads(content("openapi.json.gz"), object_hook=_without_sqlite_range)
    assert list(breaks.in_openapi(old, site.get("schema/"))) == []


def _without_sqlite_range(schema):
    """The schema was recorded on SQLite, where every integer column has 64 bits."""
    if schema.get("format") == "int64":
        del schema["format"]
    return schema


def test_commands_keep_their_flags():
    assert list(breaks.in_commands(released("commands.json"), surface.commands())) == []


def test_the_engine_keeps_its_names_and_signatures():
    assert list(breaks.in_engine(released("engine.json"), surface.engine_names())) == []


def test_every_address_answers_as_it_did_or_leads_to_a_page_that_does(site):
    browser, changed = site.browser(), {}
    for address, status in released("addresses.json").items():
        if status == 404:
            # The site has no row to show there, so only the route can be checked.
            assert address == "/api/" or is_valid_path(address), address
            continue
        answer = browser.get(address, follow=status not in (301, 302))
        sent_to_sign_in = any("/login/" in url for url, _ in getattr(answer, "redirect_chain", []))
        if answer.status_code != status or sent_to_sign_in:
            changed[address] = f"{status} became {answer.status_code}"
    assert changed == {}


def test_exports_keep_their_columns_and_cells(site):
    browser, found = site.browser(), []
    for address, tables in released("exports.json").items():
        found += breaks.in_tables(
            tables, surface.tables(browser.get(address, follow=True).getvalue()), address
        )
    assert found == []


def test_the_problem_file_opens_and_is_written_back_the_same():
    written = engine.problem_to_dict(engine.load_problem(FOLDER / "problem.json"))
    assert list(breaks.in_data(released("problem.json"), json.loads(json.dumps(written)))) == []


def test_the_plan_file_is_still_legal_and_scores_the_same():
    plan = released("plan.json")
    choice = {row["subitem"]: row["reel"] for row in plan["assignments"]}
    today = engine.make_plan(engine.load_problem(FOLDER / "problem.json"), choice, plan["method"]).to_dict()
    expected = {key: plan[key] for key in ("assignments", "unassigned", "reels")}
    expected["score"] = [{"goal": row["goal"], "value": row["value"]} for row in plan["score"]]
    assert list(breaks.in_data(expected, json.loads(json.dumps(today)))) == []


def test_the_problem_file_solves_to_the_same_plan_file():
    today = json.loads(reelsite("solve", FOLDER / "problem.json", "--format", "json"))
    assert list(breaks.in_data(released("plan.json"), today)) == []


@pytest.mark.parametrize("suffix", ["csv", "json"])
def test_two_spreadsheets_solve_to_the_same_cut_list(suffix):
    week = ["--reels", FOLDER / "week-reels.csv", "--orders", FOLDER / "orders.csv", "--date", FACTS["date"]]
    today, before = reelsite("solve", *week, "--format", suffix).encode(), content(f"cut-list.{suffix}")
    if suffix == "csv":
        old, new = (_in_order(surface.tables(text)[""]) for text in (before, today))
        assert list(breaks.in_tables({"": old}, {"": new})) == []
    else:
        old, new = json.loads(before), json.loads(today)
        for cut_list in (old, new):
            cut_list["subitems"].sort(key=lambda row: (row["order"], row["line"], row["reel"] or ""))
        assert list(breaks.in_data(old, new)) == []


def _in_order(rows):
    """Like pieces of one line may swap reels."""
    return [rows[0], *sorted(rows[1:])]

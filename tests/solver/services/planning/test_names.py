"""Plans after the ERP has swapped two reels' numbers and two lines'."""

import pytest

from reelsite.sheets import exports
from solver.filters import EventFilter, ReelFilter, SubitemFilter
from solver.services.planning import approval, editing, make_list
from solver.services.planning.names import use_todays_names
from solver.services.records.renaming import rename_reels, renumber_subitems
from solver.services.reports.consistency import audit
from solver.services.running import jobs, runs
from tests.company import fresh
from tests.reelsite.api.conftest import Caller
from tests.reelsite.desk.staff import Staff


class Week:
    """900 ft fits the short reel and 1,900 ft the long one. 9,000 ft fits neither."""

    def __init__(self, company):
        self.short, self.long = company.reel(900), company.reel(1900)
        self.small, self.large, self.huge = (
            company.subitem(length, order="SO", line=str(line))
            for line, length in enumerate((900, 1900, 9000), 1)
        )

    def swap(self):
        short, long, small, large = map(fresh, (self.short, self.long, self.small, self.large))
        rename_reels({short: long.number, long: short.number}, actor=None, reason="")
        places = {small: (large.line, 1), large: (small.line, 1), fresh(self.huge): ("30", 1)}
        renumber_subitems(places, actor=None, reason="")


@pytest.fixture
def week(company):
    return Week(company)


def lengths(plan):
    return sorted(plan.assignments.values_list("length", "subitem__length", "reel__length"))


RIGHT = [(900, 900, 900), (1900, 1900, 1900)]


@pytest.mark.parametrize("swaps", [1, 2, 3])
def test_a_plan_can_still_be_edited_and_approved(company, week, swaps):
    plan = company.plan()
    for _ in range(swaps):
        week.swap()
        plan = editing.pin(plan, fresh(week.small).label, revision=None, actor=None)
    assert use_todays_names(fresh(plan)).pins == {fresh(week.small).label: fresh(week.short).number}
    week.swap()
    assert (lengths(approval.approve(plan, actor=None)), audit()) == (RIGHT, [])


def test_a_rename_during_the_search_puts_no_piece_on_the_wrong_reel(company, week, monkeypatch):
    solve = jobs.solve
    monkeypatch.setattr(jobs, "solve", lambda *arguments: (solve(*arguments), week.swap())[0])
    assert lengths(company.approved()) == RIGHT


def test_solving_again_keeps_the_pin_that_was_meant(company, week):
    plan = editing.pin(company.plan(), "SO/1", revision=None, actor=None)
    week.swap()
    assert company.finish(runs.solve_again(plan, actor=None)).pins == {"SO/2": "R2"}


def test_a_rename_while_the_job_is_queued_keeps_the_pin_that_was_meant(company, week):
    run = runs.solve_again(editing.pin(company.plan(), "SO/1", revision=None, actor=None), actor=None)
    week.swap()
    assert company.finish(run).pins == {"SO/2": "R2"}


def test_pages_exports_and_the_api_use_todays_names(company, week, client, login):
    plan = editing.pin(company.plan(), "SO/1", revision=None, actor=None)
    week.swap()
    login("planner")
    assert "R2 900 ft" in Staff(client).open("plan", plan)
    assert "SO/30" in Staff(client).open("remedies", plan)
    assert "SO/2" in client.get(f"/plans/{plan.pk}/subitems/{week.small.pk}/").content.decode()
    assert [line.subitem for line in make_list.this_week().lines] == ["SO/30"]
    cuts, reels = exports.plan(fresh(plan))
    assert [(row[1], row[3], row[4]) for row in cuts.rows] == [
        ("1", 1900, "R1"),
        ("2", 900, "R2"),
        ("30", 9000, None),
    ]
    assert sorted((row[1], row[3]) for row in reels.rows) == [("R1", 1900), ("R2", 900)]
    rows = Caller("viewer").get(f"plans/{plan.pk}/")["assignments"]
    assert [(row["subitem"], row["reel"]) for row in rows if row["pinned"]] == [("SO/2", "R2")]


def test_old_numbers_can_be_searched(week):
    rename_reels({week.short: "NEW"}, actor=None, reason="")
    renumber_subitems({week.small: ("70", 1)}, actor=None, reason="")
    assert list(ReelFilter({"q": "r1"}).qs) == [week.short]
    assert list(SubitemFilter({"q": "so/1"}).qs) == [week.small]
    assert {event.reel for event in EventFilter({"reel": "r1"}).qs} == {week.short}
    assert {event.subitem for event in EventFilter({"subitem": "SO/1"}).qs} == {week.small}

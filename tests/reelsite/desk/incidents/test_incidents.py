import pytest

from solver.services.reports.consistency import audit
from tests.company import fresh


@pytest.fixture
def week(company):
    reel, subitem = company.reel(5000, outer_mark=5000, inner_mark=0), company.subitem(1500)
    company.approved()
    yield reel, subitem
    assert audit() == []


def test_an_over_long_piece_waits_for_an_approver(planner, login, week):
    form = planner.open("reel-cut", week[0]).follow("Miscut: SO1/1")
    assert "as reel R1-A" in form.press("Record the miscut", length=1515, outcome="set_aside")
    assert "has changed since" in form.press("Record the miscut", length=1515, outcome="set_aside")
    assert not planner.open("cutting").offers("Ship it as it is")
    assert "Nothing waits to be cut here" in planner.open("cut-sheet", week[0].plant)
    login("approver")
    done = planner.open("cutting").follow("Ship it as it is").press("Ship it as it is", reason="Agreed")
    assert ("set aside" in done, fresh(week[1]).status) == (False, "shipped")
    assert "Cut too long, and set aside: 1,515 ft. Made reel R1-A" in planner.open("cuts")


def test_damage_says_first_what_it_releases_and_is_recorded_once(planner, week):
    warning = planner.open("reel", week[0]).follow("Damage").press("Record the damage", good=1400, bad=2200)
    assert ("SO1/1 will be released" in warning, fresh(week[0]).length) == (True, 5000)
    assert "The outer part is reel R1-A" in warning.press("Go ahead")
    assert "has changed since" in warning.press("Go ahead")


def test_a_piece_is_cut_from_another_reel_by_its_marks(planner, company, week):
    company.reel(2000, outer_mark=100, inner_mark=2100)
    form = planner.open("subitem", week[1]).follow("Another reel")
    assert "There is no reel R9" in form.press("Move it", number="R9")
    lengths = form.press("Move it", number="r2").follow("Record real lengths")
    done = lengths.press("Record the cut", **{f"end{week[1].assignments.get().pk}": 1603})
    assert "SO1/1 at 1,503 ft marks 100 to 1603" in done

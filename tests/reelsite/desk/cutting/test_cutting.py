import re

import pytest

from solver.models import Cutting
from solver.services.planning import approval
from solver.services.records import stock, subitems
from solver.services.reports.consistency import audit
from tests.company import fresh

WHOLE_SHEET = "Record the whole sheet as planned"


@pytest.fixture
def week(company):
    """R1 gives two pieces and keeps 1,488 ft. R2 is emptied by one."""
    reel = company.reel(3000, location="Bay 4")
    long = company.subitem(1000, lateness=1, customer="Harbour Rail")
    short = company.subitem(500)
    company.approved()
    other = company.reel(2050)
    company.subitem(2000)
    company.approved()
    yield reel, other, long, short
    assert audit() == []


def lengths(*reels):
    return [fresh(reel).length for reel in reels]


def test_cutting_sums_up_each_plant(planner, week):
    page = planner.open("cutting")
    assert "All 2 3 1 3,500 ft" in page
    assert not page.offers("Cut sheet for West")


def test_a_sheet_gives_the_order_of_cuts_and_what_should_be_left(planner, week):
    sheet = planner.open("cutting").follow("Cut sheet for East")
    late, due = (f"{it.want_date.day} {it.want_date:%b}" for it in week[2:])
    assert f"R1 Bay 4 · 3,000 1 1,000 1,000–1,010 SO1/1 Late Harbour Rail {late} 1,994" in sheet
    assert f"2 500 500–510 SO2/1 {due} 1,488" in sheet
    assert f"R2 2,050 1 2,010 2,000–2,010 SO3/1 {due} Scrap 40" in sheet


def test_a_sheet_gives_marks_and_says_what_ships_whole(planner, company):
    company.reel(804, outer_mark=100, inner_mark=904), company.reel(2000, outer_mark=0, inner_mark=1900)
    company.subitem(800), company.subitem(1500)
    company.approved()
    sheet = planner.open("cut-sheet", company.east)
    assert "804Ship whole 800–810 100–904 SO1/1" in sheet
    assert "2,000 Marks disagree 1 1,500 1,500–1,510 SO2/1" in sheet


def test_a_sheet_walks_the_bays_in_counting_order(planner, company):
    for length, location in ((600, "Bay 10"), (700, "bay 2"), (800, "Bay 9")):
        company.reel(length, location=location)
        company.subitem(length)
    company.approved()
    assert re.findall(r"\bR\d\b", planner.open("cut-sheet", company.east).text) == ["R2", "R3", "R1"]


def test_a_whole_sheet_is_recorded_in_one_step_and_only_once(planner, company, week):
    sheet = planner.open("cut-sheet", company.east)
    assert "Recorded as planned: R2, R1." in sheet.press(WHOLE_SHEET).text.replace(" and", ",")
    assert "nothing more was recorded" in sheet.press(WHOLE_SHEET)
    assert lengths(*week[:2]) == [1488, 0]
    assert Cutting.objects.count() == 2


def test_one_reel_is_recorded_once_and_the_rest_wait(planner, company, week):
    sheet = planner.open("cut-sheet", company.east)
    sheet.press("As planned: reel R1")
    assert "already been cut" in sheet.press("As planned: reel R1")
    assert lengths(*week[:2]) == [1488, 2050]


def test_ticked_reels_are_recorded(planner, company, week):
    sheet = planner.open("cut-sheet", company.east)
    assert "Tick the reels" in sheet.press("Record the ticked reels as planned")
    sheet.press("Record the ticked reels as planned", tick=["Reel R2"])
    assert lengths(*week[:2]) == [3000, 0]


def test_a_reel_is_recorded_from_its_own_page(planner, week):
    page = planner.open("reel", week[0]).press("Record as planned")
    assert "Reel R1 Available" in page
    assert "Shipped East −1,000 2,000 ft planner SO1/1" in page


def test_a_sheet_for_one_plan_records_only_that_plan(planner, company, week):
    plan = week[1].assignments.get().plan
    planner.open("cutting", plan=plan.pk).follow("Cut sheet for East").press(WHOLE_SHEET)
    assert lengths(*week[:2]) == [3000, 0]


def add_a_piece(company, reel, long):
    company.subitem(700)
    company.approved()


def remeasure(company, reel, long):
    stock.adjust_reels({reel: 2900}, actor=None, reason="Measured")


def cancel(company, reel, long):
    subitems.cancel_subitems([long], actor=None, reason="Not needed")


def withdraw(company, reel, long):
    approval.withdraw(long.assignments.get().plan, actor=None, reason="Wrong week")


@pytest.mark.parametrize("button", [WHOLE_SHEET, "As planned: reel R1"])
@pytest.mark.parametrize("change", [add_a_piece, remeasure, cancel, withdraw])
def test_a_sheet_that_is_out_of_date_records_nothing(planner, company, week, change, button):
    sheet = planner.open("cut-sheet", company.east)
    change(company, week[0], week[2])
    assert "nothing was recorded" in sheet.press(button).text.lower()
    assert not Cutting.objects.exists()


@pytest.mark.parametrize("ticket", ["", "R1", "1:", "9" * 30 + ":A", "1:\x00"])
def test_a_damaged_form_records_nothing(planner, company, week, ticket):
    page = planner.open("cut-sheet", company.east).press("Record the ticked reels as planned", reel=ticket)
    assert "nothing was recorded" in page


def field(name, subitem):
    return f"{name}{subitem.assignments.get().pk}"


def test_real_lengths_are_recorded_and_lead_back_to_the_sheet(planner, company, week):
    reel, _, long, _ = week
    form = planner.open("cut-sheet", company.east).follow("Real lengths: reel R1")
    page = form.press("Record the cut", **{field("shipped", long): "1,004"})
    assert "Cut sheet for East" in page
    assert "leaving 1,484 ft" in page
    assert "nothing more was recorded" in form.press("Record the cut")
    assert lengths(reel) == [1484]


def test_a_length_past_the_tolerance_is_refused_and_kept(planner, week):
    name = field("shipped", week[2])
    page = planner.open("reel-cut", week[0]).press("Record the cut", reason="Worn wheel", **{name: "1011"})
    assert "ships at 1,000 to 1,010 ft, not at 1,011 ft" in page
    assert (page.value(name), page.value("reason")) == ("1011", "Worn wheel")


def test_a_reel_found_short_at_the_cut_says_what_follows_before_it_is_booked(planner, week):
    reel, _, _, short = week
    warning = planner.open("reel-cut", reel).press("Record the cut", left=300, **{field("cut", short): None})
    assert "1,694 ft shorter than the books say" in warning
    assert "reservation of SO2/1 will be released" in warning
    assert lengths(reel) == [3000]
    warning.press("Go ahead")
    assert (lengths(reel), fresh(short).status) == ([300], "open")


def test_real_lengths_for_a_reel_that_has_changed_are_checked_again(planner, company, week):
    form = planner.open("reel-cut", week[0])
    remeasure(company, week[0], None)
    again = form.press("Record the cut")
    assert "has changed since you opened" in again
    assert "leaving 1,388 ft" in again.press("Record the cut")


def test_a_cut_is_undone_once(planner, company, week):
    planner.open("cut-sheet", company.east).press("As planned: reel R1")
    form = planner.open("cuts").follow("Undo the cut of R1")
    assert "Undone" in form.press("Undo the cut", reason="Wrong reel")
    assert "already been undone" in form.press("Undo the cut", reason="Wrong reel")
    assert (lengths(week[0]), fresh(week[2]).status) == ([3000], "reserved")


def test_a_piece_that_comes_back_becomes_a_reel(planner, company, week):
    planner.open("cut-sheet", company.east).press(WHOLE_SHEET)
    form = planner.open("subitem", week[2]).follow("Take back")
    page = form.press("Take it into stock", number="B1", length=990, reopen="on", reason="Wrong site")
    assert "Reel B1 Available" in page
    assert "Returned from SO1/1: Wrong site" in page
    assert fresh(week[2]).status == "open"


@pytest.fixture
def linkup(company):
    reel = company.reel(2000)
    member = company.subitem(900, linkup="L1")
    company.subitem(800, linkup="L1")
    company.approved()
    return reel, member


def test_a_short_reel_releases_and_flags_its_linkup(planner, company, linkup):
    form = planner.open("cut-sheet", company.east).follow("Short: reel R1")
    warning = form.press("Correct the length", length=1500, reason="Measured")
    assert "reservations of SO1/1, SO2/1 will be released" in warning
    assert "Linkup L1 will be flagged" in warning
    assert "Nothing waits to be cut here" in warning.press("Go ahead")
    cutting = planner.open("cutting")
    assert "reel R1 has only 1,500 ft" in cutting
    assert "need a look" not in cutting.press("Clear the flag of L1")


def test_a_flag_that_was_not_read_is_not_cleared(planner, linkup):
    reel, member = linkup
    stock.hold_reel(reel, actor=None, reason="Wet")
    page = planner.open("linkup", member.linkup)
    subitems.cancel_subitems([member], actor=None, reason="Not needed")
    assert "flagged again" in page.press("Clear the flag of L1")
    assert fresh(member.linkup).flag == "SO1/1 was cancelled."

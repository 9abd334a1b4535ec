"""Exports that tell only part of the story, beside what staff have done here."""

from datetime import timedelta

import pytest

from inventory import clock
from inventory.models import Plant
from orders.models import Subitem
from solver.models import Difference
from solver.services.books import hand_over, importing
from solver.services.books.unposted import unposted_movements
from solver.services.records import stock, subitems
from tests.reelsite.sheets.samples import imported, subitem_row
from tests.solver.services.books.test_stories import WHY, Desk, asked, reel

STATUS, SHIPPED = {"more": ",status"}, {"more": ",shipped"}


@pytest.fixture
def desk(company):
    return Desk(company)


def waiting_questions():
    return sorted(Difference.objects.values_list("name", flat=True))


def answer(name, given):
    importing.answer(Difference.objects.get(name=name), given, actor=None)


def to_hand_over():
    return [(movement.kind, movement.change) for movement in hand_over.waiting()]


@pytest.mark.parametrize("from_a_program", [False, True])
def test_a_question_outlasts_a_row_about_another_line(desk, from_a_program):
    desk.begin("1,700,1,open", "2,300,1,open", **STATUS)
    desk.orders("1,700,1,cancelled", "2,300,1,open", later=True, **STATUS)
    due = clock.today() + timedelta(days=9)
    imported(subitem_row("A", "2", 350, want_date=due), from_a_program=from_a_program)
    answer("A/1", "apply")
    assert (waiting_questions(), desk.ships()) == ([], [350])


@pytest.mark.parametrize("names", [("A/1", "A/2"), ("A/2", "A/1")])
def test_two_imports_questions_about_one_order_are_answered_in_either_order(desk, names):
    desk.begin("1,700,1,open", "2,300,1,open", **STATUS)
    desk.orders("1,700,1,cancelled", "2,300,1,open", later=True, **STATUS)
    desk.orders("2,300,1,on hold", later=True, **STATUS)
    for name in names:
        answer(name, "apply")
    assert (waiting_questions(), desk.lengths("cancelled"), desk.lengths("on_hold")) == ([], [700], [300])


def test_a_row_about_its_own_line_withdraws_a_question(desk):
    desk.begin("1,700,1,open", "2,300,1,open", **STATUS)
    desk.orders("1,700,1,cancelled", "2,300,1,open", later=True, **STATUS)
    desk.orders("1,700,1,open", **STATUS)
    assert waiting_questions() == []


def test_a_question_outlasts_another_plants_reel_of_the_same_number(desk):
    desk.begin("1,700,1", cut=1)
    desk.reels("K1,West,300", each={"K1": "new"})
    desk.reels("K1,East,2000", later=True)
    desk.reels("K1,West,300", complete=True, plants=["West"])
    answer("K1", "file")
    assert desk.stock() == {"K1": 2000, "K1 (West)": 300}


def test_the_way_back_of_a_transfer_is_handed_over_too(desk, company):
    desk.reels("K1,East,2000")
    stock.transfer_reel(reel(), company.west, **WHY)
    hand_over.make_batch(actor=None)
    stock.transfer_reel(reel(), company.east, **WHY)
    for plant in ("East", "West"):
        desk.reels(f"K1,{plant},2000")
        assert (reel().plant, to_hand_over()) == (company.east, [("transfer", 0)])
    desk.reels("K1,East,2000")
    assert not unposted_movements()


def test_an_erp_that_has_booked_the_first_of_two_transfers_raises_no_question(desk, company):
    desk.reels("K1,East,2000")
    for plant in (company.west, north := Plant.objects.create(name="North")):
        stock.transfer_reel(reel(), plant, **WHY)
    desk.reels("K1,West,2000")
    assert (reel().plant, [movement.plant for movement in unposted_movements()]) == (north, [north])


@pytest.mark.parametrize(("status", "handed"), [("cancelled", [("cut", -706)]), ("shipped", [])])
def test_the_cut_of_a_line_that_the_erp_cancels_is_still_handed_over(desk, status, handed):
    desk.begin("1,700,1,open", cut=1, **STATUS)
    desk.orders(f"1,700,1,{status}", **STATUS)
    assert to_hand_over() == handed


def test_a_count_does_not_post_the_cut_of_a_reel_that_the_erp_never_had(desk, company):
    company.reel(706)
    desk.begin("1,700,1", reel=100, cut=1)
    desk.reels("K1,East,100", complete=True)
    assert to_hand_over() == [("cut", -706)]


def test_a_staff_hold_outlasts_a_line_that_goes_and_comes_back_larger(desk):
    desk.orders("1,700,1")
    subitems.hold_subitems(Subitem.objects.all(), **WHY)
    desk.orders("B,1,300,1", complete=True)
    desk.orders("1,700,1")
    desk.orders("1,700,2")
    assert desk.lengths("on_hold") == [700, 700]


def test_what_staff_reopened_and_cancelled_is_not_an_imports_to_reopen(desk):
    desk.orders("1,700,1")
    desk.orders("B,1,300,1", complete=True)
    subitems.reopen_subitems(Subitem.objects.filter(label="A/1"), **WHY)
    subitems.cancel_subitems(Subitem.objects.filter(label="A/1"), **WHY)
    assert asked(desk.orders, "1,700,1") == [("A/1", "more", "unbooked")]


@pytest.mark.parametrize(("line", "shipped"), [("1,700,3,1", 1), ("1,700,1,1", 1), ("1,700,3,2", 2)])
def test_no_more_is_recorded_as_cut_than_the_shipped_column_shows(desk, line, shipped):
    desk.begin("1,700,4,0", cut=1, **SHIPPED)
    desk.orders(line, cuts="record", conflicts="apply", **SHIPPED)
    assert desk.lengths("shipped") == [700] * shipped


@pytest.mark.parametrize(("given", "ships"), [("instead", [900]), ("besides", [700, 900])])
def test_a_promised_line_that_the_erp_sends_changed_is_not_cut_twice_unasked(desk, company, given, ships):
    desk.reels("K1,East,4000")
    company.subitem(700, order="A")
    desk.approve()
    desk.orders("10,900,1", later=True)
    answer("A", given)
    desk.orders("10,900,1")
    assert desk.ships() == ships

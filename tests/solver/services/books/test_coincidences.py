"""Several changes between two exports, which together look like a simpler one."""

import pytest

from solver.models import Cutting, ErpHabits
from solver.services.books.hand_over import make_batch
from solver.services.books.unposted import set_habits, unposted_movements
from solver.services.floor.damage import record_damage
from solver.services.records import cutting, stock
from tests.solver.services.books.test_look_alikes import days_ago
from tests.solver.services.books.test_partial_news import answer
from tests.solver.services.books.test_stories import WHY, Desk, asked, reel


@pytest.fixture
def desk(company):
    return Desk(company)


def test_a_full_new_reel_that_fits_by_chance_is_not_taken_for_a_remnant_unasked(desk):
    desk.reels("K0,East,2000")
    stock.hold_reel(reel("K0"), **WHY)
    desk.begin("1,1000,2", "2,500,1", cut=3)
    # Two of the cuts would leave 2,000 ft. All three, and a loss, leave 1,400 ft.
    rows = "K0,East,2000", "K2,East,2000", "K3,East,1400"
    assert asked(desk.reels, *rows, complete=True) == [("K2", "same", "new"), ("K3", "same", "new")]
    desk.reels(*rows, complete=True, each={"K2": "new", "K3": "same,file"})
    assert desk.stock() == {"K0": 2000, "K2": 2000, "K3": 1400}


def test_whose_remnant_a_number_is_stays_settled_while_its_length_is_in_question(desk):
    desk.begin("1,1000,1", cut=1)
    desk.reels("K2,East,2500", complete=True, later=True)
    answer("K2", "same")
    desk.reels("K2,East,2500", complete=True, later=True)
    answer("K2", "file")
    assert desk.stock() == {"K2": 2500}
    assert reel("K2").cuttings.count() == 1


def test_a_cut_is_not_moved_off_a_reel_whose_row_waits_with_a_question(desk):
    desk.begin("1,600,1", "2,300,1", reel=2000)
    desk.reels("K1,East,2000", "K2,East,3000")
    desk.reels("K1,East,2000", "K2,East,2400")
    desk.reels("K1,East,1400", "K2,East,2400", later=True)
    desk.orders("2,300,1", complete=True, each={"A/1": "shipped"})
    assert Cutting.objects.get(undone_at=None).reel == reel("K1")


def test_a_full_new_reel_is_not_a_remnant_unasked_where_remnants_may_keep_their_numbers(desk):
    desk.reels("K0,West,2000")
    stock.hold_reel(reel("K0"), **WHY)
    desk.begin("1,1000,2", cut=2)
    assert asked(desk.reels, "K0,West,2000", "K2,East,2000", complete=True) == [("K2", "same", "new")]


def test_a_part_that_was_used_up_here_is_not_refilled_by_its_first_listing(desk):
    desk.reels("K1,East,2000")
    record_damage(reel(), good=700, bad=50, number="K2", actor=None)
    stock.adjust_reels({reel("K2"): 0}, **WHY)
    assert asked(desk.reels, "K2,East,650") == [("K2", "new", "same")]


def test_a_reel_that_an_undo_brought_back_may_return_under_a_new_number(desk):
    desk.begin("1,995,1", reel=1000, cut=1)
    desk.reels("K9,East,5000", complete=True)
    cutting.undo_cut(Cutting.objects.get(), **WHY)
    assert asked(desk.reels, "K9,East,5000", "K2,East,800", complete=True) == [("K2", "same", "new")]


def test_a_reel_that_was_cut_lately_and_has_gone_may_be_a_shorter_new_number(desk):
    set_habits(remnant_number=ErpHabits.RemnantNumber.NEW, actor=None)
    desk.begin("1,1000,1", cut=1)
    desk.reels("K2,East,3000", complete=True)
    assert asked(desk.reels, "K3,East,2700", complete=True) == [("K3", "same", "new")]


def test_a_measured_length_shows_that_cuts_were_booked_without_their_losses(desk):
    desk.begin("1,300,3", cut=3)
    desk.reels("K1,East,3063", later=True)  # three pieces, and a loss of 37 ft
    answer("K1", str(reel().length - 37))
    assert not any(movement.awaits_stock for movement in unposted_movements())


def test_a_reopened_line_counts_a_piece_that_was_cut_while_it_was_closed(desk):
    set_habits(quantity=ErpHabits.Quantity.ORIGINAL, actor=None)
    desk.begin("1,600,3")
    for _ in range(3):
        desk.cut(1)
    make_batch(actor=None)
    desk.orders("B,1,300,1", complete=True)
    for cut in Cutting.objects.order_by("-pk")[:2]:
        cutting.undo_cut(cut, **WHY)
    desk.cut(1)
    desk.orders("1,600,3", "B,1,300,1", complete=True, each={"A/1": "unbooked"})
    assert desk.lengths() == [600]


def test_a_cut_line_with_a_new_length_is_not_taken_for_another_line_renumbered(desk):
    with days_ago(1):
        desk.begin("1,300,1", "2,600,2", cut=1)
    desk.reels("K1,East,4000")
    assert asked(desk.orders, "1,600,1", complete=True) == [("A", "same", "same2", "new")]


def test_a_changed_and_renumbered_line_is_not_taken_for_a_cancelled_one_of_its_new_length(desk):
    desk.begin("1,450,2", "2,300,3", cut=1)
    header, row = "cable_type,want_date,order,line,length,pieces", "PULP-600,2040-01-02,A,10,300,2"
    assert asked(desk.load, "orders", header, [row], complete=True) == [("A", "same", "same2", "new")]


def test_like_lines_that_change_places_are_told_apart_by_their_quantities(desk):
    desk.begin("1,600,1", "2,600,3")
    desk.orders("10,600,3", "20,600,1", complete=True)
    assert desk.lengths("reserved") == [600] * 4


@pytest.mark.parametrize(("given", "pieces"), [("booked", 5), ("unbooked", 6)])
def test_a_rise_may_or_may_not_count_a_piece_whose_cut_was_undone(desk, given, pieces):
    desk.begin("1,300,3", cut=1)
    desk.orders("1,300,2")
    cutting.undo_cut(Cutting.objects.get(), **WHY)
    desk.orders("1,300,5", later=True)
    answer("A/1", given)
    assert desk.lengths() == [300] * pieces


def test_a_question_about_a_new_number_outlasts_the_reservation_that_raised_it(desk):
    desk.begin("1,1000,1")
    desk.reels("K2,East,3000", later=True)
    desk.orders("B,1,300,1", complete=True, conflicts="apply")
    desk.reels("K2,East,3000", later=True)
    assert desk.stock() == {"K1": 4000}
    answer("K2", "same")
    assert desk.stock() == {"K2": 3000}


def test_an_exact_fit_does_not_rule_out_another_new_number_that_fits_closely(desk):
    set_habits(remnant_number=ErpHabits.RemnantNumber.NEW, actor=None)
    desk.begin("1,1000,2", cut=1)
    desk.cut(1)
    questions = asked(desk.reels, "K2,East,3000", "K3,East,1990", complete=True)
    assert questions == [("K2", "same", "new"), ("K3", "same", "new")]


def test_a_question_about_a_new_number_offers_each_cut_reel_that_has_gone(desk):
    desk.begin("1,1000,1", cut=1)
    stock.hold_reel(reel(), **WHY)
    desk.reels("K1,East,4000", "K2,East,3500")
    desk.orders("2,600,1")
    desk.approve()
    assert asked(desk.reels, "K9,East,2895", complete=True)[0] == ("K9", "same1", "same2", "new")


def test_a_part_that_the_erp_first_lists_at_another_length_still_follows_its_later_counts(desk):
    desk.reels("K1,East,2000")
    record_damage(reel(), good=900, bad=50, number="K2", actor=None)
    stock.adjust_reels({reel("K2"): 840}, **WHY)
    desk.reels("K2,East,863", each={"K2": "ours"})
    assert asked(desk.reels, "K2,East,690") == [("K2", "file", "ours", "both")]

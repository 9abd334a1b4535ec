"""Exports that look like an ordinary booking, refill or transfer, and are something else."""

from datetime import timedelta

import pytest

from inventory import clock
from orders.models import Subitem
from solver.models import Assignment, Cutting, Difference, ErpHabits
from solver.services.books.hand_over import make_batch
from solver.services.books.unposted import unposted_movements
from solver.services.records import cutting, stock
from tests.solver.services.books.test_partial_news import answer, to_hand_over
from tests.solver.services.books.test_stories import WHY, Desk, asked, reel


@pytest.fixture
def desk(company):
    return Desk(company)


def days_ago(days):
    return clock.set_to(clock.now() - timedelta(days=days))


def test_a_recount_before_the_last_cut_is_booked_is_not_a_refill(desk):
    desk.begin("1,995,1", reel=1000, cut=1)
    desk.reels("K1,East,1010", later=True)
    answer("K1", "same")
    answer("K1", "ours")
    assert (desk.stock(), to_hand_over()) == ({}, [("cut", -1000)])


def test_a_drum_that_comes_back_far_fuller_needs_no_question(desk):
    desk.begin("1,995,1", reel=1000, cut=1)
    desk.reels("K1,East,5000")
    assert desk.stock() == {"K1": 5000}


@pytest.mark.parametrize(("given", "status"), [("same", "on_hold"), ("new", "available")])
def test_a_held_reel_that_turns_up_longer_is_not_freed_unasked(desk, given, status):
    desk.reels("K1,East,2000", "K2,East,50")
    stock.hold_reel(reel(), **WHY)
    desk.reels("K2,East,50", complete=True)
    desk.reels("K1,East,2010", "K2,East,50", complete=True, later=True)
    answer("K1", given)
    assert (reel().status, reel().length) == (status, 2010)


def test_two_plants_counts_do_not_hand_one_number_to_and_fro(desk):
    for plant in ("East", "West"):
        desk.reels(f"K1,{plant},1000", complete=True, plants=[plant])
    desk.reels("K1,East,1000", complete=True, plants=["East"], each={"K1": "new"})
    desk.reels("K1,West,1000", complete=True, plants=["West"])
    assert desk.stock() == {"K1": 1000, "K1 (East)": 1000}


@pytest.mark.parametrize(
    ("cut", "rows"),
    [
        (1, ["K1-A,East,2250"]),
        (1, ["K1-A,West,2300"]),
        (1, ["K1,East,3000", "K1-A,East,2300"]),
        (0, ["K1/2,East,1800"]),
    ],
)
def test_a_reel_and_its_namesake_are_not_both_in_stock_unasked(desk, cut, rows):
    desk.begin("1,700,1", reel=3000, cut=cut)
    name = rows[-1].split(",")[0]
    assert asked(desk.reels, *rows) == [(name, "same", "new")]
    desk.reels(*rows, later=True)
    answer(name, "new")
    assert desk.stock().keys() == {"K1", name}


def test_a_namesake_that_is_the_remnant_takes_the_reels_place(desk):
    desk.reels("K1,East,3000")
    for number, length in [("K1-A", 2300), ("K1-B", 900)]:
        desk.reels(f"{number},East,{length}", later=True)
        answer(number, "same")
        assert desk.stock() == {number: length}


@pytest.mark.parametrize(
    "rows",
    [["K1,East,3000", "K1-A,East,900"], ["K1-A,East,3000"], ["K10,East,900"], ["K1,East,0", "K1A,East,9"]],
)
def test_a_namesake_that_cannot_be_counted_twice_is_no_question(desk, rows):
    desk.reels("K1,East,3000")
    assert desk.reels(*rows).counts["added"] == 1


def test_a_line_that_is_split_is_not_taken_for_the_booking_of_its_cut(desk):
    desk.begin("1,700,3", cut=1)
    assert asked(desk.orders, "1,700,2", "2,700,1") == [("A/1", "booked", "unbooked")]
    desk.orders("1,700,2", "2,700,1", each={"A/1": "unbooked"}, cuts="apply")
    assert desk.ships() == [700] * 3


def test_an_erp_that_books_from_batches_is_not_taken_to_know_of_a_cut_that_waits_for_one(desk):
    desk.begin("1,700,4", cut=1)
    make_batch(actor=None)
    desk.orders("1,700,3")
    desk.cut(1)
    assert asked(desk.orders, "1,700,2") == [("A/1", "booked", "unbooked")]


@pytest.mark.parametrize(("in_stock", "handed"), [(4000, [("cut", -706)]), (3300, [])])
def test_the_cut_of_a_line_that_has_gone_is_handed_over_if_the_reel_shows_none(desk, in_stock, handed):
    desk.begin("1,700,1", cut=1)
    desk.reels(f"K1,East,{in_stock}")
    desk.orders("B,1,300,1", complete=True)
    assert to_hand_over() == handed


@pytest.mark.parametrize("batched", [True, False])
def test_an_undo_and_the_same_cut_again_wait_for_no_export(desk, batched):
    with days_ago(12):
        desk.begin("1,700,2", cut=1)
        batched and make_batch(actor=None)
        desk.reels("K1,East,3294")
        desk.orders("1,700,1")
        cutting.undo_cut(Cutting.objects.get(), **WHY)
        desk.cut(1)
        batched and make_batch(actor=None)
    desk.reels("K1,East,3294")
    desk.orders("1,700,1")
    assert (list(unposted_movements()), to_hand_over(), desk.lengths()) == ([], [], [700])


def test_a_closed_line_whose_piece_is_undone_and_cut_again_waits_for_no_order_export(desk):
    desk.begin("1,700,1", cut=1)
    desk.orders("B,1,9000,1", complete=True)
    cutting.undo_cut(Cutting.objects.get(), **WHY)
    assert [it.change for it in unposted_movements() if it.awaits_orders] == [706]
    desk.cut()
    assert not [it for it in unposted_movements() if it.awaits_orders]


def test_a_cut_and_a_return_that_leave_a_quantity_as_it_was_are_no_question(desk, company):
    with days_ago(12):
        ErpHabits(quantity="left").save()
        desk.begin("1,700,1", cut=1)
        back = {"number": "BACK", "length": 690, "plant": company.east}
        cutting.return_piece(Subitem.objects.get(), **back, reopen=True, **WHY)
        desk.reels("K1,East,3300", "BACK,East,690")
        desk.orders("1,700,1")
    desk.orders("1,700,1")
    assert (list(unposted_movements()), desk.lengths()) == ([], [700])


@pytest.mark.parametrize(
    ("answers", "left"),
    [(("new", "same"), {"77": 2298, "78": 2294}), (("new", "new"), {"77": 2298, "78": 2297})],
)
def test_each_of_two_numbers_that_fit_one_remnant_is_what_its_answer_says(desk, answers, left):
    desk.begin("1,700,1", reel=3000, cut=1)
    desk.reels("77,East,2298", "78,East,2297", complete=True, later=True)
    for name, given in zip(("77", "78"), answers, strict=True):
        answer(name, given)
    assert desk.stock() == left


def test_a_reels_own_row_goes_in_once_a_new_number_turns_out_to_be_another_reel(desk):
    desk.begin("1,700,1", reel=3000)
    desk.reels("K1,East,0", "77,East,2298", later=True)
    answer("77", "new")
    assert Difference.objects.get().safe_length == 0


def test_one_answer_about_the_exports_style_settles_every_line_that_asked(desk):
    with days_ago(12):
        desk.begin("1,700,2", "B,1,300,2")
        cutting.record_cuts(Assignment.objects.filter(subitem__piece=1), actor=None)
        desk.reels("K1,East,3000")
    assert len(desk.orders("1,700,2", "B,1,300,2", later=True).new_differences) == 2
    answer("B/1", "original")
    assert (Difference.objects.count(), desk.lengths(), desk.lengths(order="B")) == (0, [700], [300])


def test_a_correction_that_was_corrected_back_explains_no_later_loss(desk):
    with days_ago(12):
        desk.reels("K1,East,3000")
        for length in (2900, 3000):
            stock.adjust_reels({reel(): length}, **WHY)
            make_batch(actor=None)
    desk.reels("K1,East,3000")
    desk.reels("K1,East,2900")
    assert (desk.stock(), list(unposted_movements())) == ({"K1": 2900}, [])


def test_an_older_export_does_not_add_what_a_newer_one_had_as_finished(desk):
    desk.reels("K1,East,0")
    desk.orders("1,700,1,shipped", more=",status")
    with days_ago(1):
        desk.reels("K1,East,900", "K2,East,500")
        desk.orders("1,700,1,open", "2,300,1,open", more=",status")
    assert (desk.stock(), desk.lengths()) == ({"K2": 500}, [300])


def test_an_undo_does_not_bring_back_a_cancelled_line_for_good(desk):
    desk.begin("1,700,1,open", cut=1, more=",status")
    desk.orders("1,700,1,cancelled", more=",status")
    cutting.undo_cut(Cutting.objects.get(), **WHY)
    desk.orders("1,700,1,cancelled", more=",status", conflicts="apply")
    assert (desk.lengths(), sum(change for _, change in to_hand_over())) == ([], 0)


def test_a_piece_that_waits_again_on_a_line_that_has_gone_is_named(desk):
    desk.begin("1,700,1", cut=1)
    desk.orders("B,1,300,1", complete=True)
    cutting.undo_cut(Cutting.objects.get(), **WHY)
    assert "or a return: A/1." in " ".join(desk.orders("B,1,300,1", complete=True).notes)

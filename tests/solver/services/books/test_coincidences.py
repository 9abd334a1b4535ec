"""Several changes between two exports, which together look like a simpler one."""

import pytest

from inventory.models import Reel
from solver.models import Assignment, Cutting, Difference, ErpHabits
from solver.services.books.batch import Decisions
from solver.services.books.hand_over import make_batch
from solver.services.books.report import Question
from solver.services.books.unposted import set_habits, unposted_movements
from solver.services.common.open_questions import safe_lengths
from solver.services.floor.damage import record_damage
from solver.services.records import cutting, stock
from solver.services.records.cut_sheets import cut_sheet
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
    desk.orders("1,600,1", complete=True, each={"A/1": "unbooked", "A/2": "apply"})
    assert desk.ships() == [300]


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


def test_a_question_about_a_new_number_keeps_its_reel_when_another_comes_to_fit(desk):
    desk.begin("1,1000,1")
    desk.reels("K9,East,3000", later=True)
    desk.orders("B,1,300,1", complete=True, conflicts="apply")
    stock.hold_reel(reel(), **WHY)
    desk.company.reel(3300, number="K2")
    desk.approve()
    desk.reels("K9,East,3000", later=True)
    assert "left of K1 (4,000 ft here) and K2 (3,300 ft here)" in Difference.objects.get().evidence
    assert safe_lengths() == {reel().pk: 3000, reel("K2").pk: 3000}


def test_a_reel_in_question_is_planned_as_if_the_erp_had_booked_none_of_its_cuts(desk):
    desk.begin("1,1000,1", cut=1)
    desk.reels("K2,East,3850", complete=True, later=True)
    assert safe_lengths() == {reel().pk: 3850 - 1006}


def test_a_cut_comes_off_the_lower_length_of_a_reel_in_question_too(desk):
    desk.reels("K1,East,4000")
    stock.adjust_reels({reel(): 3900}, **WHY)
    desk.reels("K1,East,2100", later=True)
    desk.orders("1,1200,2")
    assert desk.ships() == [1200]
    assert safe_lengths() == {reel().pk: 2000 - 1206}
    assert desk.ships() == [1200]


def test_a_stored_answer_keeps_its_meaning_when_the_choices_change_places():
    question = Question(
        "cut", "K1", "", {"record1": "Record the cut of A/2", "record2": "Record the cut of A/3"}
    )
    for words, key in [("Record the cut of A/2", "record1"), ("Record the cut of A/1", "")]:
        assert Decisions(each={"K1": "record2"}, meant={"K1": [words]}).answer(question) == key


@pytest.mark.parametrize(("booked_at", "questions"), [(1000, 0), (998, 2)])
def test_an_erp_that_always_books_exactly_has_no_remnant_that_only_fits_closely(desk, booked_at, questions):
    set_habits(remnant_number=ErpHabits.RemnantNumber.NEW, actor=None)
    desk.reels(*(f"W{n},West,1700" for n in range(3)))
    desk.orders("B,1,700,3")
    for n in range(3):
        stock.hold_reels(Reel.objects.filter(status="available"), **WHY)
        stock.free_reels([reel(f"W{n}")], **WHY)
        desk.approve()
        desk.cut(1)
    earlier = [f"W{n},West,{booked_at}" for n in range(3)]
    desk.reels(*earlier)
    desk.begin("1,1000,2", cut=2)
    desk.reels(*earlier, "K2,East,3000", "K3,East,1990", complete=True, later=True)
    assert Difference.objects.count() == questions


def test_a_part_that_was_cut_before_any_export_listed_it_may_come_under_a_new_number(desk):
    desk.reels("K1,East,800")
    record_damage(reel(), good=710, bad=85, number="K2", actor=None)
    desk.orders("1,450,1")
    desk.ships()
    assert asked(desk.reels, "K1,East,800", "K3,East,217", complete=True) == [("K3", "same", "new")]


@pytest.mark.parametrize(("given", "waiting"), [("wanted", [700]), ("closed", [])])
@pytest.mark.parametrize("shown_in_stock", [True, False])
def test_a_line_that_stays_closed_after_its_cut_is_undone_is_asked_about(
    desk, shown_in_stock, given, waiting
):
    with days_ago(2 if shown_in_stock else 12):
        desk.begin("1,700,1", cut=1)
        make_batch(actor=None)
        desk.reels("K1,East,3300")
        desk.orders("B,1,9000,1", complete=True)
        cutting.undo_cut(Cutting.objects.get(), **WHY)
        desk.orders("B,1,9000,1", complete=True)
    if shown_in_stock:
        desk.reels("K1,East,4000")
    desk.orders("B,1,9000,1", complete=True, later=True)
    assert not cut_sheet(Assignment.objects.all())
    answer("A/1", given)
    if given == "closed":
        answer("A/1", "apply")
    desk.orders("B,1,9000,1", complete=True)
    assert desk.lengths() == waiting


@pytest.mark.parametrize(("given", "ships"), [("shipped1", [600, 900]), ("apply", [600, 600])])
def test_a_new_length_waits_for_the_question_of_whether_a_piece_was_cut_at_the_old(desk, given, ships):
    desk.begin("1,900,2")
    desk.reels("K1,East,3100", later=True)
    desk.orders("1,600,2", later=True, cuts="record")
    answer("A/1", given)
    desk.reels("K1,East,3100", cuts="apply")
    assert desk.ships() == ships


def test_a_new_length_that_releases_a_piece_may_come_after_its_cut(desk):
    set_habits(quantity=ErpHabits.Quantity.ORIGINAL, actor=None)
    desk.begin("1,600,2", reel=850)
    desk.orders("1,900,2", each={"A/1": "record"})
    desk.reels("K1,East,250")
    assert (desk.lengths("shipped"), desk.lengths(), desk.stock()) == ([600], [900], {"K1": 244})


def test_a_shipped_column_is_read_by_the_lengths_that_were_cut(desk):
    desk.begin("1,900,4,0", cut=1, more=",shipped length")
    desk.orders("1,450,4,0", more=",shipped length")
    desk.cut(1)
    desk.orders("1,450,5,900", more=",shipped length")
    assert [it.ordered_length for it in unposted_movements() if it.awaits_orders] == [450]


def test_a_shipped_column_shows_that_a_reopened_line_has_booked_its_second_cut(desk):
    desk.begin("1,600,1,0", cut=1, more=",pieces shipped")
    make_batch(actor=None)
    desk.orders("B,1,9000,1", complete=True)
    cutting.undo_cut(Cutting.objects.get(), **WHY)
    desk.cut()
    desk.orders("1,600,2,1", more=",pieces shipped")
    assert desk.ships() == [600, 600]


def test_a_new_reel_that_was_taken_for_a_remnant_is_asked_about_once_its_other_cuts_are_overdue(desk):
    set_habits(remnant_number=ErpHabits.RemnantNumber.NEW, actor=None)
    with days_ago(11):
        desk.begin("1,2000,2", reel=4012, cut=2)
        desk.reels("K2,East,2012", complete=True)
        assert desk.stock() == {}
    desk.reels("K2,East,2012", complete=True, later=True)
    answer("K2", "file")
    assert desk.stock() == {"K2": 2012}


def test_a_number_whose_reel_is_settled_does_not_hide_another_reels_remnant(desk):
    set_habits(remnant_number=ErpHabits.RemnantNumber.NEW, actor=None)
    desk.begin("1,1000,1", cut=1)
    desk.reels("N1,East,2500", complete=True, later=True)
    answer("N1", "same")
    stock.hold_reel(reel(), **WHY)
    desk.reels("K2,East,3506", each={"K2": "new"})
    desk.orders("B,1,1000,1")
    desk.approve()
    desk.cut()
    desk.reels("N1,East,2500", "N2,East,2400", complete=True, later=True)
    assert "left of K2" in Difference.objects.get(name="N2").evidence

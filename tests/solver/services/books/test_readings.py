"""Which stored line is which of the file's, once some are cut and the ERP has changed several things."""

import pytest

from solver.models import Assignment, Cutting, Difference, ErpHabits
from solver.services.books import importing
from solver.services.records import cutting
from tests.solver.services.books.test_look_alikes import days_ago
from tests.solver.services.books.test_partial_news import answer, waiting_questions
from tests.solver.services.books.test_stories import Desk


@pytest.fixture
def desk(company):
    return Desk(company)


def cut_from(line, count):
    cutting.record_cuts(Assignment.objects.filter(subitem__line=line, state="reserved")[:count], actor=None)


def choose(words):
    difference = Difference.objects.get(name="A")
    [key] = [key for key, offered in difference.answers if words in offered]
    importing.answer(difference, key, actor=None)


def test_a_cut_line_that_is_changed_and_renumbered_between_two_others_is_not_new_unasked(desk):
    desk.begin("1,450,1", "2,600,1", "3,900,1")
    cut_from("2", 1)
    desk.orders("10,450,1", "20,300,1", "30,900,1", complete=True, later=True)
    choose("The file's line 10 is our 1, 20 is our 2 and 30 is our 3")
    answer("A/20", "unbooked")
    assert desk.ships() == [450, 600, 900]


def test_two_lines_that_exchange_lengths_keep_their_numbers_and_their_cuts(desk):
    ErpHabits(quantity="original").save()
    desk.begin("1,450,3", "2,600,1", cut=2)
    desk.orders("1,600,3", "2,450,1", complete=True)
    assert desk.ships() == [450, 450, 450, 600]


def test_a_line_that_has_gone_and_the_line_that_has_its_number_are_asked_about_by_different_names(desk):
    desk.begin("1,900,3", "2,300,3", reel=5000)
    cut_from("2", 2)
    desk.orders("1,600,3", complete=True, later=True)
    choose("The file's line 1 is our 2")
    assert waiting_questions() == ["A/1", "A/1 (earlier)"]
    answer("A/1", "unbooked")
    answer("A/1 (earlier)", "apply")
    assert desk.ships() == [300, 300, 600]


def test_an_order_whose_only_line_is_cut_changed_and_renumbered_does_not_ship_again_unasked(desk):
    ErpHabits(quantity="original").save()
    desk.begin("1,450,2", cut=2)
    desk.orders("10,600,5", complete=True, later=True)
    choose("The file's line 10 is our 1")
    answer("A/10", "unbooked")
    assert desk.lengths() == [600] * 3


def test_a_new_line_after_a_cut_that_the_stock_export_shows_is_no_question(desk):
    ErpHabits(quantity="left").save()
    with days_ago(1):
        desk.begin("1,450,2", cut=2)
    desk.reels("K1,East,3100")
    desk.orders("2,600,5", complete=True)
    assert desk.lengths() == [600] * 5


def test_the_shipped_column_tells_like_lines_apart(desk):
    desk.begin("1,600,3,0", "2,600,3,0", more=",pieces shipped")
    cut_from("2", 1)
    desk.orders("1,600,3,0", "2,600,3,1", more=",pieces shipped", complete=True)
    desk.orders("1,600,3,1", more=",pieces shipped", complete=True, conflicts="apply")
    assert desk.ships() == [600] * 3


def test_a_long_order_that_is_renumbered_as_a_cut_line_closes_is_no_question(desk):
    lengths = range(101, 161)
    desk.begin(*(f"{line},{length},1" for line, length in enumerate(lengths, 1)), reel=9000, cut=1)
    desk.orders(*(f"{line},{length},1" for line, length in enumerate(lengths[1:], 1)), complete=True)
    assert desk.lengths("reserved") == list(lengths[1:])


def test_a_line_that_an_undo_reopens_with_another_number_and_length_is_not_new_unasked(desk):
    ErpHabits(quantity="original").save()
    desk.begin("1,450,1", "2,300,2")
    cut_from("2", 1)
    cut_from("2", 1)
    desk.orders("1,450,1", complete=True)
    cutting.undo_cut(Cutting.objects.latest("pk"), actor=None, reason="a test")
    desk.orders("1,450,1", "3,600,2", complete=True, later=True)
    choose("1 is our 1 and 3 is our 2")
    answer("A/3", "unbooked")
    assert desk.lengths() == [450, 600]


def test_a_changed_and_renumbered_line_may_be_an_uncut_one_rather_than_a_cut_one(desk):
    desk.begin("1,300,2", "2,900,2", cut=1)
    desk.orders("10,450,2", complete=True, later=True)
    choose("line 10 is our 2")
    answer("A/1", "apply")
    assert desk.ships() == [300, 450, 450]

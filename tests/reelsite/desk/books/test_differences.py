import pytest
from django.urls import reverse

from inventory.models import Reel
from solver.models import Assignment, Difference, ErpHabits
from solver.services.books.hand_over import make_batch
from solver.services.records import cutting, stock
from solver.services.records.cut_sheets import cut_sheet
from tests.company import fresh
from tests.reelsite.sheets.samples import imported, reel_row


@pytest.fixture
def reel(company):
    """The ERP had 2,400 and now has 2,150. Here 1,006 are cut, and 500 are still reserved."""
    imported(reel_row("R1", 2400))
    first, _ = company.subitem(1000), company.subitem(500)
    cutting.record_cuts(company.approved().assignments.filter(subitem=first), actor=None)
    imported(reel_row("R1", 2150), later=True)
    return Reel.objects.get()


def answer(client, given, **more):
    difference = Difference.objects.get()
    form = {"answer": given, "seen": difference.code, **more}
    return client.post(reverse("difference-answer", args=[difference.pk]), form, follow=True).text


def test_the_page_gives_the_evidence_and_this_week_the_number(reel, client, login):
    login("viewer")
    page = client.get(reverse("reconciliation")).text.replace("\N{NO-BREAK SPACE}", " ")
    for part in (
        "had 2,400 ft, and now has 2,150 ft",
        "no more than 1,144 ft",
        "SO2/1",
        "Not yet in an export",
    ):
        assert part in page
    assert 'name="answer"' not in page
    assert "1 difference" in client.get("/").text


def test_a_site_with_no_erp_is_not_told_of_one(company, client, login):
    login("viewer")
    assert reverse("reconciliation") not in client.get("/").text


@pytest.mark.parametrize(
    ("given", "more", "length"),
    [("file", {}, 2150), ("ours", {}, 1394), ("both", {}, 1144), ("measured", {"length": "1,300"}, 1300)],
)
def test_an_answer_settles_it_and_the_same_export_asks_no_more(reel, client, login, given, more, length):
    login("planner")
    assert not cut_sheet(Assignment.objects.all())
    assert "R1 is settled" in answer(client, given, **more)
    imported(reel_row("R1", 2150))
    assert (fresh(reel).length, len(cut_sheet(Assignment.objects.all()))) == (length, 1)


def test_an_answer_to_a_question_that_has_changed_is_not_used(reel, client, login):
    login("planner")
    cutting.record_cuts(Assignment.objects.filter(state="reserved"), actor=None)
    assert "things have changed since it was asked" in answer(client, "ours")
    assert (fresh(reel).length, Difference.objects.get().safe_length) == (888, 638)


def test_a_length_given_for_a_question_that_has_lapsed_is_said_not_to_be_used(reel, client, login):
    login("planner")
    stock.adjust_reels({reel: 1350}, actor=None, reason="Measured")
    page = answer(client, "measured", length="900")
    assert "Your answer was not used" in page
    assert "correct its length on its own page" in page
    assert (fresh(reel).length, Difference.objects.count()) == (1350, 0)


def test_a_second_click_and_a_bad_length_change_nothing(reel, client, login):
    login("planner")
    assert "The measured length" in answer(client, "measured", length="about 9")
    address = reverse("difference-answer", args=[Difference.objects.get().pk])
    answer(client, "both")
    assert "already been settled" in client.post(address, {"answer": "file"}, follow=True).text
    assert fresh(reel).length == 1144


def test_a_later_export_that_explains_it_settles_it(reel):
    imported(reel_row("R1", 1400))
    assert (Difference.objects.count(), fresh(reel).length) == (0, 1394)


def test_an_emptied_reel_can_be_marked_as_booked_and_its_number_used_again(company, client, login):
    login("planner")
    imported(reel_row("R1", 900))
    stock.adjust_reels({(reel := Reel.objects.get()): 0}, actor=None, reason="Scrapped")
    client.post(reverse("reel-booked", args=[reel.pk]))
    assert imported(reel_row("R1", 900)).counts["added"] == 1


def test_the_erps_habits_can_be_set(company, client, login):
    login("planner")
    client.post(reverse("erp-habits"), {"quantity": "original", "remnant_number": ""})
    assert (ErpHabits.load().quantity, ErpHabits.load().remnant_number) == ("original", "")


def test_an_unposted_movement_names_its_batch(reel, client, login):
    login("viewer")
    make_batch(actor=None)
    assert "Batch 1" in client.get(reverse("reconciliation")).text


def test_every_page_links_to_it_once_there_is_an_erp(reel, client, login):
    login("viewer")
    assert f'href="{reverse("reconciliation")}"' in client.get(reverse("runs")).text

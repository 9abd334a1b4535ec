"""The station with no script: each step is a plain form."""

import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from solver.models import Cutting, FormerName, Incident
from solver.services.records import stock, subitems
from solver.services.reports.consistency import audit
from tests.company import fresh, make_cutter
from tests.reelsite.desk.staff import Staff
from tests.test_roles import guarded_routes, turned_away


def station_of(user):
    client = Client()
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")
    return Staff(client).open("station-plant", user.plant)


def scan(page, *entries):
    for entry in entries:
        page = page.press("Enter", entry=entry)
    return page


@pytest.fixture
def week(company):
    """R1 gives 1,500 and 500. R2 ships whole, and is late. Nothing is reserved on R3."""
    reel = company.reel(5000, location="Bay 4", outer_mark=5000, inner_mark=0)
    long = company.subitem(1500, customer="Harbour Rail")
    company.subitem(500)
    company.approved()
    company.reel(804, location="Bay 9"), company.subitem(800, lateness=2)
    company.approved()
    company.reel(2000)
    yield reel, long
    assert audit() == []


@pytest.fixture
def station(company, week):
    return station_of(make_cutter(company.east))


def test_a_cutter_sees_only_the_station_of_their_own_plants(company, week, client):
    client.force_login(make_cutter(company.west), "django.contrib.auth.backends.ModelBackend")
    ways = (client.get, client.post)
    let_in = {name for name, path, _ in guarded_routes() for send in ways if not turned_away(send(path))}
    let_in.discard("admin:logout")
    assert let_in == {"week", "station", "station-plant", "station-commands", "labels", "labels-zpl"}
    assert client.get("/", follow=True).request["PATH_INFO"] == reverse(
        "station-plant", args=[company.west.pk]
    )
    assert client.get(reverse("station-plant", args=[company.east.pk])).status_code == 404
    west = Staff(client).open("station-plant", company.west)
    assert "belongs at East" in scan(west, "R1")
    assert "Not recorded" in west.press("Enter", mode="damage", reel=week[0].pk, on_reel=5000, good=0, bad=9)
    assert "nothing to label" in Staff(client).open("labels", reel=week[0].pk)


def test_the_most_urgent_reel_comes_first_and_ships_whole(station):
    assert station.text.index("R2Bay 9") < station.text.index("R1Bay 4")
    assert "Ship whole 804 ft" in scan(station, "r2")


def test_a_cut_takes_a_scan_and_one_key_and_no_stray_key_takes_another(station, week):
    cut = scan(station, "R1", "R1")
    assert "1,500 ft Mark 5000 to 3500" in cut
    done = scan(cut, "")
    assert "SO1/1 recorded at 1,500 ft. Reel R1 has 1 more to cut" in done
    assert (done.html.count('class="label"'), fresh(week[0]).length) == (1, 3494)
    assert "Scan the reel first" in scan(done, "", "")
    assert scan(done, "R1", "").html.count('class="label"') == 2  # with the remnant's


def test_a_step_that_is_sent_again_gets_its_first_answer(station):
    cut = scan(station, "R1")
    scan(cut, "")
    again = scan(cut, "")
    assert ("SO1/1 recorded at" in again, 'class="label"' in again.html, Cutting.objects.count()) == (
        True,
        True,
        1,
    )


def test_the_second_of_two_cutters_is_told_who_was_first(station, company):
    first, second = scan(station, "R1"), scan(station_of(make_cutter(company.east, "ben")), "R1")
    scan(first, "")
    assert "SO1/1 was already recorded by cutter" in scan(second, "")
    assert Cutting.objects.count() == 1


@pytest.mark.parametrize("wrong", ["R2", "R3", "R404", "1505"])
def test_after_a_wrong_reel_nothing_is_recorded_until_the_right_one_is_scanned(station, company, wrong):
    company.reel(900, number="1505")
    refused = scan(station, "R1", wrong)
    assert 'class="alarm"' in refused.html
    scan(refused, "", "1500")
    assert not Cutting.objects.exists()
    assert "recorded at 1,500" in scan(refused, "R1", "")


def test_a_scan_made_before_the_screen_was_shown_records_nothing(station):
    for entry in ("1500", ".OK"):
        scan(station, "R1").press("Enter", entry=entry, early="on")
    assert not Cutting.objects.exists()


@pytest.mark.parametrize(
    "typed", [{"entry": "1,504"}, {"entry": "5000-3496"}, {"length": 1504}, {"end_mark": 3496}]
)
def test_a_real_length_is_typed_or_read_from_the_marks(station, week, typed):
    assert "recorded at 1,504 ft" in scan(station, "R1").press("Enter", **typed)
    assert fresh(week[0]).outer_mark == 3490


@pytest.mark.parametrize(
    "typed",
    [
        {"entry": "0"},
        {"length": "15.0"},
        {"end_mark": 9000},
        {"start_mark": 4990},
        {"reel": "x"},
        {"key": ""},
        {"entry": "\0"},
        {"entry": "5000-3500", "length": 1508},
        {"entry": "1500", "length": 1508},
    ],
)
def test_bad_input_is_refused_loudly(station, typed):
    assert "Not recorded" in scan(station, "R1").press("Enter", **typed)
    assert not Cutting.objects.exists()


@pytest.mark.parametrize(
    ("length", "command", "said"),
    [
        ("1515", ".trim", "Trim SO1/1 to 1,510 ft"),
        ("2500", ".TRIM", "to 1,500 ft, marks 2500 to 4000: it is recorded so. Keep the rest as reel R1-A"),
        ("1515", ".ASIDE", "Set it aside as reel R1-A"),
        ("1490", ".STOCK", "in stock as reel R1-A. Released: SO1/1"),
        ("1490", ".SCRAP", "1,490 ft recorded as scrap"),
        ("1490", ".WHOLE", "R1 corrected to 1,490 ft. Released: SO1/1"),
    ],
)
def test_a_miscut_asks_what_became_of_the_piece(station, week, length, command, said):
    question = scan(station, "R1", length, "")
    assert ("Nothing is recorded yet" in question, fresh(week[0]).length) == (True, 5000)
    assert said in scan(question, command)


def test_a_piece_that_is_set_aside_is_not_fetched(station):
    listed = scan(station, "R1", "1515", ".ASIDE")
    assert "To fetch: 2 reels" in listed
    assert "waits for an approver" in scan(listed, "R1-A")


def test_the_station_offers_nothing_that_cannot_help(station, company):
    uncut = scan(station, "R1", "5000")
    assert ("That is the whole reel, uncut" in uncut, "Corrects it" in uncut) == (True, False)
    company.reel(9000, company.west, "W1")
    assert ["instead" in scan(station, "R1", other) for other in ("R3", "W1")] == [True, False]


def test_a_cut_moves_to_the_other_reel_if_the_rules_allow(station, company, week):
    assert "has only 804 ft" in scan(station, "R1", "R2", ".SWAP")
    moved = scan(Staff(station.client).open("station-plant", company.east, reel=week[0].pk), "R3").press(
        "Cut it from R3 instead"
    )
    assert "Put reel R3 back with 494 ft" in scan(moved, "")


@pytest.mark.parametrize("slips", [(), ("R3",), ("R404", ""), ("9000-8200",)])
def test_a_piece_that_was_moved_to_a_reel_stays_the_next_through_a_slip(station, slips):
    moved = scan(station, "R2", "R1", ".SWAP")
    assert "800 ft Mark 5000 to 4200" in scan(moved, *slips, "R1")


def test_a_length_that_is_also_a_reels_number_is_refused_with_the_way_to_give_it(station, company):
    company.reel(900, number="1505")
    assert ["under Real length" in scan(station, "R1", it) for it in ("1505", "R3")] == [True, False]


def test_a_refused_form_for_damage_keeps_what_was_typed(station):
    refused = scan(station, "R1", ".DAMAGE").press("Enter", good=700)
    assert "Not recorded" in refused
    assert "The outer 700 ft is reel R1-A" in refused.press("Record the damage", bad=40)


def test_a_command_that_is_scanned_twice_does_not_deny_what_the_first_recorded(station):
    assert "Not recorded" not in scan(station, "R1", ".OK").press("Enter", entry=".OK", early="on")


def test_a_reel_is_not_corrected_from_a_screen_that_is_out_of_date(station, week):
    question = scan(station, "R1", "1490")
    stock.adjust_reels({week[0]: 4000}, actor=None, reason="Counted")
    assert ("has changed" in scan(question, ".WHOLE"), fresh(week[0]).length) == (True, 4000)


def test_the_cutter_is_told_of_scrap_that_the_screen_did_not_show(station):
    assert "recorded at 801 ft. The last 3 ft is scrap." in scan(station, "R2", "801")


def test_damage_is_recorded_once_even_on_a_reel_with_no_cuts(station, company):
    forms = [scan(page, "R3", ".DAMAGE") for page in (station, station_of(make_cutter(company.east, "ben")))]
    assert "The outer 700 ft is reel R3-A" in forms[0].press("Record the damage", good=700, bad=40)
    assert "may be recorded already" in forms[1].press("Record the damage", good=700, bad=40)
    assert Incident.objects.count() == 1


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda reel, long: subitems.cancel_subitems([long], actor=None, reason="Off"), "keep the piece"),
        (
            lambda reel, long: subitems.change_subitem(long, length=1495, actor=None),
            "now ordered at 1,495 ft",
        ),
        (lambda reel, long: stock.adjust_reels({reel: 4000}, actor=None, reason="Counted"), "has changed"),
    ],
)
def test_a_screen_that_is_out_of_date_records_nothing(station, week, change, said):
    cut = scan(station, "R1")
    change(*week)
    assert (said in scan(cut, ""), Cutting.objects.count()) == (True, 0)


def test_a_label_from_before_a_renumbering_still_finds_its_reel(station, week):
    FormerName.objects.create(reel=week[0], name="OLD-1")
    assert "1,500 ft" in scan(station, "old-1")


def test_the_list_takes_no_more_queries_for_more_reels(station, company):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            station.client.get(station.path)
        return len(captured)

    scan(station, "R2", "")
    before = queries()
    scan(station, "R1", "")
    company.reel(700), company.subitem(700, linkup="L1"), company.subitem(1900)
    company.approved()
    assert queries() <= before + 1  # for the linkups' members

from dataclasses import replace
from datetime import date
from threading import Event

import pytest

from solver.engine.checker import check
from solver.engine.load import load_of
from solver.engine.problem import Reel, Subitem
from solver.engine.promises import Forcing, PromiseSearch
from solver.engine.promises.claims import FILLING
from tests.solver.engine.optimize.exhaustive import best_rank, small_problem
from tests.solver.engine.sketches import sketch, with_and_without_trade_rules

# So long that only the count of steps ends a search.
AMPLE = 600


def ask(reels, lengths, *waiting, together=False, seconds=AMPLE, **options):
    asked = [Subitem(f"A{n}", length, linkup="L" if together else None) for n, length in enumerate(lengths)]
    problem = sketch(reels, *waiting, *asked)
    problem = replace(problem, classes={"standard": problem.classes["standard"]})
    return PromiseSearch(problem, [item.id for item in asked], seconds=seconds, **options)


def test_it_takes_the_reel_that_the_goals_prefer():
    assert ask({"E1": 3000, "E2": 855, "E3": 900}, [850]).places() == {"A0": "E2"}


def test_one_plant_is_preferred_and_a_split_is_allowed_unless_the_pieces_must_go_together():
    assert set(ask({"E1": 850, "W1": 850, "W2": 2000}, [850, 850]).places().values()) <= {"W1", "W2"}
    assert set(ask({"E1": 850, "W1": 850}, [850, 850]).places().values()) == {"E1", "W1"}
    together = ask({"E1": 850, "W1": 850}, [850, 850], together=True)
    assert (together.places(), together.longest()) == (None, [850])
    assert together.obstacle == "The lengths are in stock, but no one plant has them all."


def test_a_waiting_order_keeps_its_cable_unless_the_promise_is_forced():
    search = ask({"E1": 1000, "E2": 600}, [850], Subitem("S", 900))
    assert (search.places(), search.longest()) == (None, [600])
    assert search.forcing() == Forcing({"A0": "E1"}, ("S",))


def test_forcing_takes_from_the_least_urgent_and_never_from_the_forced():
    late, current = Subitem("Late", 900, lateness=2), Subitem("Current", 1000)
    assert ask({"E1": 900, "E2": 1000}, [850], late, current).forcing().displaced == ("Current",)
    assert ask({"E1": 3000}, [850] * 3, Subitem("S", 2900, forced=True)).forcing() is None


def test_futures_and_orders_that_no_stock_can_fill_hold_nothing_back():
    waiting = [Subitem("Future", 900, lateness=-1), Subitem("Long", 5000)]
    waiting += [Subitem(name, 900, linkup="Pair") for name in "XY"]
    assert ask({"E1": 1000}, [850], *waiting).places() == {"A0": "E1"}


def test_waiting_orders_are_moved_to_make_room():
    """Best fit puts 600 on E1, then 500 and 400 on E2. With 600 and 400 on E1, E2 has room for 700."""
    waiting = [Subitem("S1", 600, plant="EAST"), Subitem("S2", 500), Subitem("S3", 400)]
    search = ask({"E1": 1006, "E2": 1206}, [700], *waiting, proposed={"S1": "E1", "S2": "E2", "S3": "E2"})
    assert search.places() == {"A0": "E2"}


def test_a_tail_that_would_be_scrapped_is_not_counted_on_for_a_waiting_order():
    assert ask({"E1": 936}, [850], Subitem("S", 80)).places() is None
    assert ask({"E1": 1056}, [850], Subitem("S", 200)).places() == {"A0": "E1"}


def test_the_reels_of_a_proposed_plan_are_used_last():
    reels, waiting = {"E1": 1756, "E2": 3000}, Subitem("S", 900)
    assert ask(reels, [850], waiting).places() == {"A0": "E1"}
    assert ask(reels, [850], waiting, proposed={"S": "E1"}).places() == {"A0": "E2"}


@pytest.mark.parametrize("seconds", [0, AMPLE])
def test_room_that_a_proposed_plan_missed_goes_to_the_subitem_that_it_left_out(seconds):
    """With Small moved to E2, E1 holds Big."""
    reels, waiting = {"E1": 1000, "E2": 550}, (Subitem("Small", 500), Subitem("Big", 900))
    plan = {"proposed": {"Small": "E1"}, "trust_proposed": True, "seconds": seconds}
    search = ask(reels, [850], *waiting, **plan)
    assert (search.places(), search.longest()) == (None, [550])
    assert ask(reels, [540], *waiting, **plan).places() == {"A0": "E2"}


def test_with_no_time_to_settle_who_gets_scarce_cable_none_of_it_is_promised():
    """Best fit fills 700 and leaves 306. The better plan fills both 500s, and leaves nothing."""
    waiting = [
        Subitem(name, length, plant="EAST") for name, length in zip("XYZ", (700, 500, 500), strict=True)
    ]
    for seconds in (0, AMPLE):
        assert ask({"E1": 1006}, [300], *waiting, seconds=seconds).places() is None
        assert ask({"E1": 1006, "W1": 400}, [300], *waiting, seconds=seconds).places() == {"A0": "W1"}
    assert ask({"E1": 1006}, [300], *waiting, seconds=0).forcing() == Forcing({"A0": "E1"}, (), ("Y", "Z"))


def test_the_longest_lengths_keep_whole_pieces_first():
    assert ask({"E1": 1750, "E2": 700, "E3": 90}, [850] * 4).longest() == [850, 850, 700]


def test_expected_reels_go_to_waiting_orders_first():
    expected = {Reel(f"X{day}", "EAST", 1000): date(2027, 1, day) for day in (4, 11, 18)}
    day, _, places = ask({"E1": 200}, [850], Subitem("S", 900)).earliest(expected)
    assert (day, len(places)) == (date(2027, 1, 11), 1)
    assert ask({"E1": 200}, [1850]).earliest(expected) is None


@with_and_without_trade_rules
@pytest.mark.parametrize("seconds", [0, AMPLE])
def test_no_promise_lowers_what_the_best_plan_fills_for_those_who_wait(trade, seconds):
    answers = []
    for seed in range(60):
        week = small_problem(seed, 6, 4, trade)
        count = 1 + seed % 2
        waiting = [replace(item, pinned_reel=None) for item in week.subitems[count:]]
        asked = [replace(item, linkup="P" if seed % 4 == 1 else None) for item in week.subitems[:count]]
        answers.append(_assert_harmless(week, waiting, asked, seconds))
    assert 10 < sum(answers) < 50


def _assert_harmless(week, waiting, asked, seconds):
    problem = replace(week, subitems=(*waiting, *asked))
    search = PromiseSearch(problem, [item.id for item in asked], seconds=seconds)
    if not (places := search.places()):
        if forcing := search.forcing():
            assert forcing.displaced or forcing.rivals
            assert (check(search.asked, forcing.places), len(forcing.places)) == ([], len(asked))
        return False
    assert (check(search.asked, places), len(places)) == ([], len(asked))
    before = replace(search.waiting, policy=FILLING)
    loads = search.asked.loads(places)
    left = [
        replace(reel, length=load_of(week.rules, reel.length, loads.get(reel.id, ())).remnant)
        for reel in week.reels
    ]
    assert best_rank(replace(before, reels=tuple(reel for reel in left if reel.length))) == best_rank(before)
    return True


def test_a_search_that_does_not_come_back_is_not_waited_for(monkeypatch):
    loaded = Event()
    monkeypatch.setattr("solver.engine.optimize.optimize", lambda *_: loaded.wait(AMPLE))
    try:
        assert ask({"E1": 1000}, [850], seconds=0.01).places() == {"A0": "E1"}
    finally:
        loaded.set()


def test_a_no_for_lack_of_time_is_not_settled():
    """Only 500 + 300 + 200 and 400 + 350 + 250 fit, which best fit misses."""
    reels, lengths = {"E1": 1012, "E2": 1012}, [500, 400, 350, 300, 250, 200]
    for own, waiting in [(6, []), (5, [Subitem("S", 200)])]:
        hurried = ask(reels, lengths[:own], *waiting, seconds=0)
        assert hurried.places() or not hurried.settled()
        assert len(ask(reels, lengths[:own], *waiting).places()) == own
    for search in ask({"E1": 800}, [850], seconds=0), ask({"E1": 1000}, [850], Subitem("S", 900)):
        assert (search.places(), search.settled()) == (None, True)


@with_and_without_trade_rules
def test_a_settled_no_is_not_turned_into_a_yes_by_more_time(trade):
    unsettled = 0
    for seed in range(150):
        week = small_problem(seed, 7, 4, trade)
        week = replace(week, subitems=tuple(replace(item, pinned_reel=None) for item in week.subitems))
        asked = [item.id for item in week.subitems[: 1 + seed % 3] if not item.linkup]
        hurried = PromiseSearch(week, asked, seconds=0)
        if asked and not hurried.places():
            unsettled += not (settled := hurried.settled())
            assert not (settled and PromiseSearch(week, asked, seconds=AMPLE).places()), seed
    assert unsettled

import math
from dataclasses import replace

import pytest

from solver.engine import Budget, ProblemError
from solver.engine.problem import MAX_SUBITEMS, Plant, Subitem
from solver.engine.replay import CONTENDERS, Figures, Scenario, replay, synthetic_year, total
from tests.solver.engine.sketches import sketch

BUDGET = Budget(math.inf, work=20)


def run(everything, weeks, method="constructive", received=None, ordered=None):
    return list(replay(Scenario.spread(everything, weeks, received or {}, ordered or {}), method, BUDGET))


@pytest.mark.parametrize("method", CONTENDERS)
def test_a_weeks_remnant_is_the_next_weeks_stock(method):
    problem = sketch({"E1": 2000}, Subitem("A", 1000), Subitem("B", 950, lateness=-1))
    assert run(problem, 2, method) == [
        Figures(filled=1, reels_handled=1, cut_loss=6, stock=994),
        Figures(filled=1, reels_handled=1, over_shipment=10, scrap=34),
    ]


def test_a_subitem_is_late_for_each_week_that_it_waits_for_its_delivery():
    weeks = run(sketch({"E1": 1000}, Subitem("A", 1000)), 4, received={"E1": 3})
    assert [week.unfilled for week in weeks] == [1, 1, 1, 0]
    assert total(weeks) == Figures(filled=1, late_weeks=3, reels_handled=1)


def test_waiting_makes_a_subitem_more_urgent():
    problem = sketch({"E1": 1000}, Subitem("OLD", 700), Subitem("NEW", 1000, lateness=-2))
    assert total(run(problem, 3, "optimize", received={"E1": 2})).stock == 294


def test_a_shutdown_comes_nearer_week_by_week():
    plants = (Plant("EAST", frozenset({3}), {"Z1": 1}), Plant("WEST", rates={"Z1": 2}))
    orders = (Subitem(f"S{week}", 1000, lateness=-week, destination="Z1") for week in range(5))
    weeks = run(sketch({"E1": 9000, "W1": 9000}, *orders, plants=plants), 5, "best_fit")
    assert [week.freight for week in weeks] == [1000, 1000, 2000, 2000, 1000]


def test_a_linkup_arrives_with_its_first_member():
    problem = sketch({"E1": 5000}, Subitem("A", 900, linkup="L"), Subitem("B", 900, linkup="L"))
    assert [week.filled for week in run(problem, 3, ordered={"A": 2, "B": 1})] == [0, 2, 0]


def test_a_week_past_the_limits_is_named():
    problem = sketch({"E1": 5000}, *(Subitem(f"S{n}", 900) for n in range(MAX_SUBITEMS + 1)))
    with pytest.raises(ProblemError, match=r"In week 2: .*2,000"):
        run(problem, 2, ordered=dict.fromkeys(problem.pieces, 1))


def test_ctrl_c_in_a_search_ends_the_replay():
    with pytest.raises(KeyboardInterrupt):
        list(replay(synthetic_year(1, weeks=1), "optimize", Budget(cancelled=lambda: True)))


@pytest.mark.parametrize("method", CONTENDERS)
def test_no_cable_appears_or_vanishes(method):
    year = synthetic_year(1, plants=3, weeks=3)
    # Orders of one length, so that what shipped follows from the count.
    weeks = tuple(replace(w, orders=tuple(replace(s, length=480) for s in w.orders)) for w in year.weeks)
    end = total(list(replay(replace(year, weeks=weeks), method, BUDGET)))
    delivered = sum(reel.length for week in weeks for reel in week.deliveries)
    assert end.filled > 50
    assert delivered == 480 * end.filled + end.given_away + end.cut_loss + end.stock


def test_a_work_limit_makes_a_replay_repeat():
    first, second = (list(replay(synthetic_year(2, weeks=2), "optimize", BUDGET)) for _ in range(2))
    assert first == second


def test_a_seed_gives_the_same_orders_at_any_number_of_plants_and_weeks():
    orders = [week.orders for week in synthetic_year(1).weeks]
    assert [week.orders for week in synthetic_year(1, plants=3, weeks=10).weeks] == orders[:10]
    assert [week.orders for week in synthetic_year(2).weeks] != orders


@pytest.mark.parametrize("plants", [1, 3])
def test_production_keeps_pace_with_orders_and_stops_for_shutdowns(plants):
    year = synthetic_year(1, plants)
    made = sum(reel.length for week in year.weeks[1:] for reel in week.deliveries)
    ordered = sum(item.length for week in year.weeks[1:] for item in week.orders)
    assert 0.98 < made / ordered < 1.08
    for plant in year.site.plants:
        assert len(plant.shutdown_weeks) == 2
        assert all(reel.plant != plant.id for w in plant.shutdown_weeks for reel in year.weeks[w].deliveries)


def test_reels_age_and_keep_their_terms_from_week_to_week():
    orders = Subitem("A", 500, needs=frozenset({"UL"})), Subitem("B", 1490, lateness=-2)
    problem = sketch({"E1": 2000, "E2": 1490}, *orders, policy=["service", "oldest_first"])
    old, new = problem.reels
    problem = replace(problem, reels=(replace(old, tags=frozenset({"UL"})), replace(new, age=1)))
    # E2 comes a week old, but by then E1 has been in stock for two.
    weeks = run(problem, 3, "optimize", received={"E2": 2})
    assert [week.stock for week in weeks] == [1494, 1494, 1490]


def test_a_failed_search_ends_the_replay(monkeypatch):
    def fail(*_):
        raise MemoryError("no room")

    monkeypatch.setattr("solver.engine.solving._improve", fail)
    with pytest.raises(ProblemError, match=r"In week 1: the optimiser failed .MemoryError: no room"):
        list(replay(synthetic_year(1, weeks=1), "optimize", Budget()))

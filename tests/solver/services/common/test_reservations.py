from datetime import timedelta

from inventory import clock
from solver.services.records import stock, subitems
from solver.services.reports import consistency


def shorten(company, reel, length):
    return stock.adjust_reels({reel: length}, actor=company.user, reason="Measured").subitems


def hurry(company, subitem):
    subitems.change_subitem(subitem, actor=company.user, want_date=clock.today() - timedelta(days=30))


def test_a_short_reel_releases_the_piece_that_is_least_urgent_today(company):
    reel = company.reel(2000)
    company.subitem(900, lateness=1)
    second = company.subitem(800)
    company.approved()
    hurry(company, second)
    assert shorten(company, reel, 1000) == ["SO1/1"]


def test_pieces_planned_in_different_weeks_are_compared_on_one_day(company):
    reel = company.reel(3000)
    company.subitem(800)
    company.approved()
    with clock.set_to(clock.now() + timedelta(weeks=3)):
        company.subitem(900, lateness=1)
        company.approved()
        assert shorten(company, reel, 1000) == ["SO2/1"]


def test_a_future_that_has_become_urgent_stays_without_the_due_piece(company):
    reel = company.reel(1310)
    company.subitem(900)
    future = company.subitem(400, lateness=-2)
    assert company.approved().filled == 2
    hurry(company, future)
    assert shorten(company, reel, 1000) == ["SO1/1"]
    assert not list(consistency.audit())

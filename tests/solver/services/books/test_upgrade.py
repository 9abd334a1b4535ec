"""The first export after an upgrade, from a history like those that release 1.0 left."""

from datetime import timedelta
from importlib import import_module

import pytest
from django.apps import apps

from inventory import clock
from orders.models import Subitem
from solver.models import Cutting, ErpHabits, ErpLine, ErpReel, Import, Movement
from solver.services.books.unposted import unposted_movements
from solver.services.records import cutting
from tests.solver.services.books.test_stories import WHY, Desk

Upgrade = import_module("solver.migrations.0005_books_from_history").Upgrade


@pytest.fixture
def desk(company):
    return Desk(company)


def days_ago(days):
    return clock.set_to(clock.now() - timedelta(days=days))


def upgrade(pieces_listed):
    """Release 1.0 kept no books, but only the keys that each import listed."""
    Movement.objects.update(reverses=None)
    for model in (Movement, ErpReel, ErpLine, ErpHabits):
        model.objects.all().delete()
    Import.objects.filter(kind="reels").update(keys=["k1"])
    Import.objects.filter(kind="orders").update(keys=[f"a\t1\t{n + 1}" for n in range(pieces_listed)])
    Upgrade(apps, "default").run()


def one_of_three_is_cut_and_booked(desk, shown):
    with days_ago(20):
        desk.begin("1,700,3", cut=1)
    with days_ago(12):
        desk.reels("K1,East,3294")
        desk.orders(f"1,700,{shown}")


@pytest.mark.parametrize(("shown", "style"), [(3, "original"), (2, "left")])
def test_the_history_tells_how_a_partly_shipped_line_is_exported(desk, shown, style):
    one_of_three_is_cut_and_booked(desk, shown)
    upgrade(shown)
    desk.orders(f"1,700,{shown}")
    assert (ErpHabits.load().quantity, desk.lengths()) == (style, [700, 700])


def test_an_undo_that_the_erp_has_yet_to_book_stands(desk):
    one_of_three_is_cut_and_booked(desk, 2)
    cutting.undo_cut(Cutting.objects.get(), **WHY)
    upgrade(2)
    for length in (3294, 4000):
        desk.reels(f"K1,East,{length}", "K2,East,10")
        assert desk.stock()["K1"] == 4000
    assert not unposted_movements()


def test_a_piece_that_came_back_is_still_in_stock_and_still_wanted(desk, company):
    with days_ago(5):
        desk.begin("1,700,1")
    desk.cut()
    cutting.return_piece(
        Subitem.objects.get(), number="BACK", length=690, plant=company.east, reopen=True, **WHY
    )
    upgrade(1)
    desk.reels("K1,East,3300", complete=True)
    desk.orders("B,1,300,1", complete=True)
    assert (desk.stock(), desk.lengths()) == ({"K1": 3294, "BACK": 690}, [700])

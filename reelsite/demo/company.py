"""Fills an empty database with this week's company, and schedules its first run for now."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

from django.contrib.auth.hashers import make_password
from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from inventory import clock
from inventory.models import CableType, Plant, Shutdown, Site
from orders.models import Destination, FreightRate, SubitemClass
from reelsite.demo.catalogue import PLANTS, PRODUCTS, ROUTES, Product
from reelsite.demo.progress import DESK, WEEKS
from reelsite.demo.trade import TradingDay
from solver.engine.dates import DEFAULT_PROCESSING_DAYS
from solver.engine.goals import POLICIES
from solver.engine.synthetic import reel_lengths
from solver.models import RunSettings
from solver.services.records.ordering import add_subitems
from solver.services.records.stock import receive_reels
from solver.services.setup.master_data import save
from solver.services.setup.site import choose_unit

# So that a visitor sees all 26 plans within half a minute. A site starts with 10.
_SECONDS_A_TYPE = 1
_ON_HOLD = 0.01
_DUE = 0.8
_DRUM_SIZES = "1000 2500 5000"


def desk() -> User:
    """The account that the company's records are made under. Nobody can log in with it."""
    return User.objects.get_or_create(username=DESK, defaults={"password": make_password(None)})[0]


@transaction.atomic
def seed_company(products: Sequence[Product] = PRODUCTS) -> None:
    """Fill an empty database. One that has a cable type is left as it is."""
    if CableType.objects.exists():
        return
    actor = desk()
    choose_unit("ft", actor=actor)
    _make_master_data(clock.today(), actor)
    trade = TradingDay(clock.today(), seed=0)
    reels, subitems = [], []
    for product in products:
        details = {"description": product.description, "price": product.price, "drum_sizes": _DRUM_SIZES}
        cable_type = save(CableType(name=product.name), details, actor=actor)
        subitems += (ordered := trade.subitems(cable_type, product.subitems))
        stock = product.stock and product.stock * _DUE * sum(item.length for item in ordered)
        reels += [
            trade.reel(cable_type, length) for length in reel_lengths(trade.random, product.reels, stock)
        ]
    reels = [replace(reel, on_hold=trade.random.random() < _ON_HOLD) for reel in reels]
    # Dated before the history, so that Trends does not show all this stock arriving in one week.
    receive_reels(reels, actor=actor, reason="Opening stock", as_of=clock.now() - timedelta(weeks=WEEKS))
    add_subitems(subitems, actor=actor)
    _schedule_the_run_for_now(actor)


def _make_master_data(today: date, actor: User) -> None:
    prices = {"currency": "USD", "handling_cost": Decimal(25), "cut_cost": Decimal(5)}
    save(Site.load(), prices | {"processing_days": DEFAULT_PROCESSING_DAYS}, actor=actor)
    plants = [save(Plant(name=name), actor=actor) for name in PLANTS]
    for name, routes in ROUTES.items():
        destination = save(Destination(name=name), actor=actor)
        for plant, route in zip(plants, routes, strict=True):
            if route:
                freight = {"rate": Decimal(route[0]) / 100, "transit_days": route[1]}
                save(FreightRate(plant=plant, destination=destination), freight, actor=actor)
    save(SubitemClass(name="prepared", tolerance=4, cut_allowance=5), actor=actor)
    closed = {"first_day": today + timedelta(days=7), "last_day": today + timedelta(days=13)}
    save(Shutdown(plant=plants[1], reason="Maintenance week"), closed, actor=actor)


def _schedule_the_run_for_now(actor: User) -> None:
    """Beat then starts the first run, as it does every week."""
    now = timezone.localtime(clock.now())
    changes = {
        "weekday": now.weekday(),
        "time_of_day": now.time().replace(second=0, microsecond=0),
        "scheduled_since": now - timedelta(days=1),
        "weekly_minutes": 0,
        "seconds": _SECONDS_A_TYPE,
        "policy": list(POLICIES["least_cost"]),
    }
    save(RunSettings.load(), changes, actor=actor)

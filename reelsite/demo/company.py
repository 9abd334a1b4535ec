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
    _make_master_data(clock.today())
    trade = TradingDay(clock.today(), seed=0)
    reels, subitems = [], []
    for product in products:
        cable_type = CableType.objects.create(
            name=product.name, description=product.description, price=product.price, drum_sizes=_DRUM_SIZES
        )
        subitems += (ordered := trade.subitems(cable_type, product.subitems))
        stock = product.stock and product.stock * _DUE * sum(item.length for item in ordered)
        reels += [
            trade.reel(cable_type, length) for length in reel_lengths(trade.random, product.reels, stock)
        ]
    reels = [replace(reel, on_hold=trade.random.random() < _ON_HOLD) for reel in reels]
    # Dated before the history, so that Trends does not show all this stock arriving in one week.
    receive_reels(reels, actor=actor, reason="Opening stock", as_of=clock.now() - timedelta(weeks=WEEKS))
    add_subitems(subitems, actor=actor)
    _schedule_the_run_for_now()


def _make_master_data(today: date) -> None:
    site = Site.load()
    site.currency, site.handling_cost, site.cut_cost = "USD", Decimal(25), Decimal(5)
    site.processing_days = DEFAULT_PROCESSING_DAYS
    site.save()
    plants = [Plant.objects.create(name=name) for name in PLANTS]
    for name, routes in ROUTES.items():
        destination = Destination.objects.create(name=name)
        for plant, route in zip(plants, routes, strict=True):
            if route:
                cents, days = route
                FreightRate.objects.create(
                    plant=plant, destination=destination, rate=Decimal(cents) / 100, transit_days=days
                )
    SubitemClass.objects.create(name="prepared", tolerance=4, cut_allowance=5)
    first_day = today + timedelta(weeks=1)
    Shutdown.objects.create(
        plant=plants[1],
        first_day=first_day,
        last_day=first_day + timedelta(days=6),
        reason="Maintenance week",
    )


def _schedule_the_run_for_now() -> None:
    """Beat then starts the first run, as it does every week."""
    now, settings = timezone.localtime(clock.now()), RunSettings.load()
    settings.weekday, settings.time_of_day = now.weekday(), now.time().replace(second=0, microsecond=0)
    settings.scheduled_since = now - timedelta(days=1)
    settings.weekly_minutes = 0
    settings.seconds, settings.policy = _SECONDS_A_TYPE, list(POLICIES["least_cost"])
    settings.save()

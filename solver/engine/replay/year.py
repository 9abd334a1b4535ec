"""A synthetic year of one cable type, in feet. A seed gives the same orders at any number of plants."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import count
from math import sin, tau
from random import Random

from solver.engine.goals import DEFAULT_POLICY
from solver.engine.problem import DEFAULT_CLASS, STANDARD, Plant, Problem, Reel, Rules, Subitem
from solver.engine.replay.scenario import Scenario, Week
from solver.engine.synthetic import new_reel_length, order_length, remnant_length

WEEKS = 52
# Its rates, and a replay's costs, are in thousandths of the currency.
MONEY_SCALE = 1_000
DESTINATIONS = tuple(f"Z{number}" for number in range(1, 7))
ORDERS_A_WEEK = 25
SEASONAL_SWING = 0.2
LINKUP_SHARE = 0.2
FORCED_SHARE = 0.02
# Weeks between an order's arrival and its falling due, with their weights; at -1 it arrives late.
NOTICE = {-1: 5, 0: 35, 1: 25, 2: 15, 3: 10, 4: 10}
# The line replaces the length that fell due this many weeks ago, and a little more for waste.
PRODUCTION_LAG = 2
WASTE_ALLOWANCE = 1.02
OPENING_WEEKS_OF_STOCK = 2.5
OPENING_REMNANT_SHARE = 0.3
FIRST_SHUTDOWN_WEEK = 26


def synthetic_year(seed: int, plants: int = 1, weeks: int = WEEKS) -> Scenario:
    """Production follows the orders and never the stock, so that it is the same for every method."""
    sites = _plants(plants, weeks)
    orders = _orders(Random(f"orders {seed}"), max(weeks, WEEKS))
    deliveries = _deliveries(Random(f"reels {seed}"), sites, orders)
    site = Problem(sites, (), (), "ft", Rules(), {STANDARD: DEFAULT_CLASS["ft"]}, DEFAULT_POLICY)
    return Scenario(site, tuple(Week(tuple(deliveries[w]), tuple(orders[w])) for w in range(weeks)))


def _plants(plants: int, weeks: int) -> tuple[Plant, ...]:
    """Spread evenly among the destinations, which lie in a row. They take turns to close for two weeks."""

    def plant(index: int) -> Plant:
        position = (index + 0.5) * len(DESTINATIONS) / plants - 0.5
        rates = {name: round(30 + 15 * abs(spot - position)) for spot, name in enumerate(DESTINATIONS)}
        closed = (week for week in range(weeks + 2) if (week % WEEKS - FIRST_SHUTDOWN_WEEK) // 2 == index)
        return Plant(f"P{index + 1}", frozenset(closed), rates)

    return tuple(map(plant, range(plants)))


def _orders(random: Random, weeks: int) -> dict[int, list[Subitem]]:
    """By week of arrival. The first week also has the orders that came earlier and are not yet due."""
    orders: dict[int, list[Subitem]] = defaultdict(list)
    numbers = count(1)
    for week in range(-max(NOTICE), weeks):
        expected = ORDERS_A_WEEK * (1 + SEASONAL_SWING * sin(tau * week / WEEKS))
        for _ in range(round(random.gauss(expected, expected**0.5))):
            due = week + random.choices(list(NOTICE), list(NOTICE.values()))[0]
            if week >= 0 or due >= 0:
                orders[max(0, week)] += _order(random, next(numbers), week, due)
    return orders


def _order(random: Random, number: int, week: int, due: int) -> list[Subitem]:
    size = random.randint(2, 6) if random.random() < LINKUP_SHARE else 1
    forced = random.random() < FORCED_SHARE and week >= 0
    destination = random.choice(DESTINATIONS)
    return [
        Subitem(
            f"S{number:05}/{line}",
            order_length(random),
            lateness=-(min(due, week) if forced else due),
            forced=forced,
            linkup=f"L{number:05}" if size > 1 else None,
            destination=destination,
        )
        for line in range(1, size + 1)
    ]


def _deliveries(
    random: Random, plants: Sequence[Plant], orders: Mapping[int, Sequence[Subitem]]
) -> dict[int, list[Reel]]:
    """Each plant makes for the destinations that it is cheapest for, and builds ahead of its shutdown."""
    nearest = {name: min(plants, key=lambda plant: plant.rates[name]) for name in DESTINATIONS}
    demand: dict[str, Counter[int]] = {plant.id: Counter() for plant in plants}
    for item in (item for week in orders.values() for item in week):
        demand[nearest[str(item.destination)].id][max(0, -item.lateness)] += item.length
    deliveries: dict[int, list[Reel]] = defaultdict(list)
    numbers = count(1)
    for plant in plants:
        for week, length in _production(random, demand[plant.id], max(orders) + 1):
            while week in plant.shutdown_weeks:
                week -= 1
            deliveries[week].append(Reel(f"R{next(numbers):05}", plant.id, length))
    return deliveries


def _production(random: Random, demand: Counter[int], weeks: int) -> Iterator[tuple[int, int]]:
    """One plant's reels, as week and length. What one week makes over, the next makes less."""
    usual = sum(demand[week] for week in range(WEEKS)) / WEEKS
    opening = OPENING_WEEKS_OF_STOCK * usual
    batches: list[tuple[int, float, Callable[[Random], int]]] = [
        (0, opening * OPENING_REMNANT_SHARE, remnant_length),
        (0, opening * (1 - OPENING_REMNANT_SHARE), new_reel_length),
    ]
    for week in range(1, weeks):
        replaced = demand[week - PRODUCTION_LAG] if week >= PRODUCTION_LAG else usual
        batches.append((week, WASTE_ALLOWANCE * replaced, new_reel_length))
    owed = 0.0
    for week, wanted, draw in batches:
        owed += wanted
        while owed > 0:
            yield week, (length := draw(random))
            owed -= length

"""Answers a customer's enquiry from today's stock, without entering an order. Nothing here writes."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from hashlib import sha256

from inventory import clock
from inventory.lists import join_tags
from inventory.models import CableType, Plant, Reel
from orders.models import Destination, FreightRate, Linkup, Order, Subitem, SubitemClass
from solver.engine.load import load_of, ship_lengths
from solver.engine.money import money_of
from solver.engine.problem import Choice, Problem, listed, longest_first
from solver.engine.problem_file import problem_to_dict
from solver.engine.promises import PromiseSearch
from solver.engine.promises.claims import FILLING
from solver.models import Plan
from solver.services.common.errors import Refusal
from solver.services.common.money import in_currency
from solver.services.common.settings_in_force import settings_for
from solver.services.common.trade_rules import expected_reels
from solver.services.common.validation import require_length, require_text, require_unit
from solver.services.planning.names import use_todays_names
from solver.services.planning.snapshot import snapshot

MAX_LENGTHS = 100
# Leaves the rest of a second for reading the stock and showing the answer.
SEARCH_SECONDS = 0.4
LONGER_SEARCH_SECONDS = 4
# No stored label holds a control character, so these names cannot be taken.
_UNSTORED = "\x1f"


@dataclass(frozen=True)
class Enquiry:
    """With `together`, one plant supplies all the lengths. With `forced`, waiting orders give way.

    `needs` are tags that the reels must have, with commas between.
    """

    cable_type: CableType
    lengths: Sequence[int]
    together: bool = False
    destination: Destination | None = None
    plant: Plant | None = None
    customer: str = ""
    subitem_class: SubitemClass | None = None
    forced: bool = False
    needs: str = ""
    search_longer: bool = False


@dataclass(frozen=True)
class OfferedPiece:
    length: int
    ship_length: int
    reel: str
    plant: str


@dataclass(frozen=True)
class Offer:
    """`pieces` are in the order asked. `cost` includes the freight, and is None without a price.

    `ready_on` and `arrives_on` allow the usual processing days, shutdowns and transit. `state` is a hash of
    the enquiry with the stock, orders and settings that it met.
    """

    pieces: Sequence[OfferedPiece]
    waste: int
    freight: Decimal
    cost: Decimal | None
    ready_on: date
    arrives_on: date
    state: str
    displaces: Sequence[str] = ()
    may_displace: Sequence[str] = ()
    stock_expected_on: date | None = None

    @property
    def plants(self) -> list[str]:
        return sorted({piece.plant for piece in self.pieces})


@dataclass(frozen=True)
class EnquiryResult:
    """Either an `offer`, or the `reason` why not, with whichever alternatives exist.

    If it is not `settled`, the search ran out of time, and a longer one may still find an offer.
    """

    offer: Offer | None
    reason: str = ""
    later: Offer | None = None
    longest: Sequence[int] = ()
    if_forced: Offer | None = None
    settled: bool = True


def plants_in_time(enquiry: Enquiry, by: date) -> list[Plant]:
    """Those worth asking from: each has a long enough reel, and at its usual pace delivers by that day."""
    reels = enquiry.cable_type.reels.filter(status=Reel.Status.AVAILABLE, length__gte=max(enquiry.lengths))
    plants = Plant.objects.filter(pk__in=reels.values("plant"))
    return [
        plant
        for plant in plants
        if _ships_to(plant, enquiry.destination) and _dates(enquiry, {plant.name}, clock.today())[1] <= by
    ]


def ask(enquiry: Enquiry) -> EnquiryResult:
    finder = OfferFinder(enquiry)
    if offer := finder.offer():
        return EnquiryResult(offer)
    if_forced = None if enquiry.forced else finder.forced_offer()
    later, longest = finder.later_offer(), finder.search.longest()
    return EnquiryResult(None, finder.reason(if_forced), later, longest, if_forced, finder.settled)


class OfferFinder:
    """`order` is a stored one that the lengths would join."""

    def __init__(self, enquiry: Enquiry, order: Order | None = None) -> None:
        require_unit()
        if not 1 <= len(enquiry.lengths) <= MAX_LENGTHS:
            raise Refusal(f"Ask for 1 to {MAX_LENGTHS} lengths at a time.")
        for length in enquiry.lengths:
            require_length(length, "The enquiry")
        require_text(join_tags([enquiry.needs]), Subitem, "needs")
        self.enquiry, self.today, self.settled = enquiry, clock.today(), True
        rows = _as_subitems(enquiry, order or Order(number=_UNSTORED, customer=enquiry.customer), self.today)
        self.labels = [row.label for row in rows]
        frozen = snapshot(enquiry.cable_type, self.today, extra=rows)
        self.rate_scale = frozen.rate_scale
        self.state = sha256(json.dumps(problem_to_dict(frozen.problem), sort_keys=True).encode()).hexdigest()
        proposed = enquiry.cable_type.plans.filter(state=Plan.State.PROPOSED).order_by("pk").last()
        proposed = proposed and use_todays_names(proposed)
        self.search = PromiseSearch(
            frozen.problem,
            self.labels,
            proposed=proposed.choice if proposed else None,
            trust_proposed=proposed is not None and self._searched_already(proposed, frozen.problem),
            proved=proposed is not None and _fills_the_most(proposed),
            seconds=LONGER_SEARCH_SECONDS if enquiry.search_longer else SEARCH_SECONDS,
        )

    def offer(self) -> Offer | None:
        if places := self.search.places():
            return self._offer(self.search.asked, places, self.today)
        if self.enquiry.forced and (offer := self.forced_offer()):
            return offer
        self.settled = self.search.settled()
        return None

    def offer_from(self, reels: Sequence[str]) -> Offer:
        """An earlier offer again, for which `state` is still the same."""
        return self._offer(self.search.asked, dict(zip(self.labels, reels, strict=True)), self.today)

    def forced_offer(self) -> Offer | None:
        if not (found := self.search.forcing()):
            return None
        offer = self._offer(self.search.asked, found.places, self.today)
        return replace(offer, displaces=found.displaced, may_displace=found.rivals)

    def later_offer(self) -> Offer | None:
        everyone = self.search.waiting.subitems + self.search.asked.subitems
        expected = expected_reels(self.enquiry.cable_type.pk, replace(self.search.asked, subitems=everyone))
        if not (found := self.search.earliest(expected)):
            return None
        day, problem, places = found
        return replace(self._offer(problem, places, day), stock_expected_on=day)

    def reason(self, if_forced: Offer | None = None) -> str:
        if not self.settled:
            return "The search ran out of time. A longer one, or approving a plan first, may find a way."
        if obstacle := self.search.obstacle:
            for label in self.labels:
                obstacle = obstacle.replace(label, "it")
            return obstacle
        if self.enquiry.forced:
            return "The cable is in stock, but orders that are forced already need it."
        if if_forced and if_forced.displaces:
            return f"The cable is in stock, but it is needed for {listed(if_forced.displaces)}, due now."
        return "The cable is in stock, but orders that are due are waiting for it."

    def _searched_already(self, plan: Plan, now: Problem) -> bool:
        """Whether the optimiser made the plan from just this stock and these orders."""
        if plan.result["method"] != "optimize" or plan.pins or plan.edited:
            return False
        then = plan.pinned_problem()
        waiting = {item for item in now.subitems if item.id not in self.labels}
        same = (then.plants, then.rules, set(then.reels)) == (now.plants, now.rules, set(now.reels))
        classes = all(now.classes.get(name) == kind for name, kind in then.classes.items())
        return same and classes and set(then.subitems) == waiting

    def _offer(self, problem: Problem, places: Choice, start: date) -> Offer:
        ships: dict[str, int] = {}
        waste = 0
        for reel, on_reel in problem.loads(places).items():
            pieces = longest_first(on_reel)
            load = load_of(problem.rules, problem.reel_by_id[reel].length, pieces)
            ships |= dict(zip((piece.id for piece in pieces), ship_lengths(load, pieces), strict=True))
            waste += load.cut_loss + load.over_shipment + load.scrap
        offered = [
            OfferedPiece(problem.pieces[label].length, ships[label], reel.id, reel.plant)
            for label in self.labels
            for reel in [problem.reel_by_id[places[label]]]
        ]
        money = money_of(problem, places)
        return Offer(
            offered,
            waste,
            in_currency(money.freight, self.rate_scale),
            in_currency(money.spent, self.rate_scale) if problem.priced else None,
            *_dates(self.enquiry, {piece.plant for piece in offered}, start),
            self.state,
        )


def _dates(enquiry: Enquiry, plants: set[str], start: date) -> tuple[date, date]:
    """When the last piece leaves its plant, and when the last arrives."""
    days = settings_for(enquiry.cable_type).processing_days
    routes = FreightRate.objects.filter(destination=enquiry.destination)
    transit = dict(routes.values_list("plant__name", "transit_days"))
    ready = {
        plant.name: _ready_on(plant, start, days)
        for plant in Plant.objects.filter(name__in=plants).prefetch_related("shutdowns")
    }
    arrivals = (day + timedelta(transit.get(plant, 0)) for plant, day in ready.items())
    return max(ready.values()), max(arrivals)


def _ships_to(plant: Plant, destination: Destination | None) -> bool:
    routes = set(FreightRate.objects.filter(plant=plant).values_list("destination", flat=True))
    return not (routes and destination) or destination.pk in routes


def _fills_the_most(plan: Plan) -> bool:
    return all(row["proved"] for row in plan.result["score"] if row["goal"] in FILLING)


def _ready_on(plant: Plant, start: date, processing_days: int) -> date:
    """Days on which the plant is shut do not count, and nothing leaves on one."""
    ready, counted_to = start + timedelta(processing_days), start
    for shutdown in plant.shutdowns.all():
        first = max(shutdown.first_day, counted_to)
        if first <= min(ready, shutdown.last_day):
            last = min(shutdown.last_day, start + timedelta(weeks=520))
            counted_to = last + timedelta(1)
            ready += counted_to - first
    return ready


def _as_subitems(enquiry: Enquiry, order: Order, today: date) -> list[Subitem]:
    together = enquiry.together or order.ship_together
    linkup = Linkup(cable_type=enquiry.cable_type, label=_UNSTORED) if together else None
    return [
        Subitem(
            order=order,
            label=f"{_UNSTORED}{number:03}",
            cable_type=enquiry.cable_type,
            length=length,
            want_date=today,
            destination=enquiry.destination,
            subitem_class=enquiry.subitem_class,
            linkup=linkup if len(enquiry.lengths) > 1 else None,
            plant=enquiry.plant,
            needs=join_tags([enquiry.needs]),
        )
        for number, length in enumerate(enquiry.lengths)
    ]

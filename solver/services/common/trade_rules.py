"""Turns what orders, customers and reels stipulate into the engine's terms, and checks reservations by them.

The engine compares texts exactly and knows no dates. So letter case is settled here, and a customer's
greatest age becomes a need, such as "at most 26 weeks old", which each reel young enough meets.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date

from django.db.models import F, QuerySet
from django.utils import timezone

from inventory import clock
from inventory.lists import split_tags
from inventory.models import CableType, ExpectedReel, Reel, Site
from orders.models import Customer, Subitem, SubitemClass
from solver.engine import problem as engine
from solver.engine.eligibility import Terms
from solver.models import Assignment, Plan
from solver.services.common.history import History
from solver.services.common.reservations import Released, by_reel, live, release
from solver.services.common.settings_in_force import SettingsInForce, settings_for

_AGE_LIMIT = re.compile("at most ([0-9]{1,6}) weeks? old", re.IGNORECASE)


def customer_key(name: str) -> str:
    return " ".join(name.split()).casefold()


class CustomerTerms:
    """What a subitem asks for once its order and its customer have had their say. It may be unsaved."""

    def __init__(self, unsaved: Iterable[Customer] = ()) -> None:
        self._by_key = {
            customer_key(row.name): row
            for row in (*Customer.objects.select_related("subitem_class"), *unsaved)
        }

    def named(self, name: str) -> Customer | None:
        return self._by_key.get(customer_key(name)) if self._by_key else None

    def class_of(self, subitem: Subitem) -> SubitemClass | None:
        customer = self.named(subitem.order.customer)
        return subitem.subitem_class or (customer.subitem_class if customer else None)

    def needs_of(self, subitem: Subitem) -> frozenset[str]:
        if not (customer := self.named(subitem.order.customer)):
            return frozenset(split_tags(subitem.needs) if subitem.needs else ())
        weeks = customer.max_age_weeks
        age = f"at most {weeks} week{'s' * (weeks != 1)} old" if weeks else ""
        return frozenset(split_tags(f"{customer.needs},{subitem.needs},{age}"))


def engine_class(kind: SubitemClass | None, in_force: SettingsInForce) -> engine.SubitemClass:
    if kind is None:
        return in_force.standard
    return engine.SubitemClass(kind.tolerance, kind.cut_allowance, kind.tolerance_percent)


class EngineReels:
    """Converts reels for a problem with these subitems, on that day.

    A reel gets only the tags that one of them needs, so that reels which differ in others stay
    interchangeable. Likewise it has an age only if a goal asks: with no date made, that of its receipt.
    """

    def __init__(self, subitems: Sequence[engine.Subitem], day: date, policy: Sequence[str] = ()) -> None:
        self._day, self._aged = day, "oldest_first" in policy
        self._needs = {need: _AGE_LIMIT.fullmatch(need) for item in subitems for need in item.needs}
        self._customers = {customer_key(item.customer): item.customer for item in subitems if item.customer}

    def convert(self, reel: Reel | ExpectedReel, length: int | None = None) -> engine.Reel:
        made = reel.expected_on if isinstance(reel, ExpectedReel) and not reel.made_on else reel.made_on
        since = (
            (made or timezone.localdate(reel.received_at)) if self._aged and isinstance(reel, Reel) else None
        )
        return engine.Reel(
            reel.number,
            reel.plant.name,
            reel.length if length is None else length,
            sealed=reel.sealed,
            tags=frozenset(self._needs_met(reel, made)) if self._needs else frozenset(),
            kept_for=self._customers.get(customer_key(reel.kept_for), reel.kept_for) or None,
            age=min(max(0, (self._day - since).days // 7), engine.MAX_WEEKS) if since else 0,
        )

    def _needs_met(self, reel: Reel | ExpectedReel, made: date | None) -> Iterator[str]:
        tags = {tag.casefold() for tag in split_tags(reel.tags)}
        for need, limit in self._needs.items():
            if made and (self._day - made).days <= 7 * int(limit[1]) if limit else need.casefold() in tags:
                yield need


def expected_reels(cable_type_id: int, problem: engine.Problem) -> dict[engine.Reel, date]:
    """Reels on their way, each with its date. One that is overdue can come no earlier than today."""
    rows, today = ExpectedReel.objects.filter(cable_type=cable_type_id).select_related("plant"), clock.today()
    days = {row: max(row.expected_on, today) for row in rows if row.plant.name in problem.plant_by_id}
    converters = {day: EngineReels(problem.subitems, day) for day in set(days.values())}
    return {converters[day].convert(row): day for row, day in days.items()}


def barred(reserved: QuerySet[Assignment]) -> dict[Assignment, str]:
    """Those of the reservations that the reel's terms no longer allow, each with what is wrong with the reel.

    Age is taken on the day of the plan, so that a reservation does not lapse while it waits to be cut.
    """
    customers, found = CustomerTerms(), {}
    on_reels = live().filter(reel__in=reserved.values("reel")).order_by("pk")
    days = dict(Plan.objects.filter(pk__in=on_reels.values("plan")).values_list("pk", "run_date"))
    for pieces in by_reel(on_reels.select_related("reel__plant", "subitem__order")).values():
        taken = False
        for piece in pieces:
            if bar := _bar(piece, piece.reel, customers, days[piece.plan_id]):
                found[piece] = bar
            elif taken and piece.reel.sealed:
                found[piece] = "is sealed, and takes only one piece"
            else:
                taken = True
    wanted = set(reserved.values_list("pk", flat=True)) if found else ()
    return {piece: bar for piece, bar in found.items() if piece.pk in wanted}


def barred_from_proposals(pieces: QuerySet[Assignment]) -> set[int]:
    """The ids of the subitems among these proposed pieces that their reels' terms would now keep off."""
    rows = list(pieces.select_related("reel__plant", "subitem__order").annotate(day=F("plan__run_date")))
    customers = CustomerTerms()
    return {piece.subitem_id for piece in rows if _bar(piece, piece.reel, customers, piece.day)}


def bar_on(piece: Assignment, reel: Reel) -> str | None:
    """What keeps a reserved piece off a reel, in words that follow its name. Unsaved changes count."""
    return _bar(piece, reel, CustomerTerms(), _day_planned(piece))


def _day_planned(piece: Assignment) -> date:
    return Plan.objects.values_list("run_date", flat=True).get(pk=piece.plan_id)


def tolerance_today(subitem: Subitem) -> int:
    kind = engine_class(CustomerTerms().class_of(subitem), settings_for(subitem.cable_type))
    return kind.tolerance_for(subitem.length)


def _bar(piece: Assignment, reel: Reel, customers: CustomerTerms, day: date) -> str | None:
    needs = customers.needs_of(piece.subitem)
    if not (needs or reel.sealed or reel.kept_for):
        return None
    asked = engine.Piece(
        piece.subitem.label,
        piece.length,
        needs=needs,
        customer=piece.subitem.order.customer or None,
        tolerance=piece.tolerance,
        cut=piece.cut,
    )
    return Terms.of(EngineReels([asked], day).convert(reel)).bar(asked)


def release_barred(reserved: QuerySet[Assignment], history: History) -> Released:
    return release_each(
        {piece: f"reel {piece.reel} {bar}" for piece, bar in barred(reserved).items()}, history
    )


def against_customers(
    pieces: Iterable[Assignment], reclassed: bool = True, unsaved: Iterable[Customer] = ()
) -> dict[Assignment, str]:
    """Reservations that their customers' terms do not allow, each with why. Unsaved changes count.

    `reclassed` says that their default classes may have changed.
    """
    customers, site, types, found = CustomerTerms(unsaved), Site.load(), CableType.objects.in_bulk(), {}
    for piece in pieces:
        kind = engine_class(
            customers.class_of(piece.subitem), settings_for(types[piece.subitem.cable_type_id], site)
        )
        stricter = kind.tolerance_for(piece.length) < piece.tolerance or kind.cut > piece.cut
        if bar := _bar(piece, piece.reel, customers, _day_planned(piece)):
            found[piece] = f"reel {piece.reel} {bar}"
        elif reclassed and stricter and not piece.subitem.subitem_class_id:
            found[piece] = f"the class of {piece.subitem} is now stricter"
    return found


def release_each(causes: Mapping[Assignment, str], history: History) -> Released:
    released = Released()
    for piece, cause in causes.items():
        released += release([piece], history, cause)
    return released

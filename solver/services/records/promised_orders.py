"""Enters the order of an enquiry and reserves its cable, as a small plan that is approved at once."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from itertools import count

from django.contrib.auth.models import User
from django.core import signing
from django.db import transaction

from inventory import clock
from orders.models import Linkup, Order, Subitem
from solver.engine.plan import IllegalPlan, make_plan
from solver.engine.promises.claims import only
from solver.models import Job, Plan, Run
from solver.services.common.errors import Conflict
from solver.services.common.locks import lock_cable_types
from solver.services.common.lookup import by_name
from solver.services.common.trade_rules import customer_key
from solver.services.common.validation import require_text
from solver.services.planning.approval import approve_without_superseding
from solver.services.planning.plans import store_plan
from solver.services.planning.promises import Enquiry, Offer, OfferFinder
from solver.services.planning.snapshot import snapshot
from solver.services.records.ordering import NewSubitem, add_subitems


@dataclass(frozen=True)
class Reserved:
    """`subitems` are in the order of the offer's pieces."""

    offer: Offer
    plan: Plan
    subitems: list[Subitem]


def terms_of(offer: Offer) -> str:
    """The offer as signed text, for a page to send back when it reserves."""
    reels = [piece.reel for piece in offer.pieces]
    terms = [offer.state, reels, offer.plants, offer.displaces, offer.may_displace]
    return signing.dumps(terms, salt=__name__, compress=True)


@transaction.atomic
def reserve(
    enquiry: Enquiry, order: str, want_date: date, *, actor: User | None, terms: str | None = None
) -> Reserved:
    """Decided under the cable type's lock. `terms` are those of the offer that the person saw, if any."""
    require_text(order, Order, "number")
    lock_cable_types([enquiry.cable_type.pk])
    known = _order_to_join(enquiry, order)
    finder = OfferFinder(enquiry, known)
    offer = _search(finder) if terms is None else _as_seen(finder, terms)
    reason = "Promised ahead of waiting orders" if enquiry.forced else "Promised"
    subitems = add_subitems(list(_lines(enquiry, order, known, want_date)), actor=actor, reason=reason)
    places = {item.label: piece.reel for item, piece in zip(subitems, offer.pieces, strict=True)}
    plan = approve_without_superseding(_store(enquiry, places, actor), actor=actor)
    return Reserved(offer, plan, subitems)


def _search(finder: OfferFinder) -> Offer:
    if not (offer := finder.offer()):
        raise Conflict(f"This cannot be promised now. {finder.reason()}")
    return offer


def _as_seen(finder: OfferFinder, terms: str) -> Offer:
    """A timed search does not repeat, so while nothing has changed the offer stands as it was made.

    Otherwise other reels will do, if they are at the same plants and harm nobody else.
    """
    changed = Conflict("The answer has changed since you asked, so nothing was reserved. Look at it again.")
    try:
        state, reels, plants, displaces, may_displace = signing.loads(terms, salt=__name__)
    except signing.BadSignature:
        raise changed from None
    harmed = {*displaces, *may_displace}
    if state == finder.state and (finder.enquiry.forced or not harmed):
        return replace(finder.offer_from(reels), displaces=displaces, may_displace=may_displace)
    offer = _search(finder)
    if offer.plants != plants or not harmed.issuperset([*offer.displaces, *offer.may_displace]):
        raise changed
    return offer


def _order_to_join(enquiry: Enquiry, number: str) -> Order | None:
    """One call may order several cable types. The same type again is more likely the same order twice."""
    if not (order := by_name(Order.objects.all(), "number", [number]).get(number.lower())):
        return None
    if order.subitems.filter(cable_type=enquiry.cable_type).exclude(status=Subitem.Status.CANCELLED).exists():
        raise Conflict(f"Order {order} already has {enquiry.cable_type}, so it was not entered again.")
    if enquiry.customer and customer_key(enquiry.customer) != customer_key(order.customer):
        whose = f"for {order.customer}" if order.customer else "with no customer named"
        raise Conflict(f"There is already an order {order}, {whose}.")
    return order


def _lines(enquiry: Enquiry, order: str, known: Order | None, want_date: date) -> Iterator[NewSubitem]:
    """Equal lengths are the pieces of one line, as an ERP would have them."""
    taken = set(known.subitems.values_list("line", flat=True)) if known else set()
    numbers = (str(number) for number in count(1) if str(number) not in taken)
    lines = dict(zip(dict.fromkeys(enquiry.lengths), numbers, strict=False))
    linkup = _unused_linkup(enquiry, order) if enquiry.together and len(enquiry.lengths) > 1 else ""
    pieces: Counter[int] = Counter()
    for length in enquiry.lengths:
        pieces[length] += 1
        yield NewSubitem(
            order,
            lines[length],
            enquiry.cable_type,
            length,
            want_date,
            piece=pieces[length],
            customer=enquiry.customer,
            destination=enquiry.destination,
            subitem_class=enquiry.subitem_class,
            linkup=linkup,
            plant=enquiry.plant,
            forced=enquiry.forced,
            needs=enquiry.needs,
        )


def _unused_linkup(enquiry: Enquiry, order: str) -> str:
    labels = (order if number == 1 else f"{order[:90]} ({number})" for number in count(1))
    linkups = Linkup.objects.filter(cable_type=enquiry.cable_type)
    return next(label for label in labels if not by_name(linkups, "label", [label]))


def _store(enquiry: Enquiry, places: dict[str, str], actor: User | None) -> Plan:
    """From the subitems as stored. Pinned, they count as due however far off their want date is."""
    now, today = clock.now(), clock.today()
    frozen = snapshot(enquiry.cable_type, today, places)
    if not places.keys() <= frozen.problem.pieces.keys():
        raise Conflict("The order is on hold or in doubt, so nothing was reserved.")
    reels = tuple(reel for reel in frozen.problem.reels if reel.id in places.values())
    try:
        solved = make_plan(replace(only(frozen.problem, places), reels=reels), places, Plan.PROMISE)
    except IllegalPlan as error:
        raise Conflict(str(error)) from error
    run = Run.objects.create(
        kind=Run.Kind.PROMISE, run_date=today, requested_by=actor, finished_at=now, notified_at=now
    )
    job = Job.objects.create(
        run=run,
        cable_type=enquiry.cable_type,
        state=Job.State.DONE,
        method=enquiry.cable_type.method or "optimize",
        seconds=0,
        started_at=now,
        finished_at=now,
    )
    job.plan = store_plan(job, solved, frozen.rate_scale)
    job.save(update_fields=["plan"])
    return job.plan

"""This morning's calls: a few promised orders, and reels on their way for the cable that is short."""

from __future__ import annotations

from datetime import timedelta

from django.db import transaction

from inventory import clock
from inventory.models import CableType, Plant
from orders.models import Destination
from reelsite.demo.catalogue import BEST_SELLERS, CUSTOMERS, PRODUCTS
from reelsite.demo.company import desk
from solver.models import Run
from solver.services.planning.promises import Enquiry
from solver.services.records.expected import expect_reel
from solver.services.records.promised_orders import reserve

_CALLS = ((850, 850, 850), (1200, 400), (600,))


@transaction.atomic
def take_calls() -> None:
    """Once, before the first run, so that its plans leave the promised cable alone."""
    if Run.objects.exists():
        return
    actor, today, types = desk(), clock.today(), {kind.name: kind for kind in CableType.objects.all()}
    in_stock = [types[product.name] for product in BEST_SELLERS if product.name in types]
    for number, (lengths, cable_type, customer) in enumerate(
        zip(_CALLS, in_stock, CUSTOMERS, strict=False), 1
    ):
        destination = Destination.objects.get(name=CUSTOMERS[customer])
        enquiry = Enquiry(cable_type, lengths, together=True, destination=destination, customer=customer)
        reserve(enquiry, f"PH{today:%y%m%d}-{number}", today + timedelta(weeks=3), actor=actor)
    short = [types[product.name] for product in PRODUCTS if product.stock and product.name in types]
    for number, cable_type in enumerate(short, 1):
        expect_reel(
            number=f"PO{today:%y%m%d}-{number}",
            cable_type=cable_type,
            plant=Plant.objects.earliest("pk"),
            length=5000,
            expected_on=today + timedelta(weeks=number),
            actor=actor,
        )

"""Tables of drums, shipped lengths, prices, customers and expected reels. The last three import again."""

from __future__ import annotations

from django.db.models import QuerySet

from inventory.models import REEL_TERMS, CableType, ExpectedReel, Site
from orders.models import Customer, Subitem
from reelsite.sheets.exports import as_cells
from reelsite.sheets.writer import Listing
from solver.models import Assignment
from solver.services.planning import make_list


def expected_reels() -> Listing:
    unit, details = Site.load().unit, ("expected_on", *REEL_TERMS)
    rows = ExpectedReel.objects.values_list("number", "cable_type__name", "plant__name", "length", *details)
    headers = ("reel", "cable_type", "plant", "length", "unit", "status", *details)
    return Listing(
        "Expected reels", headers, (as_cells((*row[:4], unit, "expected", *row[4:])) for row in rows)
    )


def prices() -> Listing:
    unit = Site.load().unit
    rows = (
        (kind.name, kind.price or 0, unit, kind.drum_sizes, "" if share is None else f"{share}%")
        for kind in CableType.objects.exclude(price=None, drum_sizes="", tolerance_percent=None)
        for share in [kind.tolerance_percent]
    )
    return Listing("Prices", ("cable_type", "price", "unit", "drum_sizes", "tolerance_percent"), rows)


def customers() -> Listing:
    rows = Customer.objects.values_list("name", "subitem_class__name", "needs", "max_age_weeks")
    return Listing("Customers", ("customer", "class", "needs", "max_age_weeks"), rows)


def drums() -> Listing:
    unit = Site.load().unit
    headers = ("cable_type", "plant", "length", "unit", "standard", "needs", "subitems", "remnant", "scrap")
    rows = (
        (it.cable_type, it.plant, it.length, unit, it.standard, *texts, it.remnant, it.scrap)
        for it in make_list.this_week().drums
        for texts in [(", ".join(it.needs), ", ".join(it.subitems))]
    )
    return Listing("Drums", headers, map(as_cells, rows))


def shipped_lengths(chosen: QuerySet[Subitem]) -> Listing:
    unit = Site.load().unit
    columns = {
        "order": "subitem__order__number",
        "line": "subitem__line",
        "piece_number": "subitem__piece",
        "customer": "subitem__order__customer",
        "cable_type": "subitem__cable_type__name",
        "cut_on": "cutting__day",
        "ordered_length": "length",
        "ship_length": "ship_length",
    }
    pieces = Assignment.objects.filter(state=Assignment.State.CUT, subitem__in=chosen.values("pk"))
    rows = pieces.order_by("subitem__order__number", "subitem").values_list(*columns.values()).iterator(2_000)
    return Listing("Shipped", (*columns, "over", "unit"), ((*row, row[-1] - row[-2], unit) for row in rows))

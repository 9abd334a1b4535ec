"""What the company makes, where, and for whom."""

from __future__ import annotations

from decimal import Decimal
from typing import NamedTuple


class Product(NamedTuple):
    """`stock` is this week's length in stock over the length due; None is plenty."""

    name: str
    description: str
    subitems: int
    reels: int
    stock: float | None = None
    price: Decimal = Decimal(1)


def _cable(
    family: tuple[str, str], pairs: int, gauge: int, subitems: int, reels: int, stock: float | None = None
) -> Product:
    code, kind = family
    price = Decimal(40 + round(pairs * _CENTS_A_PAIR[gauge])) / 100
    return Product(
        f"{code}-{pairs:03}-{gauge}", f"{kind}, {pairs} pairs, {gauge} AWG", subitems, reels, stock, price
    )


# The copper in a foot, by gauge.
_CENTS_A_PAIR = {19: 9.6, 22: 4.8, 24: 3.0, 26: 1.9}
_AERIAL = ("AER", "Aerial air-core cable")
_BURIED = ("BUR", "Filled cable for direct burial")
_DUCT = ("DCT", "Foam-skin duct cable")
_RISER = ("RSR", "Flame-retardant riser cable")

# Launched this week, so they have no history.
NEW_PRODUCTS = (_cable(_DUCT, 600, 26, 100, 150), _cable(_DUCT, 900, 26, 100, 150, 1.3))
# Ordered every week.
BEST_SELLERS = (
    _cable(_AERIAL, 25, 24, 84, 120),
    _cable(_AERIAL, 50, 24, 76, 110),
    _cable(_BURIED, 25, 22, 90, 112),
    _cable(_BURIED, 100, 24, 68, 100, 1.6),
)
OTHER_PRODUCTS = (
    _cable(_AERIAL, 25, 22, 44, 80),
    _cable(_AERIAL, 50, 22, 38, 70),
    _cable(_AERIAL, 100, 24, 58, 105),
    _cable(_AERIAL, 200, 24, 32, 60),
    _cable(_AERIAL, 300, 26, 18, 40),
    _cable(_BURIED, 6, 19, 26, 55),
    _cable(_BURIED, 12, 22, 47, 90),
    _cable(_BURIED, 25, 24, 63, 115),
    _cable(_BURIED, 50, 22, 52, 75, 0.9),
    _cable(_BURIED, 50, 24, 55, 100),
    _cable(_BURIED, 200, 24, 29, 60),
    _cable(_BURIED, 300, 24, 14, 35),
    _cable(_DUCT, 200, 24, 41, 80),
    _cable(_DUCT, 300, 24, 35, 70),
    _cable(_DUCT, 400, 26, 22, 30, 1.1),
    _cable(_DUCT, 600, 24, 12, 30),
    _cable(_RISER, 25, 24, 49, 95),
    _cable(_RISER, 50, 24, 33, 65),
    _cable(_RISER, 100, 24, 20, 45),
    _cable(_RISER, 200, 24, 8, 25),
)
PRODUCTS = (*NEW_PRODUCTS, *BEST_SELLERS, *OTHER_PRODUCTS)

PLANTS = ("Atlanta", "Omaha", "Phoenix")
# From each plant, in that order: cents a foot and days on the road, or None where it does not ship.
ROUTES = {
    "Boston": ((14, 3), (19, 4), None),
    "Charlotte": ((5, 1), (15, 3), (24, 5)),
    "Chicago": ((10, 2), (7, 1), (21, 4)),
    "Dallas": ((11, 2), (9, 2), (14, 3)),
    "Denver": ((18, 4), (8, 2), (11, 2)),
    "Miami": ((9, 2), (21, 4), (27, 5)),
    "Sacramento": ((29, 6), (19, 4), (10, 2)),
    "Seattle": (None, (20, 4), (17, 4)),
}
CUSTOMERS = {
    "Alder Point Telephone": "Seattle",
    "Bay Colony Networks": "Boston",
    "Bluestem Rural Cooperative": "Dallas",
    "Coral Shore Communications": "Miami",
    "Delta Levee Utilities": "Sacramento",
    "Front Ridge Broadband": "Denver",
    "Lakehead Transit Authority": "Chicago",
    "Longleaf Line Contractors": "Charlotte",
    "Prairie Junction Railway": "Chicago",
    "Red Mesa Pipeline": "Dallas",
    "Silver Fork Mining": "Denver",
    "Tarwater Electric": "Charlotte",
}

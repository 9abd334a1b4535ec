"""What barcodes say, and finding the reel or piece that a scan means."""

from __future__ import annotations

import re

from inventory.models import Plant, Reel
from solver.models import Assignment
from solver.services.common.lookup import by_name

# The most that a label has room for.
LONGEST = 28
# Code 128 has only ASCII, ZPL gives >, ^ and ~ meanings of its own, and a full stop begins Reelsite's codes.
_PLAIN = re.compile(r"(?![. ])(?:(?![>^~])[ -~])+(?<! )")
_OWN = re.compile(r"\.([RP])([0-9]{1,15})", re.IGNORECASE)


def reel_code(reel: Reel, longest: int = LONGEST) -> str:
    """Its number where a barcode can hold that, so that other systems can read it too."""
    return reel.number if len(reel.number) <= longest and _PLAIN.fullmatch(reel.number) else f".R{reel.pk}"


def piece_code(piece: Assignment) -> str:
    """Not its subitem's label, which passes to another piece when an ERP renumbers the lines."""
    return f".P{piece.pk}"


def find_reel(code: str, plant: Plant | None = None) -> Reel | None:
    """By its code, its number, the ERP's number for it, or one that it had. Stock at `plant` comes first."""
    reels = Reel.objects.select_related("plant", "cable_type")
    if (own := _OWN.fullmatch(code)) and own[1] in "Rr":
        return reels.filter(pk=int(own[2])).first()
    named = by_name(reels, "number", [code]).get(code.lower())
    if named and (not plant or named.plant_id == plant.pk):
        return named
    in_stock = reels.filter(length__gt=0, **({"plant": plant} if plant else {}))
    # Two plants may use one number, and one of the two reels then has another here.
    shared = in_stock.filter(erp__number__iexact=code, erp__retired=False).first()
    return shared or named or in_stock.filter(former_names__name__iexact=code).last()


def find_piece(code: str) -> Assignment | None:
    if (own := _OWN.fullmatch(code)) and own[1] in "Pp":
        return Assignment.objects.select_related("subitem").filter(pk=int(own[2])).first()
    return None

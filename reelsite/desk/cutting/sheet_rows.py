"""The rows of a cut sheet. Built here and not in a template, since a plant's week has a thousand of them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from html import escape
from itertools import groupby
from urllib.parse import urlencode

from django.urls import reverse
from django.utils.safestring import SafeString

from reelsite.desk.labels.barcodes import barcode
from reelsite.desk.templatetags.desk import badge
from solver.services.common.open_questions import missing_from_last_export
from solver.services.floor.codes import reel_code
from solver.services.records.cut_codes import code_of
from solver.services.records.cut_sheets import PlannedCut, PlannedPiece
from solver.services.records.marks import Marks

# What the reel's column has room for on paper.
_BARCODE_MM, _LONGEST_CODE = 47, 12


class SheetRows:
    """`here` is the sheet's own address, to come back to."""

    def __init__(self, here: str, can_record: bool, has_marks: bool) -> None:
        self.has_marks = has_marks
        self._can_record = can_record
        self._come_back = urlencode({"next": here})
        routes = ("reel", "subitem", "reel-cut", "reel-adjust")
        self._routes = {route: reverse(route, args=[0]).rpartition("0") for route in routes}
        self._badge = cache(badge)
        self._missing = set(missing_from_last_export().filter(status="reserved").values_list("pk", flat=True))

    def by_cable_type(self, cuts: Sequence[PlannedCut]) -> list[tuple[str, SafeString]]:
        groups = groupby(cuts, lambda cut: cut.reel.cable_type.name)
        return [(name, SafeString("".join(map(self._reel, group)))) for name, group in groups]

    def _reel(self, cut: PlannedCut) -> str:
        rows = [self._piece(cut, turn, piece) for turn, piece in enumerate(cut.pieces, start=1)]
        ticket = f"{cut.reel.pk}:{code_of([cut])}"
        rows[0] = self._reel_cell(cut, ticket) + rows[0] + self._record_cell(cut, ticket) * self._can_record
        return f"<tbody><tr>{'</tr><tr>'.join(rows)}</tr></tbody>\n"

    def _reel_cell(self, cut: PlannedCut, ticket: str) -> str:
        reel, number = cut.reel, escape(cut.reel.number)
        tick = f'<input type="checkbox" name="reel" value="{ticket}" aria-label="Reel {number}">'
        facts = " · ".join(filter(None, (escape(reel.location), f"{reel.length:,}")))
        if Marks.of(reel).warning(""):
            facts += f" {self._badge('warning', 'Marks disagree')}"
        code = barcode(reel_code(reel, _LONGEST_CODE), _BARCODE_MM)
        return (
            f'<th scope="rowgroup" rowspan="{len(cut.pieces)}">{tick * self._can_record}'
            f'<a href="{self._address("reel", reel.pk)}">{number}</a> <small>{facts}</small>{code}</th>'
        )

    def _piece(self, cut: PlannedCut, turn: int, piece: PlannedPiece) -> str:
        reserved, subitem = piece.assignment, piece.assignment.subitem
        destination = f"<small>{escape(subitem.destination.name)}</small>" if subitem.destination else ""
        left = f"{piece.left_after:,}"
        whole = "<small>Ship whole</small>" * (piece.ships_whole and turn == 1)
        known = (str(mark) for mark in (piece.start_mark, piece.end_mark) if mark is not None)
        marks = f'<td class="num">{"–".join(known)}</td>'
        if piece.takes_the_end:
            left = f"Scrap {cut.scrap:,}" if cut.scrap else "Empty"
        return (
            f'<td class="num no-print">{turn}</td>'
            f'<td class="num"><strong>{piece.ship_length:,}</strong>{whole}</td>'
            f'<td class="num muted">{reserved.length:,}–{reserved.length + reserved.tolerance:,}</td>'
            f"{marks * self.has_marks}"
            f'<td><a href="{self._address("subitem", subitem.pk)}">{escape(subitem.label)}</a> '
            f"{' '.join(self._badges(piece))}</td>"
            f'<td><div class="customer">{escape(subitem.order.customer)} {destination}</div></td>'
            f'<td class="num">{subitem.want_date.day} {subitem.want_date:%b}</td><td class="num">{left}</td>'
            '<td class="print-only box"></td><td class="print-only box"></td>'
        )

    def _badges(self, piece: PlannedPiece) -> Iterator[str]:
        if piece.assignment.subitem.forced:
            yield self._badge("forced")
        if piece.assignment.subitem_id in self._missing:
            yield self._badge("late", "Missing from the last export")
        if piece.assignment.lateness > 0:
            yield self._badge("late")
        if linkup := piece.assignment.linkup:
            yield self._badge("linkup", linkup.label)

    def _record_cell(self, cut: PlannedCut, ticket: str) -> str:
        number = escape(cut.reel.number)
        links = "".join(
            f'<a class="button small" href="{self._address(route, cut.reel.pk)}?{self._come_back}" '
            f'aria-label="{words}: reel {number}">{words}</a>'
            for route, words in (("reel-cut", "Real lengths"), ("reel-adjust", "Short"))
        )
        return (
            f'<td class="no-print record" rowspan="{len(cut.pieces)}">'
            f'<button class="small" form="one-step" name="reel" value="{ticket}" '
            f'aria-label="As planned: reel {number}">As planned</button>{links}</td>'
        )

    def _address(self, route: str, pk: int) -> str:
        start, _, end = self._routes[route]
        return f"{start}{pk}{end}"

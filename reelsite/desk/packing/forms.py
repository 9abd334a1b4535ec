"""Packing an order's pieces, and unpacking a shipment."""

from __future__ import annotations

from typing import Any

from django import forms
from django.contrib.auth.models import User

from orders.models import Order
from reelsite.desk.actions import ActionForm, ActionResult, address_of, reason_field
from solver.models import Assignment, Shipment
from solver.services.floor import packing
from solver.services.floor.codes import piece_code


class PackForm(ActionForm[Order]):
    template = "packing/pack.html"
    heading, button = "Pack order {}", "Make the shipment"
    explanation = "A shipment leaves from one plant, for one destination."

    pieces = forms.ModelMultipleChoiceField(
        Assignment.objects.none(), error_messages={"required": "Tick the pieces to pack."}
    )
    reference = Shipment._meta.get_field("reference").formfield()

    def __init__(self, subject: Order, data: Any = None) -> None:
        super().__init__(subject, data)
        field: Any = self.fields["pieces"]
        field.queryset = Assignment.objects.filter(subitem__order=subject)

    @property
    def rows(self) -> list[tuple[Assignment, str, bool]]:
        """Each piece that waits, its barcode, and whether it is ticked: at first, those that go together."""
        waiting = packing.unpacked().filter(subitem__order=self.subject).order_by("subitem")
        pieces = list(waiting.select_related("reel", "plant", "subitem__cable_type", "subitem__destination"))
        routes = [(piece.plant_id, piece.subitem.destination_id) for piece in pieces]
        sent = self["pieces"].value() or ()
        return [
            (piece, piece_code(piece), str(piece.pk) in sent if self.is_bound else route == routes[0])
            for piece, route in zip(pieces, routes, strict=True)
        ]

    @property
    def held_lots(self) -> list[str]:
        return packing.held_lots(
            packing.unpacked().filter(subitem__order=self.subject).select_related("reel")
        )

    def perform(self, actor: User) -> ActionResult:
        shipment = packing.pack(actor=actor, **self.cleaned_data)
        warnings = packing.warnings(list(shipment.pieces.select_related("subitem", "reel")))
        return ActionResult(f"{shipment} is packed.", warnings=tuple(warnings), page=address_of(shipment))


class UnpackForm(ActionForm[Shipment]):
    heading, button = "Unpack shipment {0.pk}", "Unpack"
    explanation = "Its pieces stay cut, and can be packed again."

    reason = reason_field()

    def perform(self, actor: User) -> ActionResult:
        packing.unpack(self.subject, actor=actor, **self.cleaned_data)
        return ActionResult(f"{self.subject} is unpacked.", page=address_of(self.subject.order))

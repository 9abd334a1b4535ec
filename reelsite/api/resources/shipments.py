"""Shipments: an order's cut pieces, packed together."""

from django.db.models import Prefetch
from django_filters import FilterSet
from rest_framework import serializers

from inventory.models import Plant
from reelsite.api.endpoints import Resource, action, writes
from reelsite.api.errors import Refused
from reelsite.api.fields import (
    Label,
    ReasonSerializer,
    StrictModelSerializer,
    StrictSerializer,
    Text,
    name_of,
)
from reelsite.api.listing import NameFilter, belonging_to
from reelsite.api.resources.cuts import CutPieceSerializer
from solver.models import Assignment, Shipment
from solver.roles import Role
from solver.services.common.errors import Conflict
from solver.services.floor import packing


class PackedPieceSerializer(CutPieceSerializer):
    reel = name_of()
    lot = name_of("reel.lot")

    class Meta(CutPieceSerializer.Meta):
        fields = [*CutPieceSerializer.Meta.fields, "reel", "lot"]


class ShipmentSerializer(StrictModelSerializer):
    order = name_of()
    plant = name_of()
    pieces = PackedPieceSerializer(many=True, help_text="Empty once it is unpacked.")

    class Meta:
        model = Shipment
        fields = ["id", "order", "plant", "reference", "packed_at", "unpacked_at", "pieces"]


class PackedSerializer(ShipmentSerializer):
    warnings = serializers.SerializerMethodField(help_text="Of incomplete linkups, and of lots on hold.")

    class Meta(ShipmentSerializer.Meta):
        fields = [*ShipmentSerializer.Meta.fields, "warnings"]

    def get_warnings(self, shipment: Shipment) -> list[str]:
        return packing.warnings(list(shipment.pieces.all()))


class NewShipmentSerializer(StrictSerializer):
    subitems = serializers.ListField(child=Label(), min_length=1, max_length=2_000)
    reference = Text(allow_blank=True, default="")


class ShipmentFilter(FilterSet):
    order = NameFilter("order__number", label="Order number")
    plant = belonging_to(Plant)


class Shipments(Resource):
    queryset = Shipment.objects.select_related("order", "plant").prefetch_related(
        Prefetch("pieces", Assignment.objects.select_related("subitem__order", "reel").order_by("subitem"))
    )
    serializer_class = ShipmentSerializer
    filterset_class = ShipmentFilter

    @writes(Role.PLANNER, NewShipmentSerializer, answer=PackedSerializer, status=201)
    def create(self, subitems: list[str], reference: str) -> Shipment:
        """Pack cut pieces of one order, from one plant to one destination."""
        cut = Assignment.objects.filter(state=Assignment.State.CUT, subitem__label__in=subitems)
        found = {piece.subitem.label: piece for piece in cut.select_related("subitem")}
        if uncut := [(place, label) for place, label in enumerate(subitems) if label not in found]:
            raise Refused([(f"subitems[{at}]", f"{label} is not cut.") for at, label in uncut], Conflict.code)
        return self.row(packing.pack(found.values(), actor=self.actor, reference=reference).pk)

    @action(Role.PLANNER, ReasonSerializer)
    def unpack(self, reason: str) -> Shipment:
        """Undo the packing. The pieces stay cut."""
        packing.unpack(self.get_object(), actor=self.actor, reason=reason)
        return self.get_object()

"""Reading, receiving, correcting, moving and holding reels."""

from typing import Any

from django.db.models import Exists, OuterRef, QuerySet
from django_filters import CharFilter
from rest_framework import serializers
from rest_framework.decorators import action as extra_route

from inventory.models import CableType, Plant, Reel
from reelsite.api.endpoints import ReleasedSerializer, Resource, action, writes
from reelsite.api.fields import (
    Choice,
    Length,
    Named,
    ReasonSerializer,
    ReasonText,
    StrictModelSerializer,
    StrictSerializer,
    Text,
    name_of,
)
from reelsite.api.listing import NameFilter
from reelsite.api.resources import upserts
from reelsite.api.resources.cuts import MarksWarning
from solver import filters
from solver.roles import Role
from solver.services.common.lookup import reels_of_lot
from solver.services.common.reservations import live
from solver.services.floor import damage
from solver.services.records import stock


class ReelSerializer(StrictModelSerializer):
    cable_type = name_of()
    plant = name_of()
    parent = name_of(allow_null=True, help_text=Reel.parent.field.help_text)  # type: ignore[assignment]
    marks_warning = MarksWarning()
    reserved = serializers.BooleanField(help_text="Whether uncut subitems are reserved on it.")

    class Meta:
        model = Reel
        fields = [
            "id",
            "number",
            "cable_type",
            "plant",
            *Reel.DETAILS,
            "length",
            "status",
            "reserved",
            "received_at",
            "parent",
            "marks_warning",
        ]


class ChangedReelSerializer(ReelSerializer):
    released = ReleasedSerializer()

    class Meta(ReelSerializer.Meta):
        fields = [*ReelSerializer.Meta.fields, "released"]


class NewReelSerializer(StrictModelSerializer):
    number = Text(example="R1")
    cable_type = Named(CableType)
    plant = Named(Plant)
    length = Length()
    location = Text(allow_blank=True, default="")
    status = Choice(upserts.IN_STOCK, default=Reel.Status.AVAILABLE.value)
    reason = ReasonText(optional=True)

    class Meta:
        model = Reel
        fields = ["number", "cable_type", "plant", "length", *Reel.DETAILS, "status", "reason"]


class ReelChangeSerializer(StrictModelSerializer):
    cable_type = Named(CableType)
    reason = ReasonText(optional=True)

    class Meta:
        model = Reel
        fields = [*Reel.DETAILS, "cable_type", "reason"]


class AdjustmentSerializer(ReasonSerializer):
    length = Length(least=0, help_text="The reel's true length.")


class TransferSerializer(ReasonSerializer):
    plant = Named(Plant)
    location = Text(allow_blank=True, default="")


class DamageSerializer(StrictSerializer):
    good = Length(least=0, help_text="From the free end to the damage. It becomes a new reel.")
    bad = Length(help_text="All that is cut out.")
    number = Text(allow_blank=True, default="", help_text="The new reel's. Left out: named after this one.")
    reason = ReasonText(optional=True)


class DamagedReelSerializer(ChangedReelSerializer):
    part = name_of(allow_null=True, help_text="The new reel, if there is good cable on both sides.")

    class Meta(ChangedReelSerializer.Meta):
        fields = [*ChangedReelSerializer.Meta.fields, "part"]


class ApiReelFilter(filters.ReelFilter):
    number = NameFilter(label="Reel number")
    lot = CharFilter(method="of_lot", label="Lot")

    def of_lot(self, reels: QuerySet[Reel], _: str, lot: str) -> QuerySet[Reel]:
        return reels.filter(pk__in=reels_of_lot(lot))


class Reels(Resource):
    queryset = Reel.objects.select_related("cable_type", "plant", "parent").annotate(
        reserved=Exists(live().filter(reel=OuterRef("pk")))
    )
    serializer_class = ReelSerializer
    filterset_class = ApiReelFilter

    @extra_route(["post"], detail=False)
    @writes(Role.PLANNER, upserts.ReelUpsertSerializer, answer=upserts.UpsertReportSerializer)
    def upsert(self, **body: Any) -> dict[str, Any]:
        """Add and change reels by their numbers, all or none.

        A field that a row leaves out is left alone.
        """
        return upserts.upsert_reels(actor=self.actor, **body)

    @writes(Role.PLANNER, NewReelSerializer, status=201)
    def create(self, status: str, reason: str, **fields: Any) -> Reel:
        """Receive a reel."""
        new = stock.NewReel(**fields, on_hold=status == Reel.Status.ON_HOLD)
        [reel] = stock.receive_reels([new], actor=self.actor, reason=reason)
        return self.row(reel.pk)

    @writes(Role.PLANNER, ReelChangeSerializer, answer=ChangedReelSerializer)
    def partial_update(self, **changes: Any) -> Reel:
        """Correct its details, and release what they no longer allow."""
        return self.changed(stock.change_reel(self.get_object(), actor=self.actor, **changes))

    @action(Role.PLANNER, AdjustmentSerializer, answer=ChangedReelSerializer)
    def adjust(self, length: int, reason: str) -> Reel:
        """Set its true length, and release what no longer fits."""
        return self.changed(stock.adjust_reels({self.get_object(): length}, actor=self.actor, reason=reason))

    @action(Role.PLANNER, DamageSerializer, answer=DamagedReelSerializer)
    def damage(self, **given: Any) -> Reel:
        """Cut a bad length out of it. Reservations stay wherever they still fit."""
        done = damage.record_damage(self.get_object(), actor=self.actor, **given)
        reel = self.changed(done.released)
        reel.part = done.incident.part
        return reel

    @action(Role.PLANNER, TransferSerializer, answer=ChangedReelSerializer)
    def transfer(self, **transfer: Any) -> Reel:
        """Move it to another plant, and release what is reserved on it."""
        return self.changed(stock.transfer_reel(self.get_object(), actor=self.actor, **transfer))

    @action(Role.PLANNER, ReasonSerializer, answer=ChangedReelSerializer)
    def hold(self, reason: str) -> Reel:
        """Put it on hold, and release what is reserved on it."""
        return self.changed(stock.hold_reel(self.get_object(), actor=self.actor, reason=reason))

    @action(Role.PLANNER, ReasonSerializer)
    def free(self, reason: str) -> Reel:
        """Take it off hold."""
        stock.free_reel(self.get_object(), actor=self.actor, reason=reason)
        return self.get_object()

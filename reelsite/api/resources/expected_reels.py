"""Reels on their way."""

from typing import Any

from django_filters import FilterSet

from inventory.models import CableType, ExpectedReel, Plant, Reel
from reelsite.api.endpoints import Resource, action, writes
from reelsite.api.fields import Length, Named, ReasonText, StrictModelSerializer, StrictSerializer, Text
from reelsite.api.listing import NameFilter, belonging_to
from reelsite.api.resources.reels import Reels, ReelSerializer
from solver.roles import Role
from solver.services.records import expected


class ExpectedReelSerializer(StrictModelSerializer):
    number = Text(example="R1", help_text="Its reel number, or any reference until it has one.")
    cable_type = Named(CableType)
    plant = Named(Plant)
    length = Length()

    class Meta:
        model = ExpectedReel
        fields = ["id", "number", *ExpectedReel.DETAILS]


class ArrivalSerializer(StrictSerializer):
    number = Text(example="R1", required=False, help_text="If it is not the one expected.")
    length = Length(required=False, help_text="As tested, if it is not the one expected.")
    location = Text(allow_blank=True, default="")
    reason = ReasonText(optional=True)


class ExpectedReelFilter(FilterSet):
    number = NameFilter(label="Reel number")
    cable_type = belonging_to(CableType)
    plant = belonging_to(Plant)


class ExpectedReels(Resource):
    queryset = ExpectedReel.objects.select_related("cable_type", "plant")
    serializer_class = ExpectedReelSerializer
    filterset_class = ExpectedReelFilter

    @writes(Role.PLANNER, ExpectedReelSerializer, status=201)
    def create(self, **fields: Any) -> ExpectedReel:
        """Expect a reel.

        No run plans it until it is received, but remedies and the make list count it.
        """
        return expected.expect_reel(actor=self.actor, **fields)

    @writes(Role.PLANNER, ExpectedReelSerializer)
    def partial_update(self, **changes: Any) -> ExpectedReel:
        return expected.change_expected(self.get_object(), actor=self.actor, **changes)

    @writes(Role.PLANNER, status=204)
    def destroy(self) -> None:
        """Stop expecting it."""
        expected.cancel_expected(self.get_object(), actor=self.actor)

    @action(Role.PLANNER, ArrivalSerializer, answer=ReelSerializer, status=201)
    def receive(self, **as_found: Any) -> Reel:
        """Take it into stock.

        Receiving a reel of the same number in any other way does the same.
        """
        reel = expected.receive_expected(self.get_object(), actor=self.actor, **as_found)
        return self.row(reel.pk, Reels.queryset)

"""Asking whether lengths can be shipped, and reserving them."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from rest_framework import serializers
from rest_framework.exceptions import PermissionDenied

from inventory.models import CableType, Plant
from orders.models import Destination, SubitemClass
from reelsite.api.access import roles_held
from reelsite.api.endpoints import Endpoint, writes
from reelsite.api.fields import Amount, Flag, IsoDate, Length, Named, StrictSerializer, Tags, Text
from solver.engine.problem import STANDARD
from solver.roles import FORCING_NEEDS, RESERVING_NEEDS, Role, has_role, may_reserve
from solver.services.planning.promises import MAX_LENGTHS, Enquiry, EnquiryResult, Offer, ask
from solver.services.records.promised_orders import reserve as reserve_promise


class ClassName(Named):
    def run_validation(self, data: Any = serializers.empty) -> Any:
        return None if isinstance(data, str) and data.lower() == STANDARD else super().run_validation(data)


class ReservationSerializer(StrictSerializer):
    order = Text(example="SO-1", help_text="The number that the ERP will send it under.")
    want_date = IsoDate()


class EnquirySerializer(StrictSerializer):
    cable_type = Named(CableType)
    lengths = serializers.ListField(child=Length(), min_length=1, max_length=MAX_LENGTHS)
    together = Flag(default=False, help_text="All from one plant, as a linkup.")
    destination = Named(Destination, required=False, allow_null=True)
    plant = Named(Plant, required=False, allow_null=True, help_text="Only this plant may supply them.")
    customer = Text(max_length=200, default="", allow_blank=True, help_text="Its standing terms apply.")
    needs = Tags(help_text="Tags that its reels must have, besides those in the customer's terms.")
    search_longer = Flag(default=False, help_text="Take some seconds, after an answer that is not `settled`.")
    forced = Flag(default=False, help_text="Take cable that waiting orders need, if there is no other.")
    reserve = ReservationSerializer(required=False, help_text="Enter the order and reserve it, or get 409.")

    def get_fields(self) -> dict[str, Any]:
        kind = ClassName(SubitemClass, source="subitem_class", required=False, allow_null=True)
        return super().get_fields() | {"class": kind}


class PromisedPieceSerializer(StrictSerializer):
    length = serializers.IntegerField()
    ship_length = serializers.IntegerField()
    reel = serializers.CharField()
    plant = serializers.CharField()
    subitem = serializers.CharField(allow_null=True, help_text="Its label, once reserved.")


class OfferSerializer(StrictSerializer):
    pieces = PromisedPieceSerializer(many=True, help_text="In the order of `lengths`.")
    waste = serializers.IntegerField(allow_null=True, help_text="Cut loss, over-shipment and scrap.")
    freight = Amount(allow_null=True)
    cost = Amount(allow_null=True, help_text="Freight, waste, cuts and handling. Null without a price.")
    ready_on = serializers.DateField(allow_null=True, help_text="After the usual processing days.")
    arrives_on = serializers.DateField(allow_null=True)
    displaces = serializers.ListField(child=serializers.CharField(), help_text="Subitems left without cable.")
    may_displace = serializers.ListField(
        child=serializers.CharField(),
        help_text="Unfilled subitems that a full run might have filled from it.",
    )
    stock_expected_on = serializers.DateField(allow_null=True, help_text="When its last reel is to arrive.")


class AlternativesSerializer(StrictSerializer):
    later = OfferSerializer(allow_null=True, help_text="With reels that are expected.")
    longest = serializers.ListField(child=serializers.IntegerField(), help_text="The most to be had now.")
    if_forced = OfferSerializer(allow_null=True)


class PromiseSerializer(OfferSerializer):
    possible = serializers.BooleanField()
    settled = serializers.BooleanField(help_text="False if time ran out, and it may yet be possible.")
    reason = serializers.CharField(help_text="Why not. Empty if it is possible.")
    alternatives = AlternativesSerializer(allow_null=True, help_text="Null if it is possible.")
    order = serializers.CharField(allow_null=True, help_text="Once reserved.")
    plan = serializers.IntegerField(allow_null=True, help_text="Withdraw this plan to release the cable.")


class Promises(Endpoint):
    serializer_class = PromiseSerializer

    def only_asks(self, given: Any) -> bool:
        return isinstance(given, dict) and "reserve" not in given

    @writes(Role.VIEWER, EnquirySerializer)
    def create(self, reserve: dict[str, Any] | None = None, **fields: Any) -> dict[str, Any]:
        """Ask whether these lengths can be shipped, and perhaps reserve them.

        Without `reserve` nothing changes. Reserving needs the approver role, or the group "May reserve" and
        a token of its user's highest role. Forcing needs the planner role too.
        """
        enquiry = Enquiry(**fields)
        if not reserve:
            return _shown(ask(enquiry))
        self._require_the_right(enquiry)
        done = reserve_promise(enquiry, **reserve, actor=self.actor)
        shown = _shown(EnquiryResult(done.offer))
        for piece, subitem in zip(shown["pieces"], done.subitems, strict=True):
            piece["subitem"] = subitem.label
        return shown | {"order": done.subitems[0].order.number, "plan": done.plan.pk}

    def _require_the_right(self, enquiry: Enquiry) -> None:
        held = roles_held(self.request)
        if not may_reserve(self.actor):
            raise PermissionDenied(RESERVING_NEEDS)
        if Role.APPROVER not in held and held != [role for role in Role if has_role(self.actor, role)]:
            raise PermissionDenied(
                "This token was made with a lower role than its user's, so it cannot reserve."
            )
        if enquiry.forced and Role.PLANNER not in held:
            raise PermissionDenied(FORCING_NEEDS)


def _shown(answer: EnquiryResult) -> dict[str, Any]:
    if answer.offer:
        return {"possible": True, "settled": True, "reason": "", **asdict(answer.offer)}
    alternatives = {"later": answer.later, "longest": answer.longest, "if_forced": answer.if_forced}
    nothing: dict[str, list[Offer]] = {"pieces": [], "displaces": [], "may_displace": []}
    why_not = {"settled": answer.settled, "reason": answer.reason, "alternatives": alternatives}
    return {"possible": False, **why_not, **nothing}

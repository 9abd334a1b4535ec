"""Orders, their subitems, and linkups."""

from typing import Any

from django.db.models import OuterRef, Q, QuerySet, Subquery
from django_filters import BooleanFilter, CharFilter, FilterSet
from rest_framework import serializers
from rest_framework.decorators import action as extra_route

from inventory.models import CableType, Plant
from orders.models import Destination, Linkup, Order, Subitem, SubitemClass
from reelsite.api.endpoints import ReleasedSerializer, Resource, action, writes
from reelsite.api.errors import Refused
from reelsite.api.fields import (
    Choice,
    Flag,
    Length,
    Named,
    ReasonSerializer,
    ReasonText,
    StrictModelSerializer,
    StrictSerializer,
    Text,
    name_of,
)
from reelsite.api.listing import NameFilter, belonging_to
from reelsite.api.resources import upserts
from reelsite.api.resources.cuts import MarksSerializer
from solver import filters
from solver.models import Assignment
from solver.roles import Role
from solver.services.common.lookup import reels_of_lot
from solver.services.common.reservations import live
from solver.services.floor import miscuts, reassigning, tracing
from solver.services.floor.codes import find_reel
from solver.services.records import cutting, orders, subitems


class OrderSerializer(StrictModelSerializer):
    plant = name_of(allow_null=True, help_text=Order.plant.field.help_text)

    class Meta:
        model = Order
        fields = ["id", "number", *Order.DETAILS, "created_at"]


class ChangedOrderSerializer(OrderSerializer):
    released = ReleasedSerializer()

    class Meta(OrderSerializer.Meta):
        fields = [*OrderSerializer.Meta.fields, "released"]


class OrderChangeSerializer(StrictModelSerializer):
    plant = Named(Plant, allow_null=True)
    reason = ReasonText(optional=True)

    class Meta:
        model = Order
        fields = [*Order.DETAILS, "reason"]


class OrderFilter(FilterSet):
    number = NameFilter(label="Order number")
    q = CharFilter(method="search", label="Part of the number or the customer")

    def search(self, orders: QuerySet[Order], _: str, text: str) -> QuerySet[Order]:
        return orders.filter(Q(number__icontains=text) | Q(customer__icontains=text))


class Orders(Resource):
    queryset = Order.objects.select_related("plant")
    serializer_class = OrderSerializer
    filterset_class = OrderFilter

    @extra_route(["post"], detail=False)
    @writes(Role.PLANNER, upserts.OrderUpsertSerializer, answer=upserts.UpsertReportSerializer)
    def upsert(self, **body: Any) -> dict[str, Any]:
        """Add and change subitems by order and line, all or none.

        A field that a row leaves out is left alone.
        """
        return upserts.upsert_orders(actor=self.actor, **body)

    @writes(Role.PLANNER, OrderChangeSerializer, answer=ChangedOrderSerializer)
    def partial_update(self, **changes: Any) -> Order:
        """Change it, and release what it then does not allow."""
        return self.changed(orders.change_order(self.get_object(), actor=self.actor, **changes))


class SubitemSerializer(StrictModelSerializer):
    order = name_of()
    customer = name_of("order.customer")
    cable_type = name_of()
    destination = name_of(allow_null=True)
    subitem_class = name_of(allow_null=True, help_text="Null is the standard class.")
    linkup = name_of(allow_null=True)
    plant = name_of(allow_null=True, help_text="Only this plant may supply it.")
    reel = name_of(allow_null=True, help_text="The reel that it is reserved on, or was cut from.")
    ship_length = serializers.IntegerField(allow_null=True, help_text="As planned; once cut, as shipped.")
    lot = name_of(allow_null=True, help_text="That reel's.")
    start_mark = serializers.IntegerField(allow_null=True, help_text="Once cut, if the marks are known.")
    end_mark = serializers.IntegerField(allow_null=True)
    shipment = serializers.IntegerField(allow_null=True, help_text="Once packed. Its status stays `shipped`.")

    class Meta:
        model = Subitem
        fields = [
            *("id", "label", "order", "line", "piece", "customer", *Subitem.DETAILS),
            *("status", "reel", "ship_length", "created_at", "lot", "start_mark", "end_mark", "shipment"),
        ]


class ChangedSubitemSerializer(SubitemSerializer):
    released = ReleasedSerializer()

    class Meta(SubitemSerializer.Meta):
        fields = [*SubitemSerializer.Meta.fields, "released"]


class SubitemChangeSerializer(StrictModelSerializer):
    cable_type = Named(CableType)
    length = Length()
    destination = Named(Destination, allow_null=True)
    subitem_class = Named(SubitemClass, allow_null=True)
    linkup = Text(allow_null=True, help_text="A label; the linkup is made if it is new.")
    plant = Named(Plant, allow_null=True)
    reason = ReasonText(optional=True)

    class Meta:
        model = Subitem
        fields = [*Subitem.DETAILS, "reason"]


class ReturnSerializer(ReasonSerializer):
    number = Text(example="R1", help_text="The new reel's.")
    length = Length(help_text="As tested.")
    plant = Named(Plant)
    reopen = Flag(help_text="Whether the customer still needs the subitem.")


class MiscutSerializer(MarksSerializer):
    length = Length(required=False, help_text="As cut. Or give the marks.")
    outcome = Choice(
        [each.value for each in (*miscuts.TOO_LONG, *miscuts.TOO_SHORT)],
        help_text="`trim` or `set_aside` if it is too long; `stock` or `scrap` if it is too short.",
    )
    number = Text(allow_blank=True, default="", help_text="Of the reel that it becomes, if it does.")
    reason = ReasonText(optional=True)


class MiscutSubitemSerializer(ChangedSubitemSerializer):
    part = name_of(allow_null=True, help_text="The reel that the piece has become.")

    class Meta(ChangedSubitemSerializer.Meta):
        fields = [*ChangedSubitemSerializer.Meta.fields, "part"]


class OtherReelSerializer(StrictSerializer):
    reel = Text(example="R1")
    reason = ReasonText(optional=True)


class ApiSubitemFilter(filters.SubitemFilter):
    label = CharFilter(label="Label, exactly as the API gives it")
    lot = CharFilter(method="of_lot", label="Reserved on this lot, or ever cut from it")

    def of_lot(self, rows: QuerySet[Subitem], _: str, lot: str) -> QuerySet[Subitem]:
        pieces = tracing.pieces_of_lot(lot) | live().filter(reel__in=reels_of_lot(lot))
        return rows.filter(pk__in=pieces.values("subitem"))


_LIVE = Assignment.objects.filter(
    subitem=OuterRef("pk"), state__in=[Assignment.State.RESERVED, Assignment.State.CUT]
)
_OF_ITS_PIECE = {"reel": "reel__number", "lot": "reel__lot"} | {
    name: name for name in ("ship_length", "start_mark", "end_mark", "shipment")
}


class Subitems(Resource):
    queryset = Subitem.objects.select_related(
        "order", "cable_type", "destination", "subitem_class", "linkup", "plant"
    ).annotate(**{name: Subquery(_LIVE.values(path)) for name, path in _OF_ITS_PIECE.items()})
    serializer_class = SubitemSerializer
    filterset_class = ApiSubitemFilter

    @writes(Role.PLANNER, SubitemChangeSerializer, answer=ChangedSubitemSerializer)
    def partial_update(self, **changes: Any) -> Subitem:
        """Change it.

        It keeps its reservation through a change of `want_date` or `forced`, and of `length` or `needs`
        if its reel still serves. Any other change releases it, except that a promise outlives the end of its
        linkup and a new `destination` that its plant ships to.
        """
        return self.changed(subitems.change_subitem(self.get_object(), actor=self.actor, **changes))

    @action(Role.PLANNER, ReasonSerializer, answer=ChangedSubitemSerializer)
    def hold(self, reason: str) -> Subitem:
        """Put it on hold, and its linkup with it."""
        return self.changed(subitems.hold_subitems([self.get_object()], actor=self.actor, reason=reason))

    @action(Role.PLANNER, ReasonSerializer, answer=ChangedSubitemSerializer)
    def cancel(self, reason: str) -> Subitem:
        """Cancel it."""
        return self.changed(subitems.cancel_subitems([self.get_object()], actor=self.actor, reason=reason))

    @action(Role.PLANNER, ReasonSerializer)
    def reopen(self, reason: str) -> Subitem:
        """Take it off hold, or undo its cancellation."""
        subitems.reopen_subitems([self.get_object()], actor=self.actor, reason=reason)
        return self.get_object()

    @action(Role.PLANNER, MiscutSerializer, answer=MiscutSubitemSerializer)
    def miscut(self, **given: Any) -> Subitem:
        """Record that it was cut outside its tolerance."""
        done = miscuts.record_miscut(reassigning.reservation_of(self.get_object()), actor=self.actor, **given)
        subitem = self.changed(done.released)
        subitem.part = done.incident.part
        return subitem

    @action(Role.APPROVER, ReasonSerializer, answer=ChangedSubitemSerializer)
    def consent(self, reason: str) -> Subitem:
        """Ship its over-long piece, which was set aside, as it is."""
        return self.changed(miscuts.ship_over_long(self.get_object(), actor=self.actor, reason=reason))

    @action(Role.PLANNER, OtherReelSerializer, answer=ChangedSubitemSerializer)
    def other_reel(self, reel: str, reason: str) -> Subitem:
        """Move its reservation to another reel at the same plant, if the rules allow."""
        piece = reassigning.reservation_of(self.get_object())
        if not (other := find_reel(reel, piece.plant)):
            raise Refused([("reel", f"There is no reel {reel}.")])
        return self.changed(reassigning.move_reservation(piece, other, actor=self.actor, reason=reason))

    @action(Role.PLANNER, ReturnSerializer)
    def take_back(self, **returned: Any) -> Subitem:
        """Take its shipped piece back, tested, as a new reel."""
        cutting.return_piece(self.get_object(), actor=self.actor, **returned)
        return self.get_object()


class LinkupSerializer(StrictModelSerializer):
    cable_type = name_of()

    class Meta:
        model = Linkup
        fields = ["id", "label", "cable_type", "flag"]


class LinkupFilter(FilterSet):
    label = NameFilter(label="Label")
    cable_type = belonging_to(CableType)
    flagged = BooleanFilter(method="with_flag", label="Flagged")

    def with_flag(self, linkups: QuerySet[Linkup], _: str, flagged: bool) -> QuerySet[Linkup]:
        return linkups.exclude(flag="") if flagged else linkups.filter(flag="")


class Linkups(Resource):
    queryset = Linkup.objects.select_related("cable_type")
    serializer_class = LinkupSerializer
    filterset_class = LinkupFilter

    @action(Role.PLANNER)
    def clear_flag(self) -> Linkup:
        """Clear its flag."""
        subitems.clear_flag(self.get_object(), actor=self.actor)
        return self.get_object()

"""Plants, shutdowns, cable types, destinations, freight rates, classes and customers."""

from typing import Any

from django.db.models import Model
from django_filters import BooleanFilter, FilterSet

from inventory.models import COST_SETTINGS, CUTTING_SETTINGS, CableType, Plant, Shutdown
from orders.models import Customer, Destination, FreightRate, SubitemClass
from reelsite.api.endpoints import ReleasedSerializer, Resource, writes
from reelsite.api.fields import Amount, DrumSizes, Named, Percentage, StrictModelSerializer, StrictSerializer
from reelsite.api.listing import NameFilter, belonging_to
from solver.roles import Role
from solver.services.common.locks import lock_cable_types
from solver.services.setup import customers, master_data


class MasterDataResource(Resource):
    def body_serializer(self) -> type[StrictSerializer] | None:
        return None if self.action == "destroy" else self.get_serializer_class()

    @writes(Role.ADMINISTRATOR, status=201)
    def create(self, **fields: Any) -> Model:
        return master_data.save(self.get_queryset().model(), fields, actor=self.actor)

    @writes(Role.ADMINISTRATOR)
    def partial_update(self, **changes: Any) -> Model:
        return master_data.save(self._locked(), changes, actor=self.actor)

    @writes(Role.ADMINISTRATOR, status=204)
    def destroy(self) -> None:
        """Delete, unless stock, orders or plans use it."""
        master_data.delete(self._locked(), actor=self.actor)

    def _locked(self) -> Model:
        rows = self.get_queryset().select_related(None).select_for_update(no_key=self.action != "destroy")
        return self.row(int(self.kwargs["id"]), rows)


class ByName(FilterSet):
    name = NameFilter(label="Name")


class ByPlant(FilterSet):
    plant = belonging_to(Plant)


class PlantSerializer(StrictModelSerializer):
    class Meta:
        model = Plant
        fields = ["id", "name"]


class Plants(MasterDataResource):
    queryset = Plant.objects.all()
    serializer_class = PlantSerializer
    filterset_class = ByName


class ShutdownSerializer(StrictModelSerializer):
    plant = Named(Plant)

    class Meta:
        model = Shutdown
        fields = ["id", "plant", "first_day", "last_day", "reason"]


class Shutdowns(MasterDataResource):
    queryset = Shutdown.objects.select_related("plant")
    serializer_class = ShutdownSerializer
    filterset_class = ByPlant


class CableTypeSerializer(StrictModelSerializer):
    """A setting that is null is the site's."""

    tolerance_percent = Percentage(allow_null=True)
    drum_sizes = DrumSizes()

    class Meta:
        model = CableType
        fields = [
            *("id", "name", "description", "active", "method", *CUTTING_SETTINGS),
            *("price", "drum_sizes", *COST_SETTINGS),
        ]


class CableTypeFilter(ByName):
    active = BooleanFilter(label="Active")


class CableTypes(MasterDataResource):
    queryset = CableType.objects.all()
    serializer_class = CableTypeSerializer
    filterset_class = CableTypeFilter


class DestinationSerializer(StrictModelSerializer):
    class Meta:
        model = Destination
        fields = ["id", "name"]


class Destinations(MasterDataResource):
    queryset = Destination.objects.all()
    serializer_class = DestinationSerializer
    filterset_class = ByName


class FreightRateSerializer(StrictModelSerializer):
    plant = Named(Plant)
    destination = Named(Destination)
    rate = Amount(help_text="Per unit of length, in any one currency. Text, so that it stays exact.")

    class Meta:
        model = FreightRate
        fields = ["id", "plant", "destination", "rate", "transit_days"]


class FreightRateFilter(ByPlant):
    destination = belonging_to(Destination)


class FreightRates(MasterDataResource):
    queryset = FreightRate.objects.select_related("plant", "destination")
    serializer_class = FreightRateSerializer
    filterset_class = FreightRateFilter


class SubitemClassSerializer(StrictModelSerializer):
    tolerance_percent = Percentage()

    class Meta:
        model = SubitemClass
        fields = ["id", "name", "tolerance", "tolerance_percent", "cut_allowance"]


class SubitemClasses(MasterDataResource):
    queryset = SubitemClass.objects.all()
    serializer_class = SubitemClassSerializer
    filterset_class = ByName


class CustomerSerializer(StrictModelSerializer):
    subitem_class = Named(
        SubitemClass, allow_null=True, required=False, help_text="For lines that name none."
    )

    class Meta:
        model = Customer
        fields = ["id", "name", "subitem_class", "needs", "max_age_weeks"]


class ChangedCustomerSerializer(CustomerSerializer):
    released = ReleasedSerializer()

    class Meta(CustomerSerializer.Meta):
        fields = [*CustomerSerializer.Meta.fields, "released"]


class Customers(Resource):
    queryset = Customer.objects.select_related("subitem_class")
    serializer_class = CustomerSerializer
    filterset_class = ByName

    @writes(Role.ADMINISTRATOR, CustomerSerializer, answer=ChangedCustomerSerializer, status=201)
    def create(self, **fields: Any) -> Customer:
        """Give a customer standing terms, and release what they do not allow."""
        return self._saved(Customer(), fields)

    @writes(Role.ADMINISTRATOR, CustomerSerializer, answer=ChangedCustomerSerializer)
    def partial_update(self, **changes: Any) -> Customer:
        """Change its terms, and release what they no longer allow."""
        lock_cable_types()
        return self._saved(self.get_object(), changes)

    @writes(Role.ADMINISTRATOR, status=204)
    def destroy(self) -> None:
        """Delete its terms. Its orders stay."""
        customers.delete_customer(self.get_object(), actor=self.actor)

    def _saved(self, row: Customer, changes: dict[str, Any]) -> Customer:
        row.released = customers.save_customer(row, changes, actor=self.actor)  # type: ignore[attr-defined]
        return row

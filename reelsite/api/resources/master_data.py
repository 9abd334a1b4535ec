"""Plants, shutdowns, cable types, destinations, freight rates and classes."""

from decimal import Decimal
from typing import Any

from django.db import IntegrityError
from django.db.models import Model
from django_filters import BooleanFilter, FilterSet

from inventory.models import CableType, Plant, Shutdown
from orders.models import Destination, FreightRate, SubitemClass
from reelsite.api.endpoints import Resource, writes
from reelsite.api.fields import Named, RowShape, StrictSerializer, Text
from reelsite.api.listing import NameFilter, belonging_to
from solver.roles import Role
from solver.services.common.errors import Conflict, Refusal
from solver.services.setup import master_data

CUTTING_SETTINGS = [
    "tolerance",
    "cut_allowance",
    "scrap_limit",
    "match_window",
    "full_reel_window",
    "near_scrap_band",
    "short_remnant",
    "processing_days",
    "future_weeks",
]


def save(row: Model, changes: dict[str, Any]) -> Model:
    """As the admin does: the model checks the row, and its history records the change."""
    if row.pk and all(getattr(row, field) == value for field, value in changes.items()):
        return row
    for field, value in changes.items():
        setattr(row, field, value)
    row.full_clean()
    master_data.check(row)
    try:
        row.save()
    except IntegrityError as error:
        raise Conflict(f"Someone else has just stored {row}.") from error
    return row


class MasterData(Resource):
    def body_shape(self) -> type[StrictSerializer] | None:
        return None if self.action == "destroy" else self.get_serializer_class()

    @writes(Role.ADMINISTRATOR, status=201)
    def create(self, **fields: Any) -> Model:
        return save(self.get_queryset().model(), fields)

    @writes(Role.ADMINISTRATOR)
    def partial_update(self, **changes: Any) -> Model:
        return save(self._locked(), changes)

    @writes(Role.ADMINISTRATOR, status=204)
    def destroy(self) -> None:
        """Delete, unless stock, orders or plans use it."""
        row = self._locked()
        if users := master_data.used_by(row):
            raise Refusal(f"{row} is in use ({', '.join(users)}), so it cannot be deleted.")
        row.delete()

    def _locked(self) -> Model:
        rows = self.get_queryset().select_related(None).select_for_update(no_key=self.action != "destroy")
        return self.row(int(self.kwargs["id"]), rows)


class ByName(FilterSet):
    name = NameFilter(label="Name")


class ByPlant(FilterSet):
    plant = belonging_to(Plant)


class PlantSerializer(RowShape):
    class Meta:
        model = Plant
        fields = ["id", "name"]


class Plants(MasterData):
    queryset = Plant.objects.all()
    serializer_class = PlantSerializer
    filterset_class = ByName


class ShutdownSerializer(RowShape):
    plant = Named(Plant)

    class Meta:
        model = Shutdown
        fields = ["id", "plant", "first_day", "last_day", "reason"]


class Shutdowns(MasterData):
    queryset = Shutdown.objects.select_related("plant")
    serializer_class = ShutdownSerializer
    filterset_class = ByPlant


class CableTypeSerializer(RowShape):
    """A setting that is null is the site's."""

    class Meta:
        model = CableType
        fields = ["id", "name", "description", "active", "method", *CUTTING_SETTINGS]


class CableTypeFilter(ByName):
    active = BooleanFilter(label="Active")


class CableTypes(MasterData):
    queryset = CableType.objects.all()
    serializer_class = CableTypeSerializer
    filterset_class = CableTypeFilter


class DestinationSerializer(RowShape):
    class Meta:
        model = Destination
        fields = ["id", "name"]


class Destinations(MasterData):
    queryset = Destination.objects.all()
    serializer_class = DestinationSerializer
    filterset_class = ByName


class Rate(Text):
    pattern = r"^[0-9]{1,5}(\.[0-9]{1,4})?$"
    expected = 'Give a decimal in quotes, such as "0.45": below 100,000, with up to four places.'
    example = "0.45"

    def run_validation(self, *args: Any, **kwargs: Any) -> Decimal:
        return Decimal(super().run_validation(*args, **kwargs))

    def to_representation(self, value: Any) -> str:
        return f"{value:.4f}"


class FreightRateSerializer(RowShape):
    plant = Named(Plant)
    destination = Named(Destination)
    rate = Rate(help_text="Per unit of length, in any one currency. Text, so that it stays exact.")

    class Meta:
        model = FreightRate
        fields = ["id", "plant", "destination", "rate", "transit_days"]


class FreightRateFilter(ByPlant):
    destination = belonging_to(Destination)


class FreightRates(MasterData):
    queryset = FreightRate.objects.select_related("plant", "destination")
    serializer_class = FreightRateSerializer
    filterset_class = FreightRateFilter


class SubitemClassSerializer(RowShape):
    class Meta:
        model = SubitemClass
        fields = ["id", "name", "tolerance", "cut_allowance"]


class SubitemClasses(MasterData):
    queryset = SubitemClass.objects.all()
    serializer_class = SubitemClassSerializer
    filterset_class = ByName

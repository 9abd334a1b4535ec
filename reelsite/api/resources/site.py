"""Routes with a single object: the caller, the site's settings, the run settings and the schema."""

from datetime import time
from functools import cache
from typing import Any

from django.db.models import Model
from drf_spectacular.generators import SchemaGenerator
from rest_framework import serializers
from rest_framework.response import Response

from inventory.models import COST_SETTINGS, CUTTING_SETTINGS, Site
from reelsite.api.access import roles_held
from reelsite.api.endpoints import Endpoint, reads, writes
from reelsite.api.fields import Choice, Percentage, StrictModelSerializer, StrictSerializer, Text, WholeNumber
from solver import __version__
from solver.engine.goals import GOALS
from solver.models import RunSettings
from solver.roles import Role
from solver.services.setup import master_data
from solver.services.setup.site import choose_unit


class CallerSerializer(StrictSerializer):
    user = serializers.CharField()
    role = Choice([role.value for role in Role], help_text="The highest that both user and token have.")
    version = serializers.CharField(help_text="Reelsite's.")


class Caller(Endpoint):
    serializer_class = CallerSerializer

    @reads()
    def retrieve(self) -> dict[str, str]:
        """Check a token."""
        return {"user": self.actor.username, "role": roles_held(self.request)[-1], "version": __version__}


class SiteSerializer(StrictModelSerializer):
    """A setting that is null is the unit's default."""

    tolerance_percent = Percentage(allow_null=True)

    class Meta:
        model = Site
        fields = [
            "unit",
            "date_order",
            *CUTTING_SETTINGS,
            "currency",
            "over_shipment_invoiced",
            *COST_SETTINGS,
        ]


class SiteSettings(Endpoint):
    serializer_class = SiteSerializer

    @reads()
    def retrieve(self) -> Site:
        return Site.load()

    @writes(Role.ADMINISTRATOR, SiteSerializer)
    def partial_update(self, unit: str | None = None, **changes: Any) -> Model:
        if unit is not None and unit != Site.load().unit:
            choose_unit(unit, actor=self.actor)
        return master_data.save(
            Site.objects.select_for_update().first() or Site.load(), changes, actor=self.actor
        )


class TimeOfDay(Text):
    pattern = "^([01][0-9]|2[0-3]):[0-5][0-9]$"
    expected = "Give a time of day as HH:MM."
    example = "06:00"

    def run_validation(self, *args: Any, **kwargs: Any) -> time:
        return time.fromisoformat(super().run_validation(*args, **kwargs))

    def to_representation(self, value: Any) -> str:
        return f"{value:%H:%M}"


class RunSettingsSerializer(StrictModelSerializer):
    weekday = WholeNumber(min_value=0, max_value=6, help_text="0 is Monday.")
    time_of_day = TimeOfDay(help_text="In the site's time zone.")
    policy = serializers.ListField(child=Choice(list(GOALS)), min_length=1, help_text="The goals, in order.")

    class Meta:
        model = RunSettings
        fields = ["weekly", "weekday", "time_of_day", "method", "seconds", "policy", "weekly_minutes"]


class WeeklyRunSettings(Endpoint):
    serializer_class = RunSettingsSerializer

    @reads()
    def retrieve(self) -> RunSettings:
        return RunSettings.load()

    @writes(Role.ADMINISTRATOR, RunSettingsSerializer)
    def partial_update(self, **changes: Any) -> Model:
        return master_data.save(
            RunSettings.objects.select_for_update().get(pk=RunSettings.load().pk), changes, actor=self.actor
        )


@cache
def openapi() -> dict[str, Any]:
    return SchemaGenerator().get_schema(public=True)


class Schema(Endpoint):
    schema = None

    @reads()
    def retrieve(self) -> dict[str, Any]:
        return openapi()

    def answer(self, result: Any) -> Response:
        return Response(result)

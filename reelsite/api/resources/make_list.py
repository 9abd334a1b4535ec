"""This week's make list."""

from rest_framework import serializers

from reelsite.api.endpoints import Endpoint, reads
from reelsite.api.fields import StrictSerializer
from solver.services.planning.make_list import WeeklyMakeList, this_week


def _texts(help_text: str) -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), help_text=help_text)


class ReelToMakeSerializer(StrictSerializer):
    cable_type = serializers.CharField()
    plant = serializers.CharField()
    length = serializers.IntegerField(help_text="The least that will do.")
    needs = _texts("The tags that it must have.")
    subitem = serializers.CharField()
    customer = serializers.CharField(allow_blank=True)
    want_date = serializers.DateField()
    linkup = serializers.CharField(allow_null=True)
    lateness = serializers.IntegerField(help_text="In weeks.")
    forced = serializers.BooleanField()


class DrumSerializer(StrictSerializer):
    cable_type = serializers.CharField()
    plant = serializers.CharField()
    length = serializers.IntegerField()
    standard = serializers.BooleanField(help_text="False for one that is longer than every size.")
    needs = _texts("The tags that it must have.")
    subitems = _texts("Those that it would fill.")
    remnant = serializers.IntegerField()
    scrap = serializers.IntegerField()


class AwaitedSerializer(StrictSerializer):
    cable_type = serializers.CharField()
    subitem = serializers.CharField()
    want_date = serializers.DateField()
    reel = serializers.CharField(help_text="The expected reel that would fill it.")
    expected_on = serializers.DateField()


class NothingToMakeSerializer(StrictSerializer):
    cable_type = serializers.CharField()
    in_stock = _texts("Unfilled subitems whose cable is in stock.")
    blocked = _texts("Unfilled subitems that no plant may supply.")


class MakeListSerializer(StrictSerializer):
    plans = serializers.IntegerField(help_text="How many it is drawn from. With none, it says nothing.")
    reels = ReelToMakeSerializer(many=True, source="lines")
    drums = DrumSerializer(many=True, help_text="Instead of `reels`, for the types that have drum sizes.")
    awaited = AwaitedSerializer(many=True)
    nothing_to_make = NothingToMakeSerializer(many=True)


class MakeListRoute(Endpoint):
    serializer_class = MakeListSerializer

    @reads()
    def retrieve(self) -> WeeklyMakeList:
        """Read what to make or buy, to fill what this week's plans leave unfilled."""
        return this_week()

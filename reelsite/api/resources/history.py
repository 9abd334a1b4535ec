"""The ledger and the history. Both are read-only."""

from django_filters import ChoiceFilter, FilterSet
from rest_framework import serializers

from inventory.models import LedgerEntry, Plant
from reelsite.api.endpoints import Resource
from reelsite.api.fields import StrictModelSerializer, integer, name_of
from reelsite.api.listing import NameFilter, belonging_to
from solver.filters import DayFilter, EventFilter
from solver.models import Event


class LedgerEntrySerializer(StrictModelSerializer):
    reel = name_of()
    plant = name_of()
    user = name_of("actor", allow_null=True)
    reverses = integer("reverses_id", allow_null=True, help_text="The row that this one undoes.")

    class Meta:
        model = LedgerEntry
        fields = [
            *("id", "reel", "plant", "kind", "change", "balance"),
            *("at", "effective_at", "user", "reason", "reverses"),
        ]


class LedgerFilter(FilterSet):
    reel = NameFilter("reel__number", label="Reel number")
    plant = belonging_to(Plant)
    kind = ChoiceFilter(choices=LedgerEntry.Kind.choices, label="Kind")
    since = DayFilter(method="from_day", label="Recorded from")
    until = DayFilter(method="to_day", label="Recorded to")

    from_day, to_day = EventFilter.from_day, EventFilter.to_day


class Ledger(Resource):
    queryset = LedgerEntry.objects.select_related("reel", "plant", "actor")
    serializer_class = LedgerEntrySerializer
    filterset_class = LedgerFilter


class EventSerializer(StrictModelSerializer):
    user = name_of("actor", allow_null=True, help_text="Null for the schedule, a worker or the command line.")
    before = serializers.DictField(allow_null=True)
    after = serializers.DictField(allow_null=True)
    reel = name_of(allow_null=True)
    subitem = name_of(allow_null=True)
    order = name_of(allow_null=True)
    plan = integer("plan_id", allow_null=True)
    run = integer("run_id", allow_null=True)

    class Meta:
        model = Event
        fields = [
            *("id", "at", "user", "action", "summary", "reason", "before", "after"),
            *("reel", "subitem", "order", "plan", "run"),
        ]


class Events(Resource):
    queryset = Event.objects.select_related("actor", "reel", "subitem", "order")
    serializer_class = EventSerializer
    filterset_class = EventFilter

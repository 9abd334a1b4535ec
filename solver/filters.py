"""The filters that the lists, the exports and the API share."""

from django.db.models import Q, QuerySet
from django_filters import CharFilter, DateFilter, FilterSet, NumberFilter

from inventory.models import Reel
from orders.models import Subitem
from solver.models import Event


class ReelFilter(FilterSet):
    q = CharFilter(method="search", label="Search")
    at_least = NumberFilter("length", "gte", label="At least")

    class Meta:
        model = Reel
        fields = ["cable_type", "plant", "status"]

    def search(self, reels: QuerySet[Reel], _: str, text: str) -> QuerySet[Reel]:
        return reels.filter(Q(number__icontains=text) | Q(location__icontains=text))


class SubitemFilter(FilterSet):
    q = CharFilter(method="search", label="Search")
    wanted_by = DateFilter("want_date", "lte", label="Wanted by")

    class Meta:
        model = Subitem
        fields = ["cable_type", "status", "forced"]

    def search(self, subitems: QuerySet[Subitem], _: str, text: str) -> QuerySet[Subitem]:
        return subitems.filter(Q(label__icontains=text) | Q(order__customer__icontains=text))


class EventFilter(FilterSet):
    reel = CharFilter("reel__number")
    subitem = CharFilter("subitem__label")
    order = CharFilter("order__number")
    plan = NumberFilter("plan_id")
    user = CharFilter("actor__username")
    since = DateFilter("at__date", "gte")
    until = DateFilter("at__date", "lte")

    class Meta:
        model = Event
        fields = ["action"]

"""The filters that the lists, the exports and the API share. Rows go by the names that staff use."""

from __future__ import annotations

from datetime import date, datetime, time
from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import connection
from django.db.models import BigIntegerField, Max, Min, Q, QuerySet, Value
from django.db.models.functions import Collate, Lower
from django.db.models.lookups import Exact, IContains
from django.utils import timezone
from django_filters import (
    BooleanFilter,
    CharFilter,
    ChoiceFilter,
    DateFilter,
    FilterSet,
    ModelChoiceFilter,
    NumberFilter,
)

from inventory.models import CableType, Plant, Reel
from orders.models import Linkup, Order, Subitem
from solver.models import Assignment, Event, FormerName
from solver.services.common.lookup import by_name
from solver.services.common.reservations import live

IN_STOCK = "in_stock"
OUTSTANDING = "outstanding"
OUTSTANDING_STATUSES = (Subitem.Status.OPEN, Subitem.Status.RESERVED, Subitem.Status.ON_HOLD)


class DayField(forms.DateField):
    """A mistyped year is refused here, before date arithmetic can overflow on it."""

    widget = forms.DateInput(format="%Y-%m-%d", attrs={"type": "date"})
    default_validators = [MinValueValidator(date(1900, 1, 1)), MaxValueValidator(date(2999, 12, 31))]


class DayFilter(DateFilter):
    field_class = DayField


class WholeNumberFilter(NumberFilter):
    field_class = forms.IntegerField

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, min_value=0, **kwargs)

    def get_max_validator(self) -> MaxValueValidator:
        return MaxValueValidator(BigIntegerField.MAX_BIGINT)


def _named(model: type[CableType | Plant], **options: Any) -> ModelChoiceFilter:
    return ModelChoiceFilter(queryset=model.objects.all(), to_field_name="name", empty_label="Any", **options)


def _yes_or_no(**options: Any) -> BooleanFilter:
    widget = forms.NullBooleanSelect()
    widget.choices = [("unknown", "Either"), ("true", "Yes"), ("false", "No")]
    return BooleanFilter(widget=widget, **options)


class ReelFilter(FilterSet):
    q = CharFilter(method="search", label="Reel or location", max_length=200)
    cable_type = _named(CableType)
    plant = _named(Plant)
    status = ChoiceFilter(
        method="with_status", choices=[(IN_STOCK, "In stock"), *Reel.Status.choices], empty_label="Any"
    )
    reserved = _yes_or_no(method="with_reservations", label="Reserved")
    at_least = WholeNumberFilter("length", "gte", label="At least")
    at_most = WholeNumberFilter("length", "lte", label="At most")

    class Meta:
        model = Reel
        fields: list[str] = []

    def search(self, reels: QuerySet[Reel], _: str, text: str) -> QuerySet[Reel]:
        return reels.filter(
            contains("number", text) | _once_called("reel", text) | contains("location", text)
        )

    def with_status(self, reels: QuerySet[Reel], _: str, status: str) -> QuerySet[Reel]:
        in_stock = [Reel.Status.AVAILABLE, Reel.Status.ON_HOLD]
        return reels.filter(status__in=in_stock if status == IN_STOCK else [status])

    def with_reservations(self, reels: QuerySet[Reel], _: str, reserved: bool) -> QuerySet[Reel]:
        has_one = Q(pk__in=live().values("reel"))
        return reels.filter(has_one if reserved else ~has_one)


class SubitemFilter(FilterSet):
    q = CharFilter(method="search", label="Order or customer", max_length=600)
    cable_type = _named(CableType)
    status = ChoiceFilter(
        method="with_status",
        choices=[(OUTSTANDING, "Outstanding"), *Subitem.Status.choices],
        empty_label="Any",
    )
    forced = _yes_or_no()
    order = CharFilter(method="of_order", label="Order number")
    linkup = CharFilter(method="of_linkup", label="Linkup")
    wanted_from = DayFilter("want_date", "gte", label="Wanted from")
    wanted_by = DayFilter("want_date", "lte", label="Wanted by")

    class Meta:
        model = Subitem
        fields: list[str] = []

    def search(self, subitems: QuerySet[Subitem], _: str, text: str) -> QuerySet[Subitem]:
        orders = Order.objects.filter(contains("customer", text))
        return subitems.filter(contains("label", text) | _once_called("subitem", text) | Q(order__in=orders))

    def with_status(self, subitems: QuerySet[Subitem], _: str, status: str) -> QuerySet[Subitem]:
        return subitems.filter(status__in=OUTSTANDING_STATUSES if status == OUTSTANDING else [status])

    def of_order(self, subitems: QuerySet[Subitem], _: str, number: str) -> QuerySet[Subitem]:
        return subitems.filter(order__in=_numbered(Order, number))

    def of_linkup(self, subitems: QuerySet[Subitem], _: str, label: str) -> QuerySet[Subitem]:
        linkups = Linkup.objects.filter(Exact(Lower("label"), Lower(Value(label))))
        return subitems.filter(linkup__in=list(linkups))


class EventFilter(FilterSet):
    """The history of a reel, subitem or order includes that of each plan that proposed it."""

    reel = CharFilter(method="of_reel", label="Reel")
    subitem = CharFilter(method="of_subitem", label="Subitem")
    order = CharFilter(method="of_order", label="Order")
    plan = WholeNumberFilter(method="of_plan", label="Plan")
    user = CharFilter(method="by_user", label="User")
    action = ChoiceFilter(choices=Event.Action.choices, empty_label="Any")
    since = DayFilter(method="from_day", label="From")
    until = DayFilter(method="to_day", label="To")

    class Meta:
        model = Event
        fields: list[str] = []

    def filter_queryset(self, queryset: QuerySet[Event]) -> QuerySet[Event]:
        """PostgreSQL would read all of a busy user's events to look for an action never taken."""
        events = super().filter_queryset(queryset)
        both = self.form.cleaned_data.get("user") and self.form.cleaned_data.get("action")
        return events.none() if both and not events.order_by("at").values_list("at")[:1] else events

    def of_reel(self, events: QuerySet[Event], _: str, number: str) -> QuerySet[Event]:
        reels = _numbered(Reel, number) or _former_holders("reel", number)
        return _among(events, Q(reel__in=reels) | _of_plans_with(reel__in=reels))

    def of_subitem(self, events: QuerySet[Event], _: str, label: str) -> QuerySet[Event]:
        # Through its order, whose number has an index that ignores letter case.
        orders = _numbered(Order, label.rpartition("/")[0])
        today = Subitem.objects.filter(order__in=orders, label__iexact=label).values_list("pk", flat=True)
        subitems = list(today) or _former_holders("subitem", label)
        return _among(events, Q(subitem__in=subitems) | _of_plans_with(subitem__in=subitems))

    def of_order(self, events: QuerySet[Event], _: str, number: str) -> QuerySet[Event]:
        orders = _numbered(Order, number)
        return _among(events, Q(order__in=orders) | _of_plans_with(subitem__order__in=orders))

    def of_plan(self, events: QuerySet[Event], _: str, plan: int) -> QuerySet[Event]:
        return _among(events, Q(plan=plan))

    def by_user(self, events: QuerySet[Event], _: str, username: str) -> QuerySet[Event]:
        return events.filter(actor__in=list(User.objects.filter(username__iexact=username)))

    # Moments, not `at__date`, which no index serves.
    def from_day(self, events: QuerySet[Event], _: str, day: date) -> QuerySet[Event]:
        return events.filter(at__gte=timezone.make_aware(datetime.combine(day, time.min)))

    def to_day(self, events: QuerySet[Event], _: str, day: date) -> QuerySet[Event]:
        return events.filter(at__lte=timezone.make_aware(datetime.combine(day, time.max.replace(fold=1))))


def contains(field: str, text: str) -> Q:
    """PostgreSQL changes letter case nearly twice as fast when it need not think of other alphabets."""
    if connection.vendor == "postgresql" and text.isascii():
        return Q(IContains(Collate(field, "C"), text))
    return Q(**{f"{field}__icontains": text})


def _once_called(kind: str, text: str) -> Q:
    """Reels or subitems with this text in a name that the ERP has since changed."""
    return Q(
        pk__in=FormerName.objects.filter(contains("name", text), **{f"{kind}__isnull": False}).values(kind)
    )


def _former_holders(kind: str, name: str) -> list[int]:
    former = FormerName.objects.filter(name__iexact=name, **{f"{kind}__isnull": False})
    return list(former.values_list(kind, flat=True))


def _numbered(model: type[Reel | Order], number: str) -> list[int]:
    return [row.pk for row in by_name(model.objects.all(), "number", [number]).values()]


def _among(events: QuerySet[Event], few: Q) -> QuerySet[Event]:
    """With their span of time too, since SQLite may choose to walk all of a user's or an action's events."""
    found = Event.objects.filter(few)
    first, last = found.aggregate(Min("at"), Max("at")).values()
    return events.filter(pk__in=found.values("pk"), at__range=(first, last)) if first else events.none()


def _of_plans_with(**assignment: Any) -> Q:
    plans = set(Assignment.objects.filter(**assignment).values_list("plan", flat=True))
    # Not `subitem=None`: SQLite would take that to its index, and read every event that has no subitem.
    return Q(plan__in=plans) & ~Q(subitem__isnull=False)

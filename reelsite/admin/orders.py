"""Orders, subitems and linkups. Every change goes through the services."""

from __future__ import annotations

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest

from orders.models import Linkup, Order, Subitem
from reelsite.admin.base import ChangedSinceShown, DeskRecordAdmin, LargeTableAdmin, ReadOnly, ShowsRefusals
from solver.services.records.ordering import NewSubitem, add_subitems
from solver.services.records.orders import change_order
from solver.services.records.subitems import change_subitem

# The form takes a linkup as its label.
DETAILS = ["linkup_label" if name == "linkup" else name for name in Subitem.DETAILS]


class SubitemForm(ChangedSinceShown):
    linkup_label = forms.CharField(
        label="Linkup", required=False, max_length=100, widget=forms.TextInput({"size": 10})
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["linkup_label"] = self.instance.linkup.label if self.instance.linkup else ""

    def as_new(self, order: Order) -> NewSubitem:
        values = {name: self.cleaned_data[name] for name in ["line", "piece", *DETAILS]}
        values["linkup"] = values.pop("linkup_label")
        return NewSubitem(order=order.number, customer=order.customer, **values)


class ShowsSubitems:
    @admin.display(description="Linkup")
    def linkup_label(self, subitem: Subitem) -> str:
        return subitem.linkup.label if subitem.linkup else ""


class SubitemInline(ShowsSubitems, ReadOnly, admin.TabularInline):
    model = Subitem
    form = SubitemForm
    fields = ["line", "piece", *DETAILS, "status"]
    readonly_fields = ["status"]
    extra = 0
    show_change_link = True

    def get_queryset(self, request: HttpRequest) -> QuerySet[Subitem]:
        related = ["order", "cable_type", "destination", "subitem_class", "linkup", "plant"]
        return super().get_queryset(request).select_related(*related)


class OrderedSubitemInline(SubitemInline):
    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return True

    def get_extra(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> int:
        return 0 if obj else 1


@admin.register(Order)
class OrderAdmin(ShowsRefusals, DeskRecordAdmin):
    fields = ["number", *Order.DETAILS]
    list_display = ["number", "customer", "created_at"]
    list_filter = ["created_at"]
    search_fields = ["number", "customer"]
    inlines = [OrderedSubitemInline]

    def get_readonly_fields(self, request: HttpRequest, obj: Order | None = None) -> list[str]:
        return ["number"] if obj else []

    def save_model(self, request: Any, obj: Order, form: Any, change: bool) -> None:
        changes = {name: getattr(obj, name) for name in Order.DETAILS if name in form.changed_data}
        if not change:
            obj.save()
        elif released := change_order(obj, actor=request.user, **changes):
            self.message_user(request, str(released), messages.WARNING)

    def save_formset(self, request: Any, form: Any, formset: Any, change: bool) -> None:
        new = [row.as_new(form.instance) for row in formset.extra_forms if row.has_changed()]
        formset.new_objects = add_subitems(new, actor=request.user) if new else []
        formset.changed_objects = formset.deleted_objects = []


@admin.register(Subitem)
class SubitemAdmin(ShowsSubitems, ShowsRefusals, DeskRecordAdmin):
    form = SubitemForm
    fields = ["order", "line", "piece", *DETAILS, "status"]
    autocomplete_fields = ["order"]
    list_display = ["label", "cable_type", "length", "want_date", "linkup_label", "forced", "status"]
    list_select_related = ["cable_type", "linkup"]
    list_filter = ["status", "forced", "cable_type"]
    search_fields = ["label"]

    def has_change_permission(self, request: HttpRequest, obj: Subitem | None = None) -> bool:
        ended = obj is not None and obj.status in (Subitem.Status.SHIPPED, Subitem.Status.CANCELLED)
        return not ended and super().has_change_permission(request, obj)

    def get_readonly_fields(self, request: HttpRequest, obj: Subitem | None = None) -> list[str]:
        if obj is None:
            return ["status"]
        # A form opened before the reservation still sends its fields, and a change to one releases it.
        frozen = obj.status == Subitem.Status.RESERVED and "length" not in request.POST
        fixed = [
            name for name in DETAILS if frozen and name.removesuffix("_label") in Subitem.RESERVATION_FIELDS
        ]
        return ["order", "line", "piece", "status", *fixed]

    def save_model(self, request: Any, obj: Subitem, form: Any, change: bool) -> None:
        if not change:
            obj.pk = add_subitems([form.as_new(obj.order)], actor=request.user)[0].pk
            obj.refresh_from_db()
            return
        changes = {name.removesuffix("_label"): form.cleaned_data[name] for name in form.changed_data}
        changes = {name: value for name, value in changes.items() if name in Subitem.DETAILS}
        if released := change_subitem(Subitem.objects.get(pk=obj.pk), actor=request.user, **changes):
            self.message_user(request, str(released), messages.WARNING)


@admin.register(Linkup)
class LinkupAdmin(ReadOnly, LargeTableAdmin):
    """A linkup is made, joined and left by the label on its subitems."""

    list_display = ["label", "cable_type", "flag"]
    list_filter = ["cable_type"]
    search_fields = ["label"]
    inlines = [SubitemInline]

"""Plants, cable types, destinations, rates, classes and customers."""

from typing import Any

from django.contrib import admin, messages

from inventory.models import COST_SETTINGS, CUTTING_SETTINGS, CableType, Plant, Shutdown
from orders.models import Customer, Destination, FreightRate, SubitemClass
from reelsite.admin.base import MasterDataAdmin
from solver.services.setup import customers


class ShutdownInline(admin.TabularInline):
    model = Shutdown
    extra = 0


class RateInline(admin.TabularInline):
    model = FreightRate
    autocomplete_fields = ["plant", "destination"]
    extra = 0


@admin.register(Plant)
class PlantAdmin(MasterDataAdmin):
    search_fields = ["name"]
    inlines = [ShutdownInline, RateInline]


@admin.register(Shutdown)
class ShutdownAdmin(MasterDataAdmin):
    list_display = ["plant", "first_day", "last_day", "reason"]
    list_filter = ["plant", "first_day"]
    search_fields = ["plant__name", "reason"]


@admin.register(CableType)
class CableTypeAdmin(MasterDataAdmin):
    list_display = ["name", "description", "active", "method", "price"]
    list_filter = ["active", "method"]
    search_fields = ["name", "description"]
    fieldsets = [
        (None, {"fields": ["name", "description", "active", "method", "price", "drum_sizes"]}),
        ("Settings", {"fields": CUTTING_SETTINGS, "description": "An empty field takes the site's value."}),
        ("Costs, where they are not the site's", {"fields": COST_SETTINGS, "classes": ["collapse"]}),
    ]


@admin.register(Destination)
class DestinationAdmin(MasterDataAdmin):
    search_fields = ["name"]
    inlines = [RateInline]


@admin.register(FreightRate)
class FreightRateAdmin(MasterDataAdmin):
    list_display = ["plant", "destination", "rate", "transit_days"]
    list_filter = ["plant"]
    search_fields = ["plant__name", "destination__name"]
    autocomplete_fields = ["destination"]
    ordering = ["plant__name", "destination__name"]


@admin.register(SubitemClass)
class SubitemClassAdmin(MasterDataAdmin):
    list_display = ["name", "tolerance", "tolerance_percent", "cut_allowance"]
    search_fields = ["name"]


@admin.register(Customer)
class CustomerAdmin(MasterDataAdmin):
    list_display = ["name", "subitem_class", "needs", "max_age_weeks"]
    list_select_related = ["subitem_class"]
    search_fields = ["name"]

    def save_model(self, request: Any, obj: Customer, form: Any, change: bool) -> None:
        if released := customers.save_customer(obj, actor=request.user):
            messages.warning(request, str(released))

    def delete_model(self, request: Any, obj: Customer) -> None:
        if released := customers.delete_customer(obj, actor=request.user):
            messages.warning(request, str(released))

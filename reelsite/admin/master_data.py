"""Plants, cable types, destinations, rates and classes."""

from django.contrib import admin

from inventory.models import CUTTING_SETTINGS, CableType, Plant, Shutdown
from orders.models import Destination, FreightRate, SubitemClass
from reelsite.admin.base import MasterDataAdmin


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
    list_display = ["name", "description", "active", "method"]
    list_filter = ["active", "method"]
    search_fields = ["name", "description"]
    fieldsets = [
        (None, {"fields": ["name", "description", "active", "method"]}),
        ("Settings", {"fields": CUTTING_SETTINGS, "description": "An empty field takes the site's value."}),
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
    list_display = ["name", "tolerance", "cut_allowance"]
    search_fields = ["name"]

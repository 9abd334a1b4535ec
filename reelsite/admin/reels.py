"""Reels. Every change goes through the stock services, and so into the ledger."""

from __future__ import annotations

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest

from inventory.models import LedgerEntry, Reel
from reelsite.admin.base import ChangedSinceShown, DeskRecordAdmin, ReadOnly, ShowsRefusals
from solver.services.common.errors import Conflict
from solver.services.common.locks import lock_cable_types
from solver.services.common.reservations import live
from solver.services.records import stock


class ReelForm(ChangedSinceShown):
    reason = forms.CharField(
        required=False, widget=forms.TextInput({"class": "vTextField"}), help_text="For the ledger."
    )


class LedgerInline(ReadOnly, admin.TabularInline):
    model = LedgerEntry
    fields = ["at", "kind", "change", "balance", "plant", "actor", "reason"]
    ordering = ["pk"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[LedgerEntry]:
        return super().get_queryset(request).select_related("plant", "actor")


@admin.register(Reel)
class ReelAdmin(ShowsRefusals, DeskRecordAdmin):
    form = ReelForm
    fields = ["number", "cable_type", "plant", *Reel.DETAILS, "length", "status", "reason"]
    list_display = ["number", "cable_type", "plant", "location", "length", "status"]
    list_filter = ["status", "plant", "cable_type"]
    search_fields = ["number"]

    def get_inlines(self, request: HttpRequest, obj: Reel | None) -> list[Any]:
        return [LedgerInline] if obj else []

    def get_readonly_fields(self, request: HttpRequest, obj: Reel | None = None) -> list[str]:
        if obj is None:
            return ["status"]
        # A form opened before the reservation still sends its fields; `save_model` refuses those.
        frozen = live().filter(reel=obj).exists() and "length" not in request.POST
        return ["number", "status", *(Reel.RESERVATION_FIELDS if frozen else [])]

    def save_model(self, request: HttpRequest, obj: Reel, form: Any, change: bool) -> None:
        who: dict[str, Any] = {"actor": request.user, "reason": form.cleaned_data["reason"]}
        if not change:
            details = {name: getattr(obj, name) for name in Reel.DETAILS}
            new = stock.NewReel(obj.number, obj.cable_type, obj.plant, obj.length, **details)
            obj.pk = stock.receive_reels([new], **who)[0].pk
            return
        changed, stored = set(form.changed_data), Reel.objects.get(pk=obj.pk)
        lock_cable_types([stored.cable_type_id, obj.cable_type_id])
        if changed & Reel.RESERVATION_FIELDS and live().filter(reel=stored).exists():
            raise Conflict(f"Reel {stored} is now reserved. Change it on its own page: View on site.")
        if "length" in changed:
            stock.adjust_reels({stored: obj.length}, **who)
        if "plant" in changed:
            stock.transfer_reel(stored, obj.plant, location=obj.location, **who)
        details = {name: getattr(obj, name) for name in (*Reel.DETAILS, "cable_type") if name in changed}
        if released := stock.change_reel(stored, **details, **who):
            self.message_user(request, str(released), messages.WARNING)

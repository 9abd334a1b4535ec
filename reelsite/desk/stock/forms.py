"""What a planner can do to a reel."""

from __future__ import annotations

from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.urls import reverse

from inventory.models import REEL_TERMS, CableType, LedgerEntry, Plant, Reel
from reelsite.desk.actions import (
    ActionForm,
    ActionResult,
    LengthField,
    address_of,
    reason_field,
    with_model_fields,
)
from solver.services.common.locks import locked
from solver.services.records import stock


@with_model_fields(Reel, Reel.DETAILS)
class ReceiveForm(ActionForm[None]):
    template = "stock/receive.html"
    heading, button = "Receive a reel", "Receive"
    field_order = ["number", "cable_type", "plant", "length", *Reel.DETAILS]
    folded = (*REEL_TERMS, *Reel.TRACING, *Reel.MARKS)

    number = forms.CharField(label="Reel number", max_length=100)
    cable_type = forms.ModelChoiceField(CableType.objects.all())
    plant = forms.ModelChoiceField(Plant.objects.all())
    length = LengthField(help_text="As tested, rounded down.")
    on_hold = forms.BooleanField(label="Keep it on hold", required=False)
    reason = reason_field(required=False)

    @property
    def back(self) -> str:
        return reverse("reels")

    def perform(self, actor: User) -> ActionResult:
        values = dict(self.cleaned_data)
        reason = values.pop("reason")
        [reel] = stock.receive_reels([stock.NewReel(**values)], actor=actor, reason=reason)
        return ActionResult(f"Reel {reel} received.", page=address_of(reel))


class _ReelForm(ActionForm[Reel]):
    @property
    def reel(self) -> Reel:
        return self.subject


class AdjustForm(_ReelForm):
    heading, button = "Correct the length of reel {}", "Correct the length"
    explanation = "If the reel is too short for its reservations, the least urgent of them are released."

    length = LengthField(label="True length", min_value=0, help_text="0 writes the reel off.")
    reason = reason_field()

    def basis(self) -> object:
        return self.reel.length

    def perform(self, actor: User) -> ActionResult:
        self.subject = locked(self.reel)
        length = self.cleaned_data["length"]
        if length == self.reel.length:
            return ActionResult(f"Reel {self.reel} already has that length.")
        self.require_unchanged()
        released = stock.adjust_reels({self.reel: length}, actor=actor, reason=self.cleaned_data["reason"])
        return ActionResult(f"Reel {self.reel} corrected from {self.reel.length:,} to {length:,}.", released)


class TransferForm(_ReelForm):
    heading, button = "Transfer reel {}", "Transfer"
    explanation = "A reel's reservations are released when it leaves its plant."

    plant = forms.ModelChoiceField(Plant.objects.all(), label="To plant")
    location = forms.CharField(label="Location there", max_length=100, required=False)
    reason = reason_field()

    def perform(self, actor: User) -> ActionResult:
        released = stock.transfer_reel(self.reel, actor=actor, **self.cleaned_data)
        return ActionResult(f"Reel {self.reel} transferred to {self.cleaned_data['plant']}.", released)


class HoldReelForm(_ReelForm):
    heading, button = "Put reel {} on hold", "Put on hold"
    explanation = "No run uses a held reel, and its reservations are released."

    reason = reason_field()

    def perform(self, actor: User) -> ActionResult:
        released = stock.hold_reel(self.reel, actor=actor, **self.cleaned_data)
        return ActionResult(f"Reel {self.reel} is on hold.", released)


class FreeForm(_ReelForm):
    heading, button = "Take reel {} off hold", "Take off hold"
    explanation = "The next run may use it."

    reason = reason_field()

    def perform(self, actor: User) -> ActionResult:
        stock.free_reel(self.reel, actor=actor, **self.cleaned_data)
        return ActionResult(f"Reel {self.reel} is available.")


@with_model_fields(Reel, Reel.DETAILS, show_hidden_initial=True)
class ChangeForm(_ReelForm):
    heading, button = "Change reel {}", "Save"
    explanation = "A change of cable type releases the reel's reservations."
    field_order = Reel.DETAILS
    folded = (*REEL_TERMS, *Reel.TRACING, *Reel.MARKS)

    cable_type = forms.ModelChoiceField(CableType.objects.all(), empty_label=None, show_hidden_initial=True)
    reason = reason_field(required=False)

    def starting_values(self) -> dict[str, Any]:
        return forms.model_to_dict(self.reel)

    def perform(self, actor: User) -> ActionResult:
        if not (changes := self.changes()):
            return ActionResult("Nothing was changed.")
        released = stock.change_reel(self.reel, actor=actor, reason=self.cleaned_data["reason"], **changes)
        return ActionResult(f"Reel {self.reel} changed.", released)


class ReverseForm(ActionForm[LedgerEntry]):
    heading, button = "Reverse “{0}” on reel {0.reel}", "Reverse"
    explanation = "The row stays in the ledger, and a new row cancels it."

    reason = reason_field()

    @property
    def reel(self) -> Reel:
        return self.subject.reel

    @property
    def back(self) -> str:
        return address_of(self.reel)

    def perform(self, actor: User) -> ActionResult:
        released = stock.reverse_entry(self.subject, actor=actor, **self.cleaned_data)
        return ActionResult("The row was reversed.", released)

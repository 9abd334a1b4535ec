"""Reels on their way: the list, and what a planner can do to one."""

from __future__ import annotations

from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe

from inventory import clock
from inventory.models import REEL_TERMS, CableType, ExpectedReel, Plant
from reelsite.desk.actions import (
    ActionForm,
    ActionResult,
    LengthField,
    address_of,
    reason_field,
    with_model_fields,
)
from reelsite.desk.lists import page_of
from reelsite.desk.stock.forms import ReceiveForm
from solver.roles import Role, requires
from solver.services.records import expected


@requires(Role.VIEWER)
@require_safe
def expected_reels(request: HttpRequest) -> HttpResponse:
    page = page_of(request, ExpectedReel.objects.select_related("cable_type", "plant"))
    return render(request, "stock/expected.html", {"page": page, "today": clock.today()})


class _ExpectedForm(ActionForm[Any]):
    @property
    def back(self) -> str:
        return reverse("expected-reels")


@with_model_fields(ExpectedReel, ["number", *ExpectedReel.DETAILS])
class ExpectForm(_ExpectedForm):
    heading, button = "Expect a reel", "Expect it"
    explanation = "No run plans it until it is received, but remedies and the make list count it."
    field_order = ["number", *ExpectedReel.DETAILS]
    folded = REEL_TERMS

    cable_type = forms.ModelChoiceField(CableType.objects.all())
    plant = forms.ModelChoiceField(Plant.objects.all())
    length = LengthField()
    reason = reason_field(required=False)

    def perform(self, actor: User) -> ActionResult:
        return ActionResult(f"Reel {expected.expect_reel(actor=actor, **self.cleaned_data)} is expected.")


class ChangeExpectedForm(ExpectForm):
    heading, button = "Change expected reel {}", "Save"

    def starting_values(self) -> dict[str, Any]:
        return forms.model_to_dict(self.subject)

    def basis(self) -> object:
        return self.starting_values()

    def perform(self, actor: User) -> ActionResult:
        self.require_unchanged()
        reel = expected.change_expected(self.subject, actor=actor, **self.cleaned_data)
        return ActionResult(f"Expected reel {reel} changed.")


class CancelExpectedForm(_ExpectedForm):
    heading, button = "Stop expecting reel {}", "Stop expecting it"
    explanation = "What it would have filled goes back on the make list."

    reason = reason_field(required=False)

    def perform(self, actor: User) -> ActionResult:
        expected.cancel_expected(self.subject, actor=actor, **self.cleaned_data)
        return ActionResult(f"Reel {self.subject} is no longer expected.")


class ReceiveExpectedForm(ReceiveForm):
    subject: Any
    heading = "Receive expected reel {}"
    explanation = "Correct its number and its length to what has come."

    @property
    def back(self) -> str:
        return reverse("expected-reels")

    def starting_values(self) -> dict[str, Any]:
        return forms.model_to_dict(self.subject)

    def perform(self, actor: User) -> ActionResult:
        reel = expected.receive_expected(self.subject, actor=actor, **self.cleaned_data)
        return ActionResult(f"Reel {reel} received.", page=address_of(reel))

"""What the buttons of the plan pages send."""

from __future__ import annotations

from typing import Any

from django import forms
from django.http import HttpRequest

from inventory.models import CableType
from solver.services.common.errors import Refusal


class RunForm(forms.Form):
    cable_type = forms.ModelChoiceField(CableType.objects.all(), required=False)


class RevisionForm(forms.Form):
    """The revision that the person saw, so that nobody acts on a plan that has changed under them."""

    revision = forms.IntegerField(min_value=1)


class ReasonForm(forms.Form):
    # Whether one is needed is the service's rule.
    reason = forms.CharField(required=False, max_length=2_000)


class RejectForm(RevisionForm, ReasonForm):
    pass


class EditForm(RevisionForm):
    """A move to `reel`, unless `action` names another edit."""

    action = forms.ChoiceField(
        choices=[(name, name) for name in ("unassign", "pin", "unpin")], required=False
    )
    reel = forms.CharField(required=False, max_length=100)
    pin = forms.BooleanField(required=False)

    def clean(self) -> None:
        if not self.cleaned_data.get("action") and not self.cleaned_data.get("reel"):
            self.add_error("reel", "Say which reel it should move to.")


def posted(request: HttpRequest, form_class: type[forms.Form]) -> dict[str, Any]:
    """These forms are buttons with no page of their own, so a bad one is refused like a bad request."""
    form = form_class(request.POST)
    if not form.is_valid():
        raise Refusal(" ".join(f"{form[name].label}: {errors[0]}" for name, errors in form.errors.items()))
    return form.cleaned_data

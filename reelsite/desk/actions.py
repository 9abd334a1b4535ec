"""The form and view behind every action on a record. Side effects are listed for confirmation first."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from hashlib import sha256
from typing import Any, Generic, TypeVar, cast

from django import forms
from django.contrib import messages
from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import DateField, Model
from django.forms.utils import pretty_name
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_http_methods

from inventory.models import Site
from reelsite.desk.service_calls import actor, refusals_on
from solver.engine.marks import MAX_MARK
from solver.engine.problem import MAX_LENGTH
from solver.filters import DayField
from solver.roles import Role, View, requires
from solver.services.common.errors import Conflict
from solver.services.common.reservations import Released

Subject = TypeVar("Subject")
FormClass = TypeVar("FormClass", bound=type[forms.Form])


class LengthField(forms.IntegerField):
    """Takes 1500 or 1,500. Django's own would read the European 1.000 as 1."""

    widget = forms.TextInput(attrs={"inputmode": "numeric", "autocomplete": "off", "size": 8})
    default_error_messages = {"invalid": "Enter a whole length, such as 1500."}

    def __init__(self, min_value: int = 1, max_value: int = MAX_LENGTH, **options: Any) -> None:
        super().__init__(min_value=min_value, max_value=max_value, **options)

    def to_python(self, value: Any) -> int | None:
        if not (text := "" if value is None else str(value).strip()):
            return None
        if not re.fullmatch(r"[0-9]{1,15}|[1-9][0-9]{0,2}(,[0-9]{3}){1,4}", text):
            raise forms.ValidationError(self.error_messages["invalid"], code="invalid")
        return int(text.replace(",", ""))


class MarkField(LengthField):
    default_error_messages = {"invalid": "Enter the number printed on the cable, such as 4500."}

    def __init__(self, **options: Any) -> None:
        super().__init__(min_value=0, max_value=MAX_MARK, required=False, **options)


def reason_field(required: bool = True) -> forms.CharField:
    label = "Reason" if required else "Reason (optional)"
    return forms.CharField(label=label, max_length=500, required=required, help_text="Kept in the history.")


def with_model_fields(model: Any, names: Iterable[str], **options: Any) -> Callable[[FormClass], FormClass]:
    """Give a form those of a model's fields that it does not declare itself, ahead of its reason."""

    def decorate(form: FormClass) -> FormClass:
        for name in names:
            stored = model._meta.get_field(name)
            kind = {"form_class": DayField} if isinstance(stored, DateField) else {}
            form.base_fields.setdefault(name, stored.formfield(**kind, **options))
        form.base_fields["reason"] = form.base_fields.pop("reason")
        return form

    return decorate


def address_of(row: Model) -> str:
    return reverse(str(row._meta.model_name), args=[row.pk])


@dataclass(frozen=True)
class ActionResult:
    message: str
    released: Released = field(default_factory=Released)
    warnings: tuple[str, ...] = ()
    page: str = ""

    @property
    def code(self) -> str:
        """A hash of the side effects; empty when there are none to confirm."""
        effects = (sorted(self.released.subitems), sorted(self.released.linkups), self.warnings)
        return _digest(effects) if any(effects) else ""


class ActionForm(forms.Form, Generic[Subject]):
    template = "partials/action.html"
    heading: str
    explanation = ""
    button: str
    # Fields that most sites never use. They stay behind "More" until one has a value.
    folded: Sequence[str] = ()

    def __init__(self, subject: Subject, data: Any = None) -> None:
        self.subject = subject
        self._seen: str | None = data.get("seen") if data else None
        super().__init__(data, initial=self.starting_values())
        for name, length in self.fields.items():
            if isinstance(length, LengthField) and (unit := Site.load().unit):
                length.label = f"{length.label or pretty_name(name)} ({unit})"

    @property
    def title(self) -> str:
        return self.heading.format(self.subject)

    @property
    def back(self) -> str:
        return address_of(cast(Model, self.subject))

    @property
    def seen(self) -> str:
        """A hash of `basis` as first shown, until the person has been told that it changed."""
        return self._seen or _digest(self.basis())

    def starting_values(self) -> dict[str, Any]:
        return {}

    def basis(self) -> object:
        """What the person relied on in filling in the form."""
        return None

    def require_unchanged(self) -> None:
        """For `perform` to call once it holds the lock and has read its rows again."""
        if self._seen != _digest(self.basis()):
            self._seen = None
            raise Conflict("This has changed since you opened the page. Check it, and send the form again.")

    def changes(self) -> dict[str, Any]:
        """Only what this person edited, so that a colleague's edit of another field stands."""
        return {name: self.cleaned_data[name] for name in self.changed_data if name != "reason"}

    def perform(self, actor: User) -> ActionResult:
        raise NotImplementedError


def action_view(
    form_class: type[ActionForm[Any]], model: type[Model] | None = None, role: Role = Role.PLANNER
) -> View:
    """The route's `pk` names a row of `model`, which is the form's subject."""

    @requires(role)
    @require_http_methods(["GET", "HEAD", "POST"])
    def view(request: HttpRequest, pk: int | None = None) -> HttpResponse:
        subject = get_object_or_404(model, pk=pk) if model else None
        form = form_class(subject, request.POST if request.method == "POST" else None)
        result = None
        if form.is_valid():
            with refusals_on(form):
                result = _attempt(request, form)
        if result and _confirmed(request, result):
            messages.success(request, f"{result.message} {result.released}".strip())
            return redirect(next_address(request) or result.page or form.back)
        context = {"form": form, "unconfirmed": result, "back": next_address(request) or form.back}
        return render(request, form.template, context)

    return view


@transaction.atomic
def _attempt(request: HttpRequest, form: ActionForm[Any]) -> ActionResult:
    """Perform the action, and roll it back unless confirmed. The warning thus lists its real effects."""
    result = form.perform(actor(request))
    if not _confirmed(request, result):
        transaction.set_rollback(True)
    return result


def _confirmed(request: HttpRequest, result: ActionResult) -> bool:
    return result.code in ("", request.POST.get("confirmed"))


def next_address(request: HttpRequest) -> str:
    address = request.GET.get("next", "")
    return address if address.startswith("/") and url_has_allowed_host_and_scheme(address, None) else ""


def _digest(facts: object) -> str:
    return sha256(repr(facts).encode()).hexdigest()[:16]

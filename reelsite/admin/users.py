"""Users, each with one role. The history names them, so they are deactivated and never deleted."""

from __future__ import annotations

from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.auth import admin as auth_admin
from django.contrib.auth import forms as auth_forms
from django.contrib.auth.models import Group, User
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse

from inventory.models import Plant
from reelsite.admin.base import ShowsRefusals
from solver.roles import CUTTER, Role
from solver.services.common.history import Action, record
from solver.services.setup.access import role_of, save_user, was_granted_reserving

ROLES = [
    (CUTTER, "Cutter: only the cut station, at the plants below"),
    (Role.VIEWER.value, "Viewer: reads and exports"),
    (Role.PLANNER.value, "Planner: also runs, edits plans, changes stock and orders, records cuts"),
    (Role.APPROVER.value, "Approver: also approves, rejects and withdraws plans"),
    (Role.ADMINISTRATOR.value, "Administrator: also users, settings and master data"),
]
_NO_ROLE = "none"


def _role(choice: str) -> str | None:
    if choice == _NO_ROLE:
        return None
    return choice if choice == CUTTER else Role(choice)


class WithRole(forms.ModelForm):
    role = forms.TypedChoiceField(choices=ROLES, coerce=_role, widget=forms.RadioSelect)
    plants = forms.ModelMultipleChoiceField(
        Plant.objects.all(), label="A cutter's plants", required=False, widget=forms.CheckboxSelectMultiple
    )
    may_reserve = forms.BooleanField(
        label="May reserve a promise",
        required=False,
        help_text="Enters one order and reserves its cable at once. Approvers and administrators always may.",
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["role"] = role_of(self.instance) or Role.VIEWER
        if self.instance.pk and not role_of(self.instance):
            # Single sign-on took the role away. Saving another change must not give one back.
            self.fields["role"].choices = [(_NO_ROLE, "None: no access"), *ROLES]  # type: ignore[attr-defined]
            self.initial["role"] = _NO_ROLE
        self.initial["may_reserve"] = was_granted_reserving(self.instance)
        self.initial["plants"] = list(Plant.objects.filter(cutters__user=self.instance.pk or 0))

    def clean_plants(self) -> list[Plant]:
        if self.cleaned_data.get("role") != CUTTER:
            return []
        # One whom single sign-on made has none yet, and can still be switched off.
        is_active = "is_active" not in self.fields or self["is_active"].value()
        if is_active and not self.cleaned_data["plants"]:
            raise forms.ValidationError("A cutter needs at least one plant.")
        return list(self.cleaned_data["plants"])


class NewUserForm(WithRole, auth_forms.UserCreationForm):
    pass


class UserForm(WithRole, auth_forms.UserChangeForm):
    pass


admin.site.unregister([User, Group])


@admin.register(User)
class UserAdmin(ShowsRefusals, auth_admin.UserAdmin):
    form = UserForm
    add_form = NewUserForm
    fieldsets = [
        (None, {"fields": ["username", "password", "first_name", "last_name", "email"]}),
        ("Access", {"fields": ["role", "plants", "may_reserve", "is_active", "last_login"]}),
    ]
    add_fieldsets = [
        (None, {"fields": ["username", "email", "password1", "password2", "role", "plants", "may_reserve"]})
    ]
    readonly_fields = ["last_login"]
    list_display = ["username", "email", "role_held", "is_active", "last_login"]
    list_filter = ["is_active", "groups"]
    filter_horizontal = []

    @admin.display(description="Role")
    def role_held(self, user: User) -> str:
        return (role_of(user) or "none").capitalize()

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        return super().get_queryset(request).prefetch_related("groups")

    def has_delete_permission(self, request: HttpRequest, obj: User | None = None) -> bool:
        return False

    def save_model(self, request: Any, obj: User, form: Any, change: bool) -> None:
        given = form.cleaned_data
        save_user(
            obj, given["role"], actor=request.user, may_reserve=given["may_reserve"], plants=given["plants"]
        )

    def user_change_password(self, request: Any, id: str, form_url: str = "") -> HttpResponse:
        response = super().user_change_password(request, id, form_url)
        if request.method == "POST" and response.status_code == 302:
            summary = f"The password of {User.objects.get(pk=id)} was set."
            record(request.user, Action.ACCESS_CHANGED, summary)
        return response

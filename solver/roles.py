"""The desk's four roles, each including those before it, and the cutter's. Each is a Django group."""

from __future__ import annotations

from collections.abc import Callable
from enum import StrEnum
from functools import wraps
from typing import Any

from django.contrib.auth.models import Group, Permission
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect

View = Callable[..., HttpResponseBase]

# A group beside the roles, for those who may reserve a promise without being approvers.
RESERVERS = "May reserve"
# The role beside the four: the cut station of some plants, and nothing else.
CUTTER, CUTTERS = "cutter", "Cutter"
RESERVING_NEEDS = f'This needs the approver role, or the group "{RESERVERS}". An administrator can give it.'
FORCING_NEEDS = "Forcing an order needs the planner role too. An administrator can give it to you."


class Role(StrEnum):
    VIEWER = "viewer"
    PLANNER = "planner"
    APPROVER = "approver"
    ADMINISTRATOR = "administrator"

    @property
    def group_name(self) -> str:
        return self.value.capitalize()

    @property
    def needed(self) -> str:
        return f"This needs the {self.value} role. An administrator can give it to you."


def has_role(user: Any, role: Role) -> bool:
    if not user.is_active:
        return False
    if user.is_superuser:
        return True
    if not hasattr(user, "_group_names"):
        user._group_names = set(user.groups.values_list("name", flat=True))
    roles = list(Role)
    return any(held.group_name in user._group_names for held in roles[roles.index(role) :])


def may_reserve(user: Any) -> bool:
    """Whether the user may reserve cable for a promise. An approver may, as with any plan."""
    if has_role(user, Role.APPROVER):
        return True
    return has_role(user, Role.VIEWER) and RESERVERS in user._group_names


def is_cutter(user: Any) -> bool:
    return user.is_active and not has_role(user, Role.VIEWER) and CUTTERS in user._group_names


def requires(role: Role, or_cutter: bool = False) -> Callable[[View], View]:
    """Guard a view. The test that walks the URL map fails on any route without this."""

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            if not request.user.is_authenticated:
                return redirect_to_login(request.get_full_path())
            if not (has_role(request.user, role) or (or_cutter and is_cutter(request.user))):
                if request.path_info == "/" and is_cutter(request.user):
                    return redirect("station")
                raise PermissionDenied(role.needed)
            return view(request, *args, **kwargs)

        guarded.required_role = role  # type: ignore[attr-defined]
        return guarded

    return decorate


def create_groups(using: str = "default", **_: Any) -> None:
    """After every migration, so that administrators also get the permissions of new models."""
    for name in (RESERVERS, CUTTERS):
        Group.objects.using(using).get_or_create(name=name)
    for role in Role:
        group, _created = Group.objects.using(using).get_or_create(name=role.group_name)
        if role is Role.ADMINISTRATOR:
            group.permissions.set(Permission.objects.using(using).all())

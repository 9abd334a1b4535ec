"""Saving users and their roles."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from django.contrib.auth.models import Group, User
from django.db import transaction

from inventory.models import Plant
from solver.models import CutterPlant
from solver.roles import CUTTER, CUTTERS, RESERVERS, Role, has_role
from solver.services.common.errors import Refusal
from solver.services.common.history import Action, record

_DETAILS = ("username", "first_name", "last_name", "email", "is_active")


def role_of(user: User) -> str | None:
    """The highest role that the user holds, or would hold if active."""
    if user.is_superuser:
        return Role.ADMINISTRATOR
    groups = {group.name for group in user.groups.all()} if user.pk else set()
    return next(
        (role for role in reversed(Role) if role.group_name in groups), CUTTER if CUTTERS in groups else None
    )


def was_granted_reserving(user: User) -> bool:
    return bool(user.pk) and any(group.name == RESERVERS for group in user.groups.all())


@transaction.atomic
def save_user(
    user: User,
    role: str | None,
    *,
    actor: User | None,
    may_reserve: bool | None = None,
    plants: Iterable[Plant] | None = None,
) -> None:
    """`role` is a `Role` or `CUTTER`, and `plants` are a cutter's. A right that is None stays as it is."""
    if may_reserve is None:
        may_reserve = was_granted_reserving(user)
    before = _described(User.objects.get(pk=user.pk)) if user.pk else None
    user.is_superuser = user.is_superuser and role is Role.ADMINISTRATOR
    user.save()
    user.groups.set(Group.objects.filter(name=role.capitalize()) if role else [])
    if plants is not None:
        CutterPlant.objects.filter(user=user).delete()
        CutterPlant.objects.bulk_create(CutterPlant(user=user, plant=plant) for plant in plants)
    if may_reserve:
        user.groups.add(Group.objects.get(name=RESERVERS))
    saved = User.objects.get(pk=user.pk)
    if actor == saved and not has_role(saved, Role.ADMINISTRATOR):
        raise Refusal("You cannot take away your own access. Ask another administrator.")
    after = _described(saved)
    if before is None:
        record(actor, Action.ACCESS_CHANGED, f"User {user} added.", after=after)
    elif changed := [name for name in after if after[name] != before[name]]:
        before, after = ({name: values[name] for name in changed} for values in (before, after))
        record(actor, Action.ACCESS_CHANGED, f"User {user} changed.", before=before, after=after)


def _described(user: User) -> dict[str, Any]:
    access = {"role": role_of(user), "may_reserve": was_granted_reserving(user)}
    plants = list(Plant.objects.filter(cutters__user=user).values_list("name", flat=True))
    return {name: getattr(user, name) for name in _DETAILS} | access | {"plants": plants}

"""Saving users and their roles."""

from __future__ import annotations

from typing import Any

from django.contrib.auth.models import Group, User
from django.db import transaction

from solver.roles import RESERVERS, Role, has_role
from solver.services.common.errors import Refusal
from solver.services.common.history import Action, record

_DETAILS = ("username", "first_name", "last_name", "email", "is_active")


def role_of(user: User) -> Role | None:
    """The highest role that the user holds, or would hold if active."""
    if user.is_superuser:
        return Role.ADMINISTRATOR
    groups = {group.name for group in user.groups.all()} if user.pk else set()
    return next((role for role in reversed(Role) if role.group_name in groups), None)


def was_granted_reserving(user: User) -> bool:
    return bool(user.pk) and any(group.name == RESERVERS for group in user.groups.all())


@transaction.atomic
def save_user(user: User, role: Role | None, *, actor: User | None, may_reserve: bool | None = None) -> None:
    """With `may_reserve` None, the right to reserve promises stays as it is."""
    if may_reserve is None:
        may_reserve = was_granted_reserving(user)
    before = _described(User.objects.get(pk=user.pk)) if user.pk else None
    user.is_superuser = user.is_superuser and role is Role.ADMINISTRATOR
    user.save()
    user.groups.set(Group.objects.filter(name=role.group_name) if role else [])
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
    return {name: getattr(user, name) for name in _DETAILS} | access

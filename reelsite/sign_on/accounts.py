"""The account of someone whom the provider vouches for."""

from __future__ import annotations

import logging
import re
import unicodedata
from itertools import count

from django.conf import settings
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db import IntegrityError, transaction

from reelsite.sign_on.models import Identity
from reelsite.sign_on.provider import Person
from solver.roles import CUTTER, Role
from solver.services.common.errors import Refusal
from solver.services.common.history import Action, record
from solver.services.setup.access import role_of, save_user

_RESERVE = "reserve"
GRANTS = [*(role.value for role in Role), CUTTER, _RESERVE]
# `reelsite serve` makes the first administrator under this name.
_RESERVED_NAME = "admin"

logger = logging.getLogger(__name__)


def account_of(person: Person) -> User:
    """Find or make it, and give it the role of today's groups. A refusal does not undo a lost role."""
    grants = {role for role, group in settings.REELSITE_OIDC_ROLES if group in person.groups}
    role = next((role for role in (*reversed(Role), CUTTER) if role in grants), None)
    # Where no group gives this right, the admin does.
    may_reserve = _RESERVE in grants if _RESERVE in dict(settings.REELSITE_OIDC_ROLES) else None
    try:
        user = _update(person, role, may_reserve)
    except IntegrityError:
        # Two first logins at once.
        user = _update(person, role, may_reserve)
    if not user or not role:
        logger.warning("%s has no role. Their groups are %s.", person.username, sorted(person.groups))
        raise Refusal("You are in no group that may use Reelsite. Ask your administrator.")
    if not user.is_active:
        raise Refusal("Your Reelsite account is switched off. Ask your administrator.")
    return user


@transaction.atomic
def _update(person: Person, role: str | None, may_reserve: bool | None) -> User | None:
    user = User.objects.filter(identities__issuer=person.issuer, identities__subject=person.subject).first()
    is_first_login = user is None
    if user is None:
        if not role:
            return None
        user = _account_with_address(person) or User(username=_free_username(person.username))
        # A password would be a way in that outlasts the provider's groups.
        user.set_unusable_password()
    user.email = person.email if _is_address(person.email) else user.email
    user.first_name = person.first_name[:150] or user.first_name
    user.last_name = person.last_name[:150] or user.last_name
    save_user(user, role, actor=None, may_reserve=may_reserve)
    if is_first_login:
        Identity.objects.create(user=user, issuer=person.issuer, subject=person.subject)
        record(None, Action.ACCESS_CHANGED, f"User {user} now signs on through {person.issuer}.")
    return user


def _account_with_address(person: Person) -> User | None:
    """The one account that has this verified address. A local administrator's stays local, as a way in."""
    if not _is_address(person.email):
        return None
    found = [user for user in User.objects.filter(email__iexact=person.email) if user.email.isascii()]
    if len(found) != 1 or found[0].identities.filter(issuer=person.issuer).exists():
        return None
    is_local_administrator = role_of(found[0]) is Role.ADMINISTRATOR and found[0].has_usable_password()
    return None if is_local_administrator else found[0]


def _is_address(text: str) -> bool:
    """ASCII only: ignoring case, some other letters equal ASCII ones."""
    try:
        validate_email(text)
    except ValidationError:
        return False
    return text.isascii() and len(text) <= 254


def _free_username(wanted: str) -> str:
    stem = re.sub(r"[^\w.@+-]+", "-", unicodedata.normalize("NFKC", wanted)).strip("-")[:140] or "user"
    names = (f"{stem}-{number}" if number > 1 else stem for number in count(1))
    return next(
        name
        for name in names
        if name.lower() != _RESERVED_NAME and not User.objects.filter(username__iexact=name).exists()
    )

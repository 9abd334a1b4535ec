"""Making, finding and revoking tokens."""

import secrets
from datetime import timedelta
from hashlib import sha256

from django.contrib.auth.models import User
from django.db import IntegrityError, transaction

from inventory import clock
from reelsite.api.models import Token
from solver.roles import Role, has_role
from solver.services.common.database import optional_write
from solver.services.common.errors import Conflict, Refusal
from solver.services.common.history import Action, record
from solver.services.common.validation import require_text

# Lets a scanner for leaked secrets recognise one.
PREFIX = "reelsite_"


@transaction.atomic
def issue(user: User, name: str, role: str) -> str:
    """Make a token and give its secret, which cannot be had again."""
    require_text(name, Token, "name")
    if not has_role(user, Role(role)):
        raise Refusal(Role(role).needed)
    secret = PREFIX + secrets.token_hex(32)
    try:
        token = Token.objects.create(
            user=user, name=name, role=role, digest=_digest(secret), ending=secret[-4:]
        )
    except IntegrityError as error:
        raise Conflict(
            f"You already have a token named {name}. Revoke it, or choose another name."
        ) from error
    record(user, Action.ACCESS_CHANGED, f"API token {token} made for {user}.", after=_described(token))
    return secret


@transaction.atomic
def revoke(token: Token, *, actor: User | None) -> None:
    if not Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=clock.now()):
        raise Conflict(f"The token {token} has already been revoked.")
    record(
        actor, Action.ACCESS_CHANGED, f"API token {token} of {token.user} revoked.", before=_described(token)
    )


def use(secret: str) -> Token | None:
    """The live token that has this secret, marked as used."""
    found = Token.objects.filter(digest=_digest(secret), revoked_at=None, user__is_active=True)
    token, now = found.select_related("user").first(), clock.now()
    if token and (not token.used_at or now - token.used_at > timedelta(minutes=1)):
        with optional_write():
            found.update(used_at=now)
    return token


def _digest(secret: str) -> str:
    # 256 random bits cannot be guessed, so unlike a password they need no salt and no slow hash.
    return sha256(secret.encode()).hexdigest()


def _described(token: Token) -> dict[str, str]:
    return {"token": token.name, "user": token.user.username, "role": token.role}

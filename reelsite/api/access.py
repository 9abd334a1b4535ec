"""Token authentication, role checks and the rate limit."""

from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.core.cache import cache
from django.db.models import Case, F, Q, When
from django.db.models.functions import Greatest
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed, NotAuthenticated, PermissionDenied
from rest_framework.permissions import SAFE_METHODS, BasePermission
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from inventory import clock
from reelsite.api import tokens
from reelsite.api.models import Token, Usage
from solver.roles import Role, has_role
from solver.services.common.database import optional_write

_HOW = "Send a token as `Authorization: Bearer TOKEN`. Make one at /api/tokens/."


class TokenAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, Token | None] | None:
        if not (header := request.headers.get("Authorization")):
            # A signed-in browser may read. It may not write, so there is no request to forge.
            user = request._request.user
            return (user, None) if isinstance(user, User) and request.method in SAFE_METHODS else None
        scheme, _, secret = header.partition(" ")
        if scheme.lower() != "bearer":
            raise AuthenticationFailed(_HOW)
        if not (token := tokens.use(secret.strip())):
            raise AuthenticationFailed("This token is unknown or revoked, or its user is no longer active.")
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


def roles_held(request: Request) -> list[Role]:
    """Those that both the user and the token have, lowest first."""
    roles = list(Role)
    if isinstance(request.auth, Token):
        roles = roles[: roles.index(Role(request.auth.role)) + 1]
    return [role for role in roles if has_role(request.user, role)]


class HasRole(BasePermission):
    def has_permission(self, request: Request, view: Any) -> bool:
        role = view.operation.role
        if not request.user.is_authenticated:
            raise NotAuthenticated(_HOW)
        if not has_role(request.user, role):
            raise PermissionDenied(role.needed)
        if role not in roles_held(request):
            raise PermissionDenied(f"This needs the {role} role, and this token was made with a lower one.")
        return True


class PerMinute(BaseThrottle):
    """DRF's own throttles read a cache and then write it, so simultaneous requests slip past them."""

    def allow_request(self, request: Request, view: Any) -> bool:
        minute, self._second = divmod(int(clock.now().timestamp()), 60)
        with optional_write():
            if self._count(view.actor, minute):
                return True
            Usage.objects.get_or_create(user=view.actor)
            return self._count(view.actor, minute)
        return self._count_in_memory(view.actor, minute)

    def _count_in_memory(self, user: User, minute: int) -> bool:
        """A read must not wait for the write lock. Meanwhile each process keeps a count of its own."""
        stored = Usage.objects.filter(user=user, minute=minute).values_list("requests", flat=True).first()
        key = f"unstored-requests-{user.pk}-{minute}"
        cache.add(key, 0, timeout=120)
        return (stored or 0) + cache.incr(key) <= settings.REELSITE_API_REQUESTS_PER_MINUTE

    def wait(self) -> int:
        return 60 - self._second

    def _count(self, user: User, minute: int) -> bool:
        new_minute = Q(minute__lt=minute)
        room = new_minute | Q(requests__lt=settings.REELSITE_API_REQUESTS_PER_MINUTE)
        return bool(
            Usage.objects.filter(room, user=user).update(
                requests=Case(When(new_minute, then=1), default=F("requests") + 1),
                minute=Greatest("minute", minute),
            )
        )

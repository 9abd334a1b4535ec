"""The context processor that gives every template the site's unit and currency, and the user's roles."""

from functools import cache
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.utils.functional import SimpleLazyObject

from inventory.models import Site
from solver.roles import Role, has_role
from solver.services.books.unposted import last_exports


def desk(request: HttpRequest) -> dict[str, Any]:
    """What every page may use. Lazy, so a page pays only for what it shows."""
    site = cache(Site.load)
    return {
        "unit": SimpleLazyObject(lambda: site().unit),
        "currency": SimpleLazyObject(lambda: site().currency),
        "single_sign_on": bool(settings.REELSITE_OIDC_ISSUER),
        "has_erp": SimpleLazyObject(lambda: bool(last_exports())),
        "has_role": SimpleLazyObject(lambda: {role.value: has_role(request.user, role) for role in Role}),
    }

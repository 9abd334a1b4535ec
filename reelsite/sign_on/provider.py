"""Talking to the provider. Authlib checks the state, and the ID token's signature and claims."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from solver.services.common.errors import Refusal

_TIMEOUT_SECONDS = 10

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Person:
    """What the provider vouches for. `email` is empty unless it has verified the address."""

    issuer: str
    subject: str
    groups: frozenset[str]
    username: str = ""
    email: str = ""
    first_name: str = ""
    last_name: str = ""

    @classmethod
    def from_claims(cls, claims: Mapping[str, Any]) -> Person:
        def text(name: str) -> str:
            value = claims.get(name)
            return "".join(filter(str.isprintable, value)).strip() if isinstance(value, str) else ""

        groups = _groups_claim(claims)
        groups = groups if isinstance(groups, list) else [groups]
        return cls(
            issuer=claims["iss"],
            subject=str(claims["sub"]),
            groups=frozenset(group for group in groups if isinstance(group, str)),
            username=text("preferred_username") or text("email") or text("name"),
            email=text("email") if claims.get("email_verified") in (True, "true") else "",
            first_name=text("given_name"),
            last_name=text("family_name"),
        )


def send_to_provider(request: HttpRequest) -> HttpResponse:
    with _failures_as_refusals():
        return _client().authorize_redirect(request, request.build_absolute_uri(reverse("sign-on-return")))


def person_returning(request: HttpRequest) -> Person:
    with _failures_as_refusals():
        client = _client()
        required = {
            "iss": {"essential": True, "value": client.server_metadata["issuer"]},
            "aud": {"essential": True, "value": settings.REELSITE_OIDC_CLIENT_ID},
        }
        token = client.authorize_access_token(request, claims_options=required)
        if not (claims := token.get("userinfo")) or "id_token" not in token:
            raise ValueError("the provider sent no ID token")
        # Some providers keep the ID token small, and give the rest only when asked.
        lacking = _groups_claim(claims) is None or "email" not in claims
        if lacking and "userinfo_endpoint" in client.server_metadata:
            more = client.userinfo(token=token)
            if more.get("sub") != claims["sub"]:
                raise ValueError("the provider's user info is about someone else")
            # An address is verified only by the answer that gave it.
            address = claims if "email" in claims else more
            claims = {**more, **claims, "email_verified": address.get("email_verified")}
        return Person.from_claims(claims)


def _groups_claim(claims: Mapping[str, Any]) -> Any:
    """By its whole name, or else by a path such as realm_access.roles."""
    name = settings.REELSITE_OIDC_GROUPS_CLAIM
    found: Any = claims
    for step in [name] if name in claims else name.split("."):
        found = found.get(step) if isinstance(found, Mapping) else None
    return found


def _client() -> Any:
    """New for each request, so that the provider's changed keys or addresses need no restart."""
    # Imported here, so that a site without single sign-on never loads it.
    from authlib.integrations.django_client import OAuth

    issuer = settings.REELSITE_OIDC_ISSUER.rstrip("/")
    client = OAuth().register(
        "provider",
        client_id=settings.REELSITE_OIDC_CLIENT_ID,
        client_secret=settings.REELSITE_OIDC_CLIENT_SECRET,
        server_metadata_url=f"{issuer}/.well-known/openid-configuration",
        client_kwargs={
            "scope": settings.REELSITE_OIDC_SCOPES,
            "code_challenge_method": "S256",
            "default_timeout": _TIMEOUT_SECONDS,
        },
    )
    metadata = client.load_server_metadata()
    if str(metadata.get("issuer")).rstrip("/") != issuer:
        raise ValueError(
            f"the provider calls itself {metadata.get('issuer')}, but REELSITE_OIDC_ISSUER is {issuer}"
        )
    offered = metadata.get("id_token_signing_alg_values_supported") or ["RS256"]
    metadata["id_token_signing_alg_values_supported"] = [name for name in offered if name != "none"] or [
        "RS256"
    ]
    if "client_secret_basic" not in metadata.get(
        "token_endpoint_auth_methods_supported", ["client_secret_basic"]
    ):
        client.client_kwargs["token_endpoint_auth_method"] = "client_secret_post"
    return client


@contextmanager
def _failures_as_refusals() -> Iterator[None]:
    from authlib.common.errors import AuthlibBaseError
    from joserfc.errors import JoseError

    try:
        yield
    except (AuthlibBaseError, JoseError, OSError, ValueError, KeyError, RuntimeError) as error:
        logger.warning("Single sign-on failed. %s: %s", type(error).__name__, error)
        if isinstance(error, OSError):
            raise Refusal("Your company's sign-on service did not answer. Try again later.") from error
        raise Refusal("Signing on did not work. Try again; the server's log has the cause.") from error

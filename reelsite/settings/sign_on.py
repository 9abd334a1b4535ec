"""Settings of single sign-on, which is off unless an issuer is named."""

from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

from reelsite.settings.environment import text, web_address

REELSITE_OIDC_ISSUER = web_address("REELSITE_OIDC_ISSUER")
REELSITE_OIDC_CLIENT_ID = text("REELSITE_OIDC_CLIENT_ID")
REELSITE_OIDC_CLIENT_SECRET = text("REELSITE_OIDC_CLIENT_SECRET")
REELSITE_OIDC_SCOPES = text("REELSITE_OIDC_SCOPES", "openid profile email")
REELSITE_OIDC_GROUPS_CLAIM = text("REELSITE_OIDC_GROUPS_CLAIM", "groups")
# Pairs of a role and a group. Semicolons part them, since a directory's group names hold commas.
REELSITE_OIDC_ROLES = [
    (role.strip().lower(), group.strip())
    for role, _, group in (
        pair.partition("=") for pair in text("REELSITE_OIDC_ROLES").split(";") if pair.strip()
    )
]

_NEEDED = [f"REELSITE_OIDC_{name}" for name in ("ISSUER", "CLIENT_ID", "CLIENT_SECRET", "ROLES")]
_MISSING = [name for name in _NEEDED if not text(name)]
if _MISSING and _MISSING != _NEEDED:
    raise ImproperlyConfigured(f"Single sign-on also needs {' and '.join(_MISSING)}.")
_ISSUER = urlsplit(REELSITE_OIDC_ISSUER)
if _ISSUER.scheme == "http" and _ISSUER.hostname not in ("localhost", "127.0.0.1", "::1"):
    raise ImproperlyConfigured("REELSITE_OIDC_ISSUER begins with https://, unless it is on this machine.")
if "openid" not in REELSITE_OIDC_SCOPES.split():
    raise ImproperlyConfigured("REELSITE_OIDC_SCOPES is a list, with spaces between, that includes openid.")

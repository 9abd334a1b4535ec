"""The mail server and the sender."""

import os
from email.utils import parseaddr
from urllib.parse import unquote, urlsplit

from django.core.exceptions import ImproperlyConfigured

_PORTS = {"smtp": 25, "smtp+tls": 587, "smtps": 465}

try:
    _SERVER = urlsplit(os.environ.get("REELSITE_EMAIL_URL", ""))
    EMAIL_PORT = _SERVER.port or _PORTS[_SERVER.scheme if _SERVER.geturl() else "smtp"]
    if _SERVER.scheme and not _SERVER.hostname:
        raise ValueError
except (KeyError, ValueError):
    raise ImproperlyConfigured(
        "REELSITE_EMAIL_URL looks like smtp+tls://user:password@host:587, with smtp, smtp+tls or smtps."
    ) from None

# Empty when there is no mail server, and then nothing is sent.
EMAIL_HOST = _SERVER.hostname or ""
EMAIL_HOST_USER = unquote(_SERVER.username or "")
EMAIL_HOST_PASSWORD = unquote(_SERVER.password or "")
EMAIL_USE_TLS = _SERVER.scheme == "smtp+tls"
EMAIL_USE_SSL = _SERVER.scheme == "smtps"
EMAIL_TIMEOUT = 10
DEFAULT_FROM_EMAIL = os.environ.get("REELSITE_EMAIL_FROM") or "reelsite@localhost"
if not parseaddr(DEFAULT_FROM_EMAIL)[1] or not DEFAULT_FROM_EMAIL.isprintable():
    raise ImproperlyConfigured("REELSITE_EMAIL_FROM is one address, such as reelsite@example.com.")

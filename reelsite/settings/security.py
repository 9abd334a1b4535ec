"""Host names, HTTPS, logins and the Content-Security-Policy."""

import os
from datetime import timedelta

from csp.constants import NONE, SELF
from django.core.exceptions import ImproperlyConfigured

from reelsite.home import secret_key
from reelsite.settings.environment import flag, web_address

SECRET_KEY = os.environ.get("REELSITE_SECRET_KEY") or secret_key()
DEBUG = flag("REELSITE_DEBUG", default=False)

REELSITE_ALLOWED_HOSTS = os.environ.get("REELSITE_ALLOWED_HOSTS", "").replace(",", " ").split()
if any("/" in host or (":" in host and not host.endswith("]")) for host in REELSITE_ALLOWED_HOSTS):
    raise ImproperlyConfigured(
        "REELSITE_ALLOWED_HOSTS takes names with no scheme or port: reels.example.com."
    )
ALLOWED_HOSTS = [*REELSITE_ALLOWED_HOSTS, "localhost", "127.0.0.1", "[::1]"]

_HTTPS = flag("REELSITE_HTTPS", default=bool(REELSITE_ALLOWED_HOSTS))
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = _HTTPS
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = _HTTPS
SECURE_HSTS_SECONDS = 365 * 24 * 3600 if _HTTPS else 0
SECURE_REDIRECT_EXEMPT = ["^health$"]

# Where links in e-mail point.
_NAMES = [host for host in REELSITE_ALLOWED_HOSTS if host[0] not in "*."]
REELSITE_URL = (
    web_address("REELSITE_URL")
    or (f"{'https' if _HTTPS else 'http'}://{_NAMES[0]}" if _NAMES else "http://127.0.0.1:8000")
).rstrip("/")

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": [SELF],
        "img-src": [SELF, "data:"],
        "object-src": [NONE],
        "base-uri": [NONE],
        "form-action": [SELF],
        "frame-ancestors": [NONE],
    }
}

LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "/"
LOGOUT_REDIRECT_URL = "login"
PASSWORD_RESET_TIMEOUT = 24 * 3600

AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]

AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
# Both together: an office behind one proxy shares an address, and one typist must not lock it out.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_DISABLE_ACCESS_LOG = True
AXES_ENABLE_ADMIN = False
AXES_LOCKOUT_TEMPLATE = "registration/locked_out.html"

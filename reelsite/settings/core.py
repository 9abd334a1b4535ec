"""Apps, middleware, templates, the database and the time zone."""

import os
from pathlib import Path
from typing import Any
from urllib.parse import quote
from zoneinfo import ZoneInfo

import dj_database_url
from django.core.exceptions import ImproperlyConfigured
from tzlocal import get_localzone_name

from reelsite.home import home

HOME = home()
_PACKAGE = Path(__file__).resolve().parent.parent

INSTALLED_APPS = [
    "reelsite.apps.AdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "axes",
    "csp",
    "django_filters",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
    "simple_history",
    "inventory",
    "orders",
    "solver",
    "reelsite.apps.ReelsiteConfig",
    "reelsite.api",
    "reelsite.desk",
    "reelsite.operations",
    "reelsite.sheets",
    "reelsite.sign_on",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "csp.middleware.CSPMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "reelsite.operations.middleware.OutageMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "reelsite.operations.middleware.UploadLimitMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "simple_history.middleware.HistoryRequestMiddleware",
    "axes.middleware.AxesMiddleware",
]

ROOT_URLCONF = "reelsite.urls"
WSGI_APPLICATION = "reelsite.wsgi.application"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        # A wheel carries the templates inside the package; a checkout has them beside it.
        "DIRS": [
            _PACKAGE / "templates" if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent / "templates"
        ],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "reelsite.desk.context.desk",
            ]
        },
    }
]


def _database() -> dict[str, Any]:
    url = os.environ.get("DATABASE_URL") or f"sqlite:///{quote(str(HOME / 'reelsite.sqlite3'))}"
    try:
        database: dict[str, Any] = dict(dj_database_url.parse(url, conn_max_age=60, conn_health_checks=True))
    except ValueError:
        database = {"ENGINE": ""}
    # The parser turns a missing name into ":memory:", which would keep nothing.
    name = database.get("NAME")
    named = (name and (name != ":memory:" or name in url)) or "service" in database.get("OPTIONS", {})
    if named and database["ENGINE"].endswith("sqlite3"):
        # SQLite has no row locks, so each transaction takes the one write lock as it begins.
        database["OPTIONS"] = {
            "transaction_mode": "IMMEDIATE",
            "timeout": 60,
            "init_command": "PRAGMA journal_mode=WAL",
        }
    elif named and database["ENGINE"].endswith("postgresql"):
        # Left alone, a server that has vanished keeps its callers waiting for many minutes.
        patience = {
            "connect_timeout": 10,
            "keepalives_idle": 30,
            "keepalives_interval": 10,
            "keepalives_count": 3,
        }
        database["OPTIONS"] = patience | database.get("OPTIONS", {})
    else:
        raise ImproperlyConfigured(
            "DATABASE_URL looks like postgres://user:password@host/name, with odd characters %-encoded."
        )
    return database


def _time_zone() -> str:
    try:
        return ZoneInfo(os.environ.get("REELSITE_TIME_ZONE") or get_localzone_name() or "UTC").key
    except (KeyError, ValueError, OSError) as error:
        raise ImproperlyConfigured(
            f"Set REELSITE_TIME_ZONE to a name such as Europe/London: {error}"
        ) from None


DATABASES = {"default": _database()}

TIME_ZONE = _time_zone()
USE_I18N = False

STATIC_URL = "static/"
# Served straight from the installed packages, so there is no collectstatic step.
WHITENOISE_USE_FINDERS = True

SIMPLE_HISTORY_REVERT_DISABLED = True

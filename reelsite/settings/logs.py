"""The log's format and level."""

import sys

from reelsite.settings.environment import one_of

_FORMAT = one_of("REELSITE_LOG_FORMAT", ("json", "text"), default="text" if sys.stderr.isatty() else "json")
_LEVEL = one_of("REELSITE_LOG_LEVEL", ("info", "warning"), default="info").upper()

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "json": {"()": "reelsite.logs.JsonFormatter"},
        "text": {"()": "reelsite.logs.TextFormatter"},
    },
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": _FORMAT}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "reelsite": {"level": _LEVEL},
        "solver": {"level": _LEVEL},
        # It warns of a batch that it abandons, beside raising the error that says why.
        "psycopg": {"level": "ERROR"},
        "django": {"handlers": [], "level": "WARNING"},
    },
}

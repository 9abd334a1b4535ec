import sys

from reelsite.settings.environment import one_of

_FORMAT = one_of("REELSITE_LOG_FORMAT", ("json", "text"), default="text" if sys.stderr.isatty() else "json")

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
        "reelsite": {"level": "INFO"},
        "solver": {"level": "INFO"},
        "django": {"handlers": [], "level": "WARNING"},
    },
}

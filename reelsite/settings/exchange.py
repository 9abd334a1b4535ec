"""The folder through which files pass to and from an ERP."""

from pathlib import Path

from reelsite.settings.environment import text, whole_number

_FOLDER = text("REELSITE_EXCHANGE_FOLDER")
REELSITE_EXCHANGE_FOLDER = Path(_FOLDER).expanduser().absolute() if _FOLDER else None
# How long a file must lie unchanged before it is taken to be whole.
REELSITE_EXCHANGE_QUIET_SECONDS = whole_number(
    "REELSITE_EXCHANGE_QUIET_SECONDS", default=60, least=0, most=3600
)

"""The folder through which files pass to and from an ERP."""

from reelsite.settings.environment import folder, whole_number

REELSITE_EXCHANGE_FOLDER = folder("REELSITE_EXCHANGE_FOLDER")
# How long a file must lie unchanged before it is taken to be whole.
REELSITE_EXCHANGE_QUIET_SECONDS = whole_number(
    "REELSITE_EXCHANGE_QUIET_SECONDS", default=60, least=0, most=3600
)

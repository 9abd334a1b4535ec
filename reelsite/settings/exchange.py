"""The folder through which files pass to and from an ERP."""

import os
from pathlib import Path

from reelsite.settings.environment import whole_number

_FOLDER = os.environ.get("REELSITE_EXCHANGE_FOLDER", "").strip()
REELSITE_EXCHANGE_FOLDER = Path(_FOLDER).expanduser().absolute() if _FOLDER else None
# How long a file must lie unchanged before it is taken to be whole.
REELSITE_EXCHANGE_QUIET_SECONDS = whole_number("REELSITE_EXCHANGE_QUIET_SECONDS", default=60, least=0)

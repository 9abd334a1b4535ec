"""Settings for running unattended."""

from datetime import datetime, time

from django.core.exceptions import ImproperlyConfigured

from reelsite.settings.environment import folder, text, whole_number


def _nightly_time() -> time | None:
    given = text("REELSITE_NIGHTLY_TIME", "02:00")
    try:
        return None if given == "off" else datetime.strptime(given, "%H:%M").time()
    except ValueError:
        raise ImproperlyConfigured(
            f"REELSITE_NIGHTLY_TIME is a time such as 02:00, or off, not {given!r}."
        ) from None


REELSITE_NIGHTLY_TIME = _nightly_time()
REELSITE_BACKUP_FOLDER = folder("REELSITE_BACKUP_FOLDER")
REELSITE_BACKUP_KEEP = whole_number("REELSITE_BACKUP_KEEP", default=14, least=1)
REELSITE_LOW_DISK_MB = whole_number("REELSITE_LOW_DISK_MB", default=500, least=0)
# How long a request waits behind one other transaction before it is told that the site is busy.
REELSITE_BUSY_SECONDS = whole_number("REELSITE_BUSY_SECONDS", default=3, least=1, most=600)

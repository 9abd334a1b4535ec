"""The health route. It is open to monitors, so it says what is wrong and leaves the details to the log."""

import logging

from django.db import Error
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from reelsite.operations import disk
from solver.models import Heartbeat
from solver.services.common.database import write_lock_is_held
from solver.services.running import dispatching, liveness

_PROCESSES = Heartbeat.Kind.values

logger = logging.getLogger(__name__)


@never_cache
@require_safe
def health(request: HttpRequest) -> JsonResponse:
    low = disk.shortage()
    parts = {"database": "ok", "broker": "ok" if dispatching.broker_answers() else "down"}
    try:
        parts |= _processes(disk_is_full=bool(low and low.full))
    except Error as error:
        logger.warning("The database does not answer: %s", error)
        parts |= {"database": "down", **dict.fromkeys(_PROCESSES, "unknown")}
    if low:
        parts["disk"] = "full" if low.full else "low"
    return JsonResponse(parts, status=200 if set(parts.values()) <= {"ok", "low"} else 503)


def _processes(disk_is_full: bool) -> dict[str, str]:
    """A process that cannot write its heartbeat is not known to be down."""
    silent = liveness.silent()
    if silent == _PROCESSES and write_lock_is_held():
        return {"database": "busy", **dict.fromkeys(_PROCESSES, "unknown")}
    states = dict.fromkeys(_PROCESSES, "ok") | dict.fromkeys(silent, "unknown" if disk_is_full else "down")
    if states["worker"] == "ok" and not disk_is_full and liveness.stalled():
        states["worker"] = "stalled"
    return states

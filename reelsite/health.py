"""The health route. It is open to monitors, so it says what is down and leaves the why to the log."""

import logging

from django.db import Error
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from solver.models import Heartbeat
from solver.services.running import dispatching, liveness

logger = logging.getLogger(__name__)


@never_cache
@require_safe
def health(request: HttpRequest) -> JsonResponse:
    parts = {"database": "ok", "broker": "ok" if dispatching.broker_answers() else "down"}
    try:
        silent = liveness.silent()
        parts |= {kind: "down" if kind in silent else "ok" for kind in Heartbeat.Kind.values}
    except Error as error:
        logger.warning("The database does not answer: %s", error)
        parts |= {"database": "down", **dict.fromkeys(Heartbeat.Kind.values, "unknown")}
    return JsonResponse(parts, status=200 if set(parts.values()) == {"ok"} else 503)

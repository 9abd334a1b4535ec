"""Requests that the site cannot take: those that meet an outage, and uploads that are too large."""

from __future__ import annotations

import logging
import sys
from collections.abc import Callable
from contextlib import suppress
from time import monotonic
from typing import Any

from django.conf import settings
from django.db import Error, connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.views import defaults

from reelsite.operations.outages import BUSY, NO_DATABASE, Outage, outage_behind
from solver.services.common.database import patience

# The largest file, and a megabyte for the rest of its form.
MAX_UPLOAD_BYTES = 21 * 2**20
_READS = ("GET", "HEAD", "OPTIONS")

logger = logging.getLogger(__name__)


class OutageMiddleware:
    """Limits how long a request waits for a lock, and answers an outage with 503 and Retry-After."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response
        self._busy_until = 0.0

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if connection.vendor == "postgresql" and request.method not in _READS:
            self._limit_lock_waits()
        with patience(settings.REELSITE_BUSY_SECONDS):
            return self.get_response(request)

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not (outage := outage_behind(error)):
            return None
        if outage is BUSY:
            self._busy_until = monotonic() + settings.REELSITE_BUSY_SECONDS
        logger.warning("%s: %s", outage.title, error, exc_info=error if outage is NO_DATABASE else None)
        return _unavailable(request, outage)

    def _limit_lock_waits(self) -> None:
        """Just after one request has given up, the next are brief, or they would use every thread."""
        share = 0.1 if monotonic() < self._busy_until else 1
        with suppress(Error), connection.wrap_database_errors:
            connection.close_if_health_check_failed()
            connection.ensure_connection()
            milliseconds = round(1000 * share * settings.REELSITE_BUSY_SECONDS)
            connection.connection.execute(f"SET lock_timeout = {milliseconds}")


class UploadLimitMiddleware:
    """Refuses by the stated length. Django would first write the whole upload to a temporary file."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        length = request.headers.get("Content-Length", "")
        is_upload = request.content_type == "multipart/form-data" and length.isdecimal()
        if not is_upload or float(length) <= MAX_UPLOAD_BYTES:
            return self.get_response(request)
        message = f"The file is larger than {MAX_UPLOAD_BYTES // 2**20 - 1} MB, the limit. Split it."
        if _is_api(request):
            return _api_error(413, "too_large", message)
        return render(request, "413.html", {"message": message}, status=413)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    """Django reports a login that could not be stored as a bad request."""
    outage = outage_behind(exception)
    return _unavailable(request, outage) if outage else defaults.bad_request(request, exception)


def server_error(request: HttpRequest) -> HttpResponse:
    """For an outage that a middleware met, which `process_exception` never sees."""
    outage = outage_behind(sys.exception())
    return _unavailable(request, outage) if outage else defaults.server_error(request)


def _unavailable(request: HttpRequest, outage: Outage) -> HttpResponse:
    if _is_api(request):
        response = _api_error(503, "unavailable", f"{outage} A retry may use the same Idempotency-Key.")
    else:
        context = {"outage": outage, "sent": _fields_to_send_again(request)}
        # Without the request, since the menu would need the database.
        response = HttpResponse(render_to_string("503.html", context), status=503)
    response["Retry-After"] = outage.retry_seconds
    response["Cache-Control"] = "no-store"
    return response


def _fields_to_send_again(request: HttpRequest) -> list[tuple[str, Any]] | None:
    """A file cannot be put back in a page, and a password must not be."""
    if request.method != "POST" or request.content_type != "application/x-www-form-urlencoded":
        return None
    if any("password" in name for name in request.POST):
        return None
    return [(name, value) for name, values in request.POST.lists() for value in values]


def _is_api(request: HttpRequest) -> bool:
    return request.path.startswith("/api/v1/")


def _api_error(status: int, code: str, message: str) -> HttpResponse:
    return JsonResponse({"error": {"code": code, "message": message, "details": []}}, status=status)

"""The one shape of every error.

400 means that the request does not match the schema, whatever the site holds. 409 means that it does,
and that the site's data or rules refuse it.
"""

import logging
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, SuspiciousOperation
from django.core.signals import got_request_exception
from rest_framework import serializers
from rest_framework.exceptions import APIException, ErrorDetail, ValidationError
from rest_framework.response import Response
from rest_framework.settings import api_settings
from rest_framework.views import exception_handler

from reelsite.operations.outages import outage_behind
from solver.services.books.batch import Undecided
from solver.services.common.errors import Conflict, InvalidRow, Refusal, Stale

CODES = {
    400: "invalid",
    401: "not_authenticated",
    403: "forbidden",
    404: "not_found",
    405: "method_not_allowed",
    411: "length_required",
    413: "too_large",
    415: "unsupported_media_type",
    429: "throttled",
    500: "server_error",
    503: "unavailable",
}

# A field, such as `rows[3].length` or None for the whole request, and what is wrong with it.
FieldFault = tuple[str | None, str]

logger = logging.getLogger(__name__)


class Refused(Refusal):
    """A refusal that says which fields are at fault."""

    def __init__(self, faults: Sequence[FieldFault], code: str = Refusal.code) -> None:
        super().__init__(_summary(faults))
        self.faults, self.code = faults, code


class KeyReused(Refusal):
    code = "key_reused"


_REFUSALS = (Refusal, Conflict, Stale, Undecided, KeyReused)


class ErrorDetailSerializer(serializers.Serializer):
    field = serializers.CharField(allow_null=True, help_text="Such as `rows[3].length`; rows count from 0.")
    message = serializers.CharField()


class ErrorSerializer(serializers.Serializer):
    code = serializers.ChoiceField([*CODES.values(), *(kind.code for kind in _REFUSALS)])
    message = serializers.CharField(help_text="For people. Its wording may change.")
    details = ErrorDetailSerializer(many=True)


class FailureSerializer(serializers.Serializer):
    error = ErrorSerializer()


def handle(error: Exception, context: dict[str, Any]) -> Response:
    if isinstance(error, InvalidRow):
        error = Refused(list(_faults(serializers.as_serializer_error(error.errors))))
    if isinstance(error, Refusal):
        return _refusal(error)
    if isinstance(error, ValidationError):
        return _bad_fields(list(_faults(error.detail)))
    if isinstance(error, SuspiciousOperation):
        return _failure(400, str(error))
    if isinstance(error, APIException):
        # DRF's own answer has the WWW-Authenticate and Retry-After headers.
        response = exception_handler(error, context) or Response()
        response.data = _failure(error.status_code, str(error.detail)).data
        return response
    if outage_behind(error):
        # Left to the middleware, which answers it with 503 as it does for pages.
        raise error
    request = context["request"]._request
    logger.error("%s %r failed.", request.method, request.path, exc_info=error)
    got_request_exception.send(sender=None, request=request)
    return _failure(500, "The server failed. Its log has the cause.")


def _refusal(error: Refusal) -> Response:
    faults: Sequence[FieldFault] = ()
    if isinstance(error, Refused):
        faults = error.faults
    elif isinstance(error, Stale):
        faults = [(None, change) for change in error.changes]
    return _failure(409, str(error), faults, error.code)


def _bad_fields(faults: Sequence[tuple[str | None, ErrorDetail]]) -> Response:
    if all(message.code == Refusal.code for _, message in faults):
        return _refusal(Refused(faults))
    return _failure(400, _summary(faults), faults)


def _faults(detail: Any, path: str = "") -> Iterator[tuple[str | None, ErrorDetail]]:
    if isinstance(detail, Mapping):
        for key, inner in detail.items():
            if key in (api_settings.NON_FIELD_ERRORS_KEY, NON_FIELD_ERRORS):
                yield from _faults(inner, path)
            elif isinstance(key, int):
                yield from _faults(inner, f"{path}[{key}]")
            else:
                yield from _faults(inner, f"{path}.{key}" if path else key)
    elif isinstance(detail, list):
        for index, inner in enumerate(detail):
            yield from _faults(inner, path if isinstance(inner, str) else f"{path}[{index}]")
    else:
        yield path or None, detail


def _summary(faults: Sequence[FieldFault]) -> str:
    field, message = faults[0]
    more = f" (And {len(faults) - 1:,} more, in `details`.)" if len(faults) > 1 else ""
    return f"{field}: {message}{more}" if field else f"{message}{more}"


def _failure(status: int, message: str, faults: Sequence[FieldFault] = (), code: str = "") -> Response:
    details = [{"field": field, "message": text} for field, text in faults]
    return Response(
        {"error": {"code": code or CODES[status], "message": message, "details": details}}, status
    )

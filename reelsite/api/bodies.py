"""Reading a request's JSON."""

import json
from typing import IO, Any, NoReturn

from rest_framework.exceptions import APIException, ParseError, UnsupportedMediaType
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.parsers import BaseParser
from rest_framework.request import Request

MAX_MEGABYTES = 20


class BodyTooLarge(APIException):
    status_code = 413
    default_detail = f"A body may have up to {MAX_MEGABYTES} MB. Send the rows in several requests."


class LengthRequired(APIException):
    status_code = 411
    default_detail = "Send the body with a Content-Length, not in chunks."


class JSONParser(BaseParser):
    """Unlike DRF's, it has a limit of its own and refuses a key that is given twice."""

    media_type = "application/json"

    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: Any = None) -> Any:
        if int(parser_context["request"].headers["Content-Length"]) > MAX_MEGABYTES * 2**20:
            raise BodyTooLarge
        try:
            return json.loads(stream.read(), object_pairs_hook=_each_key_once, parse_constant=_no_constant)
        except RecursionError as error:
            raise ParseError("The JSON is nested too deeply.") from error
        except ValueError as error:
            raise ParseError(f"The body is not valid JSON: {error}.") from error


class AlwaysJSON(DefaultContentNegotiation):
    def select_renderer(self, request: Request, renderers: Any, format_suffix: str | None = None) -> Any:
        return renderers[0], renderers[0].media_type

    def select_parser(self, request: Request, parsers: Any) -> Any:
        if request.content_type.partition(";")[0].strip().lower() != JSONParser.media_type:
            raise UnsupportedMediaType("", "Send the body as JSON, with `Content-Type: application/json`.")
        return parsers[0]


def body_of(request: Request) -> Any:
    # Django takes a chunked body for an empty one, and an empty one may mean "every cable type".
    if "Transfer-Encoding" in request.headers and not request.headers.get("Content-Length"):
        raise LengthRequired
    return {} if request.stream is None else request.data


def _each_key_once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = {}
    for key, value in pairs:
        if key in found:
            raise ValueError(f"the key {key[:100]!r} is given twice")
        found[key] = value
    return found


def _no_constant(name: str) -> NoReturn:
    raise ValueError(f"{name} is not a number")

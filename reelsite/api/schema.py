"""The OpenAPI schema, made from what each operation declares."""

from typing import Any

from drf_spectacular import openapi
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse
from rest_framework.serializers import ListSerializer

from reelsite.api import idempotency
from reelsite.api.errors import FailureSerializer
from reelsite.api.fields import Text

_FAILURES = {
    400: "The request does not match this schema.",
    401: "No valid token.",
    403: "The user or the token lacks the role.",
    404: "No such row.",
    409: "The site's data or rules refuse it. Nothing was changed.",
    411: "The body has no Content-Length.",
    413: "The body is too large.",
    415: "The body is not `application/json`.",
    429: "Too many requests. Wait for `Retry-After` seconds.",
    "5XX": "The server or its database failed.",
}
_ONLY_FOR_REQUESTS = {"minimum", "maximum", "maxLength", "default"}
_VERBS = {"retrieve": "read", "partial_update": "change", "destroy": "delete"}
_KEY = OpenApiParameter(
    idempotency.HEADER,
    {"type": "string", "pattern": idempotency.KEY_PATTERN},
    OpenApiParameter.HEADER,
    description="Any unique text. A retry with the same key gets the first answer, and does nothing.",
)


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = "reelsite.api.access.TokenAuthentication"
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer", "description": "Make one at /api/tokens/."}


class AutoSchema(openapi.AutoSchema):
    view: Any

    def get_operation_id(self) -> str:
        return f"{self.view.basename}_{self._verb}".replace("-", "_")

    def get_tags(self) -> list[str]:
        return [self.view.basename]

    def get_summary(self) -> str:
        return self._paragraphs[0].rstrip(".") or self._verb.capitalize()

    def get_description(self) -> str:  # type: ignore[override]
        return "\n\n".join([*self._paragraphs[1:], f"Needs the **{self.view.operation.role}** role."])

    def get_override_parameters(self) -> list[Any]:
        if self.method != "GET":
            return [_KEY]
        query = self.view.query_serializer()()
        return [query] if query.fields else []

    def get_request_serializer(self) -> Any:
        return self.view.body_serializer()

    def get_response_serializers(self) -> Any:
        status = self.view.operation.status
        answer = self.view.get_serializer_class()(many=self.view.action == "list")
        impossible = [411, 413, 415] if self.method == "GET" else []
        impossible += [] if "{id}" in self.path else [404]
        failures = {code: words for code, words in _FAILURES.items() if code not in impossible}
        return {
            status: OpenApiResponse(None if status == 204 else answer, "Done."),
            **{code: OpenApiResponse(FailureSerializer, words) for code, words in failures.items()},
        }

    def _is_list_view(self, serializer: Any = None) -> bool:
        return bool(getattr(serializer, "many", False))

    def _map_basic_serializer(self, serializer: Any, direction: Any) -> Any:
        schema = super()._map_basic_serializer(serializer, direction)
        if direction == "request":
            return schema | {"additionalProperties": False}
        properties = {
            name: {key: value for key, value in each.items() if key not in _ONLY_FOR_REQUESTS}
            for name, each in schema["properties"].items()
        }
        return schema | {"properties": properties, "required": list(properties)}

    def _map_serializer_field(self, field: Any, direction: Any, bypass_extensions: bool = False) -> Any:
        schema = super()._map_serializer_field(field, direction, bypass_extensions)
        if schema and isinstance(field, Text) and direction == "request":
            # The reference's "Try it out" would send a filter's example unasked.
            example = {} if self.method == "GET" else {"example": field.example}
            return schema | {"pattern": field.pattern} | example
        if schema and isinstance(field, ListSerializer):
            limits = {"minItems": field.min_length, "maxItems": field.max_length}  # type: ignore[attr-defined]
            return schema | {name: limit for name, limit in limits.items() if limit}
        return schema

    def _insert_field_validators(self, field: Any, schema: Any) -> None:
        super()._insert_field_validators(field, schema)
        if isinstance(field, Text) and "oneOf" in schema:
            # The library offers "the pattern or empty", and empty text, which matches both, fails a oneOf.
            schema |= schema.pop("oneOf")[0]

    @property
    def _verb(self) -> str:
        return _VERBS.get(self.view.action, self.view.action)

    @property
    def _paragraphs(self) -> list[str]:
        text = getattr(self.view, self.view.action).__doc__ or ""
        return [" ".join(paragraph.split()) for paragraph in text.split("\n\n")]

"""Base classes for routes. An operation declares its role and serializers once, for server and schema."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import Any, cast

from django.contrib.auth.models import User
from django.db.models import QuerySet
from django_filters import FilterSet
from rest_framework import serializers
from rest_framework.decorators import action as extra_route
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import GenericViewSet

from reelsite.api.bodies import body_of
from reelsite.api.fields import StrictSerializer
from reelsite.api.idempotency import once
from reelsite.api.listing import Pages, filtered, list_query, read_query
from solver.roles import Role
from solver.services.common.reservations import Released

Handler = Callable[..., Any]


@dataclass(frozen=True)
class Operation:
    """`answer` is by default the endpoint's `serializer_class`."""

    role: Role = Role.VIEWER
    body: type[StrictSerializer] | None = None
    query: type[StrictSerializer] = StrictSerializer
    answer: type[StrictSerializer] | None = None
    status: int = 200


def reads(**declared: Any) -> Callable[[Handler], Handler]:
    """The handler takes the checked query as keywords, and gives what the answer is made from."""

    def decorate(handler: Handler) -> Handler:
        @wraps(handler)
        def handle(view: Endpoint, request: Request, **_: str) -> Response:
            return view.answer(handler(view, **view.query))

        handle.operation = Operation(**declared)  # type: ignore[attr-defined]
        return handle

    return decorate


def writes(
    role: Role, body: type[StrictSerializer] | None = None, **declared: Any
) -> Callable[[Handler], Handler]:
    """The handler takes the checked body as keywords, and runs once, in a transaction."""

    def decorate(handler: Handler) -> Handler:
        @wraps(handler)
        def handle(view: Endpoint, request: Request, **_: str) -> Response:
            read_query(request, StrictSerializer)
            given = body_of(request)

            def work() -> Response:
                return view.answer(handler(view, **view.checked(given)))

            return work() if view.only_asks(given) else once(request, given, work)

        handle.operation = Operation(role, body, **declared)  # type: ignore[attr-defined]
        return handle

    return decorate


def action(
    role: Role, body: type[StrictSerializer] | None = None, **declared: Any
) -> Callable[[Handler], Any]:
    """A write to one row, as POST to the handler's name below the row's address."""

    def decorate(handler: Handler) -> Any:
        route = extra_route(["post"], detail=True, url_path=handler.__name__.replace("_", "-"))
        return route(writes(role, body, **declared)(handler))

    return decorate


class ReleasedSerializer(StrictSerializer):
    """What lost its reservation through this request."""

    subitems = serializers.ListField(child=serializers.CharField(), help_text="Their labels.")
    linkups = serializers.ListField(child=serializers.CharField(), help_text="The linkups now flagged.")


class Endpoint(GenericViewSet):
    http_method_names = ["get", "head", "post", "patch", "delete"]
    lookup_field = "id"
    lookup_value_regex = "[0-9]{1,100}"

    @classmethod
    def as_view(cls, actions: Any = None, **initkwargs: Any) -> Any:
        view: Any = super().as_view(actions, **initkwargs)
        view.required_roles = {
            verb.upper(): getattr(cls, name).operation.role for verb, name in actions.items()
        }
        view.required_role = min(view.required_roles.values(), key=list(Role).index)
        return view

    @property
    def operation(self) -> Operation:
        """A method that the route lacks has the default, and so gets its 405 with any role."""
        return getattr(getattr(self, self.action or "", None), "operation", Operation())

    @property
    def actor(self) -> User:
        return cast(User, self.request.user)

    @cached_property
    def query(self) -> dict[str, Any]:
        return read_query(self.request, self.query_serializer())

    def query_serializer(self) -> type[StrictSerializer]:
        return self.operation.query

    def body_serializer(self) -> type[StrictSerializer] | None:
        return self.operation.body

    def get_serializer_class(self) -> Any:
        return self.operation.answer or self.serializer_class

    def only_asks(self, given: Any) -> bool:
        """Whether this body changes nothing, and so need not hold up those who write."""
        return False

    def checked(self, given: Any) -> dict[str, Any]:
        body = (self.body_serializer() or StrictSerializer)(
            data=given, partial=self.request.method == "PATCH"
        )
        body.is_valid(raise_exception=True)
        return body.validated_data

    def answer(self, result: Any) -> Response:
        return Response(None if result is None else self.get_serializer(result).data, self.operation.status)


class Listed(Endpoint):
    filterset_class: type[FilterSet]
    pagination_class = Pages
    # For a list, where a row's own parts would be too many.
    summary_class: type[StrictSerializer] | None = None

    def get_serializer_class(self) -> Any:
        return (self.action == "list" and self.summary_class) or super().get_serializer_class()

    def query_serializer(self) -> type[StrictSerializer]:
        return list_query(self.filterset_class) if self.action == "list" else super().query_serializer()

    def answer(self, result: Any) -> Response:
        if self.action == "list":
            return self.get_paginated_response(self.get_serializer(result, many=True).data)
        return super().answer(result)

    @reads()
    def list(self, **query: Any) -> Any:
        rows = self.get_queryset().prefetch_related(None) if self.summary_class else self.get_queryset()
        ids = self.paginate_queryset(filtered(rows, self.filterset_class, query))
        return rows.filter(pk__in=ids).order_by("pk")


class Resource(Listed):
    @reads()
    def retrieve(self) -> Any:
        return self.get_object()

    def get_object(self) -> Any:
        return self.row(int(self.kwargs["id"]))

    def row(self, pk: int, rows: QuerySet[Any] | None = None) -> Any:
        rows = self.get_queryset() if rows is None else rows
        if not (found := rows.filter(pk=pk).first()):
            raise NotFound(f"There is no {rows.model._meta.verbose_name} with the id {pk}.")
        return found

    def changed(self, released: Released | None = None) -> Any:
        """The row as it is now, with what the change released."""
        row = self.get_object()
        row.released = released or Released()
        return row


class Unknown(Endpoint):
    """Any other address under /api/."""

    schema = None

    @reads()
    def refuse(self) -> None:
        raise NotFound(
            "There is nothing at this address. Addresses end with a slash, and take a row's numeric `id`. "
            "They are listed at /api/v1/docs/."
        )

    @cached_property
    def query(self) -> dict[str, Any]:
        return {}

    def http_method_not_allowed(self, request: Any, *args: Any, **kwargs: Any) -> Any:
        return self.refuse(request)

"""Lists: their filters and their pages."""

import re
from typing import Any

from django import forms
from django.db.models import Exists, Model, OuterRef, QuerySet
from django_filters import CharFilter, ChoiceFilter, FilterSet, ModelChoiceFilter
from rest_framework import serializers
from rest_framework.exceptions import ValidationError
from rest_framework.pagination import BasePagination
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from reelsite.api.errors import Refused
from reelsite.api.fields import MAX_ID, Choice, Flag, IsoDate, Named, StrictSerializer, Text, WholeNumber
from solver.services.common.lookup import by_name

# A filter that matches most rows fills its page from the next ids, which spares a sort of all its matches.
NEARBY = 20_000


class PageQuery(StrictSerializer):
    after = WholeNumber(
        min_value=0, max_value=MAX_ID, default=0, help_text="Only rows whose id is above this."
    )
    limit = WholeNumber(min_value=1, max_value=1_000, default=100, help_text="The most rows in the answer.")


class NameFilter(CharFilter):
    """By the name or number of the row, or of a related row, in any letter case."""

    def filter(self, rows: QuerySet[Model], value: str) -> QuerySet[Model]:
        if not value:
            return rows
        relation, _, field = self.field_name.rpartition("__")
        model: Any = rows.model._meta.get_field(relation).related_model if relation else rows.model
        named = by_name(model.objects.all(), field, [value]).values()
        return rows.filter(**{f"{relation or 'pk'}__in": [row.pk for row in named]})


def belonging_to(model: type[Model], path: str | None = None) -> ModelChoiceFilter:
    return ModelChoiceFilter(path, queryset=model._default_manager.all(), to_field_name="name")


def in_state(choices: Any) -> ChoiceFilter:
    return ChoiceFilter(choices=[choice for choice in choices if choice[0] != "what_if"])


def list_query(filters: type[FilterSet]) -> type[StrictSerializer]:
    """A list's parameters. The pages' forms pass over what they cannot read, and a program must be told."""
    fields = {name: _strict(each.field) for name, each in filters.base_filters.items()}
    return type(f"{filters.__name__}Query", (PageQuery,), fields)


def _strict(field: forms.Field) -> serializers.Field:
    options: dict[str, Any] = {"required": False, "help_text": field.label}
    if isinstance(field, forms.ModelChoiceField) and field.queryset is not None:
        return Named(field.queryset.model, required=False, help_text="Its name")
    if isinstance(field, forms.ChoiceField):
        return Choice([value for value, _ in field.choices if value], **options)  # type: ignore[union-attr, misc]
    if isinstance(field, forms.BooleanField):
        return Flag(**options)
    if isinstance(field, forms.IntegerField):
        return WholeNumber(min_value=0, max_value=MAX_ID, **options)
    if isinstance(field, forms.DateField):
        return IsoDate(**options)
    return Text(max_length=getattr(field, "max_length", None) or 600, **options)


def read_query(request: Request, shape: type[StrictSerializer]) -> dict[str, Any]:
    fields, given = shape().fields, dict(request.query_params.lists())
    if repeated := [name for name, values in given.items() if len(values) > 1]:
        raise ValidationError({name: ["Give this once."] for name in repeated})
    query = shape(data={name: _typed(text, fields.get(name)) for name, [text] in given.items()})
    query.is_valid(raise_exception=True)
    return query.validated_data


def _typed(text: str, field: serializers.Field | None) -> Any:
    if isinstance(field, Flag):
        return {"true": True, "false": False}.get(text, text)
    return int(text) if isinstance(field, WholeNumber) and re.fullmatch("-?[0-9]{1,100}", text) else text


def filtered(rows: QuerySet[Any], filters: type[FilterSet], query: dict[str, Any]) -> QuerySet[Any]:
    chosen = filters({name: str(value) for name, value in query.items()}, rows)
    if not chosen.is_valid():
        raise Refused([(name, message) for name, messages in chosen.errors.items() for message in messages])
    return chosen.qs


class Pages(BasePagination):
    """By id and not by offset: a late page costs no more, and no row is skipped because others have left."""

    def paginate_queryset(self, queryset: Any, request: Request, view: Any = None) -> list[Any]:
        """The page's ids. Asked for whole rows, SQLite joins every one that matches before it sorts."""
        after, limit = view.query["after"], view.query["limit"]
        following = queryset.filter(pk__gt=after).order_by("pk").values_list("pk", flat=True)
        # Row by row from the id, or SQLite would sort all that an index on the filter finds.
        nearby = queryset.model._default_manager.filter(pk__gt=after, pk__lte=after + NEARBY).order_by("pk")
        matching = nearby.filter(Exists(queryset.filter(pk=OuterRef("pk"))))
        ids = list(matching.values_list("pk", flat=True)[: limit + 1])
        if len(ids) <= limit:
            ids = list(following[: limit + 1])
        self._next = None
        if len(ids) > limit:
            self._next = replace_query_param(request.build_absolute_uri(), "after", ids[limit - 1])
        return ids[:limit]

    def get_paginated_response(self, data: Any) -> Response:
        return Response({"next": self._next, "results": data})

    def get_paginated_response_schema(self, schema: Any) -> dict[str, Any]:
        following = {
            "type": "string",
            "format": "uri",
            "nullable": True,
            "description": "Null on the last page.",
        }
        return {
            "type": "object",
            "required": ["next", "results"],
            "properties": {"next": following, "results": schema},
        }

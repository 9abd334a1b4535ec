"""Fields and serializers that take only what the schema says, and never guess.

DRF's own would read the reel number 007 as "7" if it came unquoted, and pass over a misspelt key.
"""

import re
from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NoReturn

from django.db import models
from rest_framework import serializers
from rest_framework.exceptions import ValidationError
from rest_framework.fields import empty

from inventory.lists import TagsField, drum_sizes, join_tags, split_tags
from solver.engine.marks import MAX_MARK
from solver.engine.problem import MAX_LENGTH
from solver.services.common.errors import Refusal
from solver.services.common.lookup import by_name

MAX_ID = models.BigIntegerField.MAX_BIGINT
YEARS = range(1900, 3000)
_DAY = "[0-9]{4}-[0-9]{2}-[0-9]{2}"


def refuse(message: str) -> NoReturn:
    """For a value that matches the schema and still will not do: the answer is 409, not 400."""
    raise ValidationError(message, code=Refusal.code)


class Text(serializers.CharField):
    pattern = r"^[^\x00-\x1f\x7f-\x9f]*$"
    expected = "Give one line of text, in quotes, with no control characters."
    example = "text"

    def __init__(self, *, max_length: int | None = 100, example: str = "", **options: Any) -> None:
        # `pattern` stands for the model's validator, which the schema would state inside out.
        options.pop("validators", None)
        super().__init__(max_length=max_length, **options)
        self.example = example or self.example

    def run_validation(self, data: Any = empty) -> Any:
        if data is not empty and data is not None:
            if not isinstance(data, str) or not re.fullmatch(self.pattern, data):
                raise ValidationError(self.expected)
            if self.max_length and len(data) > self.max_length:
                self.fail("max_length", max_length=self.max_length)
            if data.isspace() and not self.allow_blank:
                refuse("This cannot be only spaces.")
        return super().run_validation(data)


class ReasonText(Text):
    pattern = r"^[^\x00]*$"
    expected = "Give text, in quotes, with no NUL character."
    example = "Measured again"

    def __init__(self, *, optional: bool = False) -> None:
        options: dict[str, Any] = {"default": "", "allow_blank": True} if optional else {}
        super().__init__(max_length=1_000, help_text="Why, for the history.", **options)


class Label(Text):
    """A subitem's label."""

    def __init__(self, **options: Any) -> None:
        super().__init__(max_length=600, example="SO-1/1", **options)


class Named(Text):
    """A row of master data, by its name in any letter case."""

    def __init__(self, model: type[models.Model], **options: Any) -> None:
        super().__init__(example=str(model._meta.verbose_name), **options)
        self.model = model

    def run_validation(self, data: Any = empty) -> Any:
        if (name := super().run_validation(data)) is None:
            return None
        found = by_name(self.model._default_manager.all(), "name", [name]).get(name.lower())
        return found or refuse(f"There is no {self.model._meta.verbose_name} named {name!r}.")


class WholeNumber(serializers.IntegerField):
    def to_internal_value(self, data: Any) -> int:
        if type(data) is int or (type(data) is float and data.is_integer()):
            return int(data)
        raise ValidationError("Give a whole number, not in quotes.")


class Length(WholeNumber):
    def __init__(self, least: int = 1, **options: Any) -> None:
        options.setdefault("help_text", "In the site's unit.")
        super().__init__(min_value=least, max_value=MAX_LENGTH, **options)


class Mark(WholeNumber):
    def __init__(self, **options: Any) -> None:
        options.setdefault("help_text", "The count printed on the cable.")
        super().__init__(min_value=0, max_value=MAX_MARK, required=False, **options)


class RealNumber(serializers.FloatField):
    def to_internal_value(self, data: Any) -> float:
        if type(data) not in (int, float):
            raise ValidationError("Give a number, not in quotes.")
        return super().to_internal_value(data)


class Percentage(RealNumber):
    def __init__(self, **options: Any) -> None:
        help_text = "This percentage of the ordered length may ship over too. Up to two decimals."
        super().__init__(min_value=0, max_value=100, required=False, help_text=help_text, **options)

    def run_validation(self, data: Any = empty) -> Decimal | None:
        number = super().run_validation(data)
        return None if number is None else Decimal(repr(number))


class Amount(Text):
    """Money, as text so that it stays exact."""

    example = "0.45"

    def __init__(self, *, max_digits: int = 9, decimal_places: int = 4, **options: Any) -> None:
        options.pop("min_value", None)
        super().__init__(**options)
        self.places, whole = decimal_places, max_digits - decimal_places
        self.pattern = rf"^[0-9]{{1,{whole}}}(\.[0-9]{{1,{self.places}}})?$"
        self.expected = (
            f'Give a decimal in quotes, such as "0.45": below {10**whole:,}, with up to {self.places} places.'
        )

    def run_validation(self, data: Any = empty) -> Decimal | None:
        text = super().run_validation(data)
        return None if text is None else Decimal(text)

    def to_representation(self, value: Any) -> str:
        return f"{value:.{self.places}f}"


class Tag(Text):
    pattern = r"^[^,;\x00-\x1f\x7f-\x9f]*$"
    expected = "Give a tag in quotes, with no comma, semicolon or control character."
    example = "UL"


class Tags(serializers.ListField):
    """A list here, and one line of text in the model."""

    def __init__(self, *, help_text: str = "", **_: Any) -> None:
        help_text = help_text.removesuffix(" Separate them with commas.")
        super().__init__(child=Tag(), required=False, help_text=help_text)

    def run_validation(self, data: Any = empty) -> str:
        return join_tags(super().run_validation(data))

    def to_representation(self, data: Any) -> list[Any]:
        return split_tags(data)


class DrumSizes(serializers.ListField):
    def __init__(self) -> None:
        super().__init__(
            child=Length(), required=False, help_text="The lengths that it is made or bought in."
        )

    def run_validation(self, data: Any = empty) -> str:
        return " ".join(map(str, sorted(set(super().run_validation(data)))))

    def to_representation(self, data: Any) -> list[Any]:
        return drum_sizes(data)


class Flag(serializers.BooleanField):
    def to_internal_value(self, data: Any) -> bool:
        if not isinstance(data, bool):
            raise ValidationError("Give true or false.")
        return data


class Choice(serializers.ChoiceField):
    """One of some words. Where the model stores none as empty text, the API says null."""

    def __init__(self, choices: Any, *, allow_blank: bool = False, **options: Any) -> None:
        options.setdefault("allow_null", allow_blank)
        super().__init__(choices, **options)

    def run_validation(self, data: Any = empty) -> Any:
        return super().run_validation(data) or ""

    def to_internal_value(self, data: Any) -> str:
        if not isinstance(data, str) or data not in self.choices:
            raise ValidationError(f"Give one of: {', '.join(self.choices)}.")
        return data

    def to_representation(self, value: Any) -> Any:
        return str(value) if value else None


class IsoDate(serializers.DateField):
    def to_internal_value(self, value: Any) -> date:
        return _parsed(date, _DAY, value, "Give a date that exists, as YYYY-MM-DD.")


class IsoDateTime(serializers.DateTimeField):
    def to_internal_value(self, value: Any) -> datetime:
        pattern = _DAY + r"T[0-9]{2}:[0-9]{2}:[0-9]{2}(\.[0-9]+)?(Z|[+-][0-9]{2}:[0-9]{2})"
        return _parsed(datetime, pattern, value, "Give a time with its offset, such as 2027-01-04T06:00:00Z.")


def _parsed(kind: type[date], pattern: str, text: Any, expected: str) -> Any:
    if not isinstance(text, str) or not re.fullmatch(pattern, text.upper()):
        raise ValidationError(expected)
    if int(text[:4]) not in YEARS:
        refuse(f"The year must be from {YEARS[0]} to {YEARS[-1]}.")
    try:
        return kind.fromisoformat(text.upper())
    except ValueError as error:
        raise ValidationError(expected) from error


# The two base classes have no docstring, since it would become every serializer's description in the schema.
class StrictSerializer(serializers.Serializer):
    def run_validation(self, data: Any = empty) -> Any:
        if data is empty and self.parent is not None:
            return super().run_validation(data)
        if not isinstance(data, Mapping):
            raise ValidationError({"non_field_errors": ["Give a JSON object."]})
        known = [name for name, field in self.fields.items() if not field.read_only]
        if unknown := [name for name in data if name not in known]:
            message = f"Not known here. This takes: {', '.join(known) or 'nothing'}."
            raise ValidationError({name: [message] for name in unknown})
        return super().run_validation(data)


class StrictModelSerializer(StrictSerializer, serializers.ModelSerializer):
    serializer_choice_field = Choice
    serializer_field_mapping = serializers.ModelSerializer.serializer_field_mapping | {
        models.BigAutoField: WholeNumber,
        models.BooleanField: Flag,
        models.CharField: Text,
        models.DateField: IsoDate,
        models.DecimalField: Amount,
        models.FloatField: RealNumber,
        models.PositiveIntegerField: WholeNumber,
        models.PositiveSmallIntegerField: WholeNumber,
        TagsField: Tags,
    }

    def get_validators(self) -> list[Any]:
        """None: the model's `full_clean` knows its constraints better."""
        return []


def name_of(source: str | None = None, **options: Any) -> serializers.CharField:
    """In answers: a related row by the name, number or label that staff know it by."""
    return serializers.CharField(source=source, read_only=True, **options)


def integer(source: str, **options: Any) -> serializers.IntegerField:
    return serializers.IntegerField(source=source, read_only=True, **options)


class ReasonSerializer(StrictSerializer):
    reason = ReasonText()

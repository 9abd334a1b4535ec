"""Short lists that are typed and stored as one line of text: tags, and drum sizes."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models

from inventory.drums import parse_drum_sizes


def split_tags(text: str) -> list[str]:
    """Each tag once, whatever its letter case, in alphabetical order. Commas or semicolons separate them."""
    tags: dict[str, str] = {}
    for tag in re.split("[,;]", text):
        if tag := " ".join(tag.split()):
            tags.setdefault(tag.casefold(), tag)
    return [tags[key] for key in sorted(tags)]


def join_tags(tags: Iterable[str]) -> str:
    return ", ".join(split_tags(",".join(tags)))


class TagsField(models.CharField):
    def to_python(self, value: Any) -> Any:
        return join_tags([value]) if isinstance(value, str) else super().to_python(value)


def drum_sizes(text: str) -> list[int]:
    try:
        return parse_drum_sizes(text)
    except ValueError as error:
        raise ValidationError(str(error)) from error


def validate_drum_sizes(text: str) -> None:
    drum_sizes(text)

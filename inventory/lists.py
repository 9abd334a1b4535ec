"""Short lists that are typed and stored as one line of text: tags, and drum sizes."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models

MAX_DRUM_SIZES = 20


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
    """A comma counts only before a space, since 2,500 could be one size or two."""
    words = [word.rstrip(",;") for word in text.split()]
    if not all(re.fullmatch("[1-9][0-9]{0,5}", word) for word in words):
        raise ValidationError("Give whole lengths below a million, with spaces between, such as 1000 2500.")
    if len(words) > MAX_DRUM_SIZES:
        raise ValidationError(f"Give at most {MAX_DRUM_SIZES} sizes.")
    return sorted(set(map(int, words)))


def validate_drum_sizes(text: str) -> None:
    drum_sizes(text)

"""Reading the environment, with errors that name the variable."""

import os
from collections.abc import Sequence

from django.core.exceptions import ImproperlyConfigured


def whole_number(name: str, default: int, least: int) -> int:
    text = os.environ.get(name) or str(default)
    if not text.isdecimal() or int(text) < least:
        raise ImproperlyConfigured(f"{name} is a whole number of at least {least}, not {text!r}.")
    return int(text)


def one_of(name: str, choices: Sequence[str], default: str) -> str:
    text = os.environ.get(name) or default
    if text not in choices:
        raise ImproperlyConfigured(f"{name} is {' or '.join(choices)}, not {text!r}.")
    return text


def flag(name: str, default: bool) -> bool:
    return one_of(name, ("0", "1"), str(int(default))) == "1"

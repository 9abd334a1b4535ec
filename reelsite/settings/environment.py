"""Reading the environment, with errors that name the variable. An empty variable counts as unset."""

import os
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

_LARGEST = 10**9


def text(name: str, default: str = "") -> str:
    return os.environ.get(name, "").strip() or default


def whole_number(name: str, default: int, least: int, most: int = _LARGEST) -> int:
    given = text(name, str(default))
    if not given.isdecimal() or not least <= float(given) <= most:
        raise ImproperlyConfigured(f"{name} is a whole number from {least} to {most}, not {given!r}.")
    return int(given)


def one_of(name: str, choices: Sequence[str], default: str) -> str:
    given = text(name, default)
    if given not in choices:
        raise ImproperlyConfigured(f"{name} is {' or '.join(choices)}, not {given!r}.")
    return given


def flag(name: str, default: bool) -> bool:
    return one_of(name, ("0", "1"), str(int(default))) == "1"


def folder(name: str) -> Path | None:
    return Path(given).expanduser().absolute() if (given := text(name)) else None


def web_address(name: str) -> str:
    given = text(name)
    try:
        parts = urlsplit(given)
        sound = not given or (parts.scheme in ("http", "https") and parts.hostname and parts.port != 0)
    except ValueError:
        sound = False
    if not sound:
        raise ImproperlyConfigured(f"{name} is an address that begins with https:// or http://.")
    return given

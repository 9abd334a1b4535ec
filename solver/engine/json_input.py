"""Reads JSON strictly, with errors that give the place, the fault and a likely fix."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from decimal import Decimal
from difflib import get_close_matches
from os import PathLike
from typing import Any, BinaryIO

from solver.engine.problem import ProblemError

MAX_FILE_BYTES = 20_000_000
MAX_TEXT = 1_000
_FEW = 12
# Control characters would garble a terminal, and half a surrogate pair cannot be written at all.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


def load_json(path: str | PathLike[str]) -> Any:
    try:
        with open(path, "rb") as file:
            return read_json(file)
    except OSError as error:
        raise ProblemError(f"The file cannot be read: {error.strerror}.") from error


def read_json(file: BinaryIO) -> Any:
    raw = file.read(MAX_FILE_BYTES + 1)
    if len(raw) > MAX_FILE_BYTES:
        raise ProblemError(f"The file is over {MAX_FILE_BYTES // 10**6} MB, more than any problem needs.")
    return parse_json(raw)


def parse_json(raw: bytes) -> Any:
    """UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. A repeated key is refused."""
    try:
        text = raw.decode(json.detect_encoding(raw))
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise ProblemError(
            f"The file is not Unicode text: line {line} has the byte {raw[error.start]:#04x}. "
            "A problem file is JSON, saved as UTF-8."
        ) from error
    if not text.strip():
        raise ProblemError("The file is empty.")
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise ProblemError(f"The file is not JSON: {error.msg.removesuffix(' at')} at {place}.") from error
    except RecursionError as error:
        raise ProblemError("The file is nested too deeply to be a problem.") from error
    except ProblemError:
        raise
    except ValueError as error:
        raise ProblemError("The file has a number with thousands of digits.") from error


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data = dict(pairs)
    if len(data) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        where = f"the object with the id {quote(data['id'])}" if "id" in data else "one object"
        raise ProblemError(f"The key {quote(key)} stands twice in {where}.")
    return data


def quote(value: object, limit: int | None = 60) -> str:
    """A value as the file has it, cut short and safe to print."""
    if isinstance(value, Mapping):
        return "an object"
    if isinstance(value, list):
        return "a list"
    if isinstance(value, int) and abs(value) > 10**30:
        return "a number of over 30 digits"
    text = json.dumps(value, ensure_ascii=False, default=str)
    text = _UNPRINTABLE.sub(lambda found: f"\\u{ord(found[0]):04x}", text)
    return text if limit is None or len(text) <= limit else f"{text[:limit]}…"


def _hint(word: str, known: Collection[str]) -> str:
    folded = {name.casefold(): name for name in known}
    if close := get_close_matches(word.casefold()[:MAX_TEXT], folded, n=1, cutoff=0.75):
        return f" Did you mean {quote(folded[close[0]])}?"
    return f" Use one of: {', '.join(known)}." if 0 < len(known) <= _FEW else ""


class Entry:
    """One JSON object, and the words that lead a reader to it. A null counts as a key left out."""

    def __init__(self, where: str, data: object) -> None:
        if not isinstance(data, Mapping):
            raise ProblemError(f"{where} must be an object, {{…}}, not {quote(data)}.")
        self.where = where
        self.data: Mapping[str, Any] = data

    def error(self, message: str) -> ProblemError:
        return ProblemError(f"{self.where}: {message}")

    def allow(self, *keys: str) -> None:
        for key in self.data:
            if key not in keys:
                raise self.error(f"unknown key {quote(key)}.{_hint(str(key), keys)}")

    def names(self) -> list[str]:
        return [self._as_text("each key", key) for key in self.data]

    def child(self, key: str, where: str | None = None) -> Entry:
        return Entry(where or quote(key), self._get(key, default={}))

    def items(self, key: str, default: Sequence[Any] | None = None) -> Sequence[Any]:
        value = self._get(key, default)
        if not isinstance(value, list | tuple):
            raise self.error(f"{quote(key)} must be a list, […], not {quote(value)}.")
        return value

    def flag(self, key: str) -> bool:
        value = self._get(key, default=False)
        if not isinstance(value, bool):
            raise self.error(f"{quote(key)} must be true or false, not {quote(value)}.")
        return value

    def whole(self, key: str, least: int, most: int, default: int | None = None) -> int:
        return self.as_whole(f'"{key}"', self._get(key, default), least, most)

    def as_whole(self, what: str, value: object, least: int, most: int) -> int:
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        if isinstance(value, bool) or not isinstance(value, int):
            fix = " without quotes" if isinstance(value, str) and value.isdigit() else ""
            raise self.error(f"{what} must be a whole number{fix}, not {quote(value)}.")
        if not least <= value <= most:
            raise self.error(f"{what} must be from {least:,} to {most:,}, not {quote(value)}.")
        return value

    def percent(self, key: str) -> Decimal:
        value = self._get(key, default=0)
        if not isinstance(value, bool) and isinstance(value, int | float | Decimal):
            # By way of its text, so that 0.29 is not taken for the binary fraction just below it.
            exact = Decimal(str(value) if isinstance(value, float) else value)
            if exact.is_finite() and 0 <= exact <= 100 and exact == round(exact, 2):
                return exact
        raise self.error(
            f'"{key}" must be a number from 0 to 100 with up to two decimals, not {quote(value)}.'
        )

    def texts(self, key: str) -> frozenset[str]:
        return frozenset(self._as_text(f'each of "{key}"', item) for item in self.items(key, default=()))

    def text(self, key: str) -> str:
        return self._as_text(f'"{key}"', self._get(key))

    def optional_text(self, key: str) -> str | None:
        return None if self.data.get(key) is None else self.text(key)

    def one_of(self, key: str, known: Collection[str]) -> str | None:
        value = self.data.get(key)
        return None if value is None else self.as_one_of(f'"{key}"', value, known)

    def as_one_of(self, what: str, value: object, known: Collection[str]) -> str:
        name = self._as_text(what, value)
        if name not in known:
            raise self.error(f"{what} is {quote(name)}, which does not exist.{_hint(name, known)}")
        return name

    def _as_text(self, what: str, value: object) -> str:
        if not isinstance(value, str):
            raise self.error(f"{what} must be text in quotes, not {quote(value)}.")
        if not value.strip():
            raise self.error(f"{what} must not be blank.")
        if len(value) > MAX_TEXT:
            raise self.error(f"{what} has {len(value):,} characters; the limit is {MAX_TEXT:,}.")
        if _UNPRINTABLE.search(value):
            raise self.error(f"{what} has a character that cannot be printed: {quote(value)}.")
        return value

    def _get(self, key: str, default: object = None) -> Any:
        value = self.data.get(key)
        if value is None and default is None:
            others = [str(name) for name in self.data if name != key]
            close = get_close_matches(key, [name.casefold() for name in others], n=1, cutoff=0.75)
            found = next((name for name in others if name.casefold() in close), None)
            raise self.error(
                f"{quote(key)} is missing." + (f" Is {quote(found)} meant for it?" if found else "")
            )
        return default if value is None else value

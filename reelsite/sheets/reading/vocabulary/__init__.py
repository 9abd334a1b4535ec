"""The words that the reader knows, loaded from the TOML files beside this one."""

from __future__ import annotations

import re
import tomllib
import unicodedata
from functools import cache
from importlib.resources import files
from typing import Any


def _load(name: str) -> dict[str, Any]:
    return tomllib.loads(files(__name__).joinpath(f"{name}.toml").read_text(encoding="utf-8"))


SPELLING, FIELDS, VALUES = _load("spelling"), _load("fields"), _load("values")
_TOPICS = _load("topics")


def entries(text: str) -> list[str]:
    """The items of a list that is written with commas."""
    return [entry.strip() for entry in text.split(",")]


def meanings(table: dict[str, str]) -> dict[str, str]:
    """Turns a table of each meaning's words into one of each word's meaning."""
    return {word: meaning for meaning, words in table.items() for word in entries(words)}


def plain(text: str) -> str:
    """In lower case and without accents, as the vocabulary is written."""
    text = text.casefold()
    return text if text.isascii() else re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))


@cache
def pattern(text: str) -> re.Pattern[str]:
    """A pattern of fields.toml, with its <terms> filled in."""
    while "<" in text:
        text = re.sub(r"<(\w+)>", lambda term: f"(?:{FIELDS['terms'][term[1]]})", text)
    return re.compile(text, re.VERBOSE)


@cache
def topic(name: str) -> re.Pattern[str]:
    """Matches any one word of a list in topics.toml."""
    return re.compile("|".join(_TOPICS[name].split()))


UNIT_WORDS = meanings(VALUES["units"])
# Known so that "Length (yd)" is refused, and never read as feet.
OTHER_UNITS = frozenset(entries(VALUES["other_units"]))
COUNT_UNITS = frozenset(entries(VALUES["count_units"]))
PACKAGE_UNITS = frozenset(entries(VALUES["package_units"]))
NOT_STOCK = frozenset(entries(VALUES["not_stock"]))
NOT_STOCK_WORDS = frozenset(entries(VALUES["not_stock_words"]))
NOT_DEMAND = frozenset(entries(VALUES["not_demand"]))
TOTAL = f"(?:{'|'.join(VALUES['totals'].split())})"
YES_NO = {word: meaning == "yes" for word, meaning in meanings(VALUES["yes_no"]).items()}

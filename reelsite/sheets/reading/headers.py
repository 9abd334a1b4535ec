"""Puts a header into plain words, and says which fields it could name."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache

from reelsite.sheets.reading import vocabulary
from reelsite.sheets.reading.vocabulary import OTHER_UNITS, SPELLING, UNIT_WORDS, entries, meanings, pattern
from solver.services.books.rows import Kind

_FILLERS = frozenset(entries(SPELLING["fillers"]))
_IMPLIED_UNITS = meanings(SPELLING["implied_units"])
_WORDS = meanings(SPELLING["words"])


@dataclass(frozen=True)
class Heading:
    """A header as it is compared: "Drum Length (ft)" is "reel" and "length", in "ft"."""

    words: tuple[str, ...]
    unit: str = ""

    @property
    def joined(self) -> str:
        return "".join(self.words)

    def has(self, *words: str) -> bool:
        return any(word in self.words for word in words)

    def is_about(self, topic: str) -> bool:
        return any(map(vocabulary.topic(topic).fullmatch, (*self.words, self.unit)))


@lru_cache(maxsize=4096)
def heading(text: str) -> Heading:
    text = re.sub(r" ?\[column [A-Z]+\]$", "", text)  # what tells two headers of one name apart
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text[:200])
    text = vocabulary.plain(re.sub("[nN][°º]", "No.", text))
    for phrase, replacement in SPELLING["phrases"].items():
        text = re.sub(phrase, replacement, text)
    words, unit = [], ""
    for word in re.findall(r"[^\W_]+|[%$€£]", text):
        if word in UNIT_WORDS or word in OTHER_UNITS:
            unit = UNIT_WORDS.get(word, word)
        elif word in _IMPLIED_UNITS:
            words.append("length")
            unit = unit or _IMPLIED_UNITS[word]
        elif word not in _FILLERS:
            words.append(_WORDS.get(word, word))
    if unit and (not words or words in (["start"], ["end"], ["from"], ["to"], ["total"], ["original"])):
        words.append("length")
    return Heading(("id",) if text.strip() == "id" else tuple(words), unit)


@dataclass(frozen=True)
class Field:
    """An entry of vocabulary/fields.toml, which explains each part."""

    key: str
    label: str
    names: tuple[str, ...]
    required: bool = False
    usual: bool = False
    template: bool = False
    read: str = ""
    arrivals: bool = False

    def rank(self, header: str) -> int | None:
        """How surely a header names this field: 0 is the surest."""
        joined = heading(header).joined
        for rank, names in enumerate(self.names):
            if pattern(f"(?:{names})(?:name|no|nr|num|number|id|code)?").fullmatch(joined):
                return rank
        return None


FIELDS: dict[Kind, tuple[Field, ...]] = {
    kind: tuple(
        Field(key, **entry | {"names": tuple(entry["names"])})
        for key, entry in vocabulary.FIELDS[kind].items()
    )
    for kind in Kind
}
# The fields that hold a length or give one. A file needs one of those in LENGTH_SOURCES.
LENGTH_SOURCES = ("length", "total_length", "open_length", "original_length", "outer_mark")
LENGTHS = (
    *LENGTH_SOURCES,
    "shipped_length",
    "used_length",
    "blocked_length",
    "reserved_length",
    "inner_mark",
)

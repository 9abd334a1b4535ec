"""Names of plants, cable types and the like: which are the same, and which are suspiciously close."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

_INVISIBLE = re.compile(
    r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1b\x7f-\x9f\xad\u200b\u200e\u200f\u202a-\u202e\ufeff]"
)
_DASHES = str.maketrans(dict.fromkeys("‐‑‒–—−", "-"))


def tidy(text: str) -> str:
    """One line, single spaces, composed accents, and nothing that cannot be seen."""
    if not text.isprintable():
        text = _INVISIBLE.sub("", text)
    if not text.isascii():
        text = unicodedata.normalize("NFC", text)
    return " ".join(text.split())


def fold(name: str) -> str:
    """The form in which names are compared: without regard to case or to the kind of dash."""
    if not name.isascii():
        name = unicodedata.normalize("NFKC", name).translate(_DASHES)
    return name.casefold()


@lru_cache(maxsize=4_096)  # a large import asks for the same few plants and types a million times
def key_of(name: str) -> str:
    return fold(tidy(name))


def number_key(number: str) -> str:
    """Line 000010, once Excel has had it, is line 10."""
    return key_of(number).lstrip("0")


def one_spelling(names: list[str]) -> list[str]:
    """Each name as it is most often spelled, whatever the order of the rows."""
    counts = Counter(names)
    usual: dict[str, str] = {}
    for name in sorted(counts, key=lambda name: (-counts[name], name)):
        usual.setdefault(fold(name), name)
    spelling = {name: usual[fold(name)] for name in counts}
    return [spelling[name] for name in names]


def skeleton(name: str) -> str:
    """A name less its accents, punctuation and leading zeros."""
    return re.sub(r"[\W_]", "", re.sub(r"(?<!\d)0+(?=\d)", "", unicodedata.normalize("NFKD", fold(name))))


def closest(name: str, known: Iterable[str]) -> str:
    """The known name that this one may be a typing error for. Never one with other numbers."""
    bones = skeleton(name)
    others = (other for other in known if fold(other) != fold(name) and not _lettered_apart(name, other))
    by_skeleton = {skeleton(other): other for other in others}
    candidates = [other for other in by_skeleton if _same_numbers(bones, other)]
    close = [other for other in candidates if _as_typed(other) == _as_typed(bones)]
    close = close or difflib.get_close_matches(bones, candidates, n=1, cutoff=0.8)
    return by_skeleton[close[0]] if close else ""


def _lettered_apart(one: str, other: str) -> bool:
    """Whether they differ in a lone letter, as Plant A and Plant B do."""
    letters = [re.findall(r"\b[a-z]\b", fold(name)) for name in (one, other)]
    return all(letters) and letters[0] != letters[1]


def _same_numbers(one: str, other: str) -> bool:
    def digits(text: str) -> str:
        return re.sub(r"\D", "", text)

    return digits(one) == digits(other) or _as_typed(one) == _as_typed(other)


def _as_typed(bones: str) -> str:
    """The letter O is often typed for a zero."""
    return bones.replace("o", "0")

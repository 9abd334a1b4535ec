"""Names of plants, cable types and the like: which are the same, and which are suspiciously close."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

from reelsite.sheets.reading.cells import fold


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
    """The known name that this one may be a slip for. PULP-600 is not a slip for PULP-900."""
    bones = skeleton(name)
    others = (other for other in known if fold(other) != fold(name) and not _lettered_apart(name, other))
    by_skeleton = {skeleton(other): other for other in others}
    candidates = [other for other in by_skeleton if _same_numbers(bones, other)]
    close = [other for other in candidates if _as_typed(other) == _as_typed(bones)]
    close = close or difflib.get_close_matches(bones, candidates, n=1, cutoff=0.8)
    return by_skeleton[close[0]] if close else ""


def _lettered_apart(one: str, other: str) -> bool:
    """Plant A and Plant B."""
    letters = [re.findall(r"\b[a-z]\b", fold(name)) for name in (one, other)]
    return all(letters) and letters[0] != letters[1]


def _same_numbers(one: str, other: str) -> bool:
    def digits(text: str) -> str:
        return re.sub(r"\D", "", text)

    return digits(one) == digits(other) or _as_typed(one) == _as_typed(other)


def _as_typed(bones: str) -> str:
    """The letter O is often typed for a zero."""
    return bones.replace("o", "0")

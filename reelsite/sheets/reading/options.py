"""What the user can say about a file that the file does not say itself."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any

from reelsite.sheets.reading.cells import word
from solver.services.books.faults import Setting
from solver.services.books.names import fold

# In `means`, the word that stands for every cell that is filled, and the one for a blank cell.
ANY, BLANK = "*", "(blank)"


@dataclass(frozen=True)
class Options:
    """An empty value leaves the matter to the file.

    `columns` maps a field to its header, to several joined by "+", or to "" if it is not to be read.
    `means` maps "word", or "header:word" for one column, to a status, a unit or "not_cable".
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    ignore: Sequence[str] = ()  # headers
    means: Mapping[str, str] = field(default_factory=dict)
    unanswered: Sequence[str] = ()  # fields that are not guessed, so that their columns are asked about
    unit: str = ""  # of lengths that state none: ft, kft, m or km
    date_order: str = ""  # dmy or mdy
    decimal_mark: str = ""  # point or comma
    encoding: str = ""
    sheet: str = ""
    plant: str = ""  # of reels that state none
    currency: str = ""  # the site's
    arrivals: bool = False  # also read when each reel was received and each order placed
    today: date = field(default_factory=date.today)  # what a file dates later has not happened yet

    def meanings(self, header: str, own: bool = False) -> dict[str, str]:
        """What the user has said that words mean in this column; with `own`, in this column alone."""
        said = self._means.get(word(header), {}) if header else {}
        return said if own else self._means.get("", {}) | said

    @cached_property
    def _means(self) -> dict[str, dict[str, str]]:
        """By header, and under "" for every column. A header and a word may each have a colon in them."""
        found: dict[str, dict[str, str]] = {}
        for key, meaning in self.means.items():
            splits = [(key[:at], key[at + 1 :]) for at, letter in enumerate(key[:400]) if letter == ":"]
            for header, text in [("", key), *splits]:
                said = found.setdefault(word(header.strip()), {})
                said[word(text.strip())] = word(meaning).replace(" ", "_")
        return found

    def answered(self, settings: Iterable[Setting]) -> Options:
        given = {"columns": self.columns, "ignore": self.ignore, "means": self.means}
        return replace(self, **with_settings(given, settings))


def as_settings(choices: Mapping[str, Any]) -> list[Setting]:
    """The reverse of `with_settings`, for what columns and words mean."""
    return [
        *(("ignore", header) for header in choices.get("ignore", ())),
        *(
            (name, f"{key}={it}")
            for name in ("columns", "means")
            for key, it in choices.get(name, {}).items()
        ),
    ]


def in_words(setting: Setting) -> str:
    name, text = setting
    if name == "ignore":
        return f'"{text}" changes nothing'
    if name == "columns":
        key, _, header = text.partition("=")
        key = key.replace("_", " ")
        return f'{key} in "{header}"' if header else f"{key} is not read"
    key, _, meaning = text.rpartition("=")
    header, _, cell = key.partition(":") if ":" in key else ("", "", key)
    what = {ANY: "any text", BLANK: "a blank"}.get(cell, f'"{cell}"') + (f' in "{header}"' if header else "")
    return f"{what} means {meaning.replace('_', ' ')}"


def with_settings(choices: Mapping[str, Any], settings: Iterable[Setting]) -> dict[str, Any]:
    """Adds settings, as flags and answers spell them, to choices that are kept by the fields of `Options`."""
    merged = dict(choices)
    for name, text in settings:
        if name == "ignore":
            merged[name] = [*dict.fromkeys([*merged.get(name, ()), text])]
            columns = merged.get("columns", {})
            merged["columns"] = {field: it for field, it in columns.items() if fold(it) != fold(text)}
        elif name in ("columns", "means"):
            key, _, value = text.partition("=") if name == "columns" else text.rpartition("=")
            earlier = merged.get(name, {})
            if name == "columns" and value.strip():  # a column holds one field
                earlier = {field: it for field, it in earlier.items() if fold(it) != fold(value.strip())}
            merged[name] = {**earlier, key.strip(): value.strip()}
        else:
            merged[name] = text
    return merged

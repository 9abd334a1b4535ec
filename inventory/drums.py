"""Drum sizes as they are typed. The spreadsheet reader needs this without Django."""

import re

MAX_DRUM_SIZES = 20


def parse_drum_sizes(text: str) -> list[int]:
    """A comma counts only before a space, since 2,500 could be one size or two."""
    words = [word.rstrip(",;") for word in text.split()]
    if not all(re.fullmatch("[1-9][0-9]{0,5}", word) for word in words):
        raise ValueError("Give whole lengths below a million, with spaces between, such as 1000 2500.")
    if len(words) > MAX_DRUM_SIZES:
        raise ValueError(f"Give at most {MAX_DRUM_SIZES} sizes.")
    return sorted(set(map(int, words)))

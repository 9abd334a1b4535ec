"""What is known of a table when its unread columns are judged."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence

from reelsite.sheets.reading import vocabulary
from reelsite.sheets.reading.cells import is_nothing, word
from reelsite.sheets.reading.guess import Guess
from reelsite.sheets.reading.profiles import Profile
from reelsite.sheets.reading.statuses import STATUSES, stop_word_in
from reelsite.sheets.reading.units import METRES
from solver.services.books.faults import Answer
from solver.services.books.rows import Kind

# So many rows must repeat a cable type before "each type has one value" is more than chance.
_ENOUGH_REPEATS = 5
_ENOUGH_PROPORTIONS = 4
_NUMBERED = re.compile(r"(?i)(?:\b|_)(?:no|nr|number|id|code|ref)\b|#|[°º]")
_KEY = re.compile(r"(?i)[ _.-](?:id|key)$")
_FULL_NAME = re.compile(r"[A-ZÀ-Þ][^\W\d_]+(?:(?:,? |-)[A-ZÀ-Þ][^\W\d_]+){1,3}")
# "CU-16" and "NYY 3x2.5" say what size they are. "Power" and "N2XY" may each come in many.
_SIZED = re.compile(r"(?<![a-z\d])\d|\d$|\d ?[xg] ?\d|\d\d")


class TableContext:
    def __init__(self, guess: Guess) -> None:
        self.guess = guess
        self.of_reels = guess.kind is Kind.REELS
        self.length = guess.main_length
        self.as_marks: list[Answer] = []  # for pairs of columns that could be a reel's two marks
        self.traits: set[int] = set()  # columns that only describe the cable
        parts = (guess.profiles[index].cells for index in guess.taken["cable_type"])
        self.types = [word(" ".join(cells)) for cells in zip(*parts, strict=True)]
        self.vague = {name for name in set(self.types) if not _SIZED.search(name)}

    @property
    def is_net(self) -> bool:
        """Whether the columns that are read say in so many words what is left."""
        guess = self.guess
        if self.of_reels:
            return "length" not in guess or guess.fields["length"].rank(self.length.header) == 0
        return any(key.startswith(("open_", "shipped_")) for key in guess.taken)

    def lacks(self, key: str) -> bool:
        """Whether a column could still be offered as this field."""
        guess = self.guess
        return key in guess.fields and key not in guess and not (key == "plant" and guess.options.plant)

    def is_label(self, column: Profile) -> bool:
        """Whether its header says that it names a person, a place or a paper."""
        heading = column.heading
        is_drums = heading.has("reel") and heading.has("type", "size", "material", "owner", "capacity")
        if is_drums or column.index in self.traits:
            return True
        is_signed = heading.has("by") and not (column.blanks or heading.is_about("stopping"))
        if is_signed and not (column.is_numeric or self._has_status(column)):
            return True  # "Approved by" on every row sets none apart
        if heading.is_about("alarming") or heading.unit in METRES or self._belies_its_label(column):
            return False
        if heading.is_about("places"):
            is_ticked = column.is_flag and (not column.is_numeric or "0" in column.words)  # as "Is building"
            return not (is_ticked or (self.of_reels and self.lacks("plant")))
        other_name = all(map(vocabulary.topic("identities").fullmatch, heading.words)) and not column.is_flag
        return heading.is_about("labels") or (other_name and bool(heading.words)) or self._names_each(column)

    def _has_status(self, column: Profile) -> bool:
        return column.is_flag or not column.words.isdisjoint(STATUSES[self.guess.kind])

    def _names_each(self, column: Profile) -> bool:
        """Whether header and cells agree that it holds each row's key, or the name of a person or a firm."""
        if column.blanks or not column.heading.words:
            return False
        if column.is_numeric:
            is_key = len(set(column.cells)) == len(self.types) and not column.is_counts
            return is_key and bool(_KEY.search(column.header))
        if any(stop_word_in(self.guess.kind, cell) for cell in column.sample):
            return False
        is_calling = vocabulary.topic("callings").fullmatch(column.heading.words[-1])
        return bool(is_calling and all(map(_FULL_NAME.fullmatch, column.sample))) or all(
            vocabulary.topic("firms").fullmatch(text.rpartition(" ")[2].replace(".", "")) and " " in text
            for text in column.words
        )

    def _belies_its_label(self, column: Profile) -> bool:
        """Whether it holds what no name does: lengths under "Stock", or ticks under "Lot usable"."""
        heading = column.heading
        known = [vocabulary.topic(name) for name in ("labels", "identities", "places", "events", "intended")]
        is_known = all(any(topic.fullmatch(it) for topic in known) for it in heading.words)
        if column.is_numeric and not column.is_flag:
            # No name is nought, as "Job usage" is for a reel that is still whole.
            is_used = not is_known and 0 in column.values and not column.is_counts
            is_holding = all(map(vocabulary.topic("holdings").fullmatch, heading.words))
            varies = len(column.words) >= 0.7 * sum(map(bool, column.values))
            is_place = heading.is_about("places") and not self.of_reels
            return (is_used or (is_holding and varies and not is_place)) and not _NUMBERED.search(
                column.header
            )
        is_signed = heading.has("by") and column.blanks * 2 > len(self.types)
        return not is_known and (is_signed or self._has_status(column))

    def varying(self, column: Profile) -> list[int]:
        """Rows of one cable type that differ in this column, in pairs."""
        first: dict[str, tuple[int, str]] = {}
        rows: dict[int, None] = {}
        for at, (name, cell) in enumerate(zip(self.types, column.cells, strict=True)):
            if not is_nothing(cell):
                earlier, text = first.setdefault(name, (at, cell))
                if text != cell and word(text) != word(cell):
                    rows |= {earlier: None, at: None}
        return list(rows)

    def divides_a_vague_type(self, column: Profile) -> bool:
        return any(self.types[at] in self.vague for at in self.varying(column)) if self.vague else False

    def only_marks_the_finished(self, column: Profile) -> bool:
        """Whether it has one value on the rows with cable left, and others only where none is."""
        left = self.guess.get("open_length") or self.length
        values: dict[bool, set[str]] = {True: set(), False: set()}
        for amount, cell in zip(left.numbers, column.cells, strict=True):
            values[amount == 0].add(word(cell))
        return len(values[False]) == 1 and bool(values[True]) and not values[True] & values[False]

    def is_in_proportion(self, amounts: Sequence[float], whole: Sequence[float]) -> bool:
        """Whether each cable's figures are much the same share of its lengths, as its weights are."""
        shares: dict[str, dict[float, float]] = defaultdict(dict)
        for name, amount, length in zip(self.types, amounts, whole, strict=True):
            shares[name][length] = amount / length
        alike = all(max(it.values()) <= 1.15 * min(it.values()) < 1 for it in shares.values())
        return alike and sum(len(it) - 1 for it in shares.values()) >= _ENOUGH_PROPORTIONS

    def follows_the_cable(self, values: Sequence[object]) -> bool:
        """Whether each cable type has one value, as it has one price or one weight per metre."""
        by_type: dict[str, set[object]] = defaultdict(set)
        for name, value in zip(self.types, values, strict=True):
            by_type[name].add(value)
        # With one odd type, it is as likely that just those rows are held or finished.
        varied = len(set(values)) > 2 and len(values) - len(by_type) >= _ENOUGH_REPEATS
        return varied and all(len(found) == 1 for found in by_type.values())

"""What is known of a table when its unread columns are judged."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence

from reelsite.sheets.reading import vocabulary
from reelsite.sheets.reading.cells import is_nothing, word
from reelsite.sheets.reading.guess import Guess
from reelsite.sheets.reading.profiles import Profile
from reelsite.sheets.reading.statuses import STATUSES
from reelsite.sheets.reading.units import METRES
from solver.services.books.faults import Answer
from solver.services.books.rows import Kind

# So many rows must repeat a cable type before "each type has one value" is more than chance.
_ENOUGH_REPEATS = 5
_ENOUGH_PROPORTIONS = 4
_NUMBERED = re.compile(r"(?i)(?:\b|_)(?:no|nr|number|id|code|ref)\b|#|[°º]")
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
        if heading.is_about("alarming") or heading.unit in METRES or self._belies_its_label(column):
            return False
        if heading.is_about("places"):
            is_ticked = column.is_flag and (not column.is_numeric or "0" in column.words)  # as "Is building"
            return not (is_ticked or (self.of_reels and self.lacks("plant")))
        other_name = all(map(vocabulary.topic("identities").fullmatch, heading.words)) and not column.is_flag
        return heading.is_about("labels") or (other_name and bool(heading.words))

    def _belies_its_label(self, column: Profile) -> bool:
        """Whether it holds what no name does: lengths under "Stock", or ticks under "Lot usable"."""
        heading = column.heading
        if column.is_numeric and not column.is_flag:
            is_holding = all(map(vocabulary.topic("holdings").fullmatch, heading.words))
            varies = len(column.words) >= 0.7 * sum(map(bool, column.values))
            is_place = heading.is_about("places") and not self.of_reels
            return is_holding and varies and not is_place and not _NUMBERED.search(column.header)
        known = [vocabulary.topic(name) for name in ("labels", "identities", "places", "events", "intended")]
        if all(any(topic.fullmatch(it) for topic in known) for it in heading.words):
            return False
        has_status = not column.words.isdisjoint(STATUSES[self.guess.kind])
        return column.is_flag or has_status or (heading.has("by") and column.blanks * 2 > len(self.types))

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

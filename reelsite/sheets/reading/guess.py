"""Matches a table's columns to fields. Where two readings are possible it asks the user."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from reelsite.sheets.reading.cells import YES_NO, is_nothing
from reelsite.sheets.reading.grid import Row
from reelsite.sheets.reading.headers import ARRIVALS, FIELDS, UNIT_WORDS, Field, heading
from reelsite.sheets.reading.options import Options
from solver.services.books.faults import Fault, listed, quoted
from solver.services.books.names import fold
from solver.services.books.rows import Kind

# No plan turns on these, so the first of two columns will do.
_ONLY_SHOWN = {"customer", "location", "reason"}
_COUNT_UNITS = {"ea", "each", "pc", "pcs", "pce", "piece", "pieces", "st", "stk", "rl", "reel", "drum", "cut"}
_LARGEST_LIKELY_COUNT = 50
_SAMPLE = 2_000


@dataclass
class Guess:
    """`columns` maps a field to its index. With any `faults`, the file cannot be read yet."""

    columns: dict[str, int] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def guess_columns(kind: Kind, headers: list[str], rows: list[Row], options: Options) -> Guess:
    return _Guesser(kind, headers, rows, options).guess()


class _Guesser:
    def __init__(self, kind: Kind, headers: list[str], rows: list[Row], options: Options) -> None:
        self.kind, self.headers, self.rows, self.options = kind, headers, rows, options
        self.fields = {field.key: field for field in FIELDS[kind]}
        if options.arrivals:
            self.fields[ARRIVALS[kind].key] = ARRIVALS[kind]
        self.result = Guess()
        self.columns = self.result.columns
        self.asked: set[str] = set()
        # Totals and footers have few cells, and say nothing of what a column holds.
        self.sample = [row.cells for row in rows[:_SAMPLE] if sum(map(bool, row.cells)) > 2]

    def guess(self) -> Guess:
        self._take_given()
        unsettled = [field for key, field in self.fields.items() if key not in self.options.columns]
        # The unit goes first, since it tells what a quantity is.
        for wanted in sorted(unsettled, key=lambda field: field.key != "unit"):
            self._find(wanted)
        missing = [key for key, field in self.fields.items() if field.required and key not in self.columns]
        if missing := [key for key in missing if key not in self.asked]:
            self._ask(
                f"No column was found for {listed(missing)}. "
                f"The headers are {listed(map(quoted, self.headers), 20)}."
                f" Name the {'columns' if missing[1:] else 'column'} {listed(map(quoted, missing))}."
            )
        elif any(re.fullmatch(r"[\d.,/ -]+", self.headers[index]) for index in self.columns.values()):
            self._ask("The table has no header row. Add one above the first row.")
        return self.result

    def _take_given(self) -> None:
        index_of = {fold(header): index for index, header in enumerate(self.headers)}
        for key, header in self.options.columns.items():
            if key not in self.fields:
                self._ask(f"{self.kind.title()} have no field {quoted(key)}, only {listed(self.fields, 20)}.")
            elif header and fold(header) not in index_of:
                self._ask(f"There is no column {quoted(header)} for {key}.", key)
            elif header and index_of[fold(header)] in self.columns.values():
                self._ask(f"The column {quoted(header)} is chosen for two fields.", key)
            elif header:
                self.columns[key] = index_of[fold(header)]

    def _find(self, wanted: Field) -> None:
        ranked = sorted(
            (not self._values(index), rank, index)
            for index, header in enumerate(self.headers)
            if index not in self.columns.values()
            and (rank := self._rank(wanted, header)) is not None
            and self._could_hold(wanted.key, index)
        )
        if wanted.key == "length":
            ranked = [entry for entry in ranked if not self._counts_only(entry[2])] or ranked
        best = [index for *rank, index in ranked if tuple(rank) == ranked[0][:2]]
        if not best:
            return
        if wanted.key not in _ONLY_SHOWN and any(self._differ(best[0], other) for other in best[1:]):
            names = listed(quoted(self.headers[index]) for index in best)
            self._ask(f"The columns {names} could each be the {wanted.key}. Keep one of them.", wanted.key)
        elif wanted.key == "length":
            self._take_length(best[0], [index for *_, index in ranked if index not in best])
        elif wanted.key == "pieces":
            self._take_pieces(best[0])
        else:
            self.columns[wanted.key] = best[0]

    def _rank(self, wanted: Field, header: str) -> int | None:
        # "Piece no." is which piece; "No. of pieces" is how many. Headings drop the word that tells.
        if re.fullmatch(r"piece[ _-]?(number|no\.?|nr\.?|#)", fold(header)):
            return 0 if wanted.key == "piece_number" else None
        return wanted.rank(header)

    def _could_hold(self, key: str, index: int) -> bool:
        values = self._values(index)
        words = heading(self.headers[index]).words
        if key == "length" and "length" not in words:  # "Available" may be a flag, "Required" a date
            return not values or any(_is_number(value) for value in values)
        if key == "line" and "item" in words:  # to SAP a line, to others a product
            return all(re.fullmatch(r"\d{1,6}(\.0)?", value) for value in values)
        if key == "unit":
            return not values or not values <= _COUNT_UNITS
        if key == "pieces":
            return not heading(self.headers[index]).unit and "length" not in self.asked
        return True

    def _take_length(self, index: int, others: list[int]) -> None:
        header = self.headers[index]
        words = heading(header).words
        may_be_count = words in ("qty", "stockqty") if self.kind is Kind.REELS else "length" not in words
        has_unit = (
            heading(header).unit
            or "unit" in self.columns
            or any(value.lstrip("0123456789., ") in UNIT_WORDS for value in self._values(index))
        )
        if (may_be_count or ("length" not in words and self._counts_only(index))) and not has_unit:
            self._ask(
                f"{quoted(header)} may be a length or a count of pieces. If it is a length, "
                'name it "length". If it is a count, name it "pieces" and add a column "length".',
                "length",
            )
            return
        self.columns["length"] = index
        if others and self.kind is Kind.REELS:
            passed = listed(quoted(self.headers[other]) for other in others)
            self.result.notes.append(f"Lengths are from {quoted(header)}, not {passed}.")
        self._check_not_outdated(index)
        self._check_not_net(index)

    def _check_not_outdated(self, index: int) -> None:
        """A reel's first length must never be taken while an unknown header holds what is left."""
        if self.kind is not Kind.REELS or self.fields["length"].rank(self.headers[index]) == 0:
            return
        for other, header in enumerate(self.headers):
            head = heading(header)
            if (
                re.search("remain|left|balance|current|avail|used|consumed|issued|onhand", head.words)
                and not re.search("[%$€£]|value|cost|price|weight|day|date|percent|pct", head.words)
                and head.unit in ("", *UNIT_WORDS.values())
                and any(map(_is_number, self._values(other)))
                and not self._counts_only(other)
                and self._differ(index, other)
            ):
                self._ask(
                    f"{quoted(self.headers[index])} may not be what is left on the reel, as there is also "
                    f'{quoted(header)}. Name the column that holds what is left "remaining".'
                )

    def _check_not_net(self, index: int) -> None:
        """What is "available" may have the reserved cable taken off already, and it would be taken twice."""
        if self.kind is not Kind.REELS or "avail" not in heading(self.headers[index]).words:
            return
        for other, header in enumerate(self.headers):
            promised = re.search("reserved|allocated|committed", heading(header).words)
            if promised and any(_is_number(value) and value.strip("0.,") for value in self._values(other)):
                self._ask(
                    f"{quoted(self.headers[index])} may leave out what is {quoted(header)}, but a "
                    "reel's length is all that is on it. Name the column that holds that "
                    '"remaining", and remove the other.'
                )

    def _take_pieces(self, index: int) -> None:
        header = self.headers[index]
        if self.fields["pieces"].rank(header) == 0:
            self.columns["pieces"] = index
        elif "length" in self.columns and not self._differ(index, self.columns["length"]):
            return
        elif self._counts_only(index) and "qty" in heading(header).words:
            self.columns["pieces"] = index
            self.result.notes.append(f"{quoted(header)} is read as the number of pieces.")
        elif not self._values(index) <= {"1"}:
            self._ask(
                f'{quoted(header)} may or may not be a count of pieces. If it is, name it "pieces"; '
                "if not, remove it."
            )

    def _counts_only(self, index: int) -> bool:
        numbers = [
            re.fullmatch(r"(\d{1,3})([.,]0{1,2})?( ?(ea|pcs?|x))?", value) for value in self._values(index)
        ]
        return (
            bool(numbers)
            and not heading(self.headers[index]).unit
            and "length" not in heading(self.headers[index]).words
            and all(number and int(number[1]) <= _LARGEST_LIKELY_COUNT for number in numbers)
        )

    def _values(self, index: int) -> set[str]:
        header = self.headers[index]
        cells = (row[index] for row in self.sample)
        return {fold(cell) for cell in cells if not is_nothing(cell) and cell != header}

    def _differ(self, one: int, other: int) -> bool:
        return any(fold(row.cells[one]) != fold(row.cells[other]) for row in self.rows)

    def _ask(self, message: str, key: str = "") -> None:
        self.asked.add(key)
        self.result.faults.append(Fault(message, setting="columns"))


def _is_number(value: str) -> bool:
    return value not in YES_NO and bool(re.fullmatch(r"-?\d[\d.,' ]*[a-z]*", value)) and not _is_date(value)


def _is_date(value: str) -> bool:
    return bool(re.fullmatch(r"\d\d?\.\d\d?\.(\d\d|\d{4})", value))

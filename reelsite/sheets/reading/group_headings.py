"""Turns a grouped report's heading rows into columns, so that what they say is read or asked about."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from reelsite.sheets.reading.grid import Row
from reelsite.sheets.reading.headers import FIELDS
from reelsite.sheets.reading.non_data_rows import is_total_or_footer, rough
from reelsite.sheets.reading.statuses import STATUSES, stop_word_in
from solver.services.books.names import fold
from solver.services.books.rows import Kind

HEADING = "Heading"
_LABELLED = re.compile(r"([^\W\d][^:]{0,30}): ?(.+)")
_COUNTED = re.compile(r"(.+) \(\d+\)")
_FIGURE = re.compile(r"-?[\d.,' ]+")


@dataclass
class _Heading:
    """`values` are by label; "" is the label of a heading that has none."""

    at: int
    column: int
    values: dict[str, str]
    counted: bool = False
    figures: dict[int, float] = field(default_factory=dict)


def ungrouped(
    kind: Kind, names: list[str], rows: list[Row], titles: list[Row]
) -> tuple[list[str], list[Row], list[Row]]:
    """The headers and rows with such columns added, and the heading rows."""
    named = sum(map(bool, names))
    seen = [[cell for cell in row.cells if cell] for row in titles]
    found = [it for at, row in enumerate(rows) if (it := _heading(kind, at, row, named, seen))]
    sparse = {it.at for it in found}
    details = (
        [at for at, row in enumerate(rows) if at not in sparse and _is_detail(row, names)] if found else []
    )
    found = [it for it in found if details and it.at < details[-1]]
    headings = {it.at: it for it in _real_ones(kind, found, rows, details)}
    if not headings:
        return names, rows, []
    labels = {label for it in headings.values() for label in it.values} - {""}
    # The first group's heading may stand above the header.
    above = [it for row in titles if (it := _heading(kind, 0, row, named, []))]
    current = {label: text for it in above for label, text in it.values.items() if label in labels}
    blank = {it.column for it in headings.values() if not any(rows[at].cells[it.column] for at in details)}
    names, values, run, is_detail = list(names), {}, [], set(details)
    for at, row in enumerate(rows):
        if at in headings:
            run.append(headings[at])
        elif at in is_detail:
            # Headings that follow one another are nested, and the last is the innermost.
            for depth, heading in enumerate(reversed([it for it in run if "" in it.values])):
                text = heading.values[""]
                label = f"{HEADING} {depth + 1}" if depth else HEADING
                label = names[heading.column] or label if heading.column in blank else label
                current[label] = "" if _is_repeated(kind, text, row) else text
            current |= {label: text for it in run for label, text in it.values.items() if label}
            values[at], run = dict(current), []
    for label in dict.fromkeys(label for each in values.values() for label, text in each.items() if text):
        if fold(label) not in map(fold, names):
            names.append(label)
            for row in rows:
                row.cells[len(names) - 1 :] = [""]
        index = list(map(fold, names)).index(fold(label))
        for at, each in values.items():
            rows[at].cells[index] = rows[at].cells[index] or each.get(label, "")
    return names, [row for at, row in enumerate(rows) if at not in headings], [rows[at] for at in headings]


def _heading(kind: Kind, at: int, row: Row, named: int, titles: list[list[str]]) -> _Heading | None:
    if len(row.cells) - row.cells.count("") >= named and not row.cells[0].endswith(")"):
        return None
    filled = [(index, cell) for index, cell in enumerate(row.cells) if cell]
    texts = [cell for _, cell in filled]
    if not filled or is_total_or_footer(texts[0]):
        return None
    column, first = filled[0]
    if len(texts) == 2 and first.endswith(":"):
        texts = [f"{first} {texts[1]}"]
    labelled = [_LABELLED.fullmatch(text) for text in texts]
    if all(labelled):
        values = {match[1].strip(): match[2] for match in labelled if match}
        return _Heading(at, column, values) if texts not in titles or _names_a_field(kind, values) else None
    counted = _COUNTED.fullmatch(first)
    if texts in titles or not all(map(_FIGURE.fullmatch, texts[1:])) or not any(map(str.isalnum, first)):
        return None
    if texts[1:] and not (len(texts) < named - 1 or (counted and len(texts) < named)):
        return None
    figures = {index: rough(cell) for index, cell in filled[1:]}
    return _Heading(at, column, {"": counted[1] if counted else first.rstrip(":")}, bool(counted), figures)


def _is_detail(row: Row, names: list[str]) -> bool:
    texts = [cell for cell in row.cells if cell]
    return len(texts) > 1 and row.cells[: len(names)] != names and not is_total_or_footer(texts[0])


def _real_ones(kind: Kind, found: list[_Heading], rows: list[Row], details: list[int]) -> list[_Heading]:
    """A row that only lacks most of its cells is no heading, and must stay to be reported."""
    grouped = bool(found) and found[0].at < details[0]
    ends = [it.at for it in found[1:]] + [len(rows)]

    def is_real(heading: _Heading, end: int) -> bool:
        text = heading.values.get("")
        if text is None:
            return (
                grouped
                or _names_a_field(kind, heading.values)
                or _stops(kind, " ".join(heading.values.values()))
            )
        if heading.figures and not heading.counted:
            members = rows[heading.at + 1 : end]
            sums = (
                abs(sum(rough(row.cells[index]) for row in members if row.cells[index]) - figure) < 0.01
                for index, figure in heading.figures.items()
            )
            return grouped and any(sums)
        # A colon says that the rows below are meant.
        is_announced = rows[heading.at].cells[heading.column].endswith(":")
        if heading.counted or is_announced or (_stops(kind, text) and len(text.split()) <= 4):
            return True
        return grouped and (
            len(found) > 1 or not re.search(r"\d", text) or _is_repeated(kind, text, rows[details[0]])
        )

    return [heading for heading, end in zip(found, ends, strict=False) if is_real(heading, end)]


def _names_a_field(kind: Kind, values: dict[str, str]) -> bool:
    return any(
        field.rank(label) is not None
        for field in FIELDS[kind]
        for label in values
        if field.key != "want_date"
    )


def _stops(kind: Kind, text: str) -> bool:
    return kind in STATUSES and bool(stop_word_in(kind, text))


def _is_repeated(kind: Kind, text: str, row: Row) -> bool:
    """Whether the row says it too."""
    heading, cells = fold(text), [fold(cell) for cell in row.cells if len(cell) > 1]
    if heading in cells:
        return True
    return not _stops(kind, text) and any(f" {cell} " in f" {heading} " for cell in cells)

"""Finds columns that tell apart cables of one "type", such as a conductor's size."""

from __future__ import annotations

import re

from reelsite.sheets.reading import comparing
from reelsite.sheets.reading.cells import word
from reelsite.sheets.reading.guess import ignoring
from reelsite.sheets.reading.profiles import Profile
from reelsite.sheets.reading.unread.context import TableContext
from reelsite.sheets.reading.unread.states import MOST_STATES
from reelsite.sheets.reading.vocabulary import VALUES, entries
from solver.services.books.faults import listed, quoted

_TRAIT = re.compile(
    r".*\d ?(?:mm2|sq ?mm|qmm|awg|kcmil|mcm|kv|v|pr|pairs?|cores?|fo)\b.*|\d+[cf]|\d/0"
    r"|\d\d? ?[xg] ?\d{1,3}(?:[.,]\d+)?(?:[ /+x].{0,12})?"
    r"|cat\.? ?\d[ea]?|o[ms]\d|[sm]mf?|(?:single|multi) ?mode|" + "|".join(entries(VALUES["colours"]))
)
_SIZE = re.compile(r"(\d+(?:[.,/]\d+)?) ?(?:mm2|sq ?mm|qmm|awg|kcmil|mcm)\b")
# "CU-16" and "NYY 3x2.5" say what size they are. "Power" and "N2XY" may each come in many.
_SIZED = re.compile(r"(?<![a-z\d])\d|\d$|\d ?[xg] ?\d|\d\d")


def judge(context: TableContext) -> None:
    guess = context.guess
    named = guess["cable_type"]
    vague = {name for name in set(context.types) if not _SIZED.search(name)}
    # An item's code stands for one cable, but a "type" may be a family of them.
    is_family = named.heading.has("type") and not guess.taken["cable_type"][1:]
    traits = [column for column in guess.unread if column.sample and describes_cable(column)]
    found = [it for it in traits if context.varying(it) or (is_family and vague and not it.is_flag)]
    names = [column for _, column in guess.named("cable_type") if not column.is_counts]
    if "cable_description" in guess and "cable_description" not in guess.options.columns:
        names.append(guess["cable_description"])
    for column in [it for it in names if it not in found]:
        is_code = not column.heading.has("name", "description")
        if any(context.types[at] in vague or (is_family and is_code) for at in context.varying(column)):
            found.append(column)
    described = [guess["cable_description"]] if "cable_description" in guess else []
    for column in [*guess.unread, *(it for it in described if it in names)]:
        if column not in found and _gives_two_sizes(context, column):
            found.append(column)
    if vague:
        found += [it for it in guess.unread if it not in found and _divides(context, it, vague)]
    if found:
        found.sort(key=lambda column: column.index)
        guess.ask(
            f"{listed(quoted(it.header) for it in found)} may tell apart cables that share one "
            f"{quoted(named.header)}.",
            [
                guess.as_further("They name the cable together", "cable_type", *found),
                ignoring(*found, label=f"{quoted(named.header)} alone names it"),
            ],
            [*found, named],
            max(map(context.varying, found), key=len) or range(len(context.types)),
        )
    # Bare numbers that only look like sizes may as well be a status's codes.
    traits = [it for it in traits if not it.is_numeric or it.heading.is_about("traits")]
    guess.explain(found + traits + [it for it in names if it.heading.joined != "type"])


def _divides(context: TableContext, column: Profile, vague: set[str]) -> bool:
    """Whether it has more codes than a status has, which recur, and differ within a type that has no size."""
    if not MOST_STATES < len(column.words) <= (len(context.types) - column.blanks) / 2:
        return False
    if column.is_numeric or column.is_dates or column.is_measured or column.is_remarks:
        return False
    if context.is_label(column) or column.heading.is_about("harmless"):
        return False
    return any(context.types[at] in vague for at in context.varying(column))


def _gives_two_sizes(context: TableContext, column: Profile) -> bool:
    """Whether any text, even a description or a group, names two sizes for one cable type."""
    if column.is_numeric or not any(map(_SIZE.search, column.words)):
        return False
    first: dict[str, set[str]] = {}
    for name, cell in set(zip(context.types, column.cells, strict=True)):
        sizes = {size.replace(",", ".") for size in _SIZE.findall(word(cell))}
        if sizes and not (sizes <= first.setdefault(name, sizes) or first[name] <= sizes):
            return True
    return False


def describes_cable(column: Profile) -> bool:
    heading = column.heading
    if heading.has("reel", "cut", "cuts", "piece", "lot", "batch", "pack") or heading.is_about("harmless"):
        return False
    if heading.is_about("traits"):
        return not column.says_length
    is_name = heading.is_about("labels") and (column.is_numeric or not heading.is_about("groupings"))
    if is_name or any(map(heading.is_about, ("remarks", "places", "alarming"))):
        return False
    if column.is_numeric and not any("x" in text for text in column.words):
        sizes = all(n in VALUES["cross_sections"] for n in column.values)
        return sizes and not column.is_counts and any(n % 50 for n in column.values)
    return comparing.mostly(bool(_TRAIT.fullmatch(text)) for text in column.words)

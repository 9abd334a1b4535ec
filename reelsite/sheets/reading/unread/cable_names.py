"""Finds columns that tell apart cables of one "type", such as a conductor's size."""

from __future__ import annotations

import re

from reelsite.sheets.reading import comparing
from reelsite.sheets.reading.cells import split_count, word
from reelsite.sheets.reading.guess import ignoring
from reelsite.sheets.reading.profiles import Profile
from reelsite.sheets.reading.unread.context import TableContext
from reelsite.sheets.reading.unread.states import MOST_STATES
from reelsite.sheets.reading.vocabulary import VALUES, entries
from solver.services.books.faults import listed, quoted

_TRAIT = re.compile(
    r".*\d ?(?:mm2|sq ?mm|qmm|awg|kcmil|mcm|kv|v|pr|pairs?|cores?|fo)\b.*|\d+[cf]|\d/0"
    r"|\d\d? ?[xg] ?\d{1,3}(?:[.,]\d+)?(?:[ /+x].{0,12})?"
    r"|cat\.? ?\d[ea]?|o[ms]\d|[sm]mf?|(?:single|multi) ?mode|"
    + "|".join(entries(VALUES["colours"]) + entries(VALUES["materials"]))
)
_SIZE = re.compile(r"(\d+(?:[.,/]\d+)?) ?(?:mm2|sq ?mm|qmm|awg|kcmil|mcm)\b")
_CORES = re.compile(r"\b\d\d? ?[xg] ?\d{1,3}(?:[.,]\d+)?(?![\d.,]| ?(?:m|ft)\b)")
_COLOUR = re.compile(rf"\b(?:{'|'.join(entries(VALUES['colours']))})\b")
_CODE = re.compile(r"\d")
_THICKEST_CABLE = 150


def judge(context: TableContext) -> None:
    guess = context.guess
    named, vague = guess["cable_type"], context.vague
    # An item's code stands for one cable, but a "type" may be a family of them.
    is_family = named.heading.has("type") and not guess.taken["cable_type"][1:]
    traits = [it for it in guess.unread if it.sample and describes_cable(it) and not _are_cuts(context, it)]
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
        found += [it for it in guess.unread if it not in found and _divides(context, it)]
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
    context.traits = {it.index for it in traits if not it.is_numeric or it.heading.is_about("traits")}
    guess.explain(found + [it for it in names if it.heading.joined != "type"])


def _are_cuts(context: TableContext, column: Profile) -> bool:
    """Beside a length of 900, "3 x 300" is three cuts and not three conductors."""
    if context.of_reels or not column.is_numeric:
        return False
    counts = [split_count(cell)[0] or 1 for cell in column.cells]
    return comparing.equal(comparing.times(column.numbers, counts), context.length.numbers)


def _divides(context: TableContext, column: Profile) -> bool:
    """Whether it has codes or sizes that differ within a type whose name has no size."""
    heading, is_label = column.heading, context.is_label(column)
    if not column.sample or heading.has("reel", "flange", "barrel", "arbor") or column.is_dates:
        return False
    if column.is_numeric:
        sizes = not column.is_counts and any(n % 50 for n in column.values)
        is_size = sizes and heading.has("area") and set(column.values) <= {*VALUES["cross_sections"]}
        fits = is_size or (heading.is_about("diameters") and max(column.values) < _THICKEST_CABLE)
    elif is_label or heading.is_about("harmless") or column.is_measured or column.is_remarks:
        fits = False
    else:
        # A few words that recur are asked about as a status.
        filled = len(context.types) - column.blanks
        are_codes = filled == len(column.words) <= MOST_STATES and all(map(_CODE.search, column.words))
        is_family = context.guess["cable_type"].heading.has("type")
        fits = MOST_STATES < len(column.words) <= filled / 2 or (
            are_codes and is_family and not column.blanks
        )
    return fits and context.divides_a_vague_type(column)


def _gives_two_sizes(context: TableContext, column: Profile) -> bool:
    """Whether any text, even a description or a group, names two sizes or colours for one cable type."""
    if column.heading.has("description") and _differs_in(context, column, _CORES, _COLOUR):
        return True
    return not column.is_numeric and _differs_in(context, column, _SIZE)


def _differs_in(context: TableContext, column: Profile, *traits: re.Pattern[str]) -> bool:
    found = [trait for trait in traits if any(map(trait.search, column.words))]
    cells = set(zip(context.types, column.cells, strict=True)) if found else ()
    for trait in found:
        first: dict[str, set[str]] = {}
        for name, cell in cells:
            named = {text.replace(",", ".").replace(" ", "") for text in trait.findall(word(cell))}
            if named and not (named <= first.setdefault(name, named) or first[name] <= named):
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

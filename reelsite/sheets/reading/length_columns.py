"""Sorts out the columns of lengths and counts: what is on a reel, and what an order still wants."""

from __future__ import annotations

from collections import defaultdict

from reelsite.sheets.reading.cells import LARGEST_LIKELY_COUNT, word
from reelsite.sheets.reading.comparing import close, equal, mostly, multiples, pairs, plus, times, within
from reelsite.sheets.reading.guess import Guess, answer, ignoring
from reelsite.sheets.reading.profiles import Profile
from reelsite.sheets.reading.vocabulary import COUNT_UNITS, PACKAGE_UNITS, UNIT_WORDS, pattern
from solver.services.books.faults import listed, quoted
from solver.services.books.rows import Kind

_SUREST = 0
_MOST_LIKELY_PIECES = 200
_PROGRESS = ("open_length", "shipped_length")


def match_reels(guess: Guess) -> None:
    _match_marks(guess)
    if guess.is_open("length"):
        _match_reel_length(guess)
    if "length" not in guess and "length" not in guess.asked:
        if "original_length" in guess or _candidates(guess, "original_length"):
            _take_best(guess, "used_length")
        if "used_length" in guess:
            _take_best(guess, "original_length")
    if guess.missing:
        return
    if guess.is_open("blocked_length") and (
        blocked := [it for _, it in _candidates(guess, "blocked_length") if _is_blocked_length(guess, it)]
    ):
        guess.take("blocked_length", *blocked)
    _find_unit(guess)
    if "length" in guess:
        _check_not_a_count(guess, guess["length"])
        _check_not_net(guess)
        _check_against_marks(guess)


def match_orders(guess: Guess) -> None:
    for key in ("open_pieces", "shipped_pieces", "total_length"):
        _take_best(guess, key)
    _take_best(guess, "length", avoid_counts=True, only_if_sure=True)
    _match_pieces(guess)
    _take_best(guess, "length", avoid_counts=True)
    for state in ("open", "shipped"):
        _match_progress(guess, state)
    if "length" in guess.missing:
        return
    _find_unit(guess)
    _match_by_arithmetic(guess)
    _check_not_a_count(guess, guess.main_length)
    if not guess.asked & {"length", "pieces"}:
        _check_each_or_total(guess)


def _candidates(guess: Guess, key: str) -> list[tuple[int, Profile]]:
    """By header, where the cells agree: "Available" may be a flag, and "Required" a date."""

    def fits(column: Profile) -> bool:
        if key.endswith("pieces"):
            if column.unit or (column.heading.joined in ("lengths", "cuts") and _holds_lengths(column)):
                return False
            return column.is_numeric or key == "pieces"
        if key == "length":
            return column.says_length or not column.sample or column.is_numeric
        return column.is_numeric or (column.says_length and bool(column.sample)) or not guess.rows

    return [(rank, column) for rank, column in guess.named(key) if fits(column)]


def _holds_lengths(column: Profile) -> bool:
    return column.is_numeric and mostly(n > LARGEST_LIKELY_COUNT for n in column.values)


def _take_best(guess: Guess, key: str, avoid_counts: bool = False, only_if_sure: bool = False) -> None:
    ranked = _candidates(guess, key) if guess.is_open(key) else []
    if avoid_counts:
        ranked = [pair for pair in ranked if not pair[1].is_counts] or ranked
    if ranked and not (only_if_sure and ranked[0][0] != _SUREST):
        _take_one(guess, key, _best(ranked))


def _best(ranked: list[tuple[int, Profile]]) -> list[Profile]:
    rank, first = ranked[0]
    return [column for other, column in ranked if other == rank and bool(column.sample) == bool(first.sample)]


def _take_one(guess: Guess, key: str, rivals: list[Profile]) -> None:
    # The same quantity in the stock's own unit, as in "Quantity (Base)".
    own = [column for column in rivals if not column.heading.has("base")] or rivals
    first = own[0]
    if all(
        first.same_as(it) or (it.unit != first.unit and equal(guess.lengths(it, first), first.numbers))
        for it in own[1:]
    ):
        guess.take(key, first)
        guess.explain(rivals)
    else:
        guess.ask_which(key, own)


def _find_unit(guess: Guess) -> None:
    """A column of units is known by its cells, where the lengths have no other unit to contradict it."""
    length = guess.main_length
    if guess.is_open("unit") and not length.unit:
        found = [it for it in guess.unread if it.is_units and not it.heading.is_about("harmless")]
        if len(found) == 1 and (found[0].words != {"m"} or abs(found[0].index - length.index) == 1):
            guess.take("unit", *found)
            guess.notes.append(f"{quoted(found[0].header)} is read as the unit.")


def _check_not_a_count(guess: Guess, column: Profile) -> None:
    [key] = [key for key, index in guess.columns.items() if index == column.index]
    if key in guess.options.columns or column.says_length or "unit" in guess or not column.sample:
        return
    # A row of stock is one reel, and a quantity that is delivered by the hundred is no count of cuts.
    is_clear = guess.kind is Kind.REELS or column.heading.joined != "qty" or guess.taken.keys() & _PROGRESS
    if column.is_counts or not is_clear:
        del guess.taken[key]
        guess.ask(
            f"{quoted(column.header)} may be a length or a count of pieces. If it is a count, the file needs "
            'a column "length" too.',
            [guess.as_field("It is a length", key, column)],
            [column],
            key="length",
        )


# Reels


def _match_marks(guess: Guess) -> None:
    if all(key in guess or _candidates(guess, key) for key in ("outer_mark", "inner_mark")) or any(
        key in guess for key in ("outer_mark", "inner_mark")
    ):
        keys = [] if _are_no_marks(guess) else ["outer_mark", "inner_mark"]
    else:  # alone, only a header that says "mark" will do
        keys = [
            k
            for k in ("outer_mark", "inner_mark")
            if any(it.heading.has("mark") for _, it in _candidates(guess, k))
        ]
    for key in keys:
        _take_best(guess, key)


def _are_no_marks(guess: Guess) -> bool:
    """Asks where "Start length" and "End length" may as well be what a reel had, and what it has."""
    if not (guess.is_open("inner_mark") and guess.is_open("outer_mark")):
        return False
    first, last = (_candidates(guess, key)[0][1] for key in ("inner_mark", "outer_mark"))
    if any(it.heading.has("mark", "sequential", "seq", "inner", "outer") for it in (first, last)):
        return False
    is_original = first.heading.has("original")
    if _candidates(guess, "used_length") and not _candidates(guess, "length"):
        return True  # a period's opening and closing stock
    if _candidates(guess, "length") or "length" in guess:
        return is_original or not first.says_length
    falls = [b <= a for a, b in pairs(first.numbers, last.numbers)]
    if not (any(falls) and (is_original or all(falls))):
        return False
    guess.ask(
        f"{quoted(last.header)} may be a mark on the cable, or the length that is left.",
        [
            answer("They are the marks at its ends", {"inner_mark": first, "outer_mark": last}),
            guess.as_field("It is what is left", "length", last, ignore=[first]),
        ],
        [last, first],
        key="length",
    )
    return True


def _is_blocked_length(guess: Guess, column: Profile) -> bool:
    """A bare "Blocked" may hold a reason's code, and "Inspection" a year or a report's number."""
    if pattern("<elsewhere>").fullmatch(column.heading.joined):
        return guess.main_length.heading.has("unrestricted", "labst")
    if column.says_length or column.heading.has("qty", "stock"):
        return True
    length = guess.main_length
    on_every_reel = all(0 < a < b for a, b in zip(column.numbers, length.numbers, strict=True))
    return not (on_every_reel or _is_tick_or_count(column, length))


def _match_reel_length(guess: Guess) -> None:
    ranked = _candidates(guess, "length")
    ranked = [
        pair for pair in ranked if not pair[1].is_counts or (pair[1].words == {"0"} and pair[0] == _SUREST)
    ] or ranked
    if not ranked:
        return None
    best, others = _best(ranked), [column for _, column in ranked]
    # What is available may have the reserved cable taken off already. The reel holds both.
    for available in [column for column in best if column.heading.has("available")]:
        for reserved in _reserved(guess):
            whole = plus(available.numbers, reserved.numbers)
            if found := [it for it in others if it is not available and equal(it.numbers, whole)]:
                best = list(dict.fromkeys([*found[:1], *(it for it in best if it is not available)]))
                guess.explain([available, reserved])
    _take_one(guess, "length", best)
    if "length" not in guess:
        return None
    length = guess["length"]
    passed = [column for column in others if column not in best and column.sample]
    if ranked[0][0] == _SUREST:
        # "Current" may be in amperes, and "Balance" in dollars.
        smaller = [
            it
            for it in passed
            if it.says_length and not length.says_length and it.index not in guess.explained
        ]
        if rivals := [it for it in smaller if it.is_numeric and not _could_be_left(guess, length, it)]:
            del guess.taken["length"]
            return guess.ask_which("length", [length, *rivals])
        guess.explain(passed)
    if passed:
        guess.notes.append(
            f"Lengths are from {quoted(length.header)}, not {listed(quoted(it.header) for it in passed)}."
        )
    return None


def _could_be_left(guess: Guess, column: Profile, first: Profile) -> bool:
    """What is left is at most the first length. It is not one share of it, or one figure, for each cable."""
    amounts = guess.lengths(column, first)
    if not within(amounts, first.numbers):
        return False
    if column.heading.has("remaining", "left") or any(close(a, b) for a, b in pairs(amounts, first.numbers)):
        return True
    types = guess["cable_type"].cells if "cable_type" in guess else [""] * len(guess.rows)
    by_type: dict[str, dict[float, float]] = defaultdict(dict)
    for name, amount, length in zip(types, amounts, first.numbers, strict=True):
        if amount > 0 and length > 0:
            by_type[name][length] = amount
    compared = [it for it in by_type.values() if len(it) > 1]
    shares = [[amount / length for length, amount in it.items()] for it in compared]
    is_weight = all(max(it) <= 1.02 * min(it) for it in shares)
    is_rating = all(len(set(it.values())) == 1 for it in compared)
    return not compared or not (is_weight or is_rating)


def _reserved(guess: Guess) -> list[Profile]:
    return [
        it
        for it in guess.unread
        if it.heading.has("reserved") and it.is_numeric and any(n > 0 for n in it.numbers)
    ]


def _check_not_net(guess: Guess) -> None:
    if (
        "length" not in guess
        or "length" in guess.options.columns
        or not guess["length"].heading.has("available")
    ):
        return
    length = guess["length"]
    for reserved in _reserved(guess):
        guess.ask(
            f"{quoted(length.header)} may leave out what is {quoted(reserved.header)}, but a reel's length "
            "is all that is on it.",
            [
                guess.as_field("The reel holds both", "reserved_length", reserved),
                ignoring(reserved, label=f"{quoted(length.header)} is all of it"),
            ],
            [reserved, length],
        )


def _check_against_marks(guess: Guess) -> None:
    """A length that is not said to be what is left may be the first one, while the marks are today's."""
    if (
        not all(key in guess for key in ("length", "outer_mark", "inner_mark"))
        or "length" in guess.options.columns
    ):
        return
    length, outer, inner = guess["length"], guess["outer_mark"], guess["inner_mark"]
    if guess.fields["length"].rank(length.header) == _SUREST or outer.header == "outer_mark":
        return
    ends = zip(guess.lengths(outer, length), guess.lengths(inner, length), length.numbers, strict=True)
    if rows := [at for at, (one, other, stated) in enumerate(ends) if abs(one - other) < 0.98 * stated - 1]:
        guess.ask(
            f"The marks show less cable than {quoted(length.header)} does.",
            [
                answer("The marks say what is left", {"length": None}, ignore=[length]),
                guess.as_field(f"{quoted(length.header)} is what is left", "length", length),
            ],
            [length, outer, inner],
            rows,
        )


# Orders


def _match_pieces(guess: Guess) -> None:
    """Where a header says "length", a "Qty" beside it is a count of such pieces, or their total."""
    if not guess.is_open("pieces"):
        return
    ranked = _candidates(guess, "pieces")
    if ranked and ranked[0][0] == _SUREST:
        _take_one(guess, "pieces", _best(ranked))
    if "length" not in guess:
        return
    length = guess["length"]
    for column in [it for _, it in guess.named("length") if it.heading.has("qty") and it.is_numeric]:
        amounts = guess.lengths(column, length)
        in_lengths = column.unit or ("unit" in guess and length.unit and not column.is_counts)
        may_count = (
            guess.is_open("pieces")
            and not in_lengths
            and all(n.is_integer() and n <= _MOST_LIKELY_PIECES for n in column.values)
        )
        is_total = multiples(amounts, length.numbers) and guess.is_open("total_length")
        is_same = equal(amounts, length.numbers)
        # Beside cuts of hundreds, a few dozen on one line are still pieces.
        is_small = column.is_counts or (
            mostly(n <= LARGEST_LIKELY_COUNT for n in column.values) and not is_same
        )
        if may_count and (_is_in_each(guess) or (is_small and not is_total)):
            guess.take("pieces", column)
            guess.notes.append(f"{quoted(column.header)} is read as the number of pieces.")
        elif is_same and not column.is_counts:
            guess.explain([column])
        elif is_total and may_count:
            guess.ask(
                f"{quoted(column.header)} may count pieces of {quoted(length.header)}, or be their total.",
                [
                    guess.as_field("It is the number of pieces", "pieces", column),
                    guess.as_field("It is the whole line's length", "total_length", column),
                ],
                [column, length],
                key="pieces",
            )
        elif is_total:
            guess.take("total_length", column)


def _is_in_each(guess: Guess) -> bool:
    """Whether the file's unit is always one of counting, as "EA" is."""
    units = [it for _, it in guess.named("unit") if it.sample]
    return "unit" not in guess and any(it.words <= COUNT_UNITS | PACKAGE_UNITS for it in units)


def _match_progress(guess: Guess, state: str) -> None:
    """A header such as "Qty shipped" does not say whether it counts pieces or length. The cells may."""
    as_length, as_pieces = f"{state}_length", f"{state}_pieces"
    if not guess.is_open(as_length) or as_pieces in guess.options.columns:
        return None
    ranked = _candidates(guess, as_length)
    if not ranked:
        return None
    best = _best(ranked)
    column = best[0]
    ordered = next((guess[key] for key in ("total_length", "length") if key in guess), None)
    if ordered is None:
        lengths = [it for it in best if not it.is_counts] or best
        return _take_one(guess, as_length, lengths) if state == "open" or "open_length" in guess else None
    if _may_be_only_the_shortage(guess, column, ordered):
        return _match_progress(guess, state) if column.index in guess.explained else None
    if ranked[0][0] != _SUREST and "shipped_length" not in guess and _candidates(guess, "shipped_length"):
        return guess.explain(best)  # "Qty to ship" is what somebody has typed for the next shipment
    if not column.says_length and not column.heading.has("qty") and _has_cents(column, ordered):
        return None  # a balance in money
    counts = guess["pieces"].numbers if "pieces" in guess else [1.0] * len(guess.rows)
    same_measure = not ordered.says_length or ordered.heading.has("qty")
    if column.heading.words == ("balance",) and not column.says_length and not column.is_counts:
        amounts, whole = guess.lengths(column, ordered), times(ordered.numbers, counts)
        is_borne_out = within(amounts, whole) and any(close(a, b) for a, b in pairs(amounts, whole))
        if not (is_borne_out or "shipped_length" in guess or _candidates(guess, "shipped_length")):
            return None  # it may be what is left to pay
    if same_measure and "pieces" not in guess and _is_tick_or_count(column, ordered):
        return None
    if not column.is_counts or (same_measure and "pieces" not in guess):
        return _take_one(guess, as_length, best)
    if as_pieces in guess:
        return guess.explain(best)
    if column.words == {"0"} or all(n <= most for n, most in pairs(column.numbers, counts)):
        return _take_one(guess, as_pieces, best)
    if state == "open" and "pieces" not in guess and column.heading.has("qty"):
        guess.notes.append(f"{quoted(column.header)} is read as the number of pieces.")
        return _take_one(guess, as_pieces, best)
    return None


def _may_be_only_the_shortage(guess: Guess, column: Profile, ordered: Profile) -> bool:
    """To NetSuite and Sage, a back order is the part that has no stock yet. The rest is wanted too."""
    if "backorder" not in column.heading.joined:
        return False
    gone = [it for _, it in _candidates(guess, "shipped_length")][:1]
    gone = [guess["shipped_length"]] if "shipped_length" in guess else gone
    rest = times(ordered.numbers, guess["pieces"].numbers) if "pieces" in guess else ordered.numbers
    for shipped in gone:
        rest = [max(n, 0) for n in plus(rest, guess.lengths(shipped, ordered), -1)]
    short = guess.lengths(column, ordered)
    if equal(short, rest):
        return False
    others = [it for rank, it in _candidates(guess, "open_length") if it is not column and rank == _SUREST]
    if others or any(equal(plus(short, guess.lengths(it, ordered)), rest) for it in _reserved(guess)):
        guess.explain([column])
    return True


def _is_tick_or_count(column: Profile, ordered: Profile) -> bool:
    """Beside 2,000 ordered, "Shipped 1" is a yes or a drum, and not one foot."""
    is_small = column.is_counts and any(column.values) and _holds_lengths(ordered)
    return is_small and (column.is_flag or not column.heading.has("qty"))


def _has_cents(column: Profile, ordered: Profile) -> bool:
    def fractions(profile: Profile) -> bool:
        return any(n % 1 > 0 for n in profile.numbers)

    return fractions(column) and not fractions(ordered)


def _match_by_arithmetic(guess: Guess) -> None:
    """Where one column is another times a count, the three say what they are, whatever their headers."""
    if "total_length" not in guess and "length" not in guess:
        return None
    known = guess["total_length"] if "total_length" in guess else guess["length"]
    free = [it for it in guess.unread if it.is_numeric and not it.heading.is_about("harmless")]
    counts = (
        [guess["pieces"]]
        if "pieces" in guess
        else [it for it in free if it.is_counts and guess.is_open("pieces")]
    )
    sizes = [it for it in free if not it.is_counts]
    for count in [it for it in counts if any(n > 1 for n in it.numbers)]:
        sure = "pieces" in guess
        if "total_length" in guess and "length" in guess:
            whole = times(guess.lengths(guess["length"], known), count.numbers)
            if not sure and equal(whole, known.numbers):
                return guess.take("pieces", count)
            continue
        for size in [it for it in sizes if sure or it.says_length]:
            amounts = guess.lengths(size, known)
            if equal(times(amounts, count.numbers), known.numbers) and "length" not in guess.options.columns:
                guess.taken |= {"total_length": [known.index], "length": [size.index]}
            elif "length" in guess and equal(times(known.numbers, count.numbers), amounts):
                guess.take("total_length", size)
            else:
                continue
            guess.taken["pieces"] = [count.index]
            total, each = guess["total_length"].header, guess["length"].header
            guess.notes.append(f"{quoted(total)} is read as {quoted(count.header)} pieces of {quoted(each)}.")
            return None
    return None


def _check_each_or_total(guess: Guess) -> None:
    """Beside a number of pieces, a quantity may be that of each or of them all."""
    count = next((guess[key] for key in ("pieces", "open_pieces") if key in guess), None)
    several = [at for at, n in enumerate(count.numbers) if n > 1] if count else []
    if count is None or not several:
        return None
    given = guess.options.columns
    if "length" in guess and "total_length" not in guess:
        column = guess["length"]
        if "length" in given or _is_of_each(column, count, several):
            return _check_open_is_total(guess, several)
        whole = answer("It is the whole line's", {"length": None, "total_length": column})
    elif "total_length" not in guess and "open_length" not in given:
        column = guess["open_length"]
        whole = guess.as_field("It is the whole line's", "open_length", column)
    else:
        return None
    guess.ask(
        f"{quoted(column.header)} may be each piece's length, or that of the whole line.",
        [guess.as_field("It is each piece's", "length", column), whole],
        [column, count],
        several,
    )
    return None


def _is_of_each(column: Profile, count: Profile, several: list[int]) -> bool:
    heading = column.heading
    if heading.has("cut", "piece", "each", "run", "section", "segment", "per"):
        return True
    if "length" not in heading.joined:
        return False
    # "Order length" or "Metres" beside a number of cuts is as often their total, if it divides among them.
    is_bare_unit = word(column.header).strip("()[]") in UNIT_WORDS
    is_vague = (heading.has("order", "ordered", "line") or is_bare_unit) and not count.heading.has("qty")
    return not (is_vague and all(column.numbers[at] % count.numbers[at] == 0 for at in several))


def _check_open_is_total(guess: Guess, several: list[int]) -> None:
    """Of 3 × 600, "Remaining 600" may be one piece, or each of the three."""
    if "open_length" not in guess or "open_length" in guess.options.columns:
        return
    column, length = guess["open_length"], guess["length"]
    left = guess.lengths(column, length)
    if guess.taken.keys() & {"shipped_length", "shipped_pieces", "open_pieces"}:
        return
    rows = [at for at in several if left[at] > 0]
    if rows and all(left[at] <= length.numbers[at] for at in rows):
        guess.ask(
            f"{quoted(column.header)} may be what is open of the whole line, or of each piece.",
            [
                guess.as_field("It is the whole line's", "open_length", column),
                guess.as_field("It is each piece's", "length", column, ignore=[length]),
            ],
            [column, length, guess["pieces"]],
            rows,
        )

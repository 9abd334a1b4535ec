"""Fills in what an export of orders writes only once: on an order's first line, or in another column."""

from __future__ import annotations

from reelsite.sheets.reading import vocabulary
from reelsite.sheets.reading.cells import is_nothing
from reelsite.sheets.reading.grid import Row
from reelsite.sheets.reading.guess import Guess
from reelsite.sheets.reading.headers import heading
from reelsite.sheets.reading.non_data_rows import is_total_or_footer
from reelsite.sheets.reading.options import BLANK
from solver.services.books.faults import Answer, in_rows, quoted
from solver.services.books.rows import Kind

_OF_THE_ORDER = ("order", "want_date", "destination", "customer")
_OF_EITHER = ("status", "hold", "forced", "linkup", "class")


def fill_down(guess: Guess, rows: list[Row], amount: int | None) -> list[Row]:
    if guess.kind is not Kind.ORDERS or "order" not in guess or "cable_type" not in guess or amount is None:
        return rows
    order, cable = guess["order"].index, guess["cable_type"].index
    firsts: list[Row] = []
    first_of: dict[int, Row] = {}
    for at, row in enumerate(rows):
        number, name = row.cells[order], row.cells[cable]
        if number and number != guess.headers[order] and not is_total_or_footer(number):
            firsts.append(row)
        elif not number and firsts and name and row.cells[amount] and not is_total_or_footer(name):
            first_of[at] = firsts[-1]
    # Where some order is written on two of its lines, a blank one is a mistake.
    if not first_of or len({row.cells[order] for row in firsts}) < len(firsts):
        return rows
    further = [rows[at] for at in first_of]
    with_further = list({row.number: row for row in first_of.values()}.values())
    # A first row with no cable of its own holds only what is the order's.
    apart = not any(row.cells[cable] for row in with_further)
    columns = [
        index
        for index in range(len(guess.headers))
        if index not in (cable, amount)
        and any(row.cells[index] for row in with_further)
        and _is_the_orders(guess, index, firsts, further, apart)
    ]
    filled = list(rows)
    for at, first in first_of.items():
        cells = list(rows[at].cells)
        for index in columns:
            cells[index] = cells[index] or first.cells[index]
        filled[at] = Row(rows[at].number, cells)
    guess.notes.append(f"Read as further lines of the order above: {in_rows(row.number for row in further)}.")
    return filled


def fill_want_dates(guess: Guess) -> None:
    """Business Central has a requested date on some lines, and a shipment date on all."""
    if "want_date" not in guess or "want_date" in guess.options.columns or not guess["want_date"].blanks:
        return
    index, rows = guess["want_date"].index, list(guess.rows)
    for _, column in guess.named("want_date"):
        # A date that only some lines have may be the day on which they left.
        if not column.is_dates or column.blanks or column.heading.joined in ("date", "termin"):
            continue
        blank = [at for at, row in enumerate(rows) if is_nothing(row.cells[index])]
        for at in blank:
            number, cells = rows[at]
            rows[at] = Row(number, [*cells[:index], cells[column.index], *cells[index + 1 :]])
        numbers = in_rows(rows[at].number for at in blank)
        guess.notes.append(f"The want date is from {quoted(column.header)} where it is blank: {numbers}.")
        guess.look_at(rows)
        return


def _is_the_orders(guess: Guess, index: int, firsts: list[Row], further: list[Row], apart: bool) -> bool:
    column = guess.profiles[index]

    def holds(keys: tuple[str, ...]) -> bool:
        return any(
            index in guess.taken.get(key, ()) or guess.fields[key].rank(column.header) is not None
            for key in keys
        )

    if holds(_OF_THE_ORDER):
        return True
    if any(row.cells[index] for row in further):
        return False
    if said := guess.options.meanings(column.header, own=True).get(BLANK):
        return said == "above"
    # Odoo writes "Order Lines/" before each header that is a line's.
    if "/" in guess["cable_type"].header:
        return "/" not in column.header
    if apart:
        return not (column.is_numeric and not column.is_flag)
    on_every_order = all(row.cells[index] for row in firsts)
    flags = (vocabulary.pattern(flag["names"]) for flag in vocabulary.FIELDS["flags"][guess.kind])
    matters = (
        holds(_OF_EITHER)
        or index in guess.read
        or any(it.fullmatch(heading(column.header).joined) for it in flags)
    )
    if matters and not (on_every_order and (len(firsts) > 1 or holds(("status",)))):
        guess.ask(
            f"{quoted(column.header)} is filled only on an order's first line, and may hold for all.",
            [
                Answer(label, (("means", f"{column.header}:{BLANK}={meaning}"),))
                for meaning, label in (
                    ("above", "It holds for the whole order"),
                    ("nothing", "It is that line's"),
                )
            ],
        )
    return on_every_order and (matters or not column.is_numeric)

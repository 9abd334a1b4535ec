"""Asks about prices and rates in a currency that is not the site's, since nothing is converted."""

from __future__ import annotations

import re

from reelsite.sheets.reading.cells import is_nothing, word
from reelsite.sheets.reading.column import ColumnReader
from reelsite.sheets.reading.vocabulary import VALUES, entries
from solver.services.books.faults import Answer, in_rows, listed, quoted

_SIGNS = {sign: entries(codes) for sign, codes in VALUES["currency_signs"].items()}
_IN_TEXT = re.compile(r"[$€£]|(?<![a-z])(?:usd|eur|gbp)(?![a-z])")
_SKIP, _SAME = "skip", "same"


def keep_one_currency(columns: ColumnReader, key: str) -> None:
    """A row's currency is in a column of its own, in its amount, or in the amount's header."""
    table = columns.table
    header, site = table.header("currency") or table.header(key), table.options.currency.lower()
    said = table.options.meanings(header)
    in_header = _named_in(table.header(key))
    given = [
        _named_in(amount) or in_header if is_nothing(cell) else word(cell)
        for cell, amount in zip(columns.cells("currency"), columns.cells(key), strict=True)
    ]
    doubtful = [it for it in dict.fromkeys(given) if it and said.get(it) not in (_SKIP, _SAME)]
    if site:
        doubtful = [it for it in doubtful if site not in _SIGNS.get(it, [it])]
        why = f"the site's is {site.upper()}"
    else:
        found = {_SIGNS.get(it, [it])[0] for it in given if it and said.get(it) != _SKIP}
        doubtful = doubtful if len(found) > 1 else []
        why = f"the file has {listed(sorted(map(str.upper, found)))}"
    labels = {_SKIP: "Leave those rows out", _SAME: "Take their figures as they are"}
    for name in doubtful:
        columns.refuse(
            columns.row_numbers[given.index(name)],
            "currency" if table.header("currency") else key,
            f"The currency is {quoted(name.upper())}, but {why}. Nothing is converted.",
            [Answer(label, (("means", f"{header}:{name.upper()}={it}"),)) for it, label in labels.items()],
        )
    left_out = [said.get(it) == _SKIP for it in given]
    if skipped := [row for row, out in zip(columns.row_numbers, left_out, strict=True) if out]:
        columns.notes.append(f"Skipped for their currency: {in_rows(skipped)}.")
    # One item in two currencies is no repeat while the question stands.
    columns.keep([not (out or it in doubtful) for it, out in zip(given, left_out, strict=True)])


def _named_in(text: str) -> str:
    found = _IN_TEXT.search(text.lower())
    return found[0] if found else ""

"""A known week, written in any mix of forms, is read as that week or asked about: never as another."""

from random import Random

import pytest

from reelsite.sheets.reading import SheetError
from tests.reelsite.sheets.reading import random_exports
from tests.reelsite.sheets.samples import sheet

SEEDS = range(80)
WRITERS = {"reels": random_exports.stock, "orders": random_exports.orders}


def week(content, kind):
    rows = [row for row in sheet(content, kind, "m").rows if row.status in (None, "available", "open")]
    if kind == "reels":
        return sorted((row.reel, row.cable_type, row.length) for row in rows)
    return sorted((row.order, row.cable_type, row.length, row.want_date) for row in rows)


@pytest.mark.parametrize("kind", WRITERS)
def test_in_known_words_it_is_read_with_no_question(kind):
    for seed in SEEDS:
        content, meant = WRITERS[kind](Random(seed), foreign=False)
        assert week(content, kind) == meant, seed


@pytest.mark.parametrize("kind", WRITERS)
def test_in_unknown_words_it_is_read_rightly_or_is_a_question_that_a_flag_answers(kind):
    for seed in SEEDS:
        content, meant = WRITERS[kind](Random(seed), foreign=True)
        try:
            found = week(content, kind)
        except SheetError as error:
            found = meant if all(fault.answers for fault in error.faults) else str(error)
        assert found == meant, seed

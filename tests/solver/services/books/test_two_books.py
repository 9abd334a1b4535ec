"""Whatever the ERP, the desk and the floor do, in whatever order, both sets of books end true."""

import os
from collections import Counter
from random import Random

from django.db import transaction
from hypothesis import HealthCheck, Phase, note, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

from tests.solver.services.books.erp import Style
from tests.solver.services.books.two_books import OPENING, STEPS, TwoBooks

SEQUENCES = int(os.environ.get("REELSITE_TEST_SEQUENCES", 15))
styles = st.builds(
    Style,
    st.sampled_from(["left", "original", "column"]),
    st.sampled_from(["ordered", "shipped", "all"]),
    st.booleans(),
    st.booleans(),
)
dice = st.integers(0, 10**6).map(Random)


class ThreeParties(RuleBasedStateMachine):
    def __init__(self, company, seen):
        super().__init__()
        self.company, self.seen, self.books = company, seen, None
        self.start, self.is_sound = transaction.savepoint(), False

    @initialize(style=styles, style_is_known=st.booleans(), rng=dice)
    def begin_with_an_approved_week(self, style, style_is_known, rng):
        self.books = TwoBooks(self.company, style, style_is_known)
        self.take(OPENING, rng)

    @rule(step=st.sampled_from(STEPS), rng=dice)
    def one_step_and_a_few_more(self, step, rng):
        self.take([step, *rng.choices(STEPS, k=4)], rng)

    def take(self, steps, rng):
        self.is_sound = False
        for step in steps:
            self.books.do(step, rng)
        self.is_sound = True

    def teardown(self):
        try:
            if self.is_sound:
                self.books.catch_up(Random(0))
                self.books.check_that_the_books_are_true()
                self.seen.update(self.books.seen, sequences=1)
        finally:
            note("\n".join(self.books.log if self.books else ()))
            transaction.savepoint_rollback(self.start)


def test_both_books_end_true_after_any_sequence(company):
    seen = Counter()
    run_state_machine_as_test(
        seed(int(os.environ.get("REELSITE_TEST_SEED", 0)))(lambda: ThreeParties(company, seen)),
        settings=settings(
            max_examples=SEQUENCES,
            stateful_step_count=12,
            database=None,
            deadline=None,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        ),
    )
    print(dict(seen))
    assert {"cut", "miscut", "post", "renumber", "undo", "count", "answer"} <= set(seen)
    assert {"cut_wrong", "damage", "other_reel"} <= set(seen)
    # A design that asks about every row is safe and useless.
    assert sum(count for what, count in seen.items() if what.startswith("asked")) < seen["rows"] / 20

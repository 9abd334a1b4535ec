"""Whatever the ERP, the desk and the floor do, in whatever order, both sets of books end true."""

import os
import traceback
from collections import Counter
from random import Random

from django.db import transaction
from hypothesis import HealthCheck, Phase, seed, settings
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
    """A failure ends only its own sequence, so that a long run can count them."""

    def __init__(self, company, seen, failures):
        super().__init__()
        self.company, self.seen, self.failures, self.books = company, seen, failures, None
        self.start = transaction.savepoint()

    @initialize(style=styles, style_is_known=st.booleans(), rng=dice)
    def begin_with_an_approved_week(self, style, style_is_known, rng):
        self.books = TwoBooks(self.company, style, style_is_known)
        self.take(OPENING, rng)

    @rule(step=st.sampled_from(STEPS), rng=dice)
    def one_step_and_a_few_more(self, step, rng):
        self.take([step, *rng.choices(STEPS, k=4)], rng)

    def take(self, steps, rng):
        if not (books := self.books):
            return
        try:
            for step in steps:
                books.do(step, rng)
                self.seen["steps"] += 1
        except Exception:
            self.failures.append("\n".join([str(books.erp.style), *books.log, traceback.format_exc()]))
            self.books = None

    def teardown(self):
        self.take(["catch_up", "check_that_the_books_are_true"], Random(0))
        if self.books:
            self.seen.update(self.books.seen, sequences=1)
        transaction.savepoint_rollback(self.start)


def test_both_books_end_true_after_any_sequence(company):
    seen, failures = Counter(), []
    run_state_machine_as_test(
        seed(int(os.environ.get("REELSITE_TEST_SEED", 0)))(lambda: ThreeParties(company, seen, failures)),
        settings=settings(
            max_examples=SEQUENCES,
            stateful_step_count=12,
            database=None,
            deadline=None,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        ),
    )
    print(*failures, f"Failures: {len(failures)}. Passed: {dict(seen)}", sep="\n\n")
    assert not failures
    assert {"cut", "miscut", "post", "renumber", "undo", "count", "answer"} <= set(seen)
    assert {"cut_wrong", "damage", "other_reel"} <= set(seen)
    # A design that asks about every row is safe and useless.
    assert sum(count for what, count in seen.items() if what.startswith("asked")) < seen["rows"] / 20

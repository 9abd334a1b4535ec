"""A synthetic year beside a well-behaved ERP, which posts up to a week late, needs no answer."""

import os
from datetime import timedelta
from random import Random

import pytest

from solver.models import Assignment
from tests.solver.services.books.erp import Style
from tests.solver.services.books.two_books import TwoBooks

WEEKS = int(os.environ.get("REELSITE_TEST_WEEKS", 8))
HALF_A_DAY, WEEK = timedelta(hours=12), timedelta(days=7)


class WellBehaved(TwoBooks):
    def receive(self, rng):
        if sum(drum.real for drum in self.erp.drums) < 16_000:
            self.erp.receive(rng.choice((3000, 5000, rng.randint(900, 5000))), rng.choice(("East", "West")))

    def post(self, rng):
        self._post(lambda posting: rng.random() < 0.2 or self.now - posting.at > WEEK - 3 * HALF_A_DAY)

    def week(self, rng):
        start = self.now
        for step in ("receive", "receive", "receive", "order", "order", "change_date", "exchange", "plan"):
            self.do(step, rng, timedelta(minutes=20))
        while self.now < start + WEEK - HALF_A_DAY:
            self.do("post", rng, HALF_A_DAY)
            if Assignment.objects.filter(state="reserved").exists():
                self.do("cut", rng, timedelta(minutes=20))


@pytest.mark.parametrize(
    "style",
    [
        Style("left", "ordered", renames=False, lists_empty=False),
        Style("original", "shipped", renames=False, lists_empty=True),
        Style("column", "all", renames=True, lists_empty=False),
        Style("left", "ordered", renames=True, lists_empty=True),
    ],
    ids=lambda style: f"{style.quantity}-{style.books}-{'renames' if style.renames else 'keeps'}",
)
def test_no_question_is_asked_once_its_style_is_known(company, style):
    books, rng = WellBehaved(company, style, style_is_known=True), Random(1)
    for _ in range(WEEKS):
        books.week(rng)
    books.catch_up(rng)
    books.check_that_the_books_are_true()
    print(dict(books.seen))
    assert books.seen["cut"] > 2 * WEEKS
    assert not [what for what in books.seen if what.startswith("asked")], "\n".join(books.log[-80:])
